"""Refuse a sheet that is too large from a quick look at its XML, before any cell is parsed.

Parsing as far as a limit would take minutes. A survey takes a row at a time, in little memory,
and never overstates a sheet's size. What it misses, the canvas refuses as the cells arrive.
It also counts the rows that hold values.
"""

import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from lastbuy_xl import limits
from lastbuy_xl.cells.grid import column_index
from lastbuy_xl.files.ooxml.package import Package
from lastbuy_xl.files.reading.canvas import Canvas

# Less XML than this is parsed within a few seconds anyway: by calamine, or cell by cell in Python.
_QUICK_BYTES, _QUICK_IN_PYTHON_BYTES = 64_000_000, 4_000_000
_OPENING_BYTES = 100_000
_ODS_TOP_BYTES = 32_000_000  # a dozen full rows, with room to spare

_SHEET_DATA = re.compile(rb"<((?:[\w.-]+:)?)sheetData\b")
_ROW_NUMBER = re.compile(rb"""[^>]*?\sr=["'](\d+)""")
_CELL_LETTERS = re.compile(rb"""[^>]*?\sr=["']([A-Z]+)""")
_ODS_SHEET_TAG = b"<table:table"
ODS_SHEET = re.compile(_ODS_SHEET_TAG + rb"(?=[\s/>])")
ODS_ROW = re.compile(rb"<table:table-row(?=[\s/>])")
_ODS_NAME = re.compile(rb'[^>]*?table:name="([^"]+)"')
_ODS_ROWS = re.compile(rb'[^>]*?rows-repeated="(\d+)"')
_ODS_COLUMNS = re.compile(rb'columns-repeated="(\d+)"')
_ODS_CELL, _ODS_VALUE = b"<table:table-cell", b" office:value-type="


def survey_xlsx(package: Package, part: str, name: str) -> int:
    """The rows that hold values; 0 where the sheet needs no survey."""
    size = package.size(part)
    if size <= _QUICK_IN_PYTHON_BYTES:
        return 0
    opening = package.opening(part, _OPENING_BYTES)
    found = _SHEET_DATA.search(opening)
    mostly_addressed = 2 * opening.count(b'<c r="') > opening.count(b"<c")
    if not found or (size <= _QUICK_BYTES and mostly_addressed):
        return 0
    survey = _XlsxSurvey(name, found[1])
    survey.take(_whole_tags(package.chunks(part)))
    return len(survey.filled)


class _XlsxSurvey:
    def __init__(self, name: str, prefix: bytes) -> None:
        self._canvas = Canvas(name)
        self._row_tag, self._cell_tag = b"<%brow" % prefix, b"<%bc" % prefix
        self._value_end, self._text_end = b"</%bv>" % prefix, b"</%bis>" % prefix
        self._opening, self._closing = b"<%bsheetData" % prefix, b"</%bsheetData" % prefix
        self._row = -1
        self._unaddressed = 0
        self.filled: set[int] = set()

    def take(self, chunks: Iterable[bytes]) -> None:
        for number, chunk in enumerate(chunks):
            if b"!" in chunk and b"<!" in chunk:  # a comment could hold what looks like cells
                return
            rows = chunk if number else chunk.partition(self._opening)[2]
            closing = b""
            if b"D" in rows:  # as in sheetData: a quick way to skip the longer search
                rows, closing, _ = rows.partition(self._closing)
            if b"P" in rows:  # fonts, within <rPr>, have tags that begin as a cell's does
                rows = re.sub(self._cell_tag + b"[a-z]", b"", rows)
            self._take_rows(rows)
            if closing:
                return

    def _take_rows(self, xml: bytes) -> None:
        # A search for one byte is many times quicker, and often spares the others.
        has_addresses, has_texts = b"=" in xml and b"r=" in xml, b"i" in xml
        carried_over, *rows = xml.split(self._row_tag)
        if carried_over.count(self._cell_tag) > limits.MAX_COLUMNS:
            self._canvas.reserve(0, 0, 0, limits.MAX_COLUMNS)
        if not _CELL_LETTERS.match(xml, max(xml.find(self._cell_tag), 0)):
            self._count_unaddressed(xml.count(self._cell_tag))
        if self._value_end in carried_over or self._text_end in carried_over:
            self.filled.add(self._row)
        right, last_filled = -1, None
        for row in rows:
            number = has_addresses and _ROW_NUMBER.match(row)
            self._row = int(number[1]) - 1 if number else self._row + 1
            end = max(row.rfind(self._value_end), row.rfind(self._text_end) if has_texts else -1)
            if end < 0:
                continue
            self.filled.add(self._row)
            if self._canvas.left:
                starts = (row.find(self._value_end), row.find(self._text_end))
                left = self._column_at(row, min(at for at in starts if at >= 0))
                if left < self._canvas.left:
                    self._canvas.reserve(self._row, left, self._row, left)
            right, last_filled = max(right, self._column_at(row, end)), self._row
        if last_filled is not None:
            self._canvas.reserve(last_filled, right, last_filled, right)
        if self._row >= limits.MAX_ROWS:  # no sheet has such rows, even empty ones
            self._canvas.reserve(0, 0, self._row, 0)

    def _column_at(self, row: bytes, place: int) -> int:
        start = row.rfind(self._cell_tag, 0, place)
        letters = _CELL_LETTERS.match(row, start)
        return _column(letters[1]) if letters else row.count(self._cell_tag, 0, start)

    def _count_unaddressed(self, cells: int) -> None:
        """Even the empty ones count, since each must be given its address."""
        self._unaddressed += cells
        if self._unaddressed > limits.MAX_CELLS:
            raise self._canvas.too_large(
                f"more than {limits.MAX_CELLS:,} cells", "Split it, or save it anew from Excel"
            )


