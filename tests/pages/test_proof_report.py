"""The written proof, and what the notes say of the critical pair."""

import re
import subprocess
from fractions import Fraction

import pytest
from answers import exported, shown
from hypothesis import given
from hypothesis import strategies as st
from pair_cases import FAMILIES

from epifront.pages.exports.proof_notation import enclosure
from epifront.solvers.bounds import pair
from epifront.solvers.bounds.proof.record import Enclosed


def ends(text):
    """Of a printed interval, exactly."""
    text = re.sub(r"(?<![\d.] \\times )10\^\{(-?\d+)\}", r"1e\1", text)
    text = re.sub(r" \\times 10\^\{(-?\d+)\}", r"e\1", text)
    return [Fraction(end) for end in text.strip("[]").split(r",\ ")]


@given(st.floats(-1e30, 1e30).filter(lambda value: not 0 < abs(value) < 1e-300))
def test_a_printed_interval_holds_its_number(value):
    low, high = ends(enclosure(Enclosed(value, value)))
    assert low <= Fraction(value) <= high <= low + abs(low) * Fraction(2, 10**7)


@pytest.mark.parametrize(
    ("model", "query", "functions"),
    [
        ("delayed-sir", {"c-ratio": "1", "tau": "3"}, 2),
        (FAMILIES["vectors-per-host"], {}, 5),
        (FAMILIES["vaccine-at-birth"], {"c-ratio": "1"}, 3),
        ("latent-movement", {}, 2),
    ],
    ids=["critical", "totals", "still", "means"],
)
def test_the_proof_compiles_and_adds_up(client, program, tmp_path, model, query, functions):
    source = exported(client, "latex", model, query).decode()
    (tmp_path / "report.tex").write_text(source)
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    for part in ("What is proved", "Hypotheses", "Case $z < z_0$", "Schauder", "not proved here"):
        assert part in source
    steps = re.findall(r"\\in (\[[^]]*\]), \\\\ \\text\{demand\} &\\in (\[[^]]*\])", source)
    assert len(steps) == functions
    assert all(ends(supply)[0] >= ends(demand)[1] for supply, demand in steps)


def test_a_pair_that_fails_gets_no_written_proof(client):
    source = exported(client, "latex", "cholera", {"bound-M2": "1"}).decode()
    assert "These fail" in source and "not proved" in source and "Schauder" not in source


def test_the_notes_show_the_pair_in_the_open_range(client):
    text = shown(client, "delayed-sir", {"view": "notes", "beta": "0.1"}).text("view")
    assert "needs more than 3.722, so the theorem leaves it open" in text
    assert "proves every inequality" in text and "do not claim that it is new" in text


@pytest.mark.parametrize(
    ("model", "query"),
    [
        (FAMILIES["waning-immunity"], {"view": "wave"}),
        ("fisher-kpp", {"view": "wave", "c-ratio": "1"}),
        ("delayed-sir", {"view": "critical", "tau": "3"}),
    ],
    ids=["waning", "wave", "critical"],
)
def test_the_picture_does_not_wait_for_the_proof(client, monkeypatch, model, query):
    with monkeypatch.context() as patched:
        patched.setattr(pair, "prove_pair", pytest.fail)
        page = shown(client, model, query)
        assert "hold on the grid" in page.text("view") and page.find(id="proof-basis")
    assert "proved for every z" in shown(client, model, query, "proof").text("proof-summary")


def test_a_view_without_a_pair_gets_no_word_of_a_proof(client):
    assert shown(client, "cholera", {"view": "critical"}, "proof").regions == {}
    assert set(shown(client, "cholera", {"bound-M2": "1"}, "proof").regions) == {"proof-basis"}


@pytest.mark.parametrize(
    ("model", "speed"),
    [("pushed-front", "pushed, and moves at $2.5$"), ("wolbachia", "bistable, and moves")],
)
def test_the_report_gives_a_fronts_own_speed(client, model, speed):
    assert speed in exported(client, "latex", model).decode()
