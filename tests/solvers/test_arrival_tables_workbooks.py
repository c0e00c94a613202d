"""Tables in workbooks."""

import io
import zipfile
from datetime import date, datetime

import openpyxl
import psutil
import pytest
from arrival_tables.tables import asked, left_out, notes, read, refusal

from epifront.solvers import read_arrivals
from epifront.solvers.budget import limited
from epifront.solvers.errors import BusyError

TABLE = [("km", "day"), (1, 2), (3, 4)]


def workbook(change=lambda sheet: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        change(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()


def archive(parts):
    with zipfile.ZipFile(
        file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as zipped:
        for name, contents in parts.items():
            zipped.writestr(name, contents)
    return file.getvalue()


def test_cells_keep_their_types():
    rows = [
        *((), (None, "A survey"), (None, "site", "km", "date", "present")),
        (None, 7, 1.234, date(2020, 1, 31), True),
        (None, "B", 2.345, datetime(2020, 2, 1, 12), True),
        (None, "C", 3.456, None, True),
        (None, "D", 4.567, 43864, True),
        (None, "E", 5.678, "#VALUE!", True),
        (None, "F", 6.789, date(2020, 1, 1), False),
    ]
    arrivals = read(workbook(lambda sheet: sheet.merge_cells("D5:D6"), cases=rows))
    assert (list(arrivals.x), list(arrivals.time)) == (
        [1.234, 2.345, 3.456, 4.567],
        [0, 1.5, 1.5, 3],
    )
    assert (arrivals.reached.names, arrivals.unreached.names) == (("7", "B", "C", "D"), ("F",))
    assert left_out(arrivals, "#VALUE!") == (8,)


def test_the_sheet_is_found_or_asked_for():
    arrivals = read(workbook(About=[("Read me",)], Empty=[], Cases=TABLE))
    assert list(arrivals.time) == [2, 4] and "“Cases”" in notes(arrivals)
    two = workbook(North=TABLE, South=TABLE[:2])
    question = asked(two)
    assert (question.key, question.reading.sheets) == ("sheet", ("North", "South"))
    assert len(read(two, sheet="south")) == 1
    assert "“North”, “South”" in refusal(two, sheet="West")


def test_an_open_document():
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in TABLE
    )
    sheet = f'<table:table table:name="A">{rows}</table:table>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:body>{sheet}</office:body>",
    }
    assert list(read(archive(parts)).time) == [2, 4]


@pytest.mark.parametrize("column", [90, 16_000])
def test_a_far_cell_does_not_take_the_memory(column):
    sparse = workbook(lambda sheet: sheet.cell(1_000_000, column, "x"), cases=TABLE)
    assert "far away" in refusal(sparse)


def test_size_is_judged_before_the_cells_are_read():
    rows = b"<row><c><v>1</v></c></row>" * 101_000
    assert "100,000 rows" in refusal(archive({"xl/worksheets/sheet1.xml": rows}))
    small = archive({"xl/sharedStrings.xml": "a"})
    size = small.index(b"PK\x01\x02") + 24
    assert "unpacked" in refusal(small[:size] + (10**9).to_bytes(4, "little") + small[size + 4 :])


@pytest.mark.parametrize(
    "data",
    [workbook(cases=TABLE)[:900], archive({"a.csv": "km,t"}), b"\xd0\xcf\x11\xe0" * 200],
    ids=len,
)
def test_a_damaged_workbook(data):
    assert "damaged" in refusal(data)


def test_a_server_can_stop_the_wait_for_a_workbook(monkeypatch, tmp_path):
    (tmp_path / "stuck.py").write_text("import time; time.sleep(600)")
    monkeypatch.setattr(
        "epifront.solvers.arrivals.reading.workbook._PROGRAM", tmp_path / "stuck.py"
    )

    def refuse():
        raise BusyError("Others are waiting.")

    before = psutil.Process().children()
    with limited(20, refuse), pytest.raises(BusyError):
        read_arrivals(b"PK\x03\x04")
    assert psutil.Process().children() == before
