"""Write synthetic sheets to measure on: portfolio.py KIND OUT [SIZE]

`parts` is a forecast of 60 periods for SIZE parts, as .xlsx or .csv. `products` is the same with
a Sales sheet, to be read as history, and `dear` with shortage costs of 100 times the price.
`ledger` is a CSV of SIZE stock movements of 20,000 parts.
"""

import csv
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

PERIODS = 60
LEDGER_PARTS = 20_000
PRODUCTS = 200
MONTHS = [f"{2021 + t // 12}-{t % 12 + 1:02}" for t in range(PERIODS)]

Rows = list[list[Any]]


def parts(count: int) -> Rows:
    """Lifetime demand is log-normal around 300 units, and dies at 2% to 15% a period."""
    rng = np.random.default_rng(1)
    lifetime = rng.lognormal(np.log(300), 1.6, count)
    dying = np.exp(-rng.uniform(0.02, 0.15, (count, 1)) * np.arange(PERIODS))
    demand = (dying * (lifetime / dying.sum(axis=1))[:, None]).round(2)
    stock = np.floor(lifetime * rng.uniform(0, 0.4, count))
    price = 0.5 + rng.lognormal(np.log(40), 1, count)
    multiples = [np.ones(count), rng.uniform(0.004, 0.02, count), rng.uniform(1.5, 10, count)]
    figures = np.column_stack([stock, (price * multiples).T.round(4), demand]).tolist()
    header = ["Part", "On hand", "Unit cost", "Holding cost", "Shortage cost"]
    periods = [f"M{t}" for t in range(1, PERIODS + 1)]
    return [header + periods, *([f"P{n:06}", *row] for n, row in enumerate(figures))]


def products(count: int) -> dict[str, Rows]:
    rng, (header, *rows) = np.random.default_rng(2), parts(count)
    sold = 1000 * np.exp(-rng.uniform(0.1, 0.3, (PRODUCTS, 1)) * np.arange(PERIODS))
    named = [[row[0], f"Model {n % PRODUCTS}", *row[1:]] for n, row in enumerate(rows)]
    sales = [[f"Model {n}", *row] for n, row in enumerate(rng.poisson(sold).tolist())]
    return {
        "Parts": [["Part", "Product", *header[1:5], *MONTHS], *named],
        "Sales": [["Product", *MONTHS], *sales],
    }


def ledger(lines: int) -> Iterable[Sequence[Any]]:
    """Nine lines in ten are issues, with SAP's signs and movement types."""
    rng = np.random.default_rng(3)
    days = np.datetime64("2021-01-01") + np.sort(rng.integers(0, 1826, lines))
    part, is_issue = rng.integers(0, LEDGER_PARTS, lines), rng.random(lines) < 0.9
    quantity = np.where(is_issue, -1 - rng.poisson(2, lines), 50).tolist()
    names, kinds = (f"P{n:06}" for n in part.tolist()), np.where(is_issue, 261, 101).tolist()
    yield "Material", "Posting date", "Movement type", "Quantity"
    yield from zip(names, days.astype(str).tolist(), kinds, quantity, strict=True)


def main(kind: str, out: str, size: str = "20000") -> None:
    if Path(out).suffix == ".csv":
        with open(out, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows((ledger if kind == "ledger" else parts)(int(size)))
        return
    sheets = products(int(size)) if kind == "products" else {"Parts": parts(int(size))}
    if kind == "dear":
        for row in sheets["Parts"][1:]:
            row[4] = 100 * row[2]
    with xlsxwriter.Workbook(out) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)


if __name__ == "__main__":
    main(*sys.argv[1:])
