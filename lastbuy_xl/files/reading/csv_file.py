"""Read delimited text. Cells stay strings, exactly as typed."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from lastbuy_xl import limits
from lastbuy_xl.cells.grid import Grid
from lastbuy_xl.errors import LastBuyError
from lastbuy_xl.files.reading.canvas import Canvas
from lastbuy_xl.files.reading.text_encoding import as_utf8
from lastbuy_xl.files.reading.text_rows import TextRows
from lastbuy_xl.files.sheet_names import valid_sheet_name

_DELIMITERS = "\t;,|"  # the earlier wins a tie, being the less likely to stand inside a cell
_SEPARATOR_LINE = re.compile(rb'(?i)"?sep=([^\w\r\n"])"?[,;\t]*(?:\r\n?|\n)')
_AMOUNT = re.compile(r"[-+( $€£¥₩]*\d[\d.,' \xa0]*[%) $€£¥₩]*")
_MAY_BE_BLANK = re.compile(rb'\n(?=[\s;,|]|"")')
_QUICK_BYTES = 10_000_000  # a shorter file is read within a few seconds anyway
_SAMPLE_BYTES, _SAMPLE_ROWS = 200_000, 200
_ROWS_BETWEEN_CHECKS = 1024  # of the size limits
_REMEMBERED_TEXTS = 200_000
# From this length and up to this width a table is read by a few of its columns, not by its rows.
_LONG_LINES, _NARROW_CELLS = 50_000, 40


class CsvReader:
    def __init__(self, path: Path, data: bytes) -> None:
        self._path = path
        text = as_utf8(path, data)
        if not re.search(rb'[^\s,;"]', text):
            raise LastBuyError(f"{path} is empty. Save or export it again.")
        declared = _SEPARATOR_LINE.match(text)
        self.declares_delimiter = bool(declared)
        self._text = text[declared.end() :] if declared else text
        self._delimiter = declared[1].decode() if declared else _likeliest_delimiter(text)
        self.hidden = {valid_sheet_name(path.stem): False}

    def read(self, name: str) -> Grid:
        canvas = Canvas(name)
        height = self._survey(canvas)
        if height >= _LONG_LINES and (rows := self._in_place(height)):
            return Grid(rows, name, delimiter=self._delimiter)
        try:
            self._parse(canvas, strict=True)
        except csv.Error:
            self._parse(canvas, strict=False)
        return replace(canvas.grid(), delimiter=self._delimiter)

    def surveyed_rows(self, name: str) -> int:
        if len(self._text) <= _QUICK_BYTES:
            return 0
        return max(self._survey(Canvas(name)) - len(_MAY_BE_BLANK.findall(self._text)), 0)

    def scan(self, name: str, column: int) -> Iterator[list[bytes]]:
        rows = _records(self._text, self._delimiter)
        cells = (row[column].encode() for row in rows if len(row) > column)
        with suppress(csv.Error):
            while batch := list(islice(cells, _ROWS_BETWEEN_CHECKS)):
                yield batch

    def read_top(self, name: str, count: int) -> Grid | None:
        if len(self._text) <= _QUICK_BYTES:
            return None
        with suppress(csv.Error):
            canvas = Canvas(name)
            canvas.put_rows(0, 0, list(islice(_records(self._text, self._delimiter), count)))
            return canvas.grid()
        return None

    def _survey(self, canvas: Canvas) -> int:
        """Reserve what is sure without parsing, so that a limit refuses early. Returns the rows."""
        delimiter = self._delimiter.encode()
        filled = self._text.rstrip(b'\r\n"' + delimiter)
        line_end = b"\n" if b"\n" in filled else b"\r"
        if b'"' in filled:
            quotes_and_ends = filled.translate(None, bytes({*range(256)} - {*b'"', *line_end}))
            # Every other stretch between quotes is inside a cell.
            height = (
                b"".join(quotes_and_ends.replace(b'""', b"").split(b'"')[::2]).count(line_end) + 1
            )
        else:
            height = filled.count(line_end) + 1
        canvas.reserve(0, 0, height - 1, 0)
        # The last line, and stretches so long that parsing their line could exhaust the memory.
        samples = (filled[at : at + _SAMPLE_BYTES] for at in range(0, len(filled), _SAMPLE_BYTES))
        for line in chain([filled[filled.rfind(line_end) + 1 :]], samples):
            if not (b"\n" in line or b"\r" in line or b'"' in line):
                canvas.reserve(0, 0, 0, line.rstrip(delimiter).count(delimiter))
        return height

    def _in_place(self, height: int) -> TextRows | None:
        """A long and narrow table, such as a ledger, unless it needs the checks of `_parse`."""
        if self._text.count(self._delimiter.encode()) > min(
            _NARROW_CELLS * height, limits.MAX_CELLS
        ):
            return None
        rows = TextRows.of(self._text, self._delimiter)
        if rows is None or rows.width > _NARROW_CELLS or len(rows) * rows.width > limits.MAX_CELLS:
            return None
        may_be_cut_short = not self._text.endswith(b"\n") and rows.counts[-1] < rows.counts[-2]
        return None if may_be_cut_short else rows.trimmed()

    def _parse(self, canvas: Canvas, *, strict: bool) -> None:
        """Without `strict`, stray quotes pass as they do in Excel, unless they swallow a line."""
        records = _records(self._text, self._delimiter, strict=strict)
        rows: list[list[str]] = []
        blank: list[str] = []
        lengths: list[int] = []
        # Quantities repeat, so sharing equal strings takes most of the memory off a large file.
        known: dict[str, str] = {}
        width = line = 0
        try:
            for record in records:
                if records.line_num > line + 1:
                    self._check_swallowed_row(record, line)
                    if not strict:
                        self._check_quotes(line, records.line_num)
                line = records.line_num
                if any(record):
                    lengths.append(len(record))
                    while not record[-1]:
                        record.pop()
                    if len(record) > width or len(rows) % _ROWS_BETWEEN_CHECKS == 0:
                        width = max(width, len(record))
                        canvas.reserve(0, 0, len(rows), width - 1)
                    if len(known) > _REMEMBERED_TEXTS:
                        known.clear()
                    rows.append([*map(known.setdefault, record, record)])
                else:
                    rows.append(blank)
        except csv.Error as error:
            if strict:
                raise
            raise self._unclosed_quote(line) from error
        if not strict:
            self._check_last_quote(line)
        self._check_complete(lengths, line)
        canvas.put_rows(0, 0, rows)

    @cached_property
    def _lines(self) -> list[bytes]:
        return self._text.splitlines(keepends=True)

    def _check_quotes(self, first_line: int, end_line: int) -> None:
        """A cell may span lines only if its quotes are in perfect order."""
        try:
            list(_records(b"".join(self._lines[first_line:end_line]), self._delimiter, strict=True))
        except csv.Error as error:
            raise self._unclosed_quote(first_line) from error

    def _check_swallowed_row(self, record: list[str], line: int) -> None:
        """A stray quote that an inch mark in a later row closes would make two rows one."""
        # The cell that swallowed a row holds as many delimiters as a row has. In a narrow table
        # an address on two lines could do so too.
        cells = len(record) - 1
        if cells > 3 and any("\n" in c and c.count(self._delimiter) == cells for c in record):
            raise self._unclosed_quote(line)

    def _check_last_quote(self, line: int) -> None:
        """A quote left open in the last line shows only by swallowing a line that we add."""
        if len(list(_records(self._lines[-1] + b"\nnext", self._delimiter))) == 1:
            raise self._unclosed_quote(line - 1)

    def _check_complete(self, lengths: list[int], line: int) -> None:
        """A last row that broke off would pass for a part with a shorter horizon."""
        if len(lengths) < 4 or self._text.endswith((b"\n", b"\r")):
            return
        *before, last = lengths
        # The first rows are left out, as titles and headers may have other lengths.
        usual = set(before[len(before) // 4 :])
        if len(usual) == 1 and 1 < last < min(usual):
            raise LastBuyError(
                f"{self._path} looks cut short: its last line, {line}, stops after {last} of "
                f"{min(usual)} cells. Export it again; if it is whole, end that line with Enter."
            )

    def _unclosed_quote(self, lines_before: int) -> LastBuyError:
        return LastBuyError(
            f'{self._path} has a quotation mark (") in line {lines_before + 1} that is never '
            "closed, or is cut short. Remove the mark, or export the file again."
        )


def _records(text: bytes, delimiter: str, *, strict: bool = False) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", errors="ignore", newline="")
    # In `a, "b, c"` the quotes must still hold the cell together, or every later cell shifts.
    spaced = b'"' in text and re.search(re.escape(delimiter.encode()) + rb' +"[^"\r\n,;\t]', text)
    return csv.reader(lines, delimiter=delimiter, strict=strict, skipinitialspace=bool(spaced))


def _likeliest_delimiter(text: bytes) -> str:
    """The one that cuts out the most numbers; if there are none, the most cells."""

    def merit(delimiter: str) -> tuple[int, int]:
        cells: list[str] = []
        # After a fault the cells so far still count; reading reports it.
        with suppress(csv.Error):
            for record in islice(_records(text[:_SAMPLE_BYTES], delimiter), _SAMPLE_ROWS):
                if len(record) > 1:
                    cells += record
        numbers = sum(1 for cell in cells if _AMOUNT.fullmatch(cell[:40]))
        # Cutting 1,234,567 at its commas makes numbers too, but leaves the true delimiter behind.
        if rivals := _DELIMITERS[: _DELIMITERS.index(delimiter)]:
            leftover = re.compile(f"[{rivals}][0-9]|[0-9][{rivals}]")
            numbers = max(numbers - sum(1 for cell in cells if leftover.search(cell)), 0)
        return numbers, 0 if numbers else len(cells)

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    return max(merits, key=merits.__getitem__) if any(map(any, merits.values())) else ","
