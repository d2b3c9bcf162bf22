"""Read .ods.

calamine leaves errors blank here too, and expands repeated rows before they can be counted.
Finding either takes a pass over the XML, so that pass reads the values as well.
"""

import datetime
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any
from xml.parsers import expat

from lastbuy_xl.cells.grid import Grid, Unreadable
from lastbuy_xl.errors import LastBuyError
from lastbuy_xl.files.formats import DamagedError
from lastbuy_xl.files.ooxml.package import Package
from lastbuy_xl.files.reading.canvas import NOT_CALCULATED, Canvas
from lastbuy_xl.files.reading.column_scans import scan_ods
from lastbuy_xl.files.reading.surveys import ODS_ROW, OdsSheet, survey_ods

_CONTENT = "content.xml"
_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 "
    for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
_TYPE, _VALUE, _FORMULA = f"{_OFFICE}value-type", f"{_OFFICE}value", f"{_TABLE}formula"
_CELLS = {f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"}
_SHEET, _ROW, _PARAGRAPH = f"{_TABLE}table", f"{_TABLE}table-row", f"{_TEXT}p"
_REPEATED_COLUMNS = f"{_TABLE}number-columns-repeated"
_WHITESPACE = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_MOST_SPACES = 999  # in a row; one short tag could otherwise ask for gigabytes
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR_TEXT = re.compile(r"#(NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|N/A)")

Run = tuple[int, int, Any]  # first column, count, value


class OdsReader:
    def __init__(self, data: bytes) -> None:
        self._package = Package(data)
        self._preamble, sheets = survey_ods(self._package, _CONTENT)
        # A long file may yet be refused by its tops, so its sheets are parsed when asked for.
        self._surveyed: dict[str, OdsSheet] = {}
        self.hidden: dict[str, bool] = {}
        for sheet in sheets:
            found = self._top(sheet, 0).hidden
            self._surveyed |= dict.fromkeys(found, sheet)
            self.hidden |= found
        self.hidden = self.hidden or self._whole.hidden

    def read(self, name: str) -> Grid:
        sheet = self._surveyed.get(name)
        return (self._top(sheet) if sheet and sheet.is_whole else self._whole).grid(name)

    def surveyed_rows(self, name: str) -> int:
        return len(self._surveyed[name].filled) if name in self._surveyed else 0

    def scan(self, name: str, column: int) -> Iterator[list[bytes]]:
        return scan_ods(self._package, _CONTENT, self._surveyed[name].number, column)

    def read_top(self, name: str, count: int) -> Grid | None:
        sheet = self._surveyed.get(name)
        return self._top(sheet, count).grid(name) if sheet else None

    def _top(self, sheet: OdsSheet, count: int | None = None) -> "_Content":
        """The first `count` rows of a sheet's opening, or all of them."""
        rows = ODS_ROW.finditer(sheet.opening)
        following = None if count is None else next(islice(rows, count, None), None)
        xml = sheet.opening[: following.start() if following else None]
        return _Content([self._preamble, bytes(xml)], is_whole=False)

    @cached_property
    def _whole(self) -> "_Content":
        return _Content(self._package.chunks(_CONTENT), is_whole=True)


class _Content:
    """Follows content.xml. A sheet that is too large is refused only if it is asked for."""

    def __init__(self, chunks: Iterable[bytes], is_whole: bool) -> None:
        self.hidden: dict[str, bool] = {}
        self.sheets: dict[str, Canvas | LastBuyError] = {}
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self._hiding_styles: set[str] = set()
        self._style = self._name = ""
        self._row = self._column = self._row_count = 0
        self._runs: list[Run] = []
        self._cell: dict[str, str] | None = None
        self._depth = 0  # below the cell
        self._in_paragraph = False
        self._text: list[str] = []
        try:
            for chunk in chunks:
                self.parser.Parse(chunk)
            self.parser.Parse(b"", is_whole)
        except expat.ExpatError as error:
            raise DamagedError(str(error)) from error

    def grid(self, name: str) -> Grid:
        sheet = self.sheets[name]
        if isinstance(sheet, LastBuyError):
            raise sheet
        return sheet.grid()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._cell is not None:
            self._depth += 1
            # Paragraphs further down belong to a comment or a shape.
            if self._depth == 1 and tag == _PARAGRAPH:
                self._in_paragraph = True
                self._text.append("\n")
            elif self._in_paragraph and tag in _WHITESPACE:
                count = min(int(attributes.get(f"{_TEXT}c", 1)), _MOST_SPACES)
                self._text.append(_WHITESPACE[tag] * count)
        elif tag in _CELLS:
            self._cell, self._text = attributes, []
        elif tag == _ROW:
            self._row_count = int(attributes.get(f"{_TABLE}number-rows-repeated", 1))
            self._column, self._runs = 0, []
        elif tag == _SHEET:
            self._name, self._row = attributes.get(f"{_TABLE}name", ""), 0
            if self._name:  # the cache of a link to another program has none
                self.sheets[self._name] = Canvas(self._name)
                style = attributes.get(f"{_TABLE}style-name")
                self.hidden[self._name] = style in self._hiding_styles
        elif tag == f"{_STYLE}style":
            self._style = attributes.get(f"{_STYLE}name", "")
        elif tag == f"{_STYLE}table-properties" and attributes.get(f"{_TABLE}display") == "false":
            self._hiding_styles.add(self._style)

    def _characters(self, text: str) -> None:
        if self._in_paragraph:
            self._text.append(text)

    def _end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            self._in_paragraph = self._in_paragraph and self._depth > 0
        elif self._cell is not None:
            count = int(self._cell.get(_REPEATED_COLUMNS, 1))
            value = _value(self._cell, "".join(self._text))
            if value != "":
                self._runs.append((self._column, count, value))
            if value is NOT_CALCULATED:
                self._mark_array(self._cell)
            self._column += count
            self._cell = None
        elif tag == _ROW:
            canvas = self.sheets.get(self._name)
            if self._runs and isinstance(canvas, Canvas):
                try:
                    self._put_row(canvas)
                except LastBuyError as error:
                    self.sheets[self._name] = error
            self._row += self._row_count

    def _put_row(self, canvas: Canvas) -> None:
        left, right = self._runs[0][0], self._runs[-1][0] + self._runs[-1][1] - 1
        canvas.reserve(self._row, left, self._row + self._row_count - 1, right)
        row: list[Any] = [""] * (right - left + 1)
        for column, count, value in self._runs:
            row[column - left : column - left + count] = [value] * count
        canvas.put_rows(self._row, left, [row] * self._row_count)

    def _mark_array(self, cell: dict[str, str]) -> None:
        rows = int(cell.get(f"{_TABLE}number-matrix-rows-spanned", 0))
        columns = int(cell.get(f"{_TABLE}number-matrix-columns-spanned", 0))
        canvas = self.sheets.get(self._name)
        if rows and columns and isinstance(canvas, Canvas):
            canvas.fill(
                self._row,
                self._column,
                self._row + rows - 1,
                self._column + columns - 1,
                NOT_CALCULATED,
            )


def _value(cell: dict[str, str], paragraphs: str) -> Any:
    """Each of the cell's `paragraphs`, even an empty one, begins with a line break."""
    shown = paragraphs[1:]
    kind = cell.get(_TYPE)
    is_formula = _FORMULA in cell
    if "error" in (kind, cell.get(_CALC_TYPE)) or (is_formula and shown.startswith(("#", "Err:"))):
        if _ERROR_TEXT.fullmatch(shown):
            return shown
        # A column too narrow for its number shows ###.
        if "error" in (kind, cell.get(_CALC_TYPE)) or (kind != "string" and shown.strip("#")):
            return Unreadable(f"the error {shown or 'value'}; correct the formula")
    if kind in ("float", "percentage", "currency"):
        if _VALUE not in cell:
            return NOT_CALCULATED if is_formula else shown
        number = float(cell[_VALUE])
        # A script saves 0 and no text for a formula. LibreOffice gives a real result its own type.
        if is_formula and not number and not shown and _CALC_TYPE not in cell:
            return NOT_CALCULATED
        has_leading_zeros = shown.startswith("0") and len(shown) > 1 and shown.isdecimal()
        return shown if has_leading_zeros and int(shown) == number else number
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") in ("true", "1")
    if kind == "date":
        return _date(cell[f"{_OFFICE}date-value"])
    if kind == "time":
        return _time(cell[f"{_OFFICE}time-value"])
    if is_formula and kind is None and not paragraphs:
        return NOT_CALCULATED
    return cell.get(f"{_OFFICE}string-value") or shown


def _date(text: str) -> datetime.date | str:
    try:
        moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        return text
    return moment.date() if moment.time() == datetime.time() else moment


def _time(text: str) -> datetime.time | datetime.timedelta | str:
    parts = _DURATION.fullmatch(text)
    if parts is None:
        return text
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    span = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if parts[1] or span.days:
        return -span if parts[1] else span
    return (datetime.datetime.min + span).time()
