"""Too many parts or periods are refused from a long sheet's top. The limits are made small."""

import pytest
import xlsxwriter
from long_books import FORMATS, MARK, write_book
from workbook_files import parts_of, write_parts

from lastbuy_xl import limits
from lastbuy_xl.errors import LastBuyError, OutOfRangeError
from lastbuy_xl.files.ooxml import package
from lastbuy_xl.files.reading import csv_file, surveys, xlsb
from lastbuy_xl.files.reading.book import FileBook, open_book
from lastbuy_xl.pipeline import read_workbook
from lastbuy_xl.tables import oversize
from lastbuy_xl.tables.request import Request

PARTS, PERIODS = 100, 6
COSTS = {"On hand": 0, "Unit cost": 10, "Holding cost": 1, "Shortage cost": 50}
NOTICE = [(["Part", "LTB price", "Holding cost", "Shortage cost"], 1), ([f"P{MARK}", 10, 1, 50], 2)]
STOCK = [(["Part", "On hand"], 1), ([f"P{MARK}", 3], 2)]
every_format = pytest.mark.parametrize("format", FORMATS)
every_workbook = pytest.mark.parametrize("format", FORMATS[1:])


@pytest.fixture(autouse=True)
def every_sheet_is_long(monkeypatch):
    for module in (surveys, xlsb, csv_file):
        monkeypatch.setattr(module, "_QUICK_BYTES", 0)
    monkeypatch.setattr(surveys, "_QUICK_IN_PYTHON_BYTES", 0)
    monkeypatch.setattr(surveys, "_OPENING_BYTES", 3_000)
    monkeypatch.setattr(package, "CHUNK_BYTES", 700)
    monkeypatch.setattr(oversize, "MAX_PARTS", PARTS)
    monkeypatch.setattr(oversize, "MAX_PERIODS", PERIODS)


@pytest.fixture
def book_of(tmp_path, format):
    return lambda **sheets: open_book(write_book(tmp_path / f"Data.{format}", sheets))


@pytest.fixture
def unread(monkeypatch):
    """Fails the test if the sheet named Data is read whole."""
    read = FileBook.grid

    def grid(book, name):
        book.surveyed_rows(name)
        assert name != "Data", "the whole sheet was read"
        return read(book, name)

    monkeypatch.setattr(FileBook, "grid", grid)


def table(parts, periods, columns=COSTS):
    cells = columns | {"Part": f"P{MARK}"} | {f"M{t + 1}": 2 for t in range(periods)}
    return [(list(cells), 1), (list(cells.values()), parts)]


def ledger(parts):
    return table(parts, 0, COSTS | {"Note": None, "Period": 1, "Demand": 2})


TOO_MANY = {
    "parts": (table(PARTS + 1, PERIODS), "over 100 parts"),
    "parts with no periods": (table(PARTS + 1, 0), "over 100 parts"),
    "periods": (table(PARTS, PERIODS + 1), "over 6 period columns"),
}


@every_format
@pytest.mark.parametrize("above", [[], [(["Spare parts"], 1), ([], 30)]], ids=["", "titles"])
@pytest.mark.parametrize("case", TOO_MANY)
def test_one_too_many_is_refused_unread(book_of, case, above, unread):
    runs, words = TOO_MANY[case]
    with pytest.raises(OutOfRangeError, match=f'Sheet "Data": There are {words}'):
        read_workbook(book_of(Data=above + runs), Request())


@every_workbook
@pytest.mark.parametrize("case", TOO_MANY)
def test_so_it_is_among_other_sheets(book_of, case, unread):
    runs, words = TOO_MANY[case]
    book = book_of(Stock=STOCK, Data=runs, Settings=[(["service_level", 0.9], 1)])
    with pytest.raises(OutOfRangeError, match=f'"Data": There are {words}'):
        read_workbook(book, Request())


@every_format
def test_so_are_the_periods_of_the_export_that_gives_the_demand(book_of, tmp_path, unread):
    notice = open_book(write_book(tmp_path / "notice.xlsx", {"Notice": NOTICE}))
    export = book_of(Data=table(PARTS, PERIODS + 1, {}))
    with pytest.raises(OutOfRangeError, match=r'File "usage": There are over 6 period'):
        read_workbook(notice, Request(others=[("usage", export)]))


