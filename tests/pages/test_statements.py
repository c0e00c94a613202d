"""The page says no more than is known, and plainly what is."""

import re

import pytest
from answers import exported, quick, shown
from statements import STATEMENTS

from epifront.pages.views import VIEWS
from epifront.solvers.model.loader import BUILT_IN


def page_of(client, name, **query):
    return shown(client, STATEMENTS.get(name, name), query)


@pytest.mark.parametrize(
    "name", [name for name in BUILT_IN if name not in ("pushed-front", "wolbachia")]
)
def test_a_proved_model_keeps_its_plain_sentence(client, name):
    for mode in ("wave", "outbreak"):
        verdict = page_of(client, name, **{"run-mode": mode}).text("verdict")
        one_front = r"an outbreak becomes a front of speed [\d.]+( km/year)?\.$"
        two_fronts = r"its fronts move at [\d.]+ to the right and [\d.]+ to the left\.$"
        assert re.search(two_fronts if name == "river-cholera" else one_front, verdict)
    assert "are proved to lie below" in page_of(client, name, view="notes").text("view")


@pytest.mark.parametrize("name", ["hospital", "treatment-cap", "slow-treatment", "corner"])
def test_the_words_of_a_proof_appear_only_on_one(client, name):
    pages = [page_of(client, name, **quick(view)) for view in VIEWS]
    text = " ".join(page.text(region) for page in pages for region in page.regions)
    text += exported(client, "latex", STATEMENTS[name]).decode()
    assert not re.search("proved|every z|dies out|no wave|stops the wave", text)


@pytest.mark.parametrize(
    ("name", "query", "said"),
    [
        ("vaccine-at-birth", {}, "p = 0.9333 stops the wave, a coverage of 93.3%."),
        (
            "half-effective-share",
            {"x-parameter": "p"},
            "within its range of 0 to 1 stops the wave. That takes p = 1.5",
        ),
        (
            "numeric-rest",
            {"x-parameter": "Lambda"},
            "could not be tested, because the stated disease-free",
        ),
        ("cholera", {"x-parameter": "d_S"}, "No value of d_S stops the wave"),
    ],
)
def test_the_control_sentence(client, name, query, said):
    text = page_of(client, name, view="control", **query).text("view")
    assert said in text and "leaky" not in text


@pytest.mark.parametrize(
    ("name", "query", "said"),
    [
        ("nicholson", {"p": "20", "tau": "5"}, "keeps oscillatingaround u = 3"),
        ("cycling-foxes", {"view": "speed"}, "keeps oscillatingaround S = 0.954, I = 0.00594"),
        ("fox-rabies", {"S0": "5"}, "S ≈ 0.00023after the pulse"),
        ("fox-rabies", {"S0": "5", "run-mode": "outbreak"}, "after the pulse"),
        ("everyone-infected", {}, "S = 0, I = 5000"),
        ("budworm", {"run-mode": "outbreak"}, "u = 0.715"),
        ("two-strains", {}, "S = 0.333, J = 0.133"),
        ("hosts-collapse", {}, "disease-freeafter this outbreak"),
    ],
)
def test_left_behind(client, name, query, said):
    assert said in page_of(client, name, **query).text("readouts").replace("\xa0", " ")


def test_a_conflict_replaces_the_theorys_sentence(client):
    verdict = page_of(client, "fear", e="4").text("verdict")
    assert verdict.startswith("The run contradicts") and "A moves away" in verdict


def test_a_second_strains_waves_are_not_denied(client):
    for view in ("wave", "speed"):
        text = page_of(client, "two-strains", view=view, **{"c-ratio": "0.87"}).text("view")
        assert "no wave" not in text and "may" in text
