"""Rewrites the delayed values of MATLAB's dde23, Z(i, j), as y(i)(t - lag)."""

import re

from .characters import NAME
from .remarks import Record

_HEADER = re.compile(rf"(?:function [^\n(]{{1,80}}|@ ?)\( ?t ?, ?({NAME}) ?, ?({NAME}) ?[,)]")
_SOLVER = re.compile(
    r"dde23\( ?(?:@ ?\([^()]*\) ?\w+\([^()]*\)|[@'\w]+) ?, ?(\[[^\[\]]*\]|[\w.]+) ?,"
)


def without_lag_matrix(text: str, record: Record) -> str:
    header, call = _HEADER.search(text), _SOLVER.search(text)
    if not header or not (call or header[2] == "Z"):
        return text
    state, matrix = header.groups()
    usual = re.search(r"(?<!\w)(lags?|delays?) ?=", text)
    lags = call[1] if call else usual[1] if usual else "tau"
    vector = re.search(rf"(?<!\w){re.escape(lags)} ?= ?(\[[^\[\]]*\])", text)
    listed = re.split(r"[,;] ?|(?<=[\w)]) (?=[\w(])", (vector[1] if vector else lags).strip("[] "))

    def delayed(row: str, column: str) -> str:
        place = int(column or 1)
        lag = listed[place - 1] if 0 < place <= len(listed) else f"lag{place}"
        record.read(f"Column {place} of {matrix} is read as the state {lag[:40]} earlier.")
        return f"{state}({row})(t - ({lag[:80]}))"

    column = rf"(?<!\w)({NAME}) ?= ?{matrix}\(:, ?(\d{{1,2}})\)"
    columns = dict(re.findall(column, text))
    text = re.sub(column, "", text)

    def value(found: re.Match[str]) -> str:
        if found[1] == matrix and (found[3] or len(listed) == 1):
            return delayed(found[2], found[3])
        is_column = found[1] in columns and not found[3]
        return delayed(found[2], columns[found[1]]) if is_column else found[0]

    return re.sub(rf"(?<!\w)({NAME})\((\d{{1,2}})(?:, ?(\d{{1,2}}))?\)", value, text)
