"""Read .xlsb. calamine gives the values; a walk over the records first finds what it would not.

That is the sheet's size, which it would allocate unchecked, and the errors, which it leaves blank.
"""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from python_calamine import CalamineWorkbook

from lastbuy_xl.cells.grid import Grid
from lastbuy_xl.errors import LastBuyError
from lastbuy_xl.files.formats import DamagedError
from lastbuy_xl.files.ooxml.package import Package
from lastbuy_xl.files.reading.calamine_faults import calamine_faults
from lastbuy_xl.files.reading.canvas import NOT_CALCULATED, Canvas, error_text, padded_digits
from lastbuy_xl.files.reading.xlsb_records import (
    ROW,
    SHEET_DATA_END,
    VALUE_CELLS,
    records,
    row_starts,
    scan_xlsb,
    survey_xlsb,
)

_WORKBOOK = "xl/workbook.bin"
_ERROR, _NUMBER_FORMULA, _ERROR_FORMULA = 3, 9, 11  # kinds of record
_NUMBER_CELLS = (2, 5)
_FORMULA_CELLS = range(8, 12)
# calamine skips both kinds. Rich text has fonts of its own. A short cell, which some scripts
# write, names no column and follows the cell before it.
_RICH_TEXT, _SHORT_CELLS = 62, range(13, 19)
_NUMBER_FORMAT, _STYLE, _CELL_STYLES_START = 44, 47, 617
_USED_RANGE, _SHEET_ENTRY, _CALCULATION = 148, 156, 157
_SHEET_ENDING = b"\x92\x01\x00\x82\x01\x00"  # the records that end the data, and the sheet
_CALCULATION_FLAGS = 24  # their place in the record; the lowest bit asks to calculate on opening
_QUICK_BYTES = 64_000_000  # a longer sheet takes more than a few seconds to walk
_OPENING_RECORDS, _OPENING_BYTES = 5, 10_000  # the used range is a sheet's second or third record
_TOP_BYTES = 32_000_000  # a top of full rows


