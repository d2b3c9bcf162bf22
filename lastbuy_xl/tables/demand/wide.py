"""Demand in a column for each period."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lastbuy_xl.cells.coded import first_lines, is_repeat
from lastbuy_xl.cells.fiscal import Axis, numbered
from lastbuy_xl.cells.numbers import shown
from lastbuy_xl.cells.periods import FORECAST_WORDS, MONEY_WORDS, PAST_WORDS, STOCK_WORDS, Label
from lastbuy_xl.cells.timeline import settle
from lastbuy_xl.errors import AmbiguityError, LastBuyError, OutOfRangeError
from lastbuy_xl.limits import MAX_PERIODS
from lastbuy_xl.models.terms import Array
from lastbuy_xl.parts.entries import located
from lastbuy_xl.parts.inputs import name_key
from lastbuy_xl.tables.answers import answer
from lastbuy_xl.tables.demand.buckets import later_buckets
from lastbuy_xl.tables.demand.movement_words import speaks_of_the_past
from lastbuy_xl.tables.demand.movements import counted_types, type_column, typed_demand
from lastbuy_xl.tables.demand.series import Series, check_size, summed
from lastbuy_xl.tables.demand.years import mend_octobers, spans_two_years, with_year
from lastbuy_xl.tables.given import Given
from lastbuy_xl.tables.joins.left_out import is_left_out
from lastbuy_xl.tables.joins.repeats import places
from lastbuy_xl.tables.lines import PERIOD_COLUMNS, Lines
from lastbuy_xl.tables.table import Remarks

Family = tuple[str, int, str]
Columns = dict[int, Label]


def tense_of(words: str) -> bool | None:
    """True for words of the past, and False for those of a forecast."""
    found = set(words.split())
    return False if found & FORECAST_WORDS else True if found & PAST_WORDS else None


def read_wide(lines: Lines, given: Given, size: int) -> Series:
    layout, remarks = lines.layout, Remarks()
    found, buckets = period_columns(lines, given, remarks)
    by_year = layout.has("year") and lines.has_repeats
    by_year &= all(label.kind in ("count", "month name") for label in found.values())
    try:
        columns, axis = _in_order(lines, found, given, remarks)
        period, axis = _with_years(lines, columns, given) if by_year else (None, axis)
    except AmbiguityError as question:
        raise located(question, f"Column {lines.sheet.column_title(min(found))}") from None
    layout.periods = [*columns, *buckets]
    columns += [column for column, length in buckets.items() for _ in range(length)]
    place = {column: index for index, column in enumerate(layout.labels)}
    cells = lines.in_units(PERIOD_COLUMNS, lines.labelled[:, [place[c] for c in columns]])
    if buckets:
        cells = cells / [buckets.get(column, 1) for column in columns]
        first = lines.sheet.column_title(min(buckets))
        remarks.warnings.append(f"From {first} on, each column was spread evenly over its periods.")
    words = found[columns[0]].series
    ends = " to ".join(lines.sheet.column_title(column) for column in (columns[0], columns[-1]))
    origin, is_history = f"columns {ends}", tense_of(words)
    if (types := type_column(lines, given)) is not None:
        texts = lines.key(types)
        counted = counted_types(lines, types, texts.values, given)
        cells = typed_demand(texts, counted, cells)
        origin += f", in the rows of {', '.join(map(shown, counted))}"
        is_history = speaks_of_the_past(next(iter(counted)))
        layout.used[types] = "movement_type"

    if types is None and not by_year and layout.has("location") and lines.has_repeats:
        cells[_copied_rows(lines, cells, given, remarks)] = np.nan

    line_of = np.maximum(first_lines(lines.owner, size), 0)
    skipped = 0
    if period is not None:
        count = int(period.max()) + 1
        check_size(
            count, size, f"the years in {lines.sheet.column_title(layout.columns('year')[0])}"
        )
        units = summed(lines.owner[:, None], period, cells, size, count)
        skipped = int(np.isnan(units).all(axis=0).argmin())  # the first year may begin late
        units, axis = units[:, skipped:], replace(axis, start=axis.start + skipped)
    elif len(np.unique(lines.owner)) < len(lines):
        units = summed(lines.owner[:, None], np.arange(len(columns)), cells, size, len(columns))
        origin += ", summed over a part's rows" * (types is None)
    else:
        units = np.full((size, len(columns)), np.nan)
        units[lines.owner] = cells
    series = Series(
        lines,
        words or layout.headers[columns[0]],
        units,
        axis,
        lambda owner, t: lines.cell(line_of[owner], columns[(t + skipped) % len(columns)]),
        origin,
        is_history,
        () if by_year or buckets else tuple(layout.headers[column] for column in columns),
        remarks=remarks,
    )
    _refuse_bad_lines(series, cells, columns)
    return series


def _copied_rows(lines: Lines, cells: Array, given: Given, remarks: Remarks) -> Array:
    """A lookup puts a part's whole demand on the row of each of its locations."""
    first = first_lines(lines.owner, int(lines.owner.max()) + 1)[lines.owner]
    is_further = first != np.arange(len(lines))
    further, originals = np.nan_to_num(cells[is_further]), np.nan_to_num(cells[first[is_further]])
    is_alike = np.array_equal(further, originals) and len(np.unique(further)) > 2
    doubt = f"On {lines.sheet.title}, all the rows of a part have the same demand."
    if is_alike and len(np.unique(lines.owner[is_further])) < 2:  # one part shows no habit
        remarks.alerts.append(
            f"{doubt} They were added up. If it is the total, keep it on one row."
        )
        is_alike = False
    question = f"{doubt} Is that its total, or each location's own?"
    meanings = "it is the part's total", "each location has that much"
    return is_further & (is_alike and is_left_out(given, "repeated demand", question, meanings))


