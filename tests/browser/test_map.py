"""The Map view under a mouse, a finger and a keyboard."""

import io
import json
import re
from urllib.parse import urlsplit

import numpy as np
from dashboard import MOVING, PHONE
from harness import wait_until
from PIL import Image
from pytest import approx

from epifront.pages.links import pack, unpack_landscape
from epifront.solvers import load_model, simulate_map

FIELD = {"size": [90, 60], "outbreaks": [[20, 30]]}
#: For each axis: the number and the place on the screen of each tick.
TICKS = """() => [["x", "width"], ["y", "height"]].map(([axis, size]) =>
  [...document.querySelectorAll(`.player .${axis}tick text`)].map((tick) => {
    const box = tick.getBoundingClientRect();
    return [Number(tick.textContent.replace("−", "-")), box[axis] + box[size] / 2];
  }))"""


def path(landscape=FIELD, duration=0.8):
    return f"/fox-rabies?view=map&map-time={duration}#map-land={pack(json.dumps(landscape))}"


def landscape(tab):
    return unpack_landscape(urlsplit(tab.page.url).fragment.removeprefix("map-land="))


def pixel(tab, x, y):
    """By the numbers that stand on the axes."""
    lines = (np.polyfit(*np.transpose(ticks), 1) for ticks in tab.page.evaluate(TICKS))
    return tuple(np.polyval(line, value) for line, value in zip(lines, (x, y), strict=True))


def changed(tab, deed):
    before = tab.page.url
    deed()
    tab.until("(before) => location.href !== before", before)
    return landscape(tab.settle().painted())


def drag(tab, *places):
    first, *others = (pixel(tab, *place) for place in places)
    tab.page.mouse.move(*first)
    tab.page.mouse.down()
    for place in others:
        tab.page.mouse.move(*place, steps=3)
    tab.page.mouse.up()


def redness(tab, *places):
    image = Image.open(io.BytesIO(tab.page.screenshot(type="jpeg", quality=95))).convert("RGB")
    colours = [image.getpixel(tuple(map(round, pixel(tab, *place)))) for place in places]
    return [(red - blue) / 213 for red, _, blue in colours]


def test_the_map_shows_the_run_paused_and_playing_and_under_the_pointer(open_tab):
    tab = open_tab(path(duration=1.2), **MOVING)
    scenario = load_model("fox-rabies").scenario()
    run = simulate_map(scenario, FIELD, duration=1.2, frames=61)
    places = [(25, 38), (42, 33), (75, 40)]
    cells = [(np.abs(run.y - y).argmin(), np.abs(run.x - x).argmin()) for x, y in places]
    exact = [run["I"][42][cell] / run["I"].max() for cell in cells]
    tab.page.get_by_label("Time", exact=True).fill("700")
    assert redness(tab.painted(), *places) == approx(exact, abs=0.12) and max(exact) > 0.5

    tab.page.mouse.move(*pixel(tab, 60, 45))
    tab.until("() => /^x = (59|6[01])/.test(document.querySelector('#map-place').textContent)")
    x, y, time = map(float, re.findall(r"[\d.]+", tab.page.inner_text("#map-place")))
    assert time == approx(run.arrival_at(x, y), rel=0.02)
    assert f"t = {time:#.3g} year" in tab.page.locator(".player .hovertext").text_content()

    # The bands of a playing map, held at that frame by a rate of next to nothing.
    tab.page.mouse.move(0, 0)
    tab.page.evaluate("document.querySelector('#playback-rate :checked').value = 1e-9")
    assert redness(tab.press("Play").painted(), *places) == approx(exact, abs=0.12)


