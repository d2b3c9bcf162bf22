"""Open a planner's file, of any supported format, as a `Book`."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from lastbuy_xl.cells.grid import Grid
from lastbuy_xl.errors import LastBuyError
from lastbuy_xl.files.formats import Format, explaining_faults, load


class Reader(Protocol):
    hidden: dict[str, bool]  # every sheet, in tab order

    def read(self, name: str) -> Grid: ...


class FileBook:
    """A file as it was when it was opened; it holds no handle, so the file can be replaced."""

    def __init__(self, path: Path, data: bytes, format: Format) -> None:
        self.path = path
        self.data = data
        self.format = format
        self._grids: dict[str, Grid] = {}
        self._surveys: dict[str, int | LastBuyError] = {}
        with explaining_faults(path), _without_garbage_collection():
            self.reader = _reader(path, data, format)

    @property
    def sheet_names(self) -> list[str]:
        return list(self.reader.hidden)

    def is_hidden(self, name: str) -> bool:
        return self.reader.hidden[self._known(name)]

    def grid(self, name: str) -> Grid:
        """The rows are shared between callers, and blank rows with each other: change none."""
        if self._known(name) not in self._grids:
            self.surveyed_rows(name)
            with explaining_faults(self.path), _without_garbage_collection():
                self._grids[name] = self.reader.read(name)
        return self._grids[name]

    def first_rows(self, name: str, count: int) -> Grid:
        grid = self.top(name, count)
        return replace(grid, rows=grid.rows[: max(count - grid.top, 0)])

    def top(self, name: str, count: int) -> Grid:
        grid = self._grids.get(self._known(name))
        if grid is None and hasattr(self.reader, "read_top"):
            with explaining_faults(self.path):
                grid = self.reader.read_top(name, count)
        return grid or self.grid(name)

    def surveyed_rows(self, name: str) -> int:
        """Refuses a sheet that is too large. A survey takes seconds, so a refusal is kept too."""
        if self._known(name) not in self._surveys and hasattr(self.reader, "surveyed_rows"):
            try:
                with explaining_faults(self.path):
                    self._surveys[name] = self.reader.surveyed_rows(name)
            except LastBuyError as error:
                self._surveys[name] = error
        if isinstance(found := self._surveys.get(name, 0), LastBuyError):
            raise found
        return found

    def scan(self, name: str, column: int) -> Iterator[list[bytes]]:
        if self.surveyed_rows(name) and hasattr(self.reader, "scan"):
            with explaining_faults(self.path):
                yield from self.reader.scan(name, column)

    def _known(self, name: str) -> str:
        if name not in self.reader.hidden:
            raise LastBuyError(
                f"{self.path} has no sheet '{name}'. Its sheets: {', '.join(self.sheet_names)}."
            )
        return name


def open_book(path: Path) -> FileBook:
    return FileBook(path, *load(path))


def _reader(path: Path, data: bytes, format: Format) -> Reader:
    # Each format pays for its own imports only.
    match format:
        case Format.XLSX:
            from lastbuy_xl.files.reading.xlsx import XlsxReader

            return XlsxReader(data)
        case Format.XLSB:
            from lastbuy_xl.files.reading.xlsb import XlsbReader

            return XlsbReader(data)
        case Format.XLS:
            from lastbuy_xl.files.reading.xls import XlsReader

            return XlsReader(path, data)
        case Format.ODS:
            from lastbuy_xl.files.reading.ods import OdsReader

            return OdsReader(data)
        case Format.CSV:
            from lastbuy_xl.files.reading.csv_file import CsvReader

            return CsvReader(path, data)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would walk millions of cells again and again, and find no cycle."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