def _refuse_bad_lines(series: Series, cells: Array, columns: list[int]) -> None:
    lines = series.lines
    is_bad = np.isinf(cells)
    for line in np.flatnonzero(is_bad.any(axis=1)).tolist():
        t = int(is_bad[line].argmax())
        why = lines.reader.complaint(lines.body.rows[lines.kept[line]][columns[t]])
        error = LastBuyError(f"{lines.cell(line, columns[t])}: demand in period {t + 1} {why}")
        series.errors.setdefault(int(lines.owner[line]), error)
    if lines.has_repeats:
        keys = places(lines, "year", "movement_type", "product")
        is_twice = is_repeat(keys) & ~np.isnan(cells).all(axis=1) & lines.part.where(bool)
        series.errors |= lines.refusals(
            is_twice & ("movement_type" not in lines.layout.used.values()),
            lines.layout.columns("part")[0],
            lambda _: "this part has another row that nothing tells from this one. Keep one.",
        )


def period_columns(lines: Lines, given: Given, remarks: Remarks) -> tuple[Columns, dict[int, int]]:
    """The columns of one family, where the header has several, and its `later_buckets`."""
    layout, title = lines.layout, lines.sheet.column_title
    read: list[Label | None] = list(layout.labels.values())
    mend_octobers([layout.headers[column] for column in layout.labels], read)
    try:
        settled = settle([label for label in read if label], given.choice("date_order"))
    except AmbiguityError as question:
        raise located(question, f"The header at {title(min(layout.labels))}") from None
    families: dict[Family, Columns] = defaultdict(dict)
    labels = dict(zip(layout.labels, settled, strict=True))
    buckets = {} if given.history else later_buckets(labels)
    for column, label in labels.items():
        if column not in buckets:
            families[label.family][column] = label
    ranked = sorted(families, key=lambda key: -len(families[key]))
    rivals = [
        f for f in ranked if len(families[f]) > 1 and not _are_subtotals(families, f, ranked[0])
    ]
    family = _chosen_family(lines, families, rivals or ranked[:1], given)
    if any(labels[c].series != family[2] or labels[c].per_year >= family[1] for c in buckets):
        remarks.alerts.append(f"The columns from {title(min(buckets))} on were not read.")
        buckets = {}
    for other in ranked:
        first = title(min(families[other]))
        if other in rivals and other != family and not _is_money(other):
            remarks.alerts.append(f"The {shown(other[2])} columns, from {first}, were not read.")
        elif other != family:
            is_more = other[0] == family[0] == "calendar" and other[2] == family[2]
            is_more = is_more and not _are_subtotals(families, other, family)
            (remarks.alerts if is_more else remarks.warnings).append(
                f"{first} is unlike the other periods and was ignored."
            )
    return families[family], buckets


def _is_money(family: Family) -> bool:
    return bool(set(family[2].split()) & MONEY_WORDS)


