"""Walk the records of an .xlsb part, whose kinds are numbered as in [MS-XLSB]."""

import re
import struct
from collections.abc import Iterator
from functools import cache

from lastbuy_xl.files.reading.canvas import Canvas
from lastbuy_xl.limits import MAX_COLUMNS

ROW, SHEET_DATA_END = 0, 146
VALUE_CELLS = range(2, 12)  # each holds its column and style in 8 bytes, and then its value
_SHARED_CELL, _SHARED_TEXT = 7, 19
_BATCH_ROWS = 20_000
_USUAL_SIZES = (12, 16, 8)  # of a short number, a long one and a blank: tried first, for speed


def records(data: bytes, position: int = 0) -> Iterator[tuple[int, int, int]]:
    """Each record's kind, start and end. Kind and size are written seven bits to the byte."""
    length = len(data)
    while position < length:
        kind = data[position]
        position += 1
        if kind & 0x80:
            kind = kind & 0x7F | data[position] << 7
            position += 1
        size = shift = 0
        while data[position] & 0x80:
            size |= (data[position] & 0x7F) << shift
            position, shift = position + 1, shift + 7
        start = position + 1
        position = start + (size | data[position] << shift)
        yield kind, start, position


def row_starts(sheet: bytes) -> Iterator[int]:
    position = 0
    for kind, _, end in records(sheet):
        if kind == ROW:
            yield position
        position = end


def survey_xlsb(sheet: bytes, canvas: Canvas) -> list[int]:
    """Reserve the rectangle around a sheet's values. Returns where each row's first one starts."""
    run_of_cells, number_at = _run_of_cells().match, struct.Struct("<I").unpack_from
    position, row, left, right = 0, 0, MAX_COLUMNS, -1
    filled: dict[int, int] = {}
    while position < len(sheet):
        if (run := run_of_cells(sheet, position)) and run.end() > position:
            position, row_at, first_at = run.end(), run.start(1), run.start(2)
            if row_at >= 0:
                (row,) = number_at(sheet, row_at + 1 + (sheet[row_at] >> 7))
            if first_at < 0:
                continue
            filled.setdefault(row, first_at - 1)
            last_at = max(first_at, run.start(3))
            (first,) = number_at(sheet, first_at + 1 + (sheet[first_at] >> 7))
            (last,) = number_at(sheet, last_at + 1 + (sheet[last_at] >> 7))
        else:
            opening = position
            kind, start, position = next(records(sheet, position))
            if kind == SHEET_DATA_END:
                break
            if kind == ROW:
                (row,) = number_at(sheet, start)
            if kind not in VALUE_CELLS:
                continue
            filled.setdefault(row, opening)
            first = last = number_at(sheet, start)[0]
        if first < left or last > right:
            left, right = min(left, first), max(right, last)
            canvas.reserve(row, left, row, right)
    if filled:
        canvas.reserve(min(filled), left, max(filled), right)
    return list(filled.values())


def scan_xlsb(sheet: bytes, starts: list[int], shared: bytes, column: int) -> Iterator[list[bytes]]:
    """One column's constants, unparsed, as in `column_scans`. `starts` are from the survey."""
    texts = [shared[start:end] for kind, start, end in records(shared) if kind == _SHARED_TEXT]
    before = rb"[\x01-\x0b]%b" % _body()
    place = re.escape(struct.pack("<I", column))
    constant = rb"([\x02\x05-\x07])([\x00-\x7f])%b...." % place
    find = re.compile(rb"(?:%b){0,%d}?%b" % (before, column, constant), re.DOTALL).match

    def value(cell: re.Match[bytes]) -> bytes:
        raw = sheet[cell.end() : cell.end(2) + cell[2][0]]
        return texts[int.from_bytes(raw, "little")] if cell[1][0] == _SHARED_CELL else raw

    for first in range(0, len(starts), _BATCH_ROWS):
        cells = (find(sheet, start) for start in starts[first : first + _BATCH_ROWS])
        yield [value(cell) for cell in cells if cell]


@cache
def _run_of_cells() -> re.Pattern[bytes]:
    """A row and its cells, so that the walk runs inside `re`.

    The groups stand at the sizes of the row, its first value and its last. It stops at a record
    of any other kind, or of 512 bytes or more.
    """
    body = _body()
    row, blank, value = rb"\x00()" + body, rb"\x01" + body, rb"[\x02-\x0b]()" + body
    run = b"(?:%b)?(?:%b)*+(?:%b(?:%b|%b)*+)?" % (row, blank, value, value, blank)
    return re.compile(run, re.DOTALL)


def _body() -> bytes:
    """A pattern for a record's size, if under 512, and so many bytes."""
    sizes = [b"\\x%02x.{%d}" % (size, size) for size in dict.fromkeys((*_USUAL_SIZES, *range(128)))]
    for low in range(128):
        highs = b"|".join(b"\\x%02x.{%d}" % (high, 128 * high + low) for high in (1, 2, 3))
        sizes.append(b"\\x%02x(?:%b)" % (128 + low, highs))
    return b"(?:%b)" % b"|".join(sizes)
