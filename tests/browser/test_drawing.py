"""What is on the screen, against the solvers' own numbers."""

import re
from itertools import product

import numpy as np
import pytest
from cases import scenario
from dashboard import MOVING, PHONE
from drawn import Drawn, reading
from pytest import approx

from epifront.pages.palette import BLUE, VERMILLION
from epifront.pages.views import VIEWS
from epifront.solvers import analyze, build_bounds, simulate, solve_wave

CASE = scenario("cholera")
SPEED = 1.2 * analyze(CASE).c_star
RUN, WAVE, PAIR = simulate(CASE, speed=SPEED), solve_wave(CASE, SPEED), build_bounds(CASE, SPEED)
PAPER = ".player .paper"


def infected(tab, **options):
    return Drawn(tab.page, VERMILLION, **options)


def scrub(tab, frame):
    tab.page.get_by_label("Time", exact=True).fill(str(round(frame / 120 * 1000)))
    tab.page.locator("#clock", has_text=f"t = {RUN.t[frame]:.4g}").wait_for()
    return tab.painted()


def time_of(drawn):
    """The time at which the exact wave has its peak where this curve has."""
    peak = drawn.x_at(drawn.pixels[drawn.pixels[:, 1].argmin(), 0])
    times = (peak + WAVE.z[WAVE["I"].argmax()] + np.linspace(-2, 2, 81)) / SPEED
    return min(times, key=lambda t: drawn.miss(RUN.x, WAVE.at(SPEED * t - RUN.x)[1]))


def is_the_wave(drawn):
    return drawn.miss(RUN.x, WAVE.at(SPEED * time_of(drawn) - RUN.x)[1]) < 1.5


def drag(tab, area, start=0.2, end=0.6):
    x, y, width, height = (area[name] for name in ("x", "y", "width", "height"))
    tab.page.mouse.move(x + start * width, y + 0.1 * height)
    tab.page.mouse.down()
    tab.page.mouse.move(x + end * width, y + 0.9 * height, steps=4)
    tab.page.mouse.up()
    return tab.painted()


def middle(area, share=0.5):
    return area["x"] + share * area["width"], area["y"] + area["height"] / 2


def assert_frames_are_drawn(tab, log):
    for frame in (70, 0):
        drawn = infected(scrub(tab, frame), log=log)
        assert drawn.miss(RUN.x, RUN["I"][frame]) < 1 < 20 < drawn.miss(RUN.x, RUN["I"][30])
        assert Drawn(tab.page, BLUE, "y").miss(RUN.x, RUN["S"][frame]) < 1


def test_a_paused_front_is_where_its_data_are(open_tab):
    tab = open_tab("/cholera?y-axis=log")
    assert_frames_are_drawn(tab, log=True)
    drawn = infected(tab, log=True)  # The tail survives the wire, down to the foot of the axis.
    assert drawn.height > 0.85 * drawn.area["height"]
    assert_frames_are_drawn(tab.press("Log axis"), log=False)


def test_a_playing_front_is_the_wave_at_the_time_on_the_clock_in_any_window(open_tab):
    tab, times = open_tab("/cholera", **MOVING), []
    for _ in range(3):
        tab.page.wait_for_timeout(400)
        seen, clock = tab.page.evaluate(f"[{reading(VERMILLION)}, clock.textContent]")
        drawn = infected(tab, seen=seen)
        times.append(time_of(drawn))
        assert is_the_wave(drawn) and times[-1] == approx(float(clock[4:]), abs=2.5)
    assert times[0] < times[1] < times[2]
    for width in (900, 1300, 850, 1366):
        tab.page.set_viewport_size({"width": width, "height": 768})
        tab.page.wait_for_timeout(500)
        assert is_the_wave(infected(tab.painted()))


def test_after_a_slider_moves_only_the_new_front_plays(open_tab):
    tab = open_tab("/cholera", **MOVING).type("beta_w", "2")
    case = scenario("cholera", beta_w=2)
    run = simulate(case, speed=1.2 * analyze(case).c_star)
    tab.page.wait_for_timeout(300)
    frame = np.abs(run.t - float(tab.press("Pause").page.inner_text("#clock")[4:])).argmin()
    assert frame > 0 and infected(tab.painted()).miss(run.x, run["I"][frame]) < 1


def lower_solution_after_one_click(tab):
    assert infected(tab, dotted=True).height < 15
    lower = infected(tab.press("Leading edge").painted(), dotted=True)
    assert lower.height > 0.4 * lower.area["height"]
    return lower