class XlsbReader:
    def __init__(self, data: bytes) -> None:
        self._data, self._package = data, Package(data)
        links = {link.id: link for link in self._package.relationships(_WORKBOOK)}
        self._parts: dict[str, str] = {}
        self._surveyed: dict[str, tuple[bytes, list[int]]] = {}  # kept until the sheet is read
        self.hidden: dict[str, bool] = {}
        self._awaits_calculation = False
        workbook = self._package.read(_WORKBOOK)
        for kind, start, end in records(workbook):
            if kind == _SHEET_ENTRY:
                link_id, after = _text(workbook, start + 8)
                name, _ = _text(workbook, after)
                self.hidden[name] = workbook[start] != 0
                if link_id and links[link_id].kind == "worksheet":
                    self._parts[name] = links[link_id].part
            elif kind == _CALCULATION and end > start + _CALCULATION_FLAGS:
                self._awaits_calculation = bool(workbook[start + _CALCULATION_FLAGS] & 1)
        self._digits = self._padded_styles()
        with calamine_faults():
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(self, name: str) -> Grid:
        canvas = Canvas(name)
        if name not in self._parts:
            return canvas.grid()
        unpacked, _ = self._surveyed.pop(name, (b"", []))
        padded = self._survey(unpacked or self._package.read(self._parts[name]), canvas)
        del unpacked  # calamine unpacks its own copy
        with calamine_faults():
            sheet = self._values.get_sheet_by_name(name)
            rows = sheet.to_python()
        if sheet.start:
            top, left = sheet.start
            for row, column, digits in padded:
                value = rows[row - top][column - left]
                whole = isinstance(value, int | float) and value >= 0 and value % 1 == 0
                if whole and len(text := f"{value:.0f}") < digits:
                    rows[row - top][column - left] = text.zfill(digits)
            canvas.put_rows(top, left, rows)
        return canvas.grid()

    def surveyed_rows(self, name: str) -> int:
        if not self._is_long(name):
            return 0
        self._check_used_range(name)
        sheet = self._package.read(self._parts[name])
        self._surveyed[name] = sheet, survey_xlsb(sheet, Canvas(name))
        return len(self._surveyed[name][1])

    def scan(self, name: str, column: int) -> Iterator[list[bytes]]:
        shared = map(self._package.read, self._package.related(_WORKBOOK, "sharedStrings"))
        if name in self._surveyed:
            yield from scan_xlsb(*self._surveyed[name], b"".join(shared), column)

    def read_top(self, name: str, count: int) -> Grid | None:
        if not self._is_long(name):
            return None
        opening = self._package.opening(self._parts[name], _TOP_BYTES)
        with suppress(IndexError):  # the opening ends within a record
            for end in islice(row_starts(opening), count, count + 1):
                shortened = Package(self._data)
                for part in self._parts.values():  # packing another long sheet would take seconds
                    shortened.set(part, b"")
                shortened.set(self._parts[name], opening[:end] + _SHEET_ENDING)
                return XlsbReader(shortened.pack()).read(name)
        return None

    def _is_long(self, name: str) -> bool:
        return name in self._parts and self._package.size(self._parts[name]) > _QUICK_BYTES

    def _check_used_range(self, name: str) -> None:
        """A huge sheet is taken at its word, though its used range counts formatting too."""
        opening = self._package.opening(self._parts[name], _OPENING_BYTES)
        for kind, start, _ in islice(records(opening), _OPENING_RECORDS):
            if kind == _USED_RANGE:
                top, bottom, left, right = struct.unpack_from("<4I", opening, start)
                Canvas(name).reserve(top, left, bottom, right)

    def _survey(self, sheet: bytes, canvas: Canvas) -> list[tuple[int, int, int]]:
        """Reserve the sheet's size and put its errors. Returns the numbers with leading zeros."""
        padded, zeros = [], []
        any_result = False
        row, reserved_row, left, right = 0, -1, 0, -1
        for kind, start, _ in records(sheet):
            if kind == ROW:
                (row,) = struct.unpack_from("<I", sheet, start)
            elif kind in VALUE_CELLS:
                column, style = struct.unpack_from("<IH", sheet, start)
                if row != reserved_row or not left <= column <= right:
                    canvas.reserve(row, column, row, column)
                    reserved_row = row
                    left, right = min(left, column) if right >= 0 else column, max(right, column)
                if kind in (_ERROR, _ERROR_FORMULA):
                    canvas.put(row, column, error_text(sheet[start + 8]))
                elif style in self._digits and kind in _NUMBER_CELLS:
                    padded.append((row, column, self._digits[style]))
                if kind == _NUMBER_FORMULA and sheet[start + 8 : start + 16] == bytes(8):
                    zeros.append((row, column))
                elif kind in _FORMULA_CELLS:
                    any_result = True
            elif kind == _RICH_TEXT:
                (column,) = struct.unpack_from("<I", sheet, start)
                canvas.put(row, column, _text(sheet, start + 9)[0])
            elif kind in _SHORT_CELLS:
                raise LastBuyError(
                    f"Sheet '{canvas.name}' is in a form of .xlsb that cannot be read. "
                    "Open it in Excel and save it as .xlsx."
                )
            elif kind == SHEET_DATA_END:
                break
        else:
            raise DamagedError("the sheet is cut short")
        if self._awaits_calculation and not any_result:
            for position in zeros:
                canvas.put(*position, NOT_CALCULATED)
        return padded

    def _padded_styles(self) -> dict[int, int]:
        codes: dict[int, str] = {}
        format_ids: list[int] = []
        for part in self._package.related(_WORKBOOK, "styles"):
            styles = self._package.read(part)
            for kind, start, _ in records(styles):
                if kind == _NUMBER_FORMAT:
                    codes[struct.unpack_from("<H", styles, start)[0]] = _text(styles, start + 2)[0]
                elif kind == _CELL_STYLES_START:
                    format_ids.clear()  # cells count their styles from here, after the named ones
                elif kind == _STYLE:
                    format_ids.append(struct.unpack_from("<H", styles, start + 2)[0])
        digits = (padded_digits(codes.get(format_id, "")) for format_id in format_ids)
        return {style: count for style, count in enumerate(digits) if count}


def _text(data: bytes, start: int) -> tuple[str, int]:
    """A counted UTF-16 string, and where it ends. A count of -1 stands for none."""
    end = start + 4 + 2 * max(struct.unpack_from("<i", data, start)[0], 0)
    return data[start + 4 : end].decode("utf-16-le"), end
