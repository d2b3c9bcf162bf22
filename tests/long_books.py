"""Write a workbook of any length quickly, in any format.

A sheet is a list of runs: (cells, how many rows have them). A cell is text, a number or None, and
MARK in a text stands for the row's own number.
"""

import struct
import zipfile

from other_formats import xlsb_cell, xlsb_parts, xlsb_record, xlsb_row

from lastbuy_xl.cells.grid import column_letters
from lastbuy_xl.files.ooxml.workbook import LINK_NAMESPACE, MAIN_NAMESPACE

MARK = "#######"
FORMATS = ("csv", "xlsx", "xlsb", "ods")


def write_book(path, sheets, **options):
    """A CSV takes the first sheet alone."""
    if path.suffix == ".csv":
        with path.open("wb") as file:
            file.writelines(_csv_rows(next(iter(sheets.values()))))
        return path
    parts = {".xlsx": _xlsx, ".xlsb": _xlsb, ".ods": _ods}[path.suffix](sheets, **options)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            with archive.open(name, "w") as stream:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    stream.write(piece.encode() if isinstance(piece, str) else piece)
    return path


def _rows(runs, form, encoding="utf-8"):
    """Each row's number, from 1, and what `form` makes of its cells."""
    row = 0
    for cells, times in runs:
        pattern = form(cells)
        for row in range(row + 1, row + 1 + times):  # noqa: B020
            yield row, pattern.replace(MARK.encode(encoding), f"{row:07}".encode(encoding))


def _csv_rows(runs):
    def line(cells):
        return ",".join("" if cell is None else str(cell) for cell in cells).encode() + b"\n"

    return (text for _, text in _rows(runs, line))


def _xlsx(sheets, addresses=True):
    def cell(column, value):
        tag = f'<c r="{column_letters(column)}@"' if addresses else "<c"
        if value is None:
            return "" if addresses else "<c/>"
        if isinstance(value, str):
            return f'{tag} t="inlineStr"><is><t>{value}</t></is></c>'
        return f"{tag}><v>{value}</v></c>"

    def row(cells):
        content = "".join(cell(*each) for each in enumerate(cells))
        return (f'<row r="@">{content}</row>' if addresses else f"<row>{content}</row>").encode()

    def sheet(runs):
        yield f'<worksheet xmlns="{MAIN_NAMESPACE}"><sheetData>'
        yield from (xml.replace(b"@", b"%d" % number) for number, xml in _rows(runs, row))
        yield "</sheetData></worksheet>"

    link = f'<Relationship Id="s{{0}}" Type="{LINK_NAMESPACE}/{{1}}" Target="{{2}}"/>'.format
    links = "".join(link(n, "worksheet", f"worksheets/{n}.xml") for n in range(len(sheets)))
    tabs = (
        f'<sheet name="{name}" sheetId="{n + 1}" r:id="s{n}"/>' for n, name in enumerate(sheets)
    )
    main = link("", "officeDocument", "xl/workbook.xml")
    return {
        "[Content_Types].xml": '<Types><Override PartName="/xl/workbook.xml" ContentType="applicat'
        'ion/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"/></Types>',
        "_rels/.rels": f"<Relationships>{main}</Relationships>",
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns="{MAIN_NAMESPACE}" xmlns:r="{LINK_NAMESPACE}">'
        f"<sheets>{''.join(tabs)}</sheets></workbook>",
    } | {f"xl/worksheets/{n}.xml": sheet(runs) for n, runs in enumerate(sheets.values())}


def _xlsb(sheets):
    """Each sheet claims to use one cell."""

    def row(cells):
        return b"".join(
            xlsb_cell(column, "text" if isinstance(value, str) else "number", value)
            for column, value in enumerate(cells)
            if value is not None
        )

    def sheet(runs):
        yield xlsb_record(129) + xlsb_record(148, struct.pack("<16x")) + xlsb_record(145)
        yield from (xlsb_row(n - 1) + cells for n, cells in _rows(runs, row, "utf-16-le"))
        yield xlsb_record(146) + xlsb_record(130)

    return xlsb_parts({name: sheet(runs) for name, runs in sheets.items()})


def _ods(sheets):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        kind = "" if value is None else f' office:value-type="float" office:value="{value}"'
        return f"<table:table-cell{kind}/>"

    def row(cells):
        return f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>".encode()

    def content():
        yield "<office:document-content"
        for name in ("office", "table", "text"):
            yield f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        yield "><office:body><office:spreadsheet>"
        for name, runs in sheets.items():
            yield f'<table:table table:name="{name}">'
            yield from (xml for _, xml in _rows(runs, row))
            yield "</table:table>"
        yield "</office:spreadsheet></office:body></office:document-content>"

    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": content(),
    }
