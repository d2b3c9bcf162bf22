"""One column of a huge sheet's XML, unparsed, to count how many different values it has.

Each scan gives a batch of values for each chunk. It may miss a cell, but equal values that are
written alike come out equal, so the count is not overstated.
"""

import re
from collections.abc import Iterable, Iterator

from lastbuy_xl.cells.grid import column_letters
from lastbuy_xl.files.ooxml.package import Package
from lastbuy_xl.files.reading.surveys import ODS_SHEET

_PREFIX = rb"(?:\w+:)?"
_SHARED_TEXT = re.compile(rb"<si\b(?:[^>]*/>|[^>]*>(.*?)</si>)", re.DOTALL)
_CONTENT = rb"[^<]*+(?:<(?!/%bc>)[^<]*+)*+" % _PREFIX  # of a cell
_VALUE = (
    rb"([^>]*+)(?<!/)>(?:<%bf\b[^>]*+>(?:[^<]*+</%bf>)?)?(?:<%bis>)?<%b[vt]\b[^>]*+>([^<]*)"
    % ((_PREFIX,) * 4)
)
_ODS_CELL = rb"<table:table-cell(?![^>]*-repeated=)[^>]*+"


def scan_xlsx(package: Package, part: str, shared: bytes, column: int) -> Iterator[list[bytes]]:
    """`shared` is the part with the shared texts, which some writers repeat."""
    texts = _SHARED_TEXT.findall(shared)
    addressed = re.compile(rb'c r="%b\d+"%b' % (column_letters(column).encode(), _VALUE))
    cell = rb"<%bc\b(?![^>]*\sr=)" % _PREFIX
    before = rb"%b[^>]*+(?:(?<=/)>|>%b<[^>]*+>)" % (cell, _CONTENT)
    counted = re.compile(rb"row\b[^>]*+>(?:%b){%d}%b%b" % (before, column, cell, _VALUE))
    for chunk in _whole_rows(package.chunks(part)):
        yield [
            texts[int(value)] if value and (b't="s"' in tag or b"t='s'" in tag) else value
            for tag, value in addressed.findall(chunk) or counted.findall(chunk)
        ]


def scan_ods(package: Package, part: str, sheet: int, column: int) -> Iterator[list[bytes]]:
    """`sheet` counts the file's tables, from 0."""
    before = rb"%b(?:(?<=/)>|>(?:[^<]|<(?!/?table:))*+</table:table-cell>)" % _ODS_CELL
    cell = rb"<table:table-row\b[^>]*+>(?:%b){%d}%b><text:p>([^<]*)<" % (before, column, _ODS_CELL)
    pattern, current = re.compile(cell), -1
    for chunk in _whole_rows(package.chunks(part)):
        for number, xml in enumerate(ODS_SHEET.split(chunk)):
            current += bool(number)
            if current == sheet:
                yield pattern.findall(xml)


def _whole_rows(chunks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        xml = rest + chunk
        cut = max(xml.rfind(b"<", 0, max(xml.rfind(b"row>"), 0)), 0)
        yield xml[:cut]
        rest = xml[cut:]
    yield rest
