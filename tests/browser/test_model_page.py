from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from cases import scenario
from dashboard import MOVING
from pytest import approx

from epifront.solvers import analyze, simulate

SENT = """performance.getEntriesByType("resource")
    .filter((entry) => entry.name.includes("update-component")).map((entry) => entry.startTime)"""
PLAYING = "() => document.querySelector('.player .graph').data.filter((t) => t.x.length > 1)"


def query(tab):
    return {key: values[0] for key, values in parse_qs(urlsplit(tab.page.url).query).items()}


def play_on(tab, frames=5):
    before = tab.page.evaluate("Epifront.player.painted ?? 0")
    tab.until("(count) => Epifront.player.painted > count", before + frames)


def playing(tab):
    play_on(tab)
    return {trace["name"]: np.array(trace["y"]) for trace in tab.page.evaluate(PLAYING)}


def test_a_newcomer_gets_from_the_gallery_to_a_moving_front(open_tab):
    tab = open_tab("/", **MOVING)
    tab.page.get_by_role("link", name="Cholera with diffusion").click()
    tab.page.wait_for_url("**/cholera")
    assert (tab.settle().readout("r0"), tab.readout("speed")) == ("2.568", "0.8274")
    first = playing(tab)["Infected (I)"]
    assert playing(tab)["Infected (I)"].sum() > first.sum()
    toolbar = tab.page.locator(".toolbar").bounding_box()
    assert toolbar["y"] + toolbar["height"] <= 768
    assert tab.page.evaluate("document.querySelector('.screen canvas').toDataURL().length") > 20_000


def test_a_slider_changes_the_readouts_and_the_old_animation_is_gone(open_tab):
    tab = open_tab("/cholera", **MOVING)
    assert playing(tab)["Infected (I)"].max() == approx(0.2245, rel=0.01)
    tab.hold("beta_w", 0.8, steps=60)
    tab.until("() => document.querySelector('#readout-r0').innerText > 5")
    assert "beta_w" not in query(tab) and tab.page.locator("main.stale").count() == 1
    sent = np.array(tab.page.evaluate(SENT))[2:]
    assert len(sent) > 1 and np.diff(sent).mean() > 90
    case = scenario("cholera", beta_w=query(tab.release())["beta_w"])
    assert float(tab.readout("speed")) == approx(analyze(case).c_star, rel=1e-3)
    peak = simulate(case, speed=1.2 * analyze(case).c_star)["I"].max()
    for _ in range(3):
        assert playing(tab)["Infected (I)"].max() == approx(peak, rel=0.01)


def test_the_tail_survives_the_wire(open_tab):
    tab = open_tab("/cholera?y-axis=log")
    case = scenario("cholera")
    exact = simulate(case, speed=1.2 * analyze(case).c_star)["I"][0]
    drawn = next(t["y"] for t in tab.page.evaluate(PLAYING) if t.get("name") == "Infected (I)")
    visible = exact > 1e-11
    assert np.array(drawn)[visible] == approx(exact[visible], rel=1e-3, abs=0)
    assert tab.page.evaluate("Epifront.player.painted") is None


def test_a_formula_follows_its_numbers(open_tab):
    tab = open_tab("/cholera?view=speed")
    typeset = """(text) =>
        [...document.querySelectorAll('[aria-label=R0] [data-mml-node=mn] [data-c]')]
        .map((glyph) => String.fromCodePoint(parseInt(glyph.dataset.c, 16)))
        .join('').endsWith(text)"""
    tab.until(typeset, "2.56757")
    tab.type("beta_w", "1").until(typeset, "3.91892")
    assert tab.readout("r0") == "3.919"


def test_the_box_keeps_exact_values(open_tab):
    tab = open_tab("/cholera")
    for text, value in (("5.5e-5", 5.5e-5), ("0,5", 0.5), ("1/3", 1 / 3), ("40", 40)):
        tab.type("beta_i", text).box("beta_i").blur()
        assert tab.settle().box("beta_i").input_value() == text
        assert float(tab.readout("r0")) == approx((0.75 + value) / 0.37, rel=1e-3)


