"""The small things that a person reads: boxes, units, and the words of a readout."""

import json
import re

import numpy as np
import pytest
from answers import Regions, quick, shown
from cases import TYPED, model_text
from hypothesis import given
from hypothesis import strategies as st

from epifront.pages.text import compact
from epifront.pages.ticks import tick_texts
from epifront.pages.views import VIEWS
from epifront.solvers.model.parameters import read_number

SIZES = st.floats(1e-12, 1e12)


@given(SIZES, st.sampled_from([1, -1]))
def test_a_boxs_text_reads_back_as_its_value(size, sign):
    assert read_number(compact(sign * size), "value") == sign * size
    assert len(compact(size, 2)) <= 7


@given(SIZES, st.floats(1.001, 1e6), st.booleans())
def test_a_sliders_steps_rise_and_are_evenly_spaced(low, factor, log):
    values = np.array(tick_texts(low, low * factor, log).split(), dtype=float)
    even = (np.geomspace if log else np.linspace)(low, low * factor, 201)
    assert (np.diff(values) > 0).all()
    assert (np.abs(values - even) <= 0.5 * np.gradient(even)).all()


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("times per lifetime", "times per lifetime"),
        ("generation time", "generation time"),
        ("body lengths/time", "body lengths/day"),
        ("1/(people·time)", "1/(people·day)"),
        ("length²/time", "km²/day"),
        ("length^2 per time", "km^2 per day"),
        ("time", "day"),
    ],
)
def test_only_a_whole_factor_of_a_unit_is_replaced(client, unit, expected):
    text = 'units = { time = "day", length = "km" }\n' + model_text(
        {"u": "r*u*(1 - u)"}, "u", d_u=1
    )
    page = shown(client, f'{text}r = {{ value = 1, unit = "{unit}" }}\n', {"view": "notes"})
    assert page.answer["fields"]["r"]["unit"] == expected


def test_a_typo_leaves_the_last_valid_value_in_use(client):
    query = {"view": "wave", "beta_w": "1x", "c-ratio": "-2", "mu": "?"}
    page = shown(client, "cholera", query, before={"beta_w": "1", "c-ratio": "2", "mu": ""})
    fields = page.answer["fields"]
    assert [fields[key]["value"] for key in ("beta_w", "c-ratio", "mu")] == [1, 2, 0.1]
    assert [fields[key]["text"] for key in ("beta_w", "c-ratio", "mu")] == ["1x", "-2", "?"]
    assert page.readout("r0") == "3.919" and "The default, 0.1," in page.problems["mu"]


def test_the_first_screen_explains_its_two_speeds(client):
    page = shown(client, "cholera")
    assert re.search(
        r"faster wave, set to 1.2 c\* = 0.9929.*outbreak’s 0.8274", page.text("caption")
    )
    assert re.search(r"0.8274of an outbreak.*0.9929.*set to 1.2 × c\*", page.text("readouts"))
    assert "faster wave" not in shown(client, "cholera", {"c-ratio": "1"}).text("caption")


def test_the_front_view_does_not_send_a_person_to_itself(client):
    assert "Front view" not in shown(client, "cholera", {"c-ratio": "0.8"}).text("readouts")


@pytest.mark.parametrize("fertility", ["6", "0.5"])
@pytest.mark.parametrize("view", VIEWS)
def test_blowflies_are_no_cases(client, view, fertility):
    page = shown(client, "nicholson", {**quick(view), "p": fertility})
    tips = [term["data-tip"] for term in page.find(className="term")]
    names = [trace["name"] for figure in page.figures.values() for trace in figure["data"]]
    said = " ".join([*map(page.text, ("readouts", "verdict", "caption")), *tips, *names])
    assert not re.search(r"\bcases?\b|infect|disease|endemic", said)


@pytest.mark.parametrize(
    ("model", "query", "label"),
    [
        ("cholera", {"c-ratio": "0.8"}, "Show the wave of 1.2 c*"),
        ("cholera", {"view": "critical", "beta_w": "0.1"}, "Go back to the model’s own values"),
        ("cholera", {"view": "speed", "beta_w": "0.1"}, "Go back to the model’s own values"),
        ("pushed-front", {"view": "wave", "c-ratio": "1.1"}, "Show the wave of its own speed"),
        (TYPED["two-strains"], {"view": "critical"}, "Start a local outbreak instead"),
        (TYPED["immobile"], {"view": "wave"}, "Set d_I to 0.55"),
    ],
    ids=range(6),
)
def test_without_a_wave_each_button_leads_to_a_picture(client, model, query, label):
    reason = shown(client, model, query).regions["instead"]
    buttons = Regions(json.dumps({"regions": reason})).find(type="button")
    assert buttons[0]["children"] == label
    for button in buttons:
        changed = {k: v for k, v in (query | json.loads(button["data-set"])).items() if v}
        assert shown(client, model, changed).figures


def test_control_opens_on_a_parameter_that_matters(client):
    equations = {"S": "0.1 - beta*S*I - 0.1*S", "I": "beta*S*I - 0.3*I", "R": "rho*I - R"}
    text = model_text(equations, "I", rest={"S": "1"}, rho=1, d_S=1, beta=0.9, d_I=1)
    fields = shown(client, text, {"view": "control"}).answer["fields"]
    assert [fields[f"{axis}-parameter"]["value"] for axis in "xy"] == ["beta", "d_I"]


def test_a_stability_link_keeps_its_bump_and_opens_where_it_can_be_seen(client):
    page = shown(client, "cholera", {"view": "stability"})
    assert page.answer["fields"]["bump-size"]["value"] == 0.01 and "0.118" in page.text("caption")
    assert 5 < page.answer["scene"]["opening"] < 21 < len(page.frames["t"]) < 100
