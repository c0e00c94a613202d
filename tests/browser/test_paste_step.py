from epifront.pages.editor import TEMPLATE
from epifront.pages.links import pack_model

PASTED = "dS/dt = -rS I\ndI/dt = rS I - 0.25 I + I_xx\nS(0) = 1\nSee <b>Table</b> 2"


def test_a_question_is_answered_and_the_model_confirmed_and_undone(open_tab):
    tab = open_tab(f"/custom?edit-mode=on#model={pack_model(TEMPLATE)}")
    page, editor = tab.page, tab.page.locator("#editor-text")
    tab.press("Paste equations")
    page.fill("#paste-text", PASTED)
    tab.press("rS is r*S")
    page.locator("#paste-result .formula svg").wait_for()
    assert page.input_value("#paste-text") == f"{PASTED}\nproducts: rS"
    assert "See <b>Table</b> 2" in page.inner_text("#paste-result")
    assert editor.input_value() == TEMPLATE
    proposed = page.text_content("#paste-file")
    tab.press("Use this model")
    tab.until("() => document.querySelector('#readout-r0')?.innerText === '4'")
    assert editor.input_value() == proposed
    assert "Placeholders, not real values: r." in page.inner_text("#editor-feedback")
    tab.press("Bring back the earlier text")
    tab.until("(text) => document.querySelector('#editor-text').value === text", TEMPLATE)
