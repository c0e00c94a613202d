"""From bytes and pasted text to tables."""

import random
import time
import tomllib

import pytest
from code_pages import PHRASES, files, is_read_back

from epifront.solvers import ModelError, read_model
from epifront.solvers.model.repairs import as_toml, unread_lines
from epifront.solvers.model.textfile import decode_file, read_tables

FILE = """\
title = "SIR"
infected = ["I"]
[equations]
S = "-b*S*I"
I = "b*S*I - g*I"
[disease_free]
S = 1
[parameters]
b = 0.5
g = 0.25
d_I = 1
"""
TABLES = tomllib.loads(FILE)


@pytest.mark.parametrize("language", PHRASES)
def test_short_files_in_code_pages(language):
    phrases, page = PHRASES[language]["phrases"].split("|"), PHRASES[language]["code_page"]
    assert all(is_read_back(text, page) for text in files(phrases, 3))
    misses = sum(not is_read_back(text, page) for text in files(phrases, 1))
    assert misses <= (0 if page in ("cp1252", "cp1253") else 2)


@pytest.mark.parametrize(
    ("page", "name"),
    [("gbk", "GBK"), ("cp950", "Big5"), ("cp949", "CP949"), ("cp1253", "1253"), ("cp932", "JIS")],
)
def test_greek_names_tell_the_page(page, name):
    """In Big5 the second byte of α is a backslash, and that of β a bracket."""
    text = FILE.replace("b", "β").replace("g", "α")
    decoded = decode_file(text.encode(page))
    assert decoded.text == text and name in decoded.warning and "save as UTF-8" in decoded.warning


@pytest.mark.parametrize(
    ("old", "new", "page"),
    [
        ("SIR", "疫苗接種成功", "cp950"),  # It ends in a backslash.
        ("SIR", "免疫与危险", "gbk"),  # 危 is Σ in UTF-8.
        ("SIR", "每天的感染者", "gbk"),  # 每 is ÿ in UTF-8.
        ("*S*I", "·S·I", "cp1252"),
        ("*", " × ", "cp1252"),
        ("*", "×", "gbk"),
        ("- g", "– g", "cp1252"),
        ("g", "µ", "cp1252"),
        ('"SIR"', "“SIR”", "cp1252"),
        ('"SIR"', "“SIR”", "gbk"),
        ('"SIR"', '"SIR" # Müller & Peña', "cp1252"),
        ("S", "易感者", "gbk"),
    ],
)
def test_what_could_mislead_the_guess(old, new, page):
    assert is_read_back(FILE.replace(old, new), page)


def test_unicode_gets_a_warning_only_if_it_looks_like_chance():
    for title in ("传染病", "Hawaiʻi", "Šíření", "Μοντέλο", "Ґрунт", "βₕ µm²", "Tiếng Việt ươ"):
        assert decode_file(FILE.replace("SIR", title).encode()).warning == ""
    assert "GBK" in decode_file(FILE.replace("SIR", "SIR模式").encode("gbk")).warning


@pytest.mark.parametrize(
    "typed",
    [
        r"$\beta$ and $\tau$",
        r"\nu, \rho, \mu and \upsilon",
        r"$a\nu + \frac{1}{\theta} \to \Lambda\,\%$",
        r"\(\nabla \times \bar{u}\)",
        r"rate \nu",
    ],
)
@pytest.mark.parametrize("quotes", ['"{}"', '"""{}"""', "'{}'", "“{}”"])
def test_latex_stays_as_typed(typed, quotes):
    text = "title = " + quotes.format(typed)
    assert read_tables(text) == {"title": typed} == read_tables(as_toml(text))


def test_real_escapes_keep_their_meaning():
    pieces = [r"\n", r"\t", r"\"", r"\\", r"\u00e9", r"\\beta", r"\r\n", " $5", "'", "# ", "“"]
    pieces += [r"one\nunder", r"\ttotal", r".\nu is", r"\nnot", r"\nE", r"\tto", r".\ne.g.", "½"]
    draw = random.Random(1)
    for _ in range(300):
        body = " ".join(draw.choices(pieces, k=3))
        for text in (f'a = "{body}"', f'a = """{body}\\\n  ""\\"""" # ½\nb = "−"'):
            if body.count("$") < 2:
                assert read_tables(text) == tomllib.loads(text)


@pytest.mark.parametrize(
    "frame",
    [
        "```toml\n{}```",
        "```\n{}```\n",
        "~~~toml\n{}~~~",
        "```toml\n{}",
        "{}```",
        "Here's the \"model, with ½ and [brackets]:\n\n````toml\n{}````\nRun:\n```sh\nmake\n```",
        "```python\nb = 3\n```\n  ```toml\n{}  ```",
    ],
)
def test_a_markdown_fence(frame):
    assert read_tables(frame.format(FILE)) == TABLES
    with pytest.raises(ModelError, match="q is not declared") as caught:
        read_model(frame.format(FILE.replace("g*I", "q*I")))
    assert caught.value.line == 5 + frame.partition("{}")[0].count("\n")


def test_nothing_beside_a_fence_is_lost_in_silence():
    head, _, tail = FILE.partition("[parameters]")
    assert read_tables(f"```\n{head}```\nand\n```\n[parameters]{tail}```") == TABLES
    assert unread_lines(f"So:\n```\n{FILE}```\nd_S = 2\nThen R0 = 2.") == [15]
    with pytest.raises(ModelError, match="second model"):
        read_tables(f"```\n{FILE}```\n```\n{FILE}```")


def test_a_fence_inside_a_string_is_text():
    text = 'description = """\n```\n[equations]\n```\n"""\n' + FILE
    assert read_tables(text) == tomllib.loads(text)


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("1,000,000", "thousands separators: 1000000,"),
        ("1 000 000", "thousands separators: 1000000,"),
        ("1.000.000", "thousands separators: 1000000,"),
        ("1'000", "thousands separators: 1000,"),
        ("10,00,000", "thousands separators: 1000000,"),
        ("12,500.5", "thousands separators: 12500.5,"),
        ('{ value = 2,500,000, label = "N" }', "thousands separators: 2500000,"),
        ("1,500", "1500 without a thousands separator, or 1.500"),
        ("0,250", "decimal comma"),
    ],
)
def test_digits_in_groups(typed, advice):
    with pytest.raises(ModelError) as caught:
        read_model(FILE.replace("0.25", typed))
    assert advice in str(caught.value) and caught.value.line == 10


@pytest.mark.parametrize(
    "piece",
    ['\\"', "„", "‘", "[", " ", "\n", '"""\\', "'''a", "d", "1,", "$\\n", "```\n", ",d(", ".a "],
)
def test_reading_takes_linear_time(piece):
    """At the longest, a pass for each character would take many seconds."""
    started = time.process_time()
    for start in ("x = ", "", 'x = "'):
        with pytest.raises(ModelError):
            read_model(start + piece * (49_000 // len(piece)))
    assert time.process_time() - started < 2
