"""Read .xlsx and .xlsm.

calamine parses the values, but is handed a sheet in bands of rows: it allocates the whole
rectangle around what it reads, and aborts the process if that fails. Bands also let two
threads share the work. What calamine would pass off as blank is found here.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial

from python_calamine import CalamineWorkbook

from lastbuy_xl import limits
from lastbuy_xl.cells.grid import Grid, column_index
from lastbuy_xl.files.formats import DamagedError
from lastbuy_xl.files.ooxml.package import Package
from lastbuy_xl.files.ooxml.sheet import ROW_START, SheetXml
from lastbuy_xl.files.ooxml.styles import number_formats
from lastbuy_xl.files.ooxml.workbook import LINK_NAMESPACE, MAIN_NAMESPACE, WorkbookXml
from lastbuy_xl.files.reading.calamine_faults import calamine_faults
from lastbuy_xl.files.reading.canvas import NOT_CALCULATED, Canvas, padded_digits
from lastbuy_xl.files.reading.column_scans import scan_xlsx
from lastbuy_xl.files.reading.surveys import survey_xlsx

_BAND_ROWS = 256  # even at the full width of a sheet, a band's rectangle fits in memory
_BATCH_BYTES = 4_000_000
_TOP_BYTES = (1_000_000, 16_000_000, 64_000_000)  # the last holds a top of full rows
_ERROR_TYPE = re.compile(rb"""t=["']e["'](?=[^<>]*>)""")
_ERROR_WITHOUT_TEXT = re.compile(
    rb"""<c r="([A-Z]+)(\d+)"[^>]*\st=["']e["'][^>]*?(?:/>|>\s*(?:<v\s*/>|<v></v>|</c>))"""
)
_FORMULA_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*+)>\s*<f\b[^>]*+(?:(?<=/)>|>[^<]*</f\s*>)'
    rb"\s*(<v\b[^>]*>([^<]*)|<is)?"
)

Band = tuple[int, int]  # where its rows start and end in the sheet's XML


