"""Reading takes linear time. `benchmarks/reading_time.py` searches; these tests guard its finds."""

import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pumping import texts
from pumping.growth import Pump, growth, seconds, slowest
from pumping.patterns import all_uses
from pumping.pumps import pumps_for
from pumping.readers import READERS

from epifront.pages.maps.strokes import polygon_of
from epifront.pages.state import Address, Page
from epifront.solvers import ModelError, read_model
from epifront.solvers.budget import limited
from epifront.solvers.maps import geojson
from epifront.solvers.maps.landscape import landscape_from_text
from epifront.solvers.model.normal_forms import normal_form

FORMS = ("NFC", "NFKC", "NFKD")


def never_ends(use):
    """A suspect gets a text on which a usual pattern takes milliseconds, and a rescan minutes."""
    pumps = slowest(use.run, [pump for pump in pumps_for(use.pattern) if pump.suffix], 1)
    suspects = (pump for pump in pumps if growth(use.run, pump, 4000, 0.002, 1)[1])
    return any(seconds(use.run, pump.text(200_000), 10) >= 10 for pump in suspects)


def test_no_pattern_backtracks():
    uses = all_uses()
    assert len(uses) > 400 and any(use.file.endswith(".js") for use in uses)
    assert [f"{use.file}:{use.line}" for use in uses if never_ends(use)] == []


@pytest.mark.parametrize(
    ("pattern", "unit"), [(r'"(?:[^"\\]|\\.)*"', '\\"'), (r"(?m)^\s*title", "\n"), (r" +x$", " ")]
)
def test_the_pumps_hold_what_makes_a_pattern_rescan(pattern, unit):
    assert any(unit * 50 in pump.text(200) for pump in pumps_for(re.compile(pattern)))


def test_a_features_properties_are_read_once_for_all_its_parts(monkeypatch):
    asked, find = [], geojson._property
    monkeypatch.setattr(geojson, "_property", lambda *args: asked.append(args) or find(*args))
    lines = {"type": "MultiLineString", "coordinates": [[[0, 0], [0, 1]]] * 100}
    properties = {"beta": 0.5, "width": 2}
    zones = geojson.zones_from_geojson(
        {"type": "Feature", "properties": properties, "geometry": lines}, ["beta"]
    )
    zones[0]["values"]["beta"] = 1
    assert len(asked) < 10 and [zone["values"]["beta"] for zone in zones] == [1] + [0.5] * 99


def test_only_a_few_unknown_keys_get_a_guess(client):
    address = Address("seir", {f"beta{k}": "1" for k in range(300)})
    problems = Page.open(client.application.extensions["site"], address).problems
    assert len(problems) == 300 and sum("did you mean" in text for text in problems.values()) == 5


@pytest.mark.parametrize("pump", [*texts.PASTED_HALVES[:3], *texts.PASTED_HALVES[8:]], ids=range(7))
def test_a_text_that_multiplies_is_refused(pump):
    with pytest.raises(ModelError, match="written out"):
        READERS["paste"].work(pump.text(8000))


def test_no_long_run_of_accents_is_sorted(monkeypatch):
    lengths, normalize = [], unicodedata.normalize

    def noted(form, text):
        lengths.append(sum(map(bool, map(unicodedata.combining, normalize("NFKD", text)))))
        return normalize(form, text)

    monkeypatch.setattr(unicodedata, "normalize", noted)
    letters = filter(unicodedata.decomposition, map(chr, range(0x80, 0x20000)))
    hidden = "".join(c for c in letters if unicodedata.combining(normalize("NFKD", c)[0]))
    marks = "".join(filter(unicodedata.combining, map(chr, range(0x20000))))
    for run in (marks, *(letter * 200 for letter in hidden)):
        normal_form("NFKC", run)
    READERS["paste"].read("u_t = u" + texts.ACCENTS * 200)
    READERS["address"].read(f'{{"name":"seir","query":{{"view":"notes","{marks}":"1"}}}}')
    READERS["table"].read(f"x,y,t,place\n1,2,3,a{marks}\n")
    assert len(hidden) > 2 and max(lengths) <= 60


@given(st.text("aeβ가\u1100\u1161\u0301\u0316\u0307²ﾞｶ ", max_size=29), st.sampled_from(FORMS))
def test_usual_text_gets_unicodes_own_form(text, form):
    assert normal_form(form, text + " " + text) == unicodedata.normalize(form, text + " " + text)


@pytest.mark.parametrize("read", [read_model, landscape_from_text])
@pytest.mark.parametrize("part", ["a.", "a\uff0e", '"\\"".', "“a” . ", "'.\"'."])
def test_a_deep_key_is_refused_however_it_is_spelled(read, part):
    with pytest.raises(ModelError, match="nested too deeply"):
        read(part * 300 + "a = 1")


def test_a_large_request_is_refused_before_it_is_parsed(client):
    body = '{"table":"AA","name":[' + "[]," * 200_000
    answer = client.post("/api/stream/view?with=table", data=body, content_type="application/json")
    assert "Without its table" in answer.json["message"]


def test_a_huge_integer_gets_a_sentence():
    with pytest.raises(ModelError, match="k is not a key"):
        read_model(f"k = [0x{'f' * 9000}]")


def test_a_scribble_is_refused_before_its_loops_are_sought():
    points = [(side * (1 + k / 999), (side * k * 37) % 101) for k in range(300) for side in (9, -9)]
    with pytest.raises(ModelError, match="The zones' edges"):
        polygon_of(points, 1e-3)


@pytest.mark.parametrize(
    ("reader", "pump"),
    [
        ("model", Pump("", "k¤=1\n")),
        ("paste", Pump("", "k¤=1\n")),
        ("table", Pump("x,y,t\n", "¤,1,¤\n")),
        ("geojson", Pump('{"type":"MultiPoint","coordinates":[', "[0,0],", "[0,0]]}")),
    ],
    ids=range(4),
)
def test_a_longer_reading_passes_more_checkpoints(reader, pump):
    def checkpoints(length):
        passed = []
        with limited(60, lambda: passed.append(1)):
            READERS[reader].read(pump.text(length))
        return len(passed)

    assert checkpoints(8000) > checkpoints(2000) + 5
