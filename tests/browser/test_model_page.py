from urllib.parse import parse_qs, urlsplit

import numpy as np
from cases import scenario
from dashboard import MOVING
from drawn import Drawn
from pytest import approx

from epifront.pages.palette import VERMILLION
from epifront.solvers import analyze

SENT = """performance.getEntriesByType("resource")
    .filter((entry) => entry.name.endsWith("api/preview")).map((entry) => entry.startTime)"""


def query(tab):
    return {key: values[0] for key, values in parse_qs(urlsplit(tab.page.url).query).items()}


def clock(tab):
    return float(tab.page.inner_text("#clock").split()[2])


def test_a_newcomer_gets_from_the_gallery_to_a_moving_front(open_tab):
    tab = open_tab("/", **MOVING)
    tab.page.get_by_role("link", name="Cholera with diffusion").click()
    tab.page.wait_for_url("**/cholera")
    assert (tab.settle().readout("r0"), tab.readout("speed")) == ("2.568", "0.8274")
    tab.until("() => parseFloat(clock.textContent.slice(4)) > 1")
    assert tab.page.locator(".player .scatterlayer .js-line").count() == 10
    toolbar = tab.page.locator(".toolbar").bounding_box()
    assert toolbar["y"] + toolbar["height"] <= 768


def test_a_held_slider_previews_the_readouts(open_tab):
    tab = open_tab("/cholera", **MOVING)
    tab.hold("beta_w", 0.8, steps=60)
    tab.until("() => document.querySelector('#readout-r0').innerText > 5")
    assert "beta_w" not in query(tab) and tab.page.locator("main.stale").count() == 1
    sent = np.array(tab.page.evaluate(SENT))
    assert len(sent) > 1 and np.diff(sent).mean() > 90
    case = scenario("cholera", beta_w=query(tab.release())["beta_w"])
    assert float(tab.readout("speed")) == approx(analyze(case).c_star, rel=1e-3)
    assert tab.type("beta_w", "1").readout("r0") == "3.919"  # The preview does not linger.


def test_a_formula_follows_its_numbers(open_tab):
    tab = open_tab("/cholera?view=speed")
    typeset = """(text) =>
        [...document.querySelectorAll('[aria-label=R0] [data-mml-node=mn] [data-c]')]
        .map((glyph) => String.fromCodePoint(parseInt(glyph.dataset.c, 16)))
        .join('').endsWith(text)"""
    tab.until(typeset, "2.56757")
    tab.type("beta_w", "1").until(typeset, "3.91892")
    assert tab.readout("r0") == "3.919"


def test_the_box_fits_a_long_number_and_keeps_exact_values(open_tab):
    tab = open_tab("/cholera?view=notes&beta_w=1400000000&beta_i=1.23456789e-5")
    boxes = [tab.box(key) for key in ("beta_w", "beta_i")]
    assert [box.input_value() for box in boxes] == ["1.4e9", "1.23456789e-5"]
    assert all(box.evaluate("(box) => box.scrollWidth <= box.clientWidth") for box in boxes)

    tab.type("beta_w", "0.6")
    for text, value in (("5.5e-5", 5.5e-5), ("0,5", 0.5), ("1/3", 1 / 3), ("40", 40)):
        tab.type("beta_i", text).box("beta_i").blur()
        assert tab.settle().box("beta_i").input_value() == text
        assert float(tab.readout("r0")) == approx((0.75 + value) / 0.37, rel=1e-3)


def test_a_pinned_scenario_stays_beside_the_next_and_a_typo_keeps_the_last_valid_value(open_tab):
    tab = open_tab("/cholera").press("Pin this scenario").type("beta_w", "1")
    assert "pinned: 2.568 (+52.6%)" in tab.page.locator(".readout.r0").inner_text()
    assert tab.page.locator(".legendtext", has_text="pinned").count() == 1

    tab.type("beta_w", "1..5")
    for _ in range(2):
        assert (tab.box("beta_w").input_value(), tab.readout("r0")) == ("1..5", "3.919")
        assert "last valid value, 1," in tab.page.inner_text("#problem-beta_w")
        assert query(tab)["beta_w"] == "1"
        tab.press("Speed")
    assert tab.type("beta_w", "0.3").readout("r0") == "1.554"
    assert tab.page.inner_text("#problem-beta_w") == ""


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
    stopped = clock(tab)
    tab.page.wait_for_timeout(400)
    assert clock(tab) == stopped
    tab.page.get_by_label("Time", exact=True).fill("1000")
    assert tab.page.locator(".play").inner_text() == "Play"
    assert tab.painted().page.locator(".player .point").count() > 500  # A dot for each site.
    assert clock(tab) == approx(30 / (1.2 * 0.67432 * 0.49388), 1e-3)


