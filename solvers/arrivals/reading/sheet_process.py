"""A program that turns a workbook on its standard input into JSON on its standard output.

calamine reserves memory for the whole rectangle of a sheet's cells, and aborts its process if it
cannot. So it runs here, under limits, and this file imports nothing of Epifront.
"""

import datetime
import io
import json
import sys
import zipfile
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MEMORY, _SECONDS = 900_000_000, 30
_MOST_UNPACKED, _MOST_OUTPUT = 250_000_000, 100_000_000


class Refused(Exception):
    """It carries the name of a fault, which `workbook.py` puts into words."""


def _limit_this_process() -> None:
    if sys.platform != "win32":
        import resource

        # A core dump would be a copy of the table on disk.
        limits = {"RLIMIT_CORE": 0, "RLIMIT_CPU": _SECONDS, "RLIMIT_AS": _MEMORY}
        for name, most in limits.items():
            with suppress(ValueError, OSError):
                resource.setrlimit(getattr(resource, name), (most, most))


def _inspected(data: bytes, most_rows: int) -> bytes:
    """Look at an archive's size, and make error cells text: calamine would give them as empty."""
    if not data.startswith(b"PK"):
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
        raise Refused("unpacked")
    names = archive.namelist()
    sheets = {name: archive.read(name) for name in names if name.startswith("xl/worksheets/sheet")}
    if sheets and all(xml.count(b"</c></row>") > most_rows for xml in sheets.values()):
        raise Refused("rows")
    if not any(b' t="e"' in xml for xml in sheets.values()):
        return data
    with zipfile.ZipFile(repacked := io.BytesIO(), "w") as copy:
        for name in names:
            xml = sheets.pop(name, b"").replace(b' t="e"', b' t="str"')
            copy.writestr(name, xml or archive.read(name))
    return repacked.getvalue()


def _cell(value: Any) -> str | float:
    """Only fractions stay numbers, so that their point is known to be a decimal point."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(hours=1)} hours"
    return str(value)


def _fill_merged(rows: dict[int, list[Any]], sheet: Any) -> int:
    """A cell that is merged downwards holds for each of its rows."""
    filled = 0
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        index = column - sheet.start[1]
        if top in rows and 0 <= index < len(rows[top]) and rows[top][index] != "":
            for number in range(top + 1, min(bottom, sheet.end[0]) + 1):
                if number in rows:
                    rows[number][index] = rows[top][index]
                    filled += 1
    return filled


def _contents(sheet: Any, most_rows: int, most_cells: int) -> dict[str, Any]:
    rows: dict[int, list[Any]] = {}
    if sheet.height * sheet.width > 3 * most_cells:
        return {"fault": "memory"}
    for number, row in enumerate(sheet.to_python(), start=sheet.start[0] if sheet.start else 0):
        if row.count("") < len(row):
            rows[number] = row
            if len(rows) > most_rows or len(rows) * len(row) > most_cells:
                return {"fault": "rows" if len(rows) > most_rows else "cells"}
    return {
        "merged": _fill_merged(rows, sheet),
        "numbers": [number + 1 for number in rows],
        "rows": [list(map(_cell, row)) for row in rows.values()],
    }


def _read(data: bytes, wanted: str, most_rows: int, most_cells: int) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(_inspected(data, most_rows)))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted:
        names = [s.name for s in sheets if s.name.strip().casefold() == wanted.strip().casefold()]
        names = [wanted] if wanted in names else names[:1]
    else:
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    found = {}
    for name in names:
        found[name] = contents = _contents(book.get_sheet_by_name(name), most_rows, most_cells)
        most_cells -= sum(map(len, contents.get("rows", ())))
    return {"names": [sheet.name for sheet in sheets], "sheets": found}


def main() -> None:
    _limit_this_process()
    request = json.loads(sys.stdin.buffer.readline())
    try:
        answer = json.dumps(_read(sys.stdin.buffer.read(), **request))
        if len(answer) > _MOST_OUTPUT:
            raise Refused("cells")
    except Refused as refusal:
        answer = json.dumps({"fault": str(refusal)})
    except PasswordError:
        answer = json.dumps({"fault": "password"})
    except MemoryError:
        answer = json.dumps({"fault": "memory"})
    except BaseException as fault:  # A panic in Rust is not an Exception.
        answer = json.dumps({"fault": "memory" if "limit" in str(fault) else "damaged"})
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()
