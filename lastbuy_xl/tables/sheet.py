"""From a workbook and its exports to the table of parts. The reader knows, or it asks."""

from functools import partial

from lastbuy_xl.cells.grid import Book, Grid
from lastbuy_xl.cells.numbers import shown
from lastbuy_xl.errors import AmbiguityError, LastBuyError
from lastbuy_xl.parts.entries import Settings
from lastbuy_xl.tables.given import Given
from lastbuy_xl.tables.headers import column_name
from lastbuy_xl.tables.joins.joining import joined_table
from lastbuy_xl.tables.joins.numbering import identifiers
from lastbuy_xl.tables.layout import NoPartsError, Sheet
from lastbuy_xl.tables.oversize import refuse_oversize
from lastbuy_xl.tables.parts_sheet import with_whole_sheet_columns
from lastbuy_xl.tables.questions import known_or_asked
from lastbuy_xl.tables.request import Ours, Request
from lastbuy_xl.tables.settings_sheet import read_saved
from lastbuy_xl.tables.stray_settings import with_notices_end
from lastbuy_xl.tables.table import Remarks, Table
from lastbuy_xl.tables.turned import refuse_turned_parts, turned
from lastbuy_xl.tables.workbook import (
    OneGrid,
    Source,
    check_chosen_columns,
    list_sources,
    parts_sheet,
)


def read_parts(book: Book, request: Request, ours: Ours) -> Table:
    answered = Given().answered(request.answers, "your answer")
    saved = read_saved(book, answered.settings | request.settings)
    sources = list_sources(book, request, ours)
    typed = answered.settings | request.settings
    columns = {column_name(name): header for name, header in request.columns.items()}
    if "movement_type" in typed:  # as a setting, it names the column
        columns["movement_type"] = typed.pop("movement_type").value
    given = Given(
        saved.settings | typed,
        saved.columns | answered.columns | columns,
        request.sheet or answered.sheet or saved.sheet,
        tuple(source.name for source in sources),
        {name: unit for name, unit in saved.units.items() if name not in typed},
        can_weigh=request.orders is not None,
    )
    refuse_oversize(sources, _needed(sources, given, request), given, request, ours)
    table = known_or_asked(partial(_read, sources, request, ours), given, request.orders)
    table.alerts[:0] = saved.alerts
    table.warnings += saved.warnings
    return table


def read_range(grid: Grid, settings: Settings, ours: Ours) -> Table:
    return read_parts(OneGrid(grid), Request(settings=settings), ours)


def _needed(sources: list[Source], given: Given, request: Request) -> list[Source]:
    """The run stops if one of these cannot be read, and goes on without any other."""
    tabs = given.sheet, request.active, sources[0].tab
    return [source for source in sources if source.is_file or source.tab in tabs]


def _with_a_row_for_each_part(
    others: dict[Source, Sheet | None], source: Source, sheet: Sheet, given: Given, ours: Ours
) -> dict[Source, Sheet | None]:
    column = sheet.layout.column("part")
    if column is None or not others:
        return others
    parts = identifiers(source.body(sheet), column)
    return dict(
        turned(other, parts, given, ours) or (other, found) for other, found in others.items()
    )


def _read(sources: list[Source], request: Request, ours: Ours, given: Given) -> Table:
    remarks, sheets, faults = Remarks(), {}, []
    for source in sources:
        try:
            sheets[source] = source.sheet(given, ours)
        except LastBuyError as error:
            if source in _needed(sources, given, request):
                raise
            faults.append(error)
            remarks.alerts.append(f"The {source.title} was not read: {error}")
    if not any(sheets.values()):
        if faults:
            raise faults[0]
        refuse_turned_parts(sources[0], None)
    source, sheet = parts_sheet(sheets, given, request)
    refuse_turned_parts(source, sheet)
    del sheets[source]
    sheets = _with_a_row_for_each_part(sheets, source, sheet, given, ours)
    check_chosen_columns([sheet, *filter(None, sheets.values())], given)
    given = with_notices_end(sheet, given)
    try:
        if (whole := with_whole_sheet_columns(sheet, source.body(sheet), given)) is not given:
            given, sheet = whole, source.sheet(whole, ours) or sheet
        return joined_table((source, sheet), sheets, given, remarks, request.purpose)
    except (AmbiguityError, NoPartsError):
        raise
    except LastBuyError as error:
        elsewhere = [mark for other in sheets for mark in (f"{other.name}!", shown(other.name))]
        is_placed = not sheet.name or any(mark in str(error) for mark in elsewhere)
        raise error if is_placed else type(error)(f"Sheet {shown(source.tab)}: {error}") from None