def test_one_click_shows_the_lower_solution(open_tab):
    tab, z = open_tab("/cholera"), np.linspace(-40, 10, 5000)
    values = PAIR.lower(z)["I"]
    zero = (
        z[values.argmax()] - 1 / PAIR.rate
    )  # The moving frame has its 0 at 1/λ1 ahead of the peak.
    assert lower_solution_after_one_click(tab).miss((zero - z)[::-1], values[::-1]) < 1
    assert infected(scrub(tab, 60)).miss((zero - WAVE.z)[::-1], WAVE["I"][::-1]) < 2

    assert (
        lower_solution_after_one_click(tab.press("Leading edge").view("Wave")).miss(z, values) < 1
    )
    assert infected(tab).miss(WAVE.z, WAVE["I"]) < 1


@pytest.mark.parametrize("motion", [{}, MOVING], ids=["paused", "playing"])
def test_hover_zoom_reset_and_legend_on_the_front(open_tab, motion):
    tab = open_tab("/cholera?beta_w=2", **motion).type("beta_w", "0.6").painted()
    whole, address = infected(tab), tab.page.url
    tab.page.mouse.move(whole.pixel_of(-25), middle(whole.area)[1], steps=2)
    label = tab.page.locator(".player .hoverlayer", has_text="Infected")
    assert float(re.search(r"\(I\) : ([\d.]+)", label.text_content())[1]) == approx(
        0.165, abs=0.004
    )

    zoomed = infected(drag(tab, whole.area, 0.05, 0.6))
    assert np.ptp(zoomed.span) == approx(0.55 * np.ptp(whole.span), rel=0.02) and is_the_wave(
        zoomed
    )
    tab.page.wait_for_timeout(400)
    tab.page.mouse.dblclick(*middle(whole.area))
    assert infected(tab.painted()).span == approx((RUN.x[0], RUN.x[-1]), abs=0.3)

    for curves in (0, 1):
        tab.legend("Infected (I)").page.wait_for_timeout(350)
        for dotted in (False, True):
            assert bool(len(infected(tab, dotted=dotted).pixels)) == curves
        assert tab.page.text_content(".player .y2title") == ("I, W" if curves else "W")
    tab.legend("lower solution")
    assert not len(infected(tab, dotted=True).pixels) and is_the_wave(infected(tab))
    assert tab.page.url == address


def try_hover_zoom_reset_and_legend(tab):
    tab.page.mouse.wheel(0, 1)
    address, figures = tab.painted().page.url, tab.page.get_by_role("figure").all()
    assert len(figures) >= 2
    for figure in figures:
        figure.scroll_into_view_if_needed()
        name, ticks = figure.get_attribute("aria-label"), figure.locator(".xtick")
        area, before = figure.locator(".nsewdrag").first.bounding_box(), ticks.all_text_contents()
        for share, height in product((0.5, 0.25, 0.75, 0.1, 0.9), (0.5, 0.1, 0.9)):
            tab.page.mouse.move(middle(area, share)[0], area["y"] + height * area["height"])
            tab.page.wait_for_timeout(70)
            if figure.locator(".hoverlayer text").count():
                break
        assert figure.locator(".hoverlayer text").count(), name
        drag(tab, area, 0.3, 0.5)
        assert ticks.all_text_contents() != before, name
        figure.get_by_label("Reset axes").click()
        tab.painted()
        assert ticks.all_text_contents() == before, name
        figure.locator(".legendtoggle").first.click()
        tab.painted()
        assert figure.locator(".legend .traces[style*='opacity: 0.5']").count() == 1, name
    assert tab.page.url == address


def test_every_figure_has_hover_zoom_reset_and_a_legend(open_tab):
    tab = open_tab("/delayed-sir")
    for view in (view for name, view in VIEWS.items() if name not in ("map", "notes")):
        try_hover_zoom_reset_and_legend(tab.view(view.title))


def test_only_a_plain_click_in_outbreak_mode_seeds_an_outbreak(open_tab):
    tab = open_tab("/cholera")
    tab.page.mouse.click(*middle(infected(tab).area))
    tab.page.wait_for_timeout(450)
    assert tab.page.url.endswith("/cholera")
    area = infected(tab.press("Local outbreak")).area
    drag(tab, area).page.wait_for_timeout(450)
    tab.page.mouse.dblclick(*middle(area))
    tab.page.wait_for_timeout(450)
    tab.page.keyboard.down("Shift")
    tab.page.mouse.click(*middle(area))
    tab.page.keyboard.up("Shift")
    tab.legend("Recovered (R)").page.wait_for_timeout(450)
    assert tab.page.url.endswith("?run-mode=outbreak")