def test_drawing_a_fault_and_undoing_it(open_tab):
    tab = open_tab(path()).painted()
    added = changed(tab, lambda: tab.page.mouse.click(*pixel(tab, 70, 10)))
    assert added["outbreaks"][1] == approx([70, 10], abs=0.7)
    tab.press("Wall").painted()
    walled = changed(tab, lambda: drag(tab, (45, 20), (45, 59.5)))
    assert walled["zones"][0]["line"][0] == approx([45, 20], abs=0.7)
    assert "The zones" in tab.page.inner_text("#caption")

    tab.press("Zone").painted()
    changed(tab, lambda: drag(tab, (55, 30), (80, 50), (80, 30), (55, 50)))
    assert "Zone 2" in tab.page.inner_text("#caption .notice")
    assert not tab.page.locator(".player .colorbar, #graph-place").count()
    assert changed(tab, lambda: tab.press("Undo")) == walled
    assert changed(tab, lambda: tab.page.keyboard.press("Control+z")) == added

    # No tool of the map's stays on another view's figure.
    tab.view("Front").painted()
    assert tab.page.locator(".player [aria-label=Zoom].active, .player .cursor-crosshair").count()
    tab.press("Export")
    assert not tab.page.locator("#dialog-export [data-kind=map-gif]").is_visible()


def test_a_finger_draws(open_tab):
    tab = open_tab(path(FIELD | {"outbreaks": []}), **PHONE).press("Belt").painted()
    touch = tab.page.context.new_cdp_session(tab.page)

    def stroke():
        points = [dict(zip("xy", pixel(tab, 50, y), strict=True)) for y in (5, 20, 40, 55)]
        for kind, point in zip(["Start", *["Move"] * 3, "End"], [*points, None], strict=True):
            event = {"type": f"touch{kind}", "touchPoints": [point] if point else []}
            touch.send("Input.dispatchTouchEvent", event)

    (belt,) = changed(tab, stroke)["zones"]
    assert belt["values"] == {"S0": 0.25} and belt["line"][0][0] == approx(50, abs=1.5)


def test_the_keyboard_the_files_and_a_reload(open_tab, tmp_path):
    ring = [[60 + 9 * np.cos(a), 30 + 9 * np.sin(a)] for a in np.linspace(0, 6.2, 1500)]
    large = FIELD | {"outbreaks": [], "zones": [{"polygon": ring, "values": {"S0": 2}}]}
    tab = open_tab(path(large))
    assert len(tab.page.url) > 20_000
    tab.page.locator("summary", has_text="as a list").press("Enter")
    box = tab.page.locator("#map-zone-0-values")
    box.fill("S00 = 3")
    box.press("Enter")
    tab.until("() => document.querySelector('#map-zone-0-values-problem').textContent")
    assert box.input_value() == "S00 = 3"
    box.fill("S0 = 1.5")
    edited = changed(tab, lambda: box.press("Enter"))
    assert edited["zones"][0]["values"] == {"S0": 1.5}
    assert tab.page.evaluate("document.activeElement.id") == "map-zone-0-values"

    file = tab.download(tab.page.get_by_role("button", name="Save the landscape"), tmp_path)
    assert changed(tab, lambda: tab.press("Remove Zone 1"))["zones"] == []
    with tab.page.expect_file_chooser() as chooser:
        tab.press("Load a landscape")
    assert changed(tab, lambda: chooser.value.set_files(file)) == edited
    tab.page.reload()
    assert tab.settle().page.locator("#map-zone-0-values").input_value() == "S0 = 1.5"

    tab.press("Export")
    offered = tab.page.locator("#dialog-export [data-kind]:visible").all()
    kinds = {button.get_attribute("data-kind") for button in offered}
    assert {"map-gif", "map-csv"} <= kinds and not {"gif", "html", "csv"} & kinds


def test_a_long_run_is_cancelled_on_the_server_too(open_tab, server):
    tab = open_tab(
        "/fox-rabies?view=notes#map-land=" + pack(json.dumps(FIELD | {"size": [900, 700]}))
    )
    earlier = server.log.count("cancelled")
    tab.page.locator(".tabs [data-view=map]").click()
    tab.until("() => document.querySelector('#map-progress:not([hidden]) progress')?.value > 0")
    assert "cancelled" in tab.press("Cancel").page.inner_text("#caption")
    assert not tab.page.locator(".player .colorbar").count()
    wait_until(lambda: server.log.count("cancelled") > earlier, 20)
