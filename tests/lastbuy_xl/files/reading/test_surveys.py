"""A survey refuses what the canvas would, and nothing else. The limits are made small for it."""

import random
import re

import pytest
from other_formats import make_ods, make_xlsb
from workbook_files import SHEET, parts_of, rows_of, write_parts, xlsx_with_rows

from lastbuy_xl import limits
from lastbuy_xl.cells.grid import cell_address
from lastbuy_xl.errors import LastBuyError
from lastbuy_xl.files.ooxml import package
from lastbuy_xl.files.reading import surveys, xlsb

RICH = '<is><r><rPr><color rgb="FF000000"/><charset val="1"/></rPr><t>a</t></r></is>'


@pytest.fixture(autouse=True)
def every_sheet_is_surveyed(monkeypatch):
    monkeypatch.setattr(surveys, "_QUICK_BYTES", 0)
    monkeypatch.setattr(surveys, "_QUICK_IN_PYTHON_BYTES", 0)
    monkeypatch.setattr(xlsb, "_QUICK_BYTES", 0)


def as_xlsx(path, rows, rng):
    is_addressed = rng.random() < 0.5

    def cell(row, column, is_filled):
        start = f'<c r="{cell_address(row, column)}"' if is_addressed else "<c"
        filled = rng.choice(["><v>1</v></c>", f' t="inlineStr">{RICH}</c>'])
        return start + (filled if is_filled else ' s="0"/>')

    xml = "".join(
        (f'<row r="{row + 1}">' if is_addressed else "<row>")
        + "".join(cell(row, column, is_filled) for column, is_filled in enumerate(cells))
        + "</row>"
        for row, cells in enumerate(rows)
    )
    parts = parts_of(xlsx_with_rows(path, xml))
    if rng.random() < 0.3:
        prefixed = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", parts[SHEET])
        parts[SHEET] = prefixed.replace(b"xmlns=", b"xmlns:x=")
    return write_parts(path, parts)


def as_ods(path, rows, rng):
    def cell(is_filled):
        value = ' office:value-type="float" office:value="1"' * is_filled
        repeats = rng.choice(["", ' table:number-columns-repeated="2"'])
        return f"<table:table-cell{repeats}{value}/>"

    xml = "".join(
        f'<table:table-row table:number-rows-repeated="{rng.randint(1, 3)}">'
        f"{''.join(map(cell, cells))}</table:table-row>"
        for cells in rows
    )
    return make_ods(path, "", more_rows=xml)


@pytest.mark.parametrize("make", [as_xlsx, as_ods])
def test_a_survey_finds_the_size_and_never_overstates_it(make, tmp_path, monkeypatch):
    rng = random.Random(1)
    for _ in range(30):
        margin, width = rng.randrange(3), rng.randrange(1, 6)
        filled = [[False] * margin + [True] * width + [False] for _ in range(rng.randrange(1, 9))]
        path = make(tmp_path / f"a.{make.__name__[3:]}", [[False]] * margin + filled, rng)
        rows = rows_of(path)
        packed = package.Package(path.read_bytes())

        def survey(packed=packed):
            if make is as_ods:
                return len(surveys.survey_ods(packed, "content.xml")[1][0].filled)
            return surveys.survey_xlsx(packed, SHEET, "Parts")

        with monkeypatch.context() as patch:
            patch.setattr(surveys._XlsxSurvey, "_count_unaddressed", lambda *_: None)
            patch.setattr(limits, "MAX_CELLS", len(rows) * len(rows[0]))
            for size in (rng.randrange(50, 900), package.CHUNK_BYTES):
                patch.setattr(package, "CHUNK_BYTES", size)
                assert survey() == len(filled)
            # In .ods it does not look for the end of a repeated cell.
            patch.setattr(
                limits, "MAX_CELLS", len(rows) * (len(rows[0]) - 3 * (make is as_ods)) - 1
            )
            with pytest.raises(LastBuyError, match="too large"):
                survey()


@pytest.mark.parametrize("is_surveyed", [True, False])
def test_rows_past_excels_last_are_too_many_and_no_damage(is_surveyed, tmp_path, monkeypatch):
    monkeypatch.setattr(surveys, "_QUICK_BYTES", 0 if is_surveyed else 10**9)
    rows = '<row r="1048577"><c r="A1048577"><v>1</v></c></row>'
    with pytest.raises(LastBuyError, match="more than 1,048,576 rows"):
        rows_of(xlsx_with_rows(tmp_path / "a.xlsx", rows))


def test_a_huge_xlsb_is_refused_by_its_used_range(tmp_path):
    rows = {0: [(0, "number", 1)]}
    assert rows_of(make_xlsb(tmp_path / "a.xlsb", rows, used=(0, 999_999, 0, 29))) == [[1]]
    with pytest.raises(LastBuyError, match="as far as AE1000000"):
        rows_of(make_xlsb(tmp_path / "a.xlsb", rows, used=(0, 999_999, 0, 30)))
