import random

from cases import TYPED

from epifront.pages.editor import TEMPLATE
from epifront.pages.links import pack_model


def write(tab, text):
    tab.page.locator("#editor-text").fill(text)


def text_of(tab):
    return tab.page.locator("#editor-text").input_value()


def wait_for_r0(tab, value):
    tab.until("(r0) => document.querySelector('#readout-r0')?.innerText === r0", value)


def test_a_mistake_is_marked_and_the_text_survives_a_reload(open_tab):
    tab = open_tab("/cholera?beta_w=1")
    tab.page.get_by_role("button", name="Edit this model").click()
    tab.page.wait_for_url("**/custom?*")
    wait_for_r0(tab, "3.919")
    good = text_of(tab)
    write(tab, wrong := good.replace("u + gamma", "u + gama"))
    for _ in range(2):
        message = tab.page.locator(".mistake").inner_text()
        assert "Line 10: gama is not declared: did you mean gamma?" in message
        assert tab.page.locator("#editor-lines mark").inner_text().strip() == "10"
        assert text_of(tab) == wrong
        tab.page.reload()
    tab.settle()
    write(tab, good.replace("u + gamma", "u + 2*gamma"))
    wait_for_r0(tab, "2.339")
    assert open_tab(tab.page.url.removeprefix(tab.url)).readout("r0") == "2.339"
    # A value that is changed in the file wins over the control's older setting.
    write(tab, good.replace("beta_w = { value = 0.6", "beta_w = { value = 0.1"))
    wait_for_r0(tab, "0.8784")


def test_a_link_can_open_a_built_in_model_in_the_editor(open_tab):
    tab = open_tab("")
    tab.page.goto(f"{tab.url}/cholera?beta_w=1&edit-mode=on")
    tab.page.wait_for_url("**/custom?*")
    wait_for_r0(tab, "3.919")
    assert tab.page.locator("#editor-text").is_visible() and "beta_w*S*W" in text_of(tab)


def test_the_typeset_equations_follow_the_text_also_in_chinese(open_tab):
    tab = open_tab(f"/custom?edit-mode=on#model={pack_model(TEMPLATE)}")
    # MathJax marks each glyph with its code point: italic gamma, then italic omega.
    gamma, omega = (tab.page.locator(f".formula [data-c='{c}']") for c in ("1D6FE", "1D714"))
    gamma.first.wait_for()
    write(tab, TEMPLATE.replace("gamma", "omega"))
    omega.first.wait_for()
    gamma.first.wait_for(state="detached")
    write(tab, TEMPLATE.replace("gamma", "恢复率"))
    tab.page.locator("#about .formula svg", has_text="恢复率").wait_for()


def test_a_new_model_uploaded_and_downloaded(open_tab, tmp_path):
    tab = open_tab("/")
    tab.page.get_by_role("link", name="New model").click()
    tab.page.wait_for_url("**/custom?*")
    wait_for_r0(tab, "2.5")
    text = TYPED["two-delays"].replace("tau", "τ")
    (tmp_path / "mine.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    tab.page.locator("#editor-file").set_input_files(tmp_path / "mine.toml")
    wait_for_r0(tab, "3")
    assert tab.settle().box("τ").input_value() == "2"
    saved = tab.download(tab.page.get_by_role("button", name="Download"), tmp_path)
    assert saved.read_text("utf-8") == text


def test_a_link_longer_than_a_request_line_opens_and_its_labels_stay_text(open_tab):
    markup = "<img src=x onerror=alert(1)> $x$ <b>bold</b>"
    text = (
        f'title = "{markup}"\ndescription = "{markup}"\n{TYPED["waning"]}[labels]\nI = "{markup}"'
    )
    link = "/custom#model=" + pack_model(f"{text}\n# {random.Random(1).randbytes(15_000).hex()}")
    tab = open_tab(link)
    assert len(link) > 16_000 and tab.readout("r0") == "2"
    assert tab.page.locator("h1").inner_text() == markup
    assert f"{markup} (I)" in tab.page.locator(".player .legendtext").all_text_contents()
    assert tab.page.locator("img[src=x], b").count() == 0