@dataclass
class OdsSheet:
    number: int  # among the file's tables, from 0
    opening: bytearray  # its XML, at least as far as the end of its top
    filled: set[int] = field(default_factory=set)  # the rows that hold values
    is_whole: bool = True  # whether the opening is all of it


def survey_ods(package: Package, part: str) -> tuple[bytes, list[OdsSheet]]:
    """The XML before the first sheet, and the sheets; none where the file needs no survey.

    All sheets share one part, so one that is too large stops the whole file.
    """
    if package.size(part) <= _QUICK_IN_PYTHON_BYTES:
        return b"", []
    preamble, canvas, top = b"", None, 0
    sheets: list[OdsSheet] = []
    for chunk in _whole_tags(package.chunks(part)):
        for number, xml in enumerate(ODS_SHEET.split(chunk)):
            # A comment, or a table within a cell, could hold what looks like a sheet's rows.
            if (number and canvas) or (b"!" in xml and b"<!" in xml):
                return b"", []
            if number:
                name = _ODS_NAME.match(xml)
                canvas, top = Canvas(html.unescape(name[1].decode()) if name else ""), 0
                sheets.append(OdsSheet(len(sheets), bytearray(_ODS_SHEET_TAG)))
            if not sheets:
                preamble += xml
            elif canvas:
                rows, closing, _ = xml.partition(b"</table:table>")
                _keep_opening(sheets[-1], rows)
                top = _take_ods_rows(canvas, top, rows, sheets[-1].filled)
                canvas = None if closing else canvas
    return (b"", []) if canvas else (preamble, sheets)  # the parser will find it cut short


def _keep_opening(sheet: OdsSheet, xml: bytes) -> None:
    size = len(sheet.opening)
    if sheet.is_whole and size > _OPENING_BYTES:
        sheet.is_whole = size < _ODS_TOP_BYTES and len(sheet.filled) <= limits.TOP_ROWS
    if sheet.is_whole:
        sheet.opening += xml


def _take_ods_rows(canvas: Canvas, top: int, xml: bytes, filled: set[int]) -> int:
    """Returns the row that comes next."""
    has_repeats, right, bottom = b"-repeated=" in xml, -1, None

    def column_at(row: bytes, place: int) -> int:
        start = row.rfind(b"<", 0, place)
        repeats = _ODS_COLUMNS.findall(row, 0, start) if has_repeats else []
        cells = row.count(_ODS_CELL, 0, start)
        return cells + sum(map(int, repeats)) - len(repeats)

    carried_over, *rows = ODS_ROW.split(xml)
    if _ODS_VALUE in carried_over:
        filled.add(top - 1)
    for row in rows:
        repeated = has_repeats and _ODS_ROWS.match(row)
        below = top + (int(repeated[1]) if repeated else 1)
        if (end := row.rfind(_ODS_VALUE)) >= 0:
            if canvas.left:
                left = column_at(row, row.find(_ODS_VALUE))
                if left < canvas.left:
                    canvas.reserve(top, left, top, left)
            right, bottom = max(right, column_at(row, end)), below - 1
            filled.add(bottom)
        top = below
    if bottom is not None:
        canvas.reserve(bottom, right, bottom, right)
    return top


@lru_cache(limits.MAX_COLUMNS)
def _column(letters: bytes) -> int:
    return column_index(letters.decode())


def _whole_tags(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same XML, cut just before a tag wherever a chunk has one."""
    rest = b""
    for chunk in chunks:
        cut = chunk.rfind(b"<") if b"<" in chunk else len(chunk)
        yield rest + chunk[:cut]
        rest = chunk[cut:]
    yield rest
