"""Refuse too many parts or periods from the tops of the sheets.

Reading a huge sheet takes a minute. The tops are enough to choose the parts sheet and its period
columns by the reader's own rules, and a survey counts the rows below them.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Protocol, runtime_checkable

from lastbuy_xl.cells.grid import Book, Grid, is_blank, is_empty
from lastbuy_xl.errors import LastBuyError, OutOfRangeError
from lastbuy_xl.limits import MAX_PARTS, MAX_PERIODS, TOP_ROWS
from lastbuy_xl.tables.demand.wide import period_columns
from lastbuy_xl.tables.given import Given
from lastbuy_xl.tables.joins.roles import read_in_context
from lastbuy_xl.tables.layout import Sheet
from lastbuy_xl.tables.lines import read_lines
from lastbuy_xl.tables.part_rows import Body
from lastbuy_xl.tables.request import Ours, Request
from lastbuy_xl.tables.table import Remarks
from lastbuy_xl.tables.workbook import Source, parts_sheet

_USUAL_TOP_ROWS = 12  # tried first, as each row of a very wide sheet takes time


@runtime_checkable
class SurveyedBook(Book, Protocol):
    def surveyed_rows(self, name: str) -> int:
        """How many rows hold values, never overstated; 0 for a sheet that is quick to read."""

    def top(self, name: str, count: int) -> Grid:
        """At least the first `count` rows that the file holds, wherever they stand."""

    def scan(self, name: str, column: int) -> Iterator[list[bytes]]:
        """Batches of a column's unparsed values, of which some may be missed."""


def refuse_oversize(
    sources: list[Source], needed: list[Source], given: Given, request: Request, ours: Ours
) -> None:
    """`needed` are the sheets whose faults stop the run. The others' are left to the reader."""
    heights = {}
    for source in sources:
        try:
            if isinstance(source.book, SurveyedBook):
                heights[source] = source.book.surveyed_rows(source.tab)
        except LastBuyError:
            if source in needed:
                raise
    if not any(heights.values()) or sources[0] not in heights:
        return
    try:
        tops = {source: _top(source, given, ours) for source in heights}
        source, sheet = parts_sheet(tops, given, request)
    except LastBuyError:
        return
    if _has_too_many_parts(source, sheet, heights[source]):
        raise _too_many(source, f"{MAX_PARTS:,} parts, or rows of them. Split the sheet.")
    for other in _with_the_demand(source, tops, given):
        if heights[other] and (top := tops[other]) and _period_count(top, given) > MAX_PERIODS:
            raise _too_many(other, f"{MAX_PERIODS:,} period columns. Use longer periods.")


def _top(source: Source, given: Given, ours: Ours) -> Sheet | None:
    assert isinstance(source.book, SurveyedBook)
    for count in (_USUAL_TOP_ROWS, TOP_ROWS):
        sheet = replace(source, _grid=source.book.top(source.tab, count)).sheet(given, ours)
        # Only a header with parts and periods is sure to beat whatever stands below it.
        is_sure = sheet and sheet.layout.has("part") and len(sheet.layout.labels) > 1
        if sheet and is_sure and sheet.layout.header_row + 1 < len(sheet.grid.rows):
            break
    return sheet


def _has_too_many_parts(source: Source, top: Sheet, height: int) -> bool:
    assert isinstance(source.book, SurveyedBook)
    layout = top.layout
    above = top.grid.rows[: layout.header_row + 1]
    most = MAX_PARTS + sum(not is_empty(row) for row in above)
    if height <= most or len(layout.labels) > 1:
        return height > most
    # A ledger or a list may have any number of rows for a part.
    identifiers: set[bytes] = set()
    for column in layout.columns("part")[:1]:
        most = MAX_PARTS + sum(not is_blank(row[column]) for row in above)
        for batch in source.book.scan(source.tab, top.grid.left + column):
            identifiers.update(batch)
            height -= len(batch)
            if not len(identifiers) <= most < len(identifiers) + height:
                return len(identifiers) > most
    return False


def _with_the_demand(parts: Source, tops: dict[Source, Sheet | None], given: Given) -> list[Source]:
    """The sheets whose demand will be read, where that is sure."""
    if picked := [source for source in tops if given.points_at(source.name, "demand")]:
        return picked
    if (sheet := tops[parts]) and sheet.layout.has_demand:
        return [parts]
    found = []
    for source, top in tops.items():
        if top and source is not parts and not source.is_hidden and top.layout.has("part"):
            read_in_context(top, given)  # the months of an order schedule are no demand
            found += [source] * top.layout.has_demand
    has_curve = "initial_demand" in given.settings or (sheet and sheet.layout.has("initial_demand"))
    return [] if has_curve or (given.history is not None and len(found) > 1) else found


def _period_count(top: Sheet, given: Given) -> int:
    if len(top.layout.labels) > MAX_PERIODS:
        with suppress(LastBuyError):  # the reader will ask, or say what else is wrong
            lines = read_lines(top, Body(top), given)
            return len(period_columns(lines, given, Remarks())[0])
    return 0


def _too_many(source: Source, what: str) -> OutOfRangeError:
    return OutOfRangeError(f"{source.title[0].upper()}{source.title[1:]}: There are over {what}")
