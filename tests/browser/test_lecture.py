import re
from xml.etree import ElementTree

import pandas
import pytest
from cases import TYPED
from dashboard import MOVING
from PIL import Image

from epifront.pages.lessons import LESSONS
from epifront.pages.links import pack_model


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_every_step_of_a_lesson(open_tab, lesson):
    tab = open_tab("/")
    tab.page.get_by_role("link", name=lesson.title).click()
    panel = tab.page.locator(".lesson")
    for step in lesson.steps:
        assert step.question in panel.inner_text()
        tab.press(step.choices[step.correct])
        assert "Right." in panel.inner_text() and "{" not in panel.inner_text()
        assert tab.page.locator(".notice:visible, .problem:not(:empty)").count() == 0
        if step is not lesson.steps[-1]:
            tab.press("Next step")


def test_the_presentation_mode_and_its_keys(open_tab):
    tab = open_tab("/cholera", **MOVING).press("Present")
    tab.page.get_by_role("checkbox", name="Shedding rate").check()
    tab.press("Start presenting")
    assert tab.page.locator(".controls [type=range]:visible").count() == 4
    assert not tab.page.locator(".tabs").is_visible()
    tab.hold("beta_w", 0.5)
    tab.release().until("() => document.activeElement === document.body")
    for key in (" ", "r", "ArrowRight", "ArrowRight", "ArrowLeft"):
        tab.page.keyboard.press(key)
    assert tab.page.evaluate("Epifront.player.progress") == pytest.approx(1 / 120)
    tab.page.keyboard.press("Escape")
    assert tab.page.locator(".tabs").is_visible()


def test_the_theme_reaches_the_figures(open_tab):
    tab = open_tab("/cholera")
    ink = "document.querySelector('.player .graph').layout.font.color"
    light = tab.page.evaluate(ink)
    assert tab.press("Theme").page.evaluate(ink) != light


def test_a_term_explains_itself(open_tab):
    tab = open_tab("/cholera")
    tab.page.locator(".readout.r0 .term").hover()
    assert "case" in tab.page.get_by_role("tooltip").inner_text()


def test_sharing_and_embedding(open_tab, tmp_path):
    tab = open_tab("/cholera?beta_w=1", permissions=["clipboard-read", "clipboard-write"])
    tab.press("Share").page.get_by_alt_text("QR code").wait_for()
    assert "--host 0.0.0.0" in tab.page.locator("#share-local:visible").inner_text()
    tab.press("Copy the link").page.locator("button.done").wait_for()
    assert tab.page.evaluate("navigator.clipboard.readText()") == tab.page.url
    (tmp_path / "slide.html").write_text(tab.page.locator("#share-frame").input_value())
    tab.page.goto((tmp_path / "slide.html").as_uri())
    assert tab.page.frame_locator("iframe").locator("#readout-r0").inner_text() == "3.919"


def test_a_figure_as_svg_png_and_csv(open_tab, tmp_path):
    text = TYPED["frequency"] + '[labels]\nI = "=SUM(1,2)"'
    tab = open_tab(f"/custom?view=wave#model={pack_model(text)}", color_scheme="dark")
    svg, png, csv = (
        tab.download(tab.page.locator(".picture").get_by_text(kind, exact=True), tmp_path)
        for kind in ("SVG", "PNG", "CSV")
    )
    assert "=SUM(1,2) (I)" in "".join(ElementTree.parse(svg).getroot().itertext())
    picture = Image.open(png).convert("RGB")
    assert picture.size == (2400, 1500) and picture.getpixel((0, 0)) == (255, 255, 255)
    infected = pandas.read_csv(csv).groupby("series").get_group("'=SUM(1,2) (I)")
    assert infected["y"].max() > 1e4 and re.search(r"\.\d{12}", csv.read_text("utf-8"))


def test_the_animation_as_a_gif_and_as_a_page_that_plays_offline(open_tab, tmp_path):
    tab = open_tab("/delayed-sir").press("Export")
    with tab.page.expect_download() as gif:
        tab.page.locator("[data-kind=gif]").click()
        tab.until("() => document.querySelector('#export-progress:not([hidden])')?.value > 0")
    assert Image.open(gif.value.path()).n_frames == 61
    file = tab.download(tab.page.locator("[data-kind=html]"), tmp_path)
    offline = open_tab("", offline=True, **MOVING)
    offline.page.goto(file.as_uri())
    offline.until("() => Epifront.player.painted > 5")
    assert offline.requests == [file.as_uri()]