@pytest.mark.parametrize(
    ("query", "zoom", "device"),
    [("", True, {}), ("&camera-mode=follow", False, {}), ("", False, PHONE)],
    ids=["zoomed", "following", "tapped"],
)
def test_a_seeded_outbreak_appears_under_the_pointer(open_tab, query, zoom, device):
    tab = open_tab(f"/cholera?run-mode=outbreak{query}", **device)
    tab.page.get_by_label("Time", exact=True).fill("500")
    area = infected(tab.painted()).area
    if zoom:
        tab.page.get_by_label("Zoom in").first.click()
    x, y = middle(area, 0.8)
    (tab.page.touchscreen.tap if device else tab.page.mouse.click)(x, y)
    tab.until("() => location.search.includes('outbreaks-at')")
    pixels = infected(tab.settle().painted()).pixels
    assert infected(tab).span[0] >= -0.5
    pixels = pixels[pixels[:, 0] > middle(area, 0.3)[0]]
    spacing = infected(tab).pixel_of(0.8) - infected(tab).pixel_of(0)
    assert pixels[pixels[:, 1].argmin(), 0] == approx(x, abs=max(spacing, 3))
    assert tab.page.inner_text("#clock") == "t = 0"


def test_a_finger_reads_a_value_or_scrolls_and_does_nothing_else(open_tab):
    tab = open_tab("/cholera", **PHONE, **MOVING)
    whole = infected(tab)
    tab.page.get_by_label("Zoom in").first.tap()
    span, (x, y) = infected(tab.painted()).span, middle(whole.area)
    tab.page.touchscreen.tap(x, y)
    tab.page.locator(".player .hoverlayer", has_text="Infected").wait_for()
    assert infected(tab.painted()).span == approx(span) != whole.span

    x, y = middle(infected(tab.press("Local outbreak")).area)
    finger = tab.page.context.new_cdp_session(tab.page)
    for kind, rise in (("Start", 0), ("Move", 30), ("Move", 60), ("Move", 90), ("End", None)):
        points = [] if rise is None else [{"x": x, "y": y - rise}]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    tab.page.wait_for_timeout(500)
    assert tab.page.evaluate("scrollY") > 30 and "outbreaks-at" not in tab.page.url


def test_the_space_time_diagram_tells_true_values(open_tab):
    tab = open_tab("/cholera")
    figure = tab.page.get_by_role("figure", name="Space-time diagram")
    figure.scroll_into_view_if_needed()
    tab.painted().page.mouse.move(
        *middle(figure.locator(".nsewdrag").bounding_box(), 0.42), steps=2
    )
    text = figure.locator(".hoverlayer", has_text="z:").text_content().replace("−", "-")
    x, t, value = (float(re.search(rf"{name}: (-?[\d.]+)", text)[1]) for name in "xyz")
    assert value == approx(RUN["I"][np.abs(RUN.t - t).argmin(), np.abs(RUN.x - x).argmin()], 0.005)


def test_paper_is_light_without_controls_and_has_the_right_curves(open_tab):
    tab = open_tab("/cholera", color_scheme="dark", **MOVING)
    tab.page.evaluate(
        f"addEventListener('beforeprint', () => window.seen = {reading(VERMILLION, scope=PAPER)})"
    )
    assert len(re.findall(rb"/Type /Page\b", tab.page.pdf())) >= 2  # The figures below are there.
    printed = infected(tab, seen=tab.page.evaluate("seen"))
    assert is_the_wave(printed) and printed.area["width"] < 680
    assert infected(tab.painted()).area["width"] > 800

    tab.page.emulate_media(media="print")
    tab.page.locator(f"{PAPER} .annotation", has_text="t = ").wait_for()
    assert is_the_wave(infected(tab, scope=PAPER))
    assert "β_w\xa0=\xa00.6" in tab.page.inner_text("#printed-values")
    assert (
        tab.page.locator("input:visible, select:visible, button:visible").count() == 1
    )  # The tab.
    colours = "(nodes) => nodes.map((node) => getComputedStyle(node).fill)"
    assert set(tab.page.locator(".xtick text:visible").evaluate_all(colours)) == {"rgb(27, 36, 48)"}
    assert tab.page.evaluate("getComputedStyle(document.body).color") == "rgb(27, 36, 48)"


def test_the_exported_page_plays_the_same_front_offline(open_tab, tmp_path):
    tab = open_tab("/cholera").legend("Recovered (R)").press("Export")
    file = tab.download(tab.page.locator("[data-kind=html]"), tmp_path)
    offline = open_tab("", offline=True, **MOVING)
    offline.page.goto(file.as_uri())
    offline.until("() => parseFloat(clock.textContent.slice(4)) > 3")
    drawn = infected(offline)
    assert is_the_wave(drawn) and time_of(drawn) > 2.5
    assert (
        offline.page.locator(".legend .traces[style*='opacity: 0.5']").text_content()
        == "Recovered (R)"
    )
    offline.page.get_by_role("button", name="Log axis").click()
    assert infected(scrub(offline, 70), log=True).miss(RUN.x, RUN["I"][70]) < 1
    assert [url for url in offline.requests if not url.startswith("data:")] == [file.as_uri()]
