"""What people stored with a released version opens whole. The samples are never edited."""

import json
from urllib.parse import parse_qsl, urlsplit

import pytest
from answers import Regions, post
from cases import ROOT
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