class XlsxReader:
    def __init__(self, data: bytes) -> None:
        self._workbook = WorkbookXml(Package(data))
        self._entries = {entry.name: entry for entry in self._workbook.sheets()}
        self._sheets: dict[str, SheetXml] = {}
        self._dates_from_1904 = self._workbook.flag("workbookPr", "date1904")
        self.hidden = {name: entry.hidden for name, entry in self._entries.items()}

    def sheet_xml(self, name: str) -> SheetXml:
        """Kept, so that writing need not unpack the sheet again."""
        if name not in self._sheets:
            part = self._entries[name].part
            self._sheets[name] = SheetXml.parse(self._workbook.package.read(part))
        return self._sheets[name]

    def surveyed_rows(self, name: str) -> int:
        entry = self._entries[name]
        return survey_xlsx(self._workbook.package, entry.part, name) if entry.is_worksheet else 0

    def scan(self, name: str, column: int) -> Iterator[list[bytes]]:
        shared = self._shared_parts.get("sharedStrings", b"")
        return scan_xlsx(self._workbook.package, self._entries[name].part, shared, column)

    def read(self, name: str) -> Grid:
        if not self._entries[name].is_worksheet:
            return Grid([], name)
        return self._grid(name, self.sheet_xml(name))

    def read_top(self, name: str, count: int) -> Grid | None:
        """At least the first `count` rows; None if the sheet's opening does not go past them."""
        entry = self._entries[name]
        for size in _TOP_BYTES if entry.is_worksheet else ():
            if sheet := SheetXml.parse_top(self._workbook.package.opening(entry.part, size), count):
                return self._grid(name, sheet)
        return None

    def _grid(self, name: str, sheet: SheetXml) -> Grid:
        canvas = Canvas(name)
        self._read_values(sheet, canvas)
        self._restore_leading_zeros(sheet, canvas)
        if sheet.has_formulas:
            self._mark_uncalculated(sheet, canvas)
        number_format = partial(self._number_format, sheet)
        return replace(canvas.grid(), number_format=number_format, is_formula=sheet.is_formula)

    @cached_property
    def _number_formats(self) -> list[str]:
        return number_formats(self._shared_parts.get("styles", b"").decode())

    def _number_format(self, sheet: SheetXml, row: int, column: int) -> str:
        style = re.match(rb"""[^>]*\ss=["'](\d+)""", sheet.cell(row, column))
        return dict(enumerate(self._number_formats)).get(int(style[1]) if style else 0, "")

    @cached_property
    def _shared_parts(self) -> dict[str, bytes]:
        parts = {kind: self._workbook.related(kind) for kind in ("sharedStrings", "styles")}
        package = self._workbook.package
        return {kind: package.text(part).encode() for kind, part in parts.items() if part}

    def _read_values(self, sheet: SheetXml, canvas: Canvas) -> None:
        # Each batch parses the shared strings anew, so it must be large beside them.
        size = max(_BATCH_BYTES, 4 * sum(map(len, self._shared_parts.values())))
        pool = ThreadPoolExecutor(2)
        try:
            batches = _batches(_bands(sheet, canvas), size)
            for job in [pool.submit(self._read_batch, sheet, bands, canvas) for bands in batches]:
                job.result()
        finally:
            pool.shutdown(cancel_futures=True)

    def _read_batch(self, sheet: SheetXml, bands: list[Band], canvas: Canvas) -> None:
        pieces = [_errors_as_text(sheet.data[start:end], canvas) for start, end in bands]
        with calamine_faults():
            workbook = CalamineWorkbook.from_filelike(self._workbook_of(pieces))
            for index in range(len(bands)):
                band = workbook.get_sheet_by_index(index)
                if band.start and band.end:
                    canvas.reserve(*band.start, *band.end)
                    canvas.put_rows(*band.start, band.to_python())

    def _workbook_of(self, bands: list[bytes]) -> io.BytesIO:
        """The least that calamine takes for a workbook, with one sheet for each band."""
        numbers = range(len(bands))
        sheets = "".join(f'<sheet name="{n}" sheetId="{n + 1}" r:id="b{n}"/>' for n in numbers)
        link = '<Relationship Id="{}" Type="' + LINK_NAMESPACE + '/{}" Target="{}.xml"/>'
        links = [link.format(f"b{n}", "worksheet", f"worksheets/{n}") for n in numbers]
        links += [link.format(kind, kind, kind) for kind in self._shared_parts]
        main = link.format("main", "officeDocument", "xl/workbook")
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr("_rels/.rels", f"<Relationships>{main}</Relationships>")
            archive.writestr(
                "xl/workbook.xml",
                f'<workbook xmlns="{MAIN_NAMESPACE}" xmlns:r="{LINK_NAMESPACE}">'
                f'<workbookPr date1904="{self._dates_from_1904:d}"/>'
                f"<sheets>{sheets}</sheets></workbook>",
            )
            archive.writestr(
                "xl/_rels/workbook.xml.rels", f"<Relationships>{''.join(links)}</Relationships>"
            )
            for kind, part in self._shared_parts.items():
                archive.writestr(f"xl/{kind}.xml", part)
            for number, rows in enumerate(bands):
                part = b"<worksheet><sheetData>%b</sheetData></worksheet>" % rows
                archive.writestr(f"xl/worksheets/{number}.xml", part)
        packed.seek(0)
        return packed

    def _restore_leading_zeros(self, sheet: SheetXml, canvas: Canvas) -> None:
        formats = self._number_formats
        digits = {b"%d" % style: n for style, n in enumerate(map(padded_digits, formats)) if n}
        if not digits:
            return
        padded_cell = re.compile(
            rb'<c r="([A-Z]+)(\d+)"(?: t="n")? s="(%b)"(?: t="n")?>\s*<v>(\d+)</v>'
            % b"|".join(digits)
        )
        for letters, row, style, number in padded_cell.findall(sheet.data, sheet.start, sheet.end):
            if len(number) < digits[style]:
                canvas.put(*_position(letters, row), number.decode().zfill(digits[style]))

    def _mark_uncalculated(self, sheet: SheetXml, canvas: Canvas) -> None:
        unsaved, stand_ins = set(), set()
        any_result = False
        for cell in _FORMULA_CELL.finditer(sheet.data, sheet.start, sheet.end):
            letters, row, attributes, saved, value = cell.groups()
            if value in (b"0", b"0.0") or (value == b"" and b"str" in attributes):
                stand_ins.add(_position(letters, row))
            elif saved == b"<is" or (value and (value.strip() or b"str" in attributes)):
                any_result = True
            else:
                unsaved.add(_position(letters, row))
        # Scripts that cannot calculate save 0 for every formula and ask Excel to recalculate.
        if not any_result and self._workbook.awaits_calculation():
            unsaved |= stand_ins
        for area in sheet.formula_ranges:
            if (area.top, area.left) in unsaved:
                canvas.fill(*area, NOT_CALCULATED)
        for position in unsaved:
            canvas.put(*position, NOT_CALCULATED)


def _position(letters: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, column_index(letters.decode())


def _errors_as_text(rows: bytes, canvas: Canvas) -> bytes:
    """calamine gives an error as a blank, but as "#N/A" once its cell is retyped as text."""
    rows_with_text, errors = _ERROR_TYPE.subn(b't="str"', rows) if b"e" in rows else (rows, 0)
    if errors:
        for letters, row in _ERROR_WITHOUT_TEXT.findall(rows):
            canvas.put(*_position(letters, row), "#VALUE!")
    return rows_with_text


def _bands(sheet: SheetXml, canvas: Canvas) -> Iterator[Band]:
    """Rows that hold formatting alone, below the last value, are left out."""
    data = sheet.data
    last_value = -1
    for sign in (b"</v>", b"</is>", b't="e"'):
        last_value = max(last_value, data.rfind(sign, max(last_value, sheet.start), sheet.end))
    if last_value < 0:
        return
    following = ROW_START.search(data, last_value, sheet.end)
    end = following.start() if following else sheet.end
    last_row = ROW_START.match(data, data.rfind(b'<row r="', sheet.start, end))
    if last_row and int(last_row[1]) > limits.MAX_ROWS:  # calamine would call that damage
        raise canvas.too_large(f"more than {limits.MAX_ROWS:,} rows", "Split it")
    start, first, previous = sheet.start, 1, 0
    for row in ROW_START.finditer(data, sheet.start, end):
        number = int(row[1])
        if number <= previous:
            raise DamagedError("rows out of order")
        if number >= first + _BAND_ROWS:
            yield start, row.start()
            start, first = row.start(), number
        previous = number
    yield start, end


def _batches(bands: Iterator[Band], size: int) -> Iterator[list[Band]]:
    batch: list[Band] = []
    for band in bands:
        batch.append(band)
        if band[1] - batch[0][0] > size:
            yield batch
            batch = []
    if batch:
        yield batch