def test_a_click_on_the_map_moves_two_sliders(open_tab):
    tab = open_tab("/cholera?view=control")
    area = tab.page.get_by_role("figure", name="Map").locator(".nsewdrag")
    tab.page.mouse.wheel(0, 600)
    box = tab.painted() and area.bounding_box()
    tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 4)
    tab.page.wait_for_url("**beta_i=**")
    assert float(tab.settle().box("beta_w").input_value()) == approx(1.5, abs=0.02)
    assert float(tab.box("beta_i").input_value()) == approx(1.5, abs=0.02)


def test_a_verdict_turns_when_a_constant_leaves_its_range(open_tab):
    tab = open_tab("/cholera?view=wave")
    sentence = tab.page.locator(".sentence")
    sentence.get_by_text("All 6 inequalities hold, proved for every z").wait_for()
    # The word must not outlive its pair, even where the grid says the same of the next one.
    tab.type("bound-M2", "1e4").type("bound-eps2", "0.31").type("bound-eps1", "0.3")
    tab.page.locator("#proof-basis").get_by_text("It is not proved").wait_for()
    assert "hold on the grid" in sentence.inner_text()
    tab.press("Choose the constants for me").type("bound-M2", "2")
    assert "Fails: lower I" in sentence.inner_text()
    assert "not met" in tab.page.locator(".field[data-key=bound-M2]").inner_text()
    tab.press("Choose the constants for me").press("As printed")
    assert "upper W" in sentence.inner_text()
    tab.type("c-ratio", "0.9")
    assert "below c*" in tab.page.locator(".picture .reason").inner_text()
    tab.page.wait_for_timeout(300)  # Time for Plotly to notice that its graph is out of use.
    assert not tab.page.is_visible("#screen")
    assert tab.press("Show the wave of 1.2 c*").page.locator(".player .js-line").first.is_visible()


def test_below_the_picture_figures_are_drawn_unseen_and_a_slider_keeps_the_keyboard(open_tab):
    tab = open_tab("/cholera?view=wave")
    assert tab.painted().page.locator(".plot:has(.scatterlayer .js-line)").count() == 2
    tab.track("bound-M2").focus()
    start = int(tab.track("bound-M2").input_value())
    for _ in range(3):
        tab.page.keyboard.press("ArrowRight")
        tab.settle()
    assert int(tab.track("bound-M2").input_value()) == start + 3


def test_the_stability_tab_opens_on_a_bump_that_can_be_seen(open_tab):
    tab = open_tab("/cholera").press("Stability").painted()
    drawn = Drawn(tab.page, VERMILLION)
    ahead = drawn.pixels[drawn.x_at(drawn.pixels[:, 0]) > 10, 1]
    assert clock(tab) == 0 and np.ptp(ahead) > 20


def test_check_accuracy(open_tab):
    tab = open_tab("/delayed-sir")
    for title in ("Front", "Wave"):
        tab.view(title).press("Check accuracy")
        assert tab.page.get_by_text("At twice the resolution").is_visible()


def test_the_speed_slider_of_a_pushed_front_counts_from_its_own_speed(open_tab):
    tab = open_tab("/pushed-front?view=speed&c-ratio=1.5")
    assert tab.box("own-ratio").input_value() == "1.2" and not tab.box("c-ratio").is_visible()
    assert query(tab.type("own-ratio", "1.4")) == {"view": "speed", "own-ratio": "1.4"}
    tab.hold("nu", 0.05, steps=3)
    tab.page.locator("#live-speed", has_text="2").wait_for()
    assert tab.readout("own") == ""
    assert tab.release().box("c-ratio").input_value() == "1.4"  # At ν = 1 the front is pulled.
    assert not tab.box("own-ratio").is_visible() and not tab.page.locator(".readout.own").count()
