import json

import numpy as np
import plotly.graph_objects as go
import pytest
from answers import Regions, address, post, quick, shown, words
from cases import PAPERS, TYPED, scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from epifront.pages.state import preset_state
from epifront.pages.views import VIEWS
from epifront.solvers import analyze, load_model, solve_wave
from epifront.solvers.model.loader import BUILT_IN

PRESETS = [(name, preset) for name in PAPERS for preset in load_model(name).file.presets]
KINK = {"beta_w": "0", "beta_i": "0.6", "d_I": "0.1", "d_W": "5", "delta": "0.2"}
OPTIONS = [
    "view",
    "dispersal",
    "c-ratio",
    "own-ratio",
    "run-mode",
    "outbreaks-at",
    "pin-state",
    "preset-name",
    "check-accuracy",
    "bound-pair",
    "bound-M1",
    "bound-M2",
    "bound-eps1",
    "bound-eps2",
    "bump-kind",
    "bump-size",
    "bump-place",
    "weight-sigma0",
    "x-parameter",
    "y-parameter",
    "map-shows",
    "lesson-name",
    "lesson-step",
    "lesson-guess",
    "beta_w",
    "mu",
    "d_I",
]
ODD = [
    "",
    "nan",
    "inf",
    "-1",
    "0",
    "1e300",
    "1e-300",
    "1/0",
    "<b>",
    "\ud800",
    "threshold",
    "9" * 99,
]
_OF_A_WAVE = {"wave", "critical", "stability"}
#: The views that may refuse, for want of a single wave at their speed. All others must draw.
REFUSALS = {
    **dict.fromkeys(["two-strains", "kink"], _OF_A_WAVE),
    "immobile": _OF_A_WAVE | {"speed"},
    "unbounded": _OF_A_WAVE | {"front"},
}


@pytest.mark.parametrize("model", PAPERS)
@pytest.mark.parametrize("view", VIEWS)
def test_every_view_of_a_paper_draws(client, model, view):
    page = shown(client, model, {"view": view})
    reasons = [words(found["children"]) for found in page.find(className="reason")]
    without_critical_pair = view == "critical" and model != "delayed-sir"
    assert page.problems == {} and len(reasons) == without_critical_pair
    assert all("pair" in reason for reason in reasons)
    assert float(page.readout("speed")) == pytest.approx(analyze(scenario(model)).c_star, 1e-3)


@pytest.mark.parametrize("model", [*BUILT_IN[3:], *TYPED])
def test_each_view_draws_unless_there_is_no_wave(client, model):
    pages = {view: shown(client, TYPED.get(model, model), quick(view)) for view in VIEWS}
    refusing = {view for view, page in pages.items() if page.answer["kind"] == "reason"}
    assert refusing == REFUSALS.get(model, set())
    assert all(pages[view].figures for view in set(VIEWS) - refusing - {"notes"})


@pytest.mark.parametrize(("model", "preset"), PRESETS)
def test_a_preset_plays_within_the_wire_limit(client, model, preset):
    query = preset_state(load_model(model), preset)
    assert shown(client, model, query).answer["kind"] == "animation"
    client.environ_base["HTTP_ACCEPT_ENCODING"] = "gzip"
    try:
        assert len(post(client, "view", address(model, query)).data) < 400_000
    finally:
        del client.environ_base["HTTP_ACCEPT_ENCODING"]


@settings(max_examples=60)
@given(
    st.sampled_from(list(VIEWS)),
    st.dictionaries(st.sampled_from(OPTIONS), st.sampled_from(ODD), min_size=1, max_size=4),
)
def test_any_address_gets_a_page_and_keeps_its_good_values(client, view, odd):
    page = shown(client, "cholera", {**quick(view), **odd, "gamma": "0.3"})
    assert page.answer["fields"]["gamma"]["value"] == 0.3
    assert page.text("verdict").endswith(".")


@pytest.mark.parametrize("value", ["nan", "inf", "-1", "1e300", "1/0", "0x10", "1,000.5"])
def test_a_bad_value_gets_a_message_beside_its_control(client, value):
    page = shown(client, "cholera", {"view": "notes", "gamma": value, "beta_w": "1"})
    assert list(page.problems) == ["gamma"] and page.readout("r0") == "3.919"


@pytest.mark.parametrize("model", ["bistable", "s-i-squared", "backward"])
@pytest.mark.parametrize("view", ["front", "wave"])
def test_no_wave_is_never_claimed_for_a_bistable_model(client, model, view):
    verdict = shown(client, TYPED[model], {"view": view}).text("verdict")
    assert "a large one forms a bistable front" in verdict


def test_the_vaccination_page_states_the_coverage_or_the_leak(client):
    def sentence(sigma):
        return shown(client, PAPERS[1], {"view": "control", "sigma": sigma}).text("view")

    # With the share p vaccinated, R0 = (1 − p + σp)·1.525/0.35.
    assert f"a coverage of {(1 - 0.35 / 1.525) / 0.9:.1%}" in sentence("0.1")
    assert f"never falls below {0.3 * 1.525 / 0.35:.3f}. The protection is too leaky" in sentence(
        "0.3"
    )


@pytest.mark.parametrize("mode", ["wave", "outbreak"])
def test_a_pulse_states_what_it_leaves_behind(client, mode):
    speed = analyze(scenario("delayed-sir")).c_star * (1.2 if mode == "wave" else 1)
    text = shown(client, "delayed-sir", {"run-mode": mode}).readout("behind")
    exact = solve_wave(scenario("delayed-sir"), speed).behind["S"]
    assert float(text.removeprefix("S ≈ ")) == pytest.approx(exact, abs=0.01)


def test_a_vector_borne_r0_is_not_read_as_a_sum(client):
    page = shown(client, "ross-macdonald", {"view": "speed"})
    assert "Each generation" in page.text("verdict") and "Part of R0" not in page.text("view")


@pytest.mark.parametrize("view", VIEWS)
def test_an_answer_is_plain_json_with_figures_that_plotly_accepts(client, view):
    text = post(client, "view", address("delayed-sir", {"view": view})).text
    assert json.loads(text, parse_constant=pytest.fail)
    for figure in Regions(text).figures.values():
        assert go.Figure(figure).data


@pytest.mark.parametrize("model", BUILT_IN)
def test_the_gallery_has_a_computed_picture(client, model):
    assert client.get(f"/api/picture/{model}.svg").text.count("<polyline") >= 1


@pytest.mark.parametrize("view", VIEWS)
def test_a_speed_below_a_kink_is_not_said_to_have_no_wave(client, view):
    answer = shown(client, "cholera", {**KINK, "c-ratio": "0.6", **quick(view)})
    text = " ".join(map(answer.text, answer.regions))
    assert "0.3033" in text and "no wave" not in text


def test_a_speed_below_the_fastest_groups_has_no_wave(client):
    answer = shown(client, "cholera", {**KINK, "c-ratio": "0.3", "view": "speed"})
    assert "it has no wave" in answer.text("view")


def test_the_map_has_a_speed_exactly_where_r0_is_above_one(client):
    picture = shown(client, "cholera", {"view": "control"}).figures["Map"]
    speeds, excess = (np.array(t["z"], float) for t in picture["data"][:2])
    assert np.isnan(speeds).any() and np.array_equal(np.isnan(speeds), excess <= 0)