def _chosen_family(
    lines: Lines, families: dict[Family, Columns], rivals: list[Family], given: Given
) -> Family:
    def name(family: Family) -> str:
        is_telling = family[2] and [other[2] for other in rivals].count(family[2]) == 1
        return family[2] if is_telling else lines.layout.headers[min(families[family])]

    wanted = {pick.header for pick in given.picks("demand") if pick.is_for(lines.sheet.name)}
    if picked := [family for family in rivals if name_key(name(family)) in wanted]:
        return picked[0]
    likely = [f for f in rivals if not _is_money(f) and not set(f[2].split()) & STOCK_WORDS]
    if given.history is not None and len(likely) > 1:
        likely = [f for f in likely if tense_of(f[2]) in (None, given.history)] or likely
    if len(likely) > 1 and any(f[2] for f in likely):  # beside units, sales are money
        likely = [f for f in likely if f[2] != "sales" or not any(_counts(g) for g in likely)]
    if len(likely) == 1:
        return likely[0]
    titles = [lines.sheet.column_title(min(families[family])) for family in likely or rivals]
    if len(likely) > 1 and len({family[2] for family in likely}) == 1:
        raise LastBuyError(
            f"There are two kinds of period column, {titles[0]} and {titles[1]}. "
            "Keep one kind, or rename the columns that are not demand."
        )
    raise AmbiguityError(
        f"Which period columns hold the demand, in units: those from {' or from '.join(titles)}?",
        [
            answer(
                f"those from {title} do",
                {"demand": given.reference(lines.sheet.name, name(family))},
                **({"history": "yes"} if tense_of(family[2]) and given.history is None else {}),
            )
            for family, title in zip(likely or rivals, titles, strict=True)
        ],
    )


def _counts(family: Family) -> bool:
    return bool(set(family[2].split()) & {"qty", "quantity", "units", "pcs"})


def _are_subtotals(families: dict[Family, Columns], family: Family, main: Family) -> bool:
    """Whether these are quarters or years that only sum up the finer periods."""
    if not 0 < family[1] < (main[1] or 12):
        return False
    share = (main[1] or 12) // family[1]
    numbers, finer = ({label.number for label in families[f].values()} for f in (family, main))
    if family[0] == main[0] == "calendar":
        is_fiscal = any(label.is_fiscal for label in families[family].values())
        return numbers <= {
            n // share + step for n in finer for step in range(-is_fiscal, 1 + is_fiscal)
        }
    return max(numbers) * share <= len(finer)


def _in_order(
    lines: Lines, found: Columns, given: Given, remarks: Remarks
) -> tuple[list[int], Axis]:
    def name(column: int) -> str:
        address = lines.sheet.cell(lines.layout.header_row, column)
        return f"{shown(lines.layout.headers[column])} in {address}"

    if len(found) > MAX_PERIODS:
        raise OutOfRangeError(f"There are over {MAX_PERIODS:,} period columns. Use longer periods.")
    follows = np.ones(len(found) - 1, bool)
    start = given.value("fiscal_year_start")
    numbers, axis = numbered(list(found.values()), np.arange(len(found)), follows, start)
    periods = sorted(zip(numbers.tolist(), found, strict=True))
    for (first, left), (second, right) in pairwise(periods):
        if first == second:
            raise LastBuyError(f"A period is repeated: {name(left)} and {name(right)}. Keep one.")
        if second - first > 1:
            raise LastBuyError(
                f"A period is missing between {name(left)} and {name(right)}. "
                "Add a column for it, with zeros if it has no demand."
            )
    if found[periods[0][1]].kind == "count" and axis.start > 1:
        remarks.warnings.append(f"The first period is {name(periods[0][1])}. Are some missing?")
    return [column for _, column in periods], axis


def _with_years(lines: Lines, columns: list[int], given: Given) -> tuple[Array, Axis]:
    """The period of each cell, where a part has a row for each year."""
    layout = lines.layout
    column = layout.columns("year")[0]
    years, labels = lines.key(column), []
    for code, year in enumerate(years.values):
        row = [with_year(layout.headers[c], year, "", layout.headers[column]) for c in columns]
        if None in row:
            cell = lines.cell(int(np.argmax(years.codes == code)), column)
            raise LastBuyError(f"{cell}: {shown(year)} is no year for these periods. Retype it.")
        labels += [label for label in row if label]
    width = len(columns)
    if labels[0].is_month:  # the columns start where the year does
        start = labels[0].within if width == 12 else given.value("fiscal_year_start")
        labels = [replace(label, is_fiscal=start > 1 or label.is_fiscal) for label in labels]
    else:
        start = given.value("fiscal_year_start")
    order = np.arange(len(labels))
    numbers, axis = numbered(settle(labels), order, order[1:] % width > 0, start)
    layout.used[column] = "year"
    axis = replace(axis, named_after="start") if spans_two_years(years.values) else axis
    return numbers.reshape(-1, width)[years.codes], axis
