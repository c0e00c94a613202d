"""The page under what browsers and people do anyway: translation, Back, closing the tab."""

from cases import TYPED

from epifront.pages.editor import TEMPLATE
from epifront.pages.links import pack_model, unpack_model

EDITOR = f"/custom?edit-mode=on#model={pack_model(TEMPLATE)}"
#: A page translation puts each text node's words into nested font elements, in the node's place.
TRANSLATE = """() => {
  const skipped = "script, style, textarea, svg, option, font";
  for (const parent of document.body.querySelectorAll(`:not(:is(${skipped}), :is(${skipped}) *)`)) {
    for (const node of [...parent.childNodes]) {
      if (node.nodeType !== Node.TEXT_NODE || !node.data.trim()) continue;
      const [outer, inner] = [document.createElement("font"), document.createElement("font")];
      inner.textContent = node.data;
      outer.append(inner);
      node.replaceWith(outer);
    }
  }
}"""
COUNT_WRITES = """window.writes = 0;
for (const name of ["pushState", "replaceState"]) {
  const write = history[name].bind(history);
  history[name] = (...parts) => (window.writes++, write(...parts));
}"""


def words(tab):
    return tab.page.locator("main").evaluate(
        """(main) => [...main.querySelectorAll("#lesson, #readouts, #verdict, #caption, #instead, "
            + "#details :is(p, td, h2)")].map((part) => part.innerText)"""
    )


def assert_nothing_of_the_browsers_is_replaced(tab):
    assert "[native code]" in tab.page.evaluate("String(window.fetch)")
    assert tab.page.locator("canvas").count() == 0
    assert tab.page.evaluate("Object.keys(window).filter((name) => /epifront/i.test(name))") == []


def test_a_translated_page_says_what_a_plain_one_says(open_tab):
    translated, plain = (open_tab("/cholera?lesson-name=threshold") for _ in range(2))
    assert_nothing_of_the_browsers_is_replaced(plain)
    for step in (
        lambda tab: tab.press("It dies out"),
        lambda tab: tab.press("Wave"),
        lambda tab: tab.type("beta_w", "0.4"),
        lambda tab: tab.type("c-ratio", "0.8"),
        lambda tab: tab.press("Show the wave of 1.2 c*").press("Notes"),
        lambda tab: tab.type("gamma", "0.3"),
        lambda tab: tab.press("Leave the lesson").press("Speed"),
    ):
        translated.page.evaluate(TRANSLATE)
        assert words(step(translated)) == words(step(plain))
    assert translated.readout("r0") == "1.667"


def test_a_translated_editor_follows_its_text(open_tab):
    tab = open_tab(EDITOR)
    assert_nothing_of_the_browsers_is_replaced(tab)
    for text, said in (("[equations", "Line 1"), (TEMPLATE.replace("beta", "b_2"), "is valid")):
        tab.page.evaluate(TRANSLATE)
        tab.page.fill("#editor-text", text)
        tab.page.locator("#editor-feedback", has_text=said).wait_for()
    assert tab.settle().type("b_2", "2").readout("r0") == "5"


def unpacked(url):
    return unpack_model(url.partition("#model=")[2])


def entries(tab):
    return tab.page.evaluate("history.length")


def test_typing_makes_one_back_entry_and_few_writes(open_tab):
    tab = open_tab("")
    tab.page.add_init_script(COUNT_WRITES)
    before = entries(tab.go(EDITOR))
    tab.page.locator("#editor-text").press("Control+End")
    tab.page.keyboard.type("# " + "words " * 25, delay=10)
    tab.page.wait_for_url(lambda url: unpacked(url).endswith("words " * 25))
    assert entries(tab) == before + 1 and tab.page.evaluate("writes") < 10
    tab.page.go_back()
    tab.until("(text) => document.querySelector('#editor-text').value === text", TEMPLATE)


def test_a_reload_at_once_loses_no_key_and_a_browser_that_keeps_no_draft_says_so(open_tab):
    tab = open_tab(EDITOR)
    tab.page.locator("#editor-text").press("Control+End")
    tab.page.keyboard.type("# last words", delay=20)
    tab.until("() => JSON.parse(localStorage['epifront-drafts'])[0].text.endsWith('words')")
    tab.page.reload()
    assert tab.settle().page.input_value("#editor-text").endswith("# last words")

    tab.page.evaluate("Storage.prototype.setItem = () => { throw new Error('full'); }; 0")
    assert not tab.page.get_by_text("This browser keeps no draft").is_visible()
    tab.page.fill("#editor-text", TEMPLATE + "#")
    tab.page.get_by_text("This browser keeps no draft").wait_for()


def test_one_gesture_on_a_slider_makes_one_back_entry(open_tab):
    tab = open_tab("/cholera?view=notes")
    before = entries(tab)
    tab.track("gamma").focus()
    for _ in range(12):
        tab.page.keyboard.press("ArrowRight")
    stepped = tab.settle().box("gamma").input_value()
    assert entries(tab) == before + 1 and tab.page.url.endswith(f"gamma={stepped}")
    tab.hold("gamma", 0.9, steps=20)
    assert entries(tab.release()) == before + 2
    assert entries(tab.type("gamma", "fast")) == before + 2
    for text in (stepped, "0.25"):
        tab.page.go_back()
        tab.until("(text) => document.querySelector('#box-gamma').value === text", text)


def test_no_burst_of_clicks_reaches_safaris_limit(open_tab):
    tab = open_tab("")
    tab.page.add_init_script(COUNT_WRITES)
    tab.go("/cholera?view=notes").page.get_by_role("button", name="Pin this scenario").evaluate(
        "(button) => { for (let i = 0; i < 151; i++) button.click(); }"
    )
    tab.page.wait_for_url("**pin-state=")
    assert tab.page.evaluate("writes") < 25


def test_a_typed_model_survives_its_tab_and_can_be_deleted(open_tab):
    tab = open_tab(EDITOR)
    context, wrong = tab.page.context, f'title = "<b>Mine</b> 霍乱"\n{TYPED["waning"]}oops'
    for text in (TEMPLATE + "#", wrong):
        tab.page.fill("#editor-text", text)
        tab.page.wait_for_url(lambda url, text=text: unpacked(url) == text)
    tab.page.close()
    tab.page = context.new_page()
    drafts = tab.go("/").page.locator(".draft")
    drafts.get_by_role("link", name="<b>Mine</b> 霍乱").click()
    assert (
        tab.page.locator(".mistake").inner_text() and tab.page.input_value("#editor-text") == wrong
    )
    tab.page.go_back()
    for button in ("Delete", "Undo", "Delete"):
        drafts.get_by_role("button", name=button).click()
    tab.page.reload()
    tab.page.get_by_role("heading", name="Three papers").wait_for()
    assert tab.page.evaluate("localStorage['epifront-drafts']") == "[]" and drafts.count() == 0