@every_format
def test_so_are_the_parts_of_a_ledger(book_of, unread):
    with pytest.raises(OutOfRangeError, match="over 100 parts"):
        read_workbook(book_of(Data=ledger(PARTS + 1), Notes=[(["Export"], 1)]), Request())


def test_so_they_are_without_addresses(tmp_path, unread):
    path = write_book(tmp_path / "a.xlsx", {"Data": ledger(PARTS + 1)}, addresses=False)
    with pytest.raises(OutOfRangeError, match="over 100 parts"):
        read_workbook(open_book(path), Request())


@every_workbook
def test_so_are_too_many_cells_whatever_the_sheet_claims(book_of, monkeypatch, unread):
    """A short text, one of over 127 bytes and one of over 511 are walked in different ways."""
    monkeypatch.setattr(package, "CHUNK_BYTES", 5_000)  # several rows, as in a real one
    texts = {f"Note {size}": "a" * size for size in (1, 100, 300)}
    monkeypatch.setattr(limits, "MAX_CELLS", (PARTS + 1) * (len(texts) + 1 + PERIODS) - 1)
    with pytest.raises(LastBuyError, match="'Data' is too large"):
        read_workbook(book_of(Notes=[(["Hello"], 1)], Data=table(PARTS, PERIODS, texts)), Request())


@every_format
def test_a_sheet_at_the_limits_is_read_whatever_its_blank_rows(book_of):
    header, (cells, _) = table(PARTS, PERIODS)
    runs = [(["Spare parts"], 1), ([], 2), header, (cells, 20), ([], 3), (cells, PARTS - 20)]
    assert len(read_workbook(book_of(Data=runs), Request()).rows) == PARTS


@every_format
@pytest.mark.parametrize("above", [[], [(["Material", "all"], 1), (["Selection"], 15), ([], 1)]])
def test_a_ledger_may_have_more_rows_than_parts(book_of, above):
    header, (cells, _) = ledger(0)
    again = [([*cells[:-3], period, 2, "P0000050"], 1) for period in range(2, 50)]
    book = book_of(Data=[*above, header, (cells, PARTS), *again])
    assert len(read_workbook(book, Request()).rows) == PARTS


@pytest.mark.parametrize("is_a_formula", [False, True])
def test_one_identifier_that_is_stored_in_many_ways_is_one_part(tmp_path, is_a_formula):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet("Data")
        sheet.write_row(0, 0, ["Part", *COSTS, "Period", "Demand"])
        for row in range(1, 2 * PARTS):
            sheet.write_row(row, 0, [f"same{row:03}", *COSTS.values(), row, 2])
            if is_a_formula:
                sheet.write_formula(row, 0, f"=Z{row}", None, "same")
    parts = parts_of(path)
    for row in range(2 * PARTS):
        texts = parts["xl/sharedStrings.xml"]
        parts["xl/sharedStrings.xml"] = texts.replace(b"same%03d" % row, b"same")
    assert len(read_workbook(open_book(write_parts(path, parts)), Request()).rows) == 1


@every_workbook
def test_an_export_may_list_more_parts_than_can_be_planned(book_of):
    book = book_of(Notice=NOTICE, Forecast=table(PARTS + 1, PERIODS, {}))
    assert len(read_workbook(book, Request()).rows) == 2


@every_workbook
@pytest.mark.parametrize(
    ("sheets", "columns"),
    [
        ({"Plan": table(2, PERIODS)}, {}),
        ({"Notice": NOTICE, "Forecast": table(2, PERIODS, {})}, {"demand": "Forecast:"}),
    ],
)
def test_periods_that_are_not_read_are_not_counted(book_of, sheets, columns):
    book = book_of(**sheets, Data=table(PARTS, PERIODS + 1, {}))
    assert read_workbook(book, Request(columns=columns)).entries.demand.shape == (2, PERIODS)
