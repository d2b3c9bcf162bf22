"""The smallest .xlsb, .xls and .ods files, for cells that LibreOffice cannot be made to write."""

import struct

from workbook_files import write_parts

_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsb_record(kind, body=b""):
    def short(number):
        return bytes([number] if number < 128 else [number & 0x7F | 0x80, number >> 7])

    return short(kind) + short(len(body)) + body


def xlsb_row(row):
    return xlsb_record(0, struct.pack("<IIHBBBI", row, 0, 300, 0, 0, 0, 0))


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_cell(column, kind, value):
    place = struct.pack("<II", column, kind == "padded")
    formula = struct.pack("<HIBHI", 0, 3, 0x1E, 0, 0)
    match kind:
        case "number" | "padded":
            return xlsb_record(5, place + struct.pack("<d", value))
        case "short":
            return xlsb_record(16, place[4:] + struct.pack("<d", value))
        case "text":
            return xlsb_record(6, place + _text(value))
        case "rich":
            return xlsb_record(62, place + b"\0" + _text(value))
        case "error":
            return xlsb_record(3, place + bytes([value]))
        case "formula":
            return xlsb_record(9, place + struct.pack("<d", value) + formula)
        case "error formula":
            return xlsb_record(11, place + bytes([value]) + formula)


def _links(*links):
    entries = "".join(
        f'<Relationship Id="{target}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for kind, target in links
    )
    namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{namespace}">{entries}</Relationships>'


def make_xlsb(path, rows, recalculate=False, used=(0, 0, 0, 0)):
    """`rows` maps a row to its cells: (column, kind, value)."""
    cells = b"".join(
        xlsb_row(row) + b"".join(xlsb_cell(*cell) for cell in rows[row]) for row in rows
    )
    sheet = [
        xlsb_record(129),
        xlsb_record(148, struct.pack("<4I", *used)),
        xlsb_record(145),
        cells,
        xlsb_record(146),
        xlsb_record(130),
    ]
    return write_parts(path, xlsb_parts({"Parts": b"".join(sheet)}, recalculate))


def xlsb_parts(sheets, recalculate=False):
    targets = {name: f"worksheets/sheet{number}.bin" for number, name in enumerate(sheets, 1)}
    workbook = [
        xlsb_record(131),
        xlsb_record(143),
        *(
            xlsb_record(156, struct.pack("<II", 0, number) + _text(target) + _text(name))
            for number, (name, target) in enumerate(targets.items(), 1)
        ),
        xlsb_record(144),
        xlsb_record(157, struct.pack("<IIIdIH", 0, 1, 100, 0.001, 1, recalculate)),
        xlsb_record(132),
    ]
    styles = [
        xlsb_record(278),
        xlsb_record(615, struct.pack("<I", 1)),
        xlsb_record(44, struct.pack("<H", 164) + _text("00000")),
        xlsb_record(616),
        xlsb_record(617, struct.pack("<I", 2)),
        *(xlsb_record(47, struct.pack("<HH12x", 0, number_format)) for number_format in (0, 164)),
        xlsb_record(618),
        xlsb_record(279),
    ]
    return {
        "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/'
        'content-types"><Default Extension="bin" '
        'ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>',
        "_rels/.rels": _links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": _links(
            *(("worksheet", target) for target in targets.values()), ("styles", "styles.bin")
        ),
        "xl/workbook.bin": b"".join(workbook),
        "xl/styles.bin": b"".join(styles),
    } | {f"xl/{targets[name]}": content for name, content in sheets.items()}


def xls_record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def make_xls(path, formulas=(), encrypted=False, indexed=False, shared=b"", texts=0):
    """One row of formulas, each given as its saved result's 8 bytes and its flags.

    Or of the first `texts` shared texts; `shared` holds records for the whole workbook.
    """

    def start(kind):
        return xls_record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 6))

    def workbook(sheet_position):
        return b"".join(
            [
                start(0x05),
                xls_record(0x2F, bytes(6)) * encrypted,
                xls_record(0xE0, bytes(20)),
                xls_record(0x85, struct.pack("<IBBBB", sheet_position, 0, 0, 5, 0) + b"Parts"),
                shared,
                xls_record(0x0A),
            ]
        )

    cells = b"".join(
        xls_record(0x06, struct.pack("<HHH8sHIHBH", 0, column, 0, result, flags, 0, 3, 0x1E, 0))
        for column, (result, flags) in enumerate(formulas)
    )
    cells += b"".join(xls_record(0xFD, struct.pack("<HHHI", 0, n, 0, n)) for n in range(texts))
    sheet = start(0x10) + xls_record(0x20B, bytes(16)) * indexed + cells + xls_record(0x0A)
    path.write_bytes(workbook(len(workbook(0))) + sheet)
    return path


def make_ods(path, cells, repeated=1, more_rows=""):
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {namespaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Parts"><table:table-row table:number-rows-repeated="{repeated}">'
        f"{cells}</table:table-row>{more_rows}</table:table>"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": content,
    }
    return write_parts(path, parts)