def test_a_bad_value_is_marked_and_the_others_stay(open_tab):
    tab = open_tab("/cholera?beta_w=1&mu=-3&betta=2")
    assert tab.page.locator("#problem-mu").is_visible()
    assert "did you mean beta" in tab.page.locator("#stray-problems").inner_text()
    tab.type("gamma", "fast")
    assert "must be a number" in tab.page.locator("#problem-gamma").inner_text()
    assert (tab.box("gamma").input_value(), tab.readout("r0")) == ("fast", "3.919")


def test_back_forward_reload_presets_and_reset(open_tab):
    tab = open_tab("/cholera").type("beta_w", "1").press("Speed")
    for move, state in (
        (tab.page.go_back, ("1", "3.919")),
        (tab.page.go_back, ("0.6", "2.568")),
        (tab.page.go_forward, ("1", "3.919")),
        (tab.page.reload, ("1", "3.919")),
    ):
        move()
        tab.until("(r0) => document.querySelector('#readout-r0')?.innerText === r0", state[1])
        assert tab.settle().box("beta_w").input_value() == state[0]
    tab.page.get_by_label("Preset").select_option("literature")
    assert tab.settle().readout("r0") == "2.999"
    assert "km/day" in tab.page.locator("#verdict").inner_text()
    assert query(tab.press("Reset")) == {} and tab.readout("r0") == "2.568"


def test_pause_scrub_and_a_hidden_tab(open_tab):
    tab = open_tab("/cholera-vaccination", **MOVING)
    tab.page.evaluate("""() => {
        Object.defineProperty(document, 'hidden', { value: true });
        document.dispatchEvent(new Event('visibilitychange'));
    }""")
    painted = tab.page.evaluate("Epifront.player.painted")
    tab.page.wait_for_timeout(200)
    assert tab.page.evaluate("Epifront.player.painted") == painted
    tab.page.get_by_label("Time", exact=True).fill("1000")
    assert tab.page.locator(".play").inner_text() == "Play"
    assert {t["mode"] for t in tab.page.evaluate(PLAYING) if t.get("name")} == {"markers"}
    assert tab.page.evaluate("Epifront.player.time") == approx(30 / (1.2 * 0.67432 * 0.49388), 1e-4)


def test_clicks_on_the_front_and_on_the_map(open_tab):
    tab = open_tab("/cholera")
    tab.page.locator(".screen").click()
    assert float(query(tab.settle())["outbreaks-at"]) > 10 and query(tab)["run-mode"] == "outbreak"
    tab.press("Control").page.get_by_role("img", name="Map").scroll_into_view_if_needed()
    tab.page.locator("[aria-label=Map] .hm").wait_for()
    tab.page.get_by_role("img", name="Map").click()
    assert float(tab.settle().box("beta_w").input_value()) == approx(1.5, abs=0.3)
    assert float(tab.box("beta_i").input_value()) == approx(1, abs=0.2)


def test_a_pinned_scenario_stays_beside_the_next(open_tab):
    tab = open_tab("/cholera").press("Pin this scenario").type("beta_w", "1")
    assert "pinned: 2.568 (+52.6%)" in tab.page.locator(".readout.r0").inner_text()
    assert tab.page.locator(".legendtext", has_text="pinned").count() == 1


def test_a_verdict_turns_when_a_constant_leaves_its_range(open_tab):
    tab = open_tab("/cholera?view=wave")
    sentence = tab.page.locator(".sentence")
    assert "All 6 inequalities hold" in sentence.inner_text()
    tab.type("bound-M2", "2")
    assert "Fails: lower I" in sentence.inner_text()
    assert "not met" in tab.page.locator(".field[data-key=bound-M2]").inner_text()
    tab.press("Choose the constants for me").press("As printed")
    assert "upper W" in sentence.inner_text()
    tab.type("c-ratio", "0.9")
    assert "below c*" in tab.page.locator(".picture .reason").inner_text()


@pytest.mark.parametrize("view", ["front", "wave"])
def test_check_accuracy(open_tab, view):
    tab = open_tab(f"/delayed-sir?view={view}").press("Check accuracy")
    assert tab.page.get_by_text("At twice the resolution").is_visible()


def test_figures_out_of_sight_are_drawn_without_scrolling(open_tab):
    tab = open_tab("/cholera?view=wave")
    tab.until("() => [...document.querySelectorAll('.plot .graph')].every((graph) => graph.data)")
    assert tab.page.locator(".plot .scatterlayer").count() >= 3
