import re
from xml.etree import ElementTree

import pandas
import pytest
from cases import TYPED
from dashboard import MOVING
from PIL import Image

from epifront.pages.editor import TEMPLATE
from epifront.pages.lessons import LESSONS
from epifront.pages.links import pack_model

PROJECTOR = {"width": 1024, "height": 768}


def has_half_the_screen(tab):
    box = tab.page.locator("#screen").bounding_box()
    fits = tab.page.evaluate("document.documentElement.scrollHeight") <= 768
    return fits and box["width"] * box["height"] >= 1024 * 768 / 2


def parts_of(url):
    return set(re.split("[?&]", url))


def answer_every_step(tab, lesson):
    panel = tab.page.locator(".lesson")
    for step in lesson.steps:
        assert step.question in panel.inner_text() and has_half_the_screen(tab), step.question
        tab.press(step.choices[step.correct - 1])  # A wrong guess has the longer answer.
        assert step.choices[step.correct] in panel.locator(".good").inner_text()
        assert "{" not in panel.inner_text() and has_half_the_screen(tab), step.question
        assert tab.page.locator(".notice:visible, .problem:not(:empty)").count() == 0
        if step is not lesson.steps[-1]:
            tab.press("Next step")


def test_every_step_of_every_lesson_at_a_projector(open_tab):
    tab = open_tab("/", viewport=PROJECTOR)
    links = [tab.page.get_by_role("link", name=lesson.title) for lesson in LESSONS.values()]
    assert all(link.count() == 1 for link in links)
    addresses = [link.evaluate("(link) => link.href") for link in links]
    links[0].click()
    tab.page.locator(".lesson").wait_for()
    tab.press("Present").press("Start presenting")
    for lesson, address in zip(LESSONS.values(), addresses, strict=True):
        tab.page.locator(".lesson").get_by_role("heading", name=lesson.title).wait_for()
        assert parts_of(tab.settle().page.url) == parts_of(f"{address}&present-mode=on")
        answer_every_step(tab, lesson)
        tab.page.locator(".lesson").get_by_role("link").click()
    tab.page.get_by_role("heading", name="Watch an epidemic travel").wait_for()


def test_a_wrong_guess_is_red_and_the_answer_is_not(open_tab):
    panel = open_tab("/cholera?lesson-name=threshold").press("It dies out").page.locator(".lesson")
    assert panel.locator(".bad").inner_text() == "✗\xa0Your guess: It dies out."
    assert panel.locator(".good").inner_text() == "✓\xa0The answer: It spreads more slowly."
    panel.page.go_back()
    panel.get_by_role("button", name="It spreads more slowly").click()
    assert (
        panel.locator(".good").inner_text() == "✓\xa0Right." and not panel.locator(".bad").count()
    )


@pytest.mark.parametrize("path", ["/cholera?view=wave&", "/cholera-vaccination?"])
def test_without_a_lesson_the_picture_has_half_the_screen_and_the_rest_waits(open_tab, path):
    tab = open_tab(f"{path}present-mode=on", viewport=PROJECTOR)
    below = tab.page.locator(".plot:has(.scatterlayer .js-line)")
    assert has_half_the_screen(tab) and below.count() == 0
    tab.press("Leave the presentation")
    below.nth(1).wait_for()


def test_the_presentation_mode_and_its_keys(open_tab):
    tab = open_tab("/cholera", **MOVING).press("Present")
    tab.page.get_by_role("checkbox", name="Shedding rate").check()
    tab.press("Start presenting")
    assert tab.page.locator(".controls [type=range]:visible").count() == 4
    assert not tab.page.locator(".tabs").is_visible()
    buttons = tab.page.locator(".actions button:visible").all_inner_texts()
    assert buttons == ["Leave the presentation", "Theme"]
    tab.hold("beta_w", 0.5)
    tab.release().until("() => document.activeElement === document.body")
    for key in (" ", "r", "ArrowRight", "ArrowRight", "ArrowLeft"):
        tab.page.keyboard.press(key)
    assert tab.painted().page.input_value("#scrubber") == "8"  # The second of 121 frames.
    tab.page.keyboard.press("Escape")
    assert tab.page.locator(".tabs").is_visible()


def test_a_term_explains_itself_and_the_theme_reaches_the_figures(open_tab):
    tab = open_tab("/cholera")
    tab.page.locator(".readout.r0 .term").hover()
    assert "case" in tab.page.get_by_role("tooltip").inner_text()
    ink = "getComputedStyle(document.querySelector('.xtick text')).fill"
    light = tab.page.evaluate(ink)
    assert tab.press("Theme").painted().page.evaluate(ink) != light


def test_sharing_and_embedding(open_tab, tmp_path):
    tab = open_tab("/cholera?beta_w=1")
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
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


def test_a_saved_figure_is_fit_for_a_thesis(open_tab, tmp_path):
    text = f'title = "Two stages"\n{TEMPLATE.partition(chr(10))[2]}'.replace("I", "I_1")
    tab = open_tab(f"/custom?beta=2#model={pack_model(text)}").legend("lower solution")
    tab.page.get_by_label("Time", exact=True).fill("500")
    time = tab.painted().page.inner_text("#clock")
    file = tab.download(tab.page.locator(".picture").get_by_text("SVG", exact=True), tmp_path)
    assert file.name == f"two-stages_front_beta=2_{time.replace(' ', '')}.svg"
    texts = [node for node in ElementTree.parse(file).iter() if node.tag.endswith("}text")]
    words = {"".join(node.itertext()).replace("\u200b", ""): node for node in texts}
    assert time in words and "upper solution" in words and "lower solution" not in words
    assert "font-size:70%" in words["I1"][0].get("style") and "I_1" not in words
    assert "stroke-dasharray: 3px" not in file.read_text("utf-8")


def test_the_animation_as_a_gif(open_tab):
    tab = open_tab("/delayed-sir").press("Export")
    with tab.page.expect_download() as gif:
        tab.page.locator("[data-kind=gif]").click()
        tab.until("() => document.querySelector('#export-progress:not([hidden])')?.value > 0")
    assert Image.open(gif.value.path()).n_frames == 61
