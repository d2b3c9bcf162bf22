"""Collects a sheet's cells as a reader finds them, within the size limits."""

import threading
from typing import Any

from lastbuy_xl import limits
from lastbuy_xl.cells.grid import Grid, Unreadable, cell_address
from lastbuy_xl.errors import LastBuyError

NOT_CALCULATED = Unreadable(
    "a formula with no saved value; open the file in Excel, let it calculate and save it as .xlsx"
)

# The codes of .xls and .xlsb.
_ERROR_TEXTS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}


def error_text(code: int) -> str:
    return _ERROR_TEXTS.get(code, "#VALUE!")


def padded_digits(number_format: str) -> int:
    """5 for "00000", the format of a part number with leading zeros; 0 for other formats."""
    return len(number_format) if len(number_format) > 1 and not number_format.strip("0") else 0


class Canvas:
    """The rectangle around a sheet's values. What is put later covers what was put before."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._top, self.left = limits.MAX_ROWS, limits.MAX_COLUMNS
        self._bottom = self._right = -1
        self._rows: dict[int, tuple[int, list[Any]]] = {}
        self._cells: list[tuple[int, int, list[Any]]] = []
        self._lock = threading.Lock()

    def reserve(self, top: int, left: int, bottom: int, right: int) -> None:
        """Take in these corners, or refuse before any memory is spent on them."""
        with self._lock:
            self._top, self.left = min(self._top, top), min(self.left, left)
            self._bottom, self._right = max(self._bottom, bottom), max(self._right, right)
        if self._bottom >= limits.MAX_ROWS:
            raise self.too_large(f"more than {limits.MAX_ROWS:,} rows", "Split it")
        if self._right >= limits.MAX_COLUMNS:
            raise self.too_large(f"more than {limits.MAX_COLUMNS:,} columns", "Split it")
        if (self._bottom - self._top + 1) * (self._right - self.left + 1) > limits.MAX_CELLS:
            raise self.too_large(
                f"values as far as {cell_address(self._bottom, self._right)}, which spans "
                f"more than {limits.MAX_CELLS:,} cells",
                "Delete stray cells far from the table, or split it",
            )

    def put_rows(self, top: int, left: int, rows: list[list[Any]]) -> None:
        """Rows may differ in length; the canvas keeps the lists."""
        filled = {top + offset: (left, row) for offset, row in enumerate(rows) if row}
        if filled:
            self.reserve(min(filled), left, max(filled), left + max(map(len, rows)) - 1)
            self._rows.update(filled)

    def put(self, row: int, column: int, value: Any) -> None:
        if not (self._top <= row <= self._bottom and self.left <= column <= self._right):
            self.reserve(row, column, row, column)
        self._cells.append((row, column, [value]))

    def fill(self, top: int, left: int, bottom: int, right: int, value: Any) -> None:
        self.reserve(top, left, bottom, right)
        self._cells += [(row, left, [value] * (right - left + 1)) for row in range(top, bottom + 1)]

    def grid(self) -> Grid:
        if self._bottom < 0:
            return Grid([], self.name)
        width = self._right - self.left + 1
        blank: list[Any] = [""] * width
        rows = [blank] * (self._bottom - self._top + 1)
        for number, (left, row) in self._rows.items():
            if len(row) < width:
                row[:0] = blank[: left - self.left]
                row += blank[len(row) :]
            rows[number - self._top] = row
        # Blank rows, and repeated ones, share a list until they come to differ.
        for number in {number for number, _, _ in self._cells}:
            rows[number - self._top] = rows[number - self._top].copy()
        for number, column, values in self._cells:
            first = column - self.left
            rows[number - self._top][first : first + len(values)] = values
        return Grid(rows, self.name, self._top, self.left)

    def too_large(self, size: str, remedy: str) -> LastBuyError:
        return LastBuyError(f"Sheet '{self.name}' is too large: it has {size}. {remedy}.")
