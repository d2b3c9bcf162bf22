"""The one way from a sheet to its results, behind the ribbon, the command and LTB_COMPARE."""

from dataclasses import replace

from lastbuy_xl.cells.grid import Book, Grid
from lastbuy_xl.parts.costs import Purpose
from lastbuy_xl.parts.entries import Settings
from lastbuy_xl.parts.validation import validate
from lastbuy_xl.planning.batches import Progress
from lastbuy_xl.planning.plan import plan_parts
from lastbuy_xl.planning.review import review_parts
from lastbuy_xl.planning.stakes import orders, stock_gaps
from lastbuy_xl.report.description import Value
from lastbuy_xl.report.explain import Explained, explain_output, find_part, part_in_export
from lastbuy_xl.report.output import Output, plan_output, range_output, review_output
from lastbuy_xl.report.recognition import OURS
from lastbuy_xl.tables.request import Request
from lastbuy_xl.tables.sheet import read_parts, read_range
from lastbuy_xl.tables.table import Table


def read_workbook(book: Book, request: Request, purpose: Purpose = "plan") -> Table:
    at_stake = orders if purpose == "plan" else stock_gaps
    return read_parts(book, replace(request, purpose=purpose, orders=at_stake), OURS)


def plan_workbook(book: Book, request: Request, progress: Progress | None = None) -> Output:
    table = read_workbook(book, request)
    return plan_output(book, table, plan_parts(validate(table.entries), progress))


def review_workbook(book: Book, request: Request, progress: Progress | None = None) -> Output:
    table = read_workbook(book, request, "review")
    return review_output(book, table, review_parts(validate(table.entries, "review"), progress))


def explain_workbook(
    book: Book, request: Request, part: str | int, progress: Progress | None = None
) -> Explained:
    """`part` is an identifier, or a row of the sheet on screen, from 0."""
    table = read_workbook(book, request)
    checked = validate(table.entries)
    if isinstance(part, int) and request.active and request.active != table.grid.name:
        part = part_in_export(table, book.grid(request.active), part)
    row = find_part(table, part)
    return explain_output(book, table, plan_parts(checked, progress, paper=False, only=row), row)


def plan_range(grid: Grid, settings: Settings) -> list[list[Value]]:
    table = read_range(grid, settings, OURS)
    return range_output(table, plan_parts(validate(table.entries)))
