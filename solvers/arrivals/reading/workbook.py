"""From an xlsx, xls or ods file to the rows of one sheet."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from ...budget import checkpoint, work_limit
from . import limits
from .account import Account, counted, listed, quoted
from .grid import Exact, Grid
from .layout import find_header

_PROGRAM = Path(__file__).with_name("sheet_process.py")
#: In seconds.
_PATIENCE, _PULSE = 60, 0.05
_MOST_SEARCHED = 20
_FAULTS = {
    "rows": limits.TOO_MANY_ROWS,
    "cells": limits.TOO_MANY_CELLS,
    "unpacked": "The workbook is too large once it is unpacked. Keep only the columns of place "
    f"and time, and at most {limits.MOST_ROWS:,} rows.",
    "memory": "The workbook is too large to open, or has a cell far away from its table. "
    "Copy the table to a new workbook, or save it as CSV.",
    "password": "The workbook has a password. Save a copy without one.",
    "damaged": "The file is damaged, or is not a workbook. Save the table again as xlsx or CSV, "
    "and unpack a zip archive first.",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, account: Account) -> Grid:
    wanted = account.given("sheet")
    book = _opened(data, wanted, account)
    if "fault" in book:
        raise account.error(_FAULTS[book["fault"]])
    account.sheets = tuple(book["names"])
    if wanted and not book["sheets"]:
        raise account.error(
            f"There is no sheet {quoted(wanted)}: choose from {listed(account.sheets)}."
        )
    name = account.choices["sheet"] = _sheet_with_the_table(book["sheets"], account)
    sheet = book["sheets"][name]
    if "fault" in sheet:
        raise account.error(_FAULTS[sheet["fault"]])
    if sheet["merged"]:
        account.note(f"Merged cells were repeated in {counted(sheet['merged'], 'cell')} below.")
    return Grid(sheet["rows"], sheet["numbers"])


def _run_reader(request: bytes) -> subprocess.CompletedProcess[bytes]:
    """The checkpoints let a server answer others meanwhile. A reader that overstays is killed."""
    deadline, pipe = time.monotonic() + min(_PATIENCE, 2 * work_limit()), subprocess.PIPE
    command = [sys.executable, "-P", str(_PROGRAM)]
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as reader,
        ThreadPoolExecutor(1) as waiter,
    ):
        output = waiter.submit(reader.communicate, request)
        try:
            while not wait([output], _PULSE).done and time.monotonic() < deadline:
                checkpoint()
        finally:
            reader.kill()
        return subprocess.CompletedProcess(command, reader.wait(), *output.result())


def _opened(data: bytes, wanted: str, account: Account) -> dict[str, Any]:
    request = {
        "wanted": wanted,
        "most_rows": limits.MOST_FILLED_ROWS,
        "most_cells": limits.MOST_CELLS,
    }
    try:
        done = _run_reader(json.dumps(request).encode() + b"\n" + data)
    except OSError:
        done = None
    if done is None or b"ModuleNotFoundError" in done.stderr:
        raise account.error(
            "The reader of workbooks, python-calamine, could not be started. Save the table as CSV."
        )
    if done.returncode:
        return {"fault": "memory"}
    return json.loads(done.stdout, parse_float=Exact, parse_constant=str)


def _sheet_with_the_table(sheets: dict[str, Any], account: Account) -> str:
    filled = [name for name, sheet in sheets.items() if "fault" in sheet or sheet["rows"]]
    if not filled:
        raise account.error("The sheet is empty. Choose one that holds places and times.")
    if len(filled) == 1:
        return filled[0]
    likely = [
        name
        for name in filled
        if len(filled) > _MOST_SEARCHED
        or "fault" in sheets[name]
        or find_header(sheets[name]["rows"])[1] > 1
    ]
    if len(likely) != 1:
        answers = {name: name for name in likely or filled}
        raise account.question("Which sheet holds the table?", "sheet", answers)
    account.note(f"The sheet {quoted(likely[0])} was read: no other names a place and a time.")
    return likely[0]
