"""What people stored with a released version opens whole. The samples are never edited."""

import json
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from answers import Regions, post, shown
from cases import ROOT, TYPED
from pytest import approx

from epifront.solvers import analyze, load_model

SAMPLES = ROOT / "tests" / "released"


def test_a_file_of_format_1():
    model = load_model(SAMPLES / "format-1.toml")
    assert analyze(model.scenario()).r0 == approx(0.8 * 1.5 / 0.4)
    assert analyze(model.preset("high")).r0 == approx(0.4 * 1.5 / 0.4)


@pytest.mark.parametrize("sample", json.loads((SAMPLES / "links-1.json").read_text()))
def test_a_link_keeps_its_numbers(client, sample):
    link = urlsplit(sample["link"])
    state = {"name": link.path[1:], "query": dict(parse_qsl(link.query))}
    page = Regions(post(client, "view", state | {"model": link.fragment[6:]}).text)
    assert page.problems == {} and page.find(className="reason") == []
    assert (page.readout("r0"), page.readout("speed")) == (sample["r0"], sample["speed"])


@pytest.mark.parametrize("view", [{"view": "wave"}, {"run-mode": "wave"}], ids=["wave", "front"])
@pytest.mark.parametrize(
    ("query", "speed", "own"),
    [({"c-ratio": "1.5"}, 1.5 * 2, 2.5), ({"nu": "3"}, 1.2 * 2, 5 / 6**0.5)],
    ids=["chosen", "default"],
)
def test_a_link_to_a_pushed_front_counts_from_the_linear_speed(client, view, query, speed, own):
    page = shown(client, "pushed-front", query | view)
    assert re.search(rf"(of speed|set to) {speed:g}\b(?!\.\d)", page.text("caption"))
    assert page.readout("speed") == "2"
    assert page.answer["fields"]["own-ratio"]["value"] == approx(speed / own, rel=1e-5)
    if "run-mode" in view:
        assert float(page.readout("measured").split()[0]) == approx(speed, rel=2e-3)


def test_a_link_to_a_pushed_front_still_opens_on_its_outbreak(client):
    assert next(iter(shown(client, "pushed-front").figures)) == "Outbreak"


def test_a_link_to_waning_immunity_keeps_its_outbreaks(client):
    page = shown(client, TYPED["waning"], {"outbreaks-at": "30"})
    assert "Outbreak" in page.figures and page.answer["fields"]["outbreaks-at"]["text"] == "30"
