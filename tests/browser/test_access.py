import pytest
from access import serious_faults
from dashboard import PHONE

from epifront.pages.editor import TEMPLATE
from epifront.pages.links import pack_model
from epifront.pages.views import VIEWS
from epifront.solvers.model.loader import BUILT_IN, load_model

OTHER_PAGES = [
    "/",
    "/nowhere",
    f"/custom?edit-mode=on#model={pack_model(TEMPLATE)}",
    "/cholera?lesson-name=threshold&present-mode=on",
]


def every_view(tab, model, others=OTHER_PAGES):
    tab.go(f"/{model}")
    for view in VIEWS.values():
        tab.view(view.title).until("() => !document.querySelector('.formula:not(:has(svg))')")
        yield view.title
    for dialog in ("Share", "Export", "Present"):
        tab.press(dialog)
        yield dialog
        tab.page.keyboard.press("Escape")
    for path in others:
        tab.go(path)
        yield path


def test_axe_finds_nothing_serious(open_tab):
    tab = open_tab("")
    faults = {place: serious_faults(tab) for place in every_view(tab, "cholera")}
    assert not any(faults.values()), faults


def test_on_a_dark_phone_nothing_scrolls_sideways_and_axe_finds_nothing_serious(open_tab):
    tab, width = open_tab("", color_scheme="dark", **PHONE), "document.documentElement.scrollWidth"
    for place in every_view(tab, "cholera-vaccination"):
        assert (tab.page.evaluate(width), serious_faults(tab)) == (390, []), place


def test_on_a_phone_the_picture_comes_first_and_stays_in_sight_of_a_touched_slider(open_tab):
    tab = open_tab("/cholera", **PHONE)
    tops = [tab.page.locator(s).bounding_box()["y"] for s in ("#screen", "#readouts", ".controls")]
    assert tops == sorted(tops)
    parts = (tab.painted().page.locator(f".player {s}").first for s in (".legend", ".nsewdrag"))
    legend, plot = (part.bounding_box() for part in parts)
    assert legend["y"] + legend["height"] <= plot["y"]
    tab.track("beta_w").tap()
    tab.until("() => location.search.includes('beta_w')")
    assert float(tab.settle().box("beta_w").input_value()) == pytest.approx(1.5, abs=0.05)
    for title in ("Front", "Wave", "Stability"):
        assert_in_sight_of_every_slider(tab.view(title))


def assert_in_sight_of_every_slider(tab):
    tab.page.locator("details").evaluate_all("(groups) => groups.forEach((g) => (g.open = true))")
    for track in tab.page.locator(".field [type=range]:visible").all():
        track.evaluate("(track) => track.scrollIntoView()")
        picture, slider = tab.page.locator("#screen").bounding_box(), track.bounding_box()
        assert picture["y"] >= 0 and picture["height"] > 300
        assert picture["y"] + picture["height"] <= slider["y"] < 844


BROKEN_WORDS = """() => {
  const [broken, walker] = [[], document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT)];
  while (walker.nextNode()) {
    for (const word of walker.currentNode.data.matchAll(/\\p{L}{2,}|\\d[\\d.]+/gu)) {
      const range = new Range();
      range.setStart(walker.currentNode, word.index);
      range.setEnd(walker.currentNode, word.index + word[0].length);
      const isProse = !walker.currentNode.parentElement.closest("svg, a, .unseen, mjx-container");
      if (isProse && range.getClientRects().length > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""


def test_no_word_is_broken_and_no_preset_is_clipped_on_a_tablet(open_tab):
    tab = open_tab("", viewport={"width": 820, "height": 1180})
    broken = {place: tab.page.evaluate(BROKEN_WORDS) for place in every_view(tab, "cholera", [])}
    assert not any(broken.values()), broken
    titles = [p.title for name in BUILT_IN for p in load_model(name).file.presets.values()]
    room, *widths = tab.page.evaluate(
        """(titles) => {
          const pen = new OffscreenCanvas(1, 1).getContext("2d");
          pen.font = getComputedStyle(presets).font;
          return [presets.clientWidth - 36, ...titles.map((text) => pen.measureText(text).width)];
        }""",
        titles,
    )
    assert max(widths) <= room


def test_the_keyboard_alone_moves_a_slider_and_the_verdict_is_announced(open_tab):
    tab = open_tab("/cholera")
    for _ in range(9):
        tab.page.keyboard.press("Tab")
    assert (
        tab.page.evaluate("document.activeElement.labels[0].innerText") == "Transmission by water"
    )
    tab.page.keyboard.press("Home")
    assert "dies out" in tab.settle().page.locator("#verdict[role=status]").inner_text()
    tab.page.keyboard.press("ArrowRight")
    assert tab.settle().box("beta_w").input_value() == "0.015"


def test_an_unknown_address_suggests_a_model(open_tab):
    assert "did you mean cholera?" in open_tab("/colera").page.locator("main").inner_text()
