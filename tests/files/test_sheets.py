import io
import random
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wayshare.files import workbook
from wayshare.files.cells import Broken, Row
from wayshare.files.limits import MAX_CELL_FORMATS, MAX_CELLS
from wayshare.files.sheet import read_sheet, read_sheets
from wayshare.files.sheet_writing import csv_bytes, xlsx_bytes
from wayshare.solvers.core.errors import InputError

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rewritten(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_commas_in_a_title_and_in_numbers_do_not_hide_the_separator(separator):
    sheet = read_sheet('Monday, north\r\n\r\nid;lat\r\n"Ann" ;57,7\r\n;\r\n'.replace(";", separator).encode(), "a.csv")
    assert sheet.rows[1:] == [Row(3, ["id", "lat"]), Row(4, ["Ann", "57,7"])]
    assert sheet.decimal == (",", True)


def test_excels_separator_line_is_obeyed_and_not_counted():
    assert read_sheet(b"sep=;\na,b;c\n", "a.csv").rows == [Row(1, ["a,b", "c"])]


@pytest.mark.parametrize("data", [b'id,size\n"Ann,1\nBo,2\n', b'id,size\n"Ann,1\n"Bo",2\n'])
def test_an_open_quote_does_not_swallow_rows(data):
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        read_sheet(data, "a.csv")


def test_workbook_cells():
    book = openpyxl.Workbook()
    book.active.append(["Ann", 4711, time(8), timedelta(hours=25), "=1+1", "#N/A"])
    book.active.append(["Bo"])
    book.active.merge_cells("C1:C2")
    book.create_sheet("old").append(["x"])
    book["old"].sheet_state = "hidden"
    first, second = read_sheet(rewritten(saved(book), b'ref="A1:F2"', b'ref="A1:A1"'), "a.csv").rows
    assert first.cells[:4] == ["Ann", 4711, timedelta(hours=8), timedelta(hours=25)]
    assert [type(cell) for cell in first.cells[4:]] == [Broken, Broken]
    assert second.cells == ["Bo", "", timedelta(hours=8)]


def test_files_past_the_limits_are_refused(monkeypatch):
    data = xlsx_bytes({"a": [["id"], ["Ann"]]})
    with pytest.raises(InputError, match="too many cells"):
        read_sheet(b"," * (MAX_CELLS + 1), "a.csv")
    with pytest.raises(InputError, match="too many rows: more than the limit of 100"):
        read_sheets(xlsx_bytes({"a": [["Ann"]] * 200}), "a.xlsx", most_rows=100)
    with pytest.raises(InputError, match="too many rows: more than the limit of 100"):
        read_sheets(b"Ann\n" * 200, "a.csv", most_rows=100)
    with pytest.raises(InputError, match="too many formats"):
        read_sheet(rewritten(data, b"</cellXfs>", b"<xf/>" * MAX_CELL_FORMATS + b"</cellXfs>"), "a.xlsx")
    monkeypatch.setattr(workbook, "MAX_CELLS", 1000)
    with pytest.raises(InputError, match="too many cells"):
        read_sheet(rewritten(data, b'<row r="2"', b'<row r="999999999"'), "a.xlsx")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_TABLE_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_sheet(rewritten(data, b"Ann", b"A" * 1_000_000), "a.xlsx")


def test_a_formula_stays_text():
    rows = [["=1+1", "山田", -5.0, "-5"]]
    assert csv_bytes(rows) == "\ufeff'=1+1,山田,-5,-5\r\n".encode()
    cell = openpyxl.load_workbook(io.BytesIO(xlsx_bytes({"a": rows})))["a"]["A1"]
    assert (cell.value, cell.data_type, cell.quotePrefix) == ("=1+1", "s", True)


names = st.text("=+-@'\",;\t\n\r\x01_x0A山é ", min_size=1, max_size=8).filter(lambda text: text == text.strip())


@seeded
@given(st.lists(st.lists(names, min_size=2, max_size=2), max_size=3), st.booleans())
def test_saved_text_reads_back_the_same(rows, as_csv):
    rows = [["id", "origin"], *rows]
    data = csv_bytes(rows) if as_csv else xlsx_bytes({"a": rows})
    assert [row.cells for row in read_sheet(data, "a").rows] == rows


def test_a_damaged_file_gives_rows_or_a_refusal():
    rng = random.Random(1)
    rows = [["id", "size"], ["山田", 1.5], ['"A"', 2]]
    for sound in (csv_bytes(rows), xlsx_bytes({"a": rows})):
        for _ in range(100):
            at = rng.randrange(len(sound))
            data = sound[:at] + rng.randbytes(rng.randrange(3)) + sound[at + rng.choice([0, 1, 2, 9999]) :]
            try:
                assert read_sheet(data, "a").rows
            except InputError as error:
                assert str(error).startswith('"a"')
