"""Chinese titles, labels and names in the GIF and the LaTeX report."""

import io
import subprocess

import numpy as np
import pytest
from answers import export
from PIL import Image

from epifront.pages.editor import TEMPLATE
from epifront.pages.exports import lettering

CHINESE = (
    TEMPLATE.replace("My model", "霍乱模型")
    .replace("gamma", "恢复率")
    .replace("Recovery rate", "傳播")
    + '[labels]\nI = "感染者"\n'
)


def first_frame(data):
    return np.array(Image.open(io.BytesIO(data)).convert("L"))


def test_the_gif_draws_each_chinese_letter(client):
    fonts = lettering.Lettering()
    if fonts.width("霍", 30) and fonts.missing:
        pytest.skip("No Chinese font is installed")
    name, data, note = export(client, "gif", CHINESE)
    assert (name, note) == ("霍乱模型_front.gif", "")
    title = first_frame(data)[10:42, 105:189] < 128
    letters = np.split(title, 4, axis=1)
    assert all(letter.mean() > 0.1 for letter in letters)
    assert len({letter.tobytes() for letter in letters}) == 4  # Boxes would all be alike.


def test_without_a_font_the_export_says_so(client, monkeypatch):
    monkeypatch.setattr(lettering, "FONT_FILES", ())
    note = export(client, "gif", CHINESE.replace("感染者", "β é"))[2]
    assert "no font for 霍 乱 模 型" in note and "β" not in note


def compiled(program, folder, source, engine):
    (folder / "report.tex").write_bytes(source)
    command = [program(engine), "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-800:]
    reader = [program("pdftotext"), folder / "report.pdf", "-"]
    return "".join(subprocess.run(reader, capture_output=True, encoding="utf-8").stdout.split())


def test_the_report_keeps_chinese_or_says_that_a_font_is_missing(client, program, tmp_path):
    _, source, note = export(client, "latex", CHINESE)
    assert all(words in source.decode() for words in ("霍乱模型", "恢复率")) and "font" in note
    text = compiled(program, tmp_path, source, "pdflatex")
    assert ("霍乱模型" in text and "恢复率" in text) != ("(U+970DU+4E71" in text)
    assert ("Afontismissing" in text) == ("U+" in text)
    without = compiled(program, tmp_path, source.replace(b"CJKutf8", b"absent"), "pdflatex")
    assert "(U+970DU+4E71U+6A21U+578B)" in without and "Afontismissing" in without
