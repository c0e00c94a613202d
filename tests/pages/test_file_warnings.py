"""What the pages make of a model file that is doubtful, or not plain TOML."""

import json
import shutil
import warnings

import pytest
from answers import exported, shown, words
from cases import ROOT, model_text
from plotly.io.json import to_json_plotly

from epifront.pages.equations import about
from epifront.pages.gallery import gallery
from epifront.pages.site import Site, gather_models
from epifront.solvers import ModelWarning, load_model, read_model

CASES = ROOT / "tests" / "reading"


def test_an_upload_names_its_code_page(client):
    answer = client.post("/api/read-file", data=(CASES / "big5.toml").read_bytes()).json
    assert "感染者" in answer["text"] and "Big5" in answer["warning"]
    assert client.post("/api/read-file", data=answer["text"].encode()).json["warning"] == ""


def test_the_server_shows_warnings_and_raises_none(client, tmp_path):
    shutil.copy(CASES / "gbk.toml", tmp_path)
    text = (CASES / "death-rate-named-d_I.toml").read_text()
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        models, broken = gather_models(tmp_path)
        assert "used in a reaction" in shown(client, text, kind="model").text("editor-feedback")
        assert "0.2" in exported(client, "model", text, {"b": "2"}).decode()
    for content in (about(models["gbk"]), gallery(Site(models, broken, None))):
        assert "GBK" in words(json.loads(to_json_plotly(content)))


@pytest.mark.parametrize(
    ("case", "key"),
    [
        ("dS-keys", "b"),
        ("death-rate-d_0", "d_0"),
        ("derivative-on-the-left", "g"),
        ("gbk-greek-names", "γ"),
        ("latex-in-a-label", "b"),
        ("latex-tau", "tau"),
        ("parameter-from-a-fraction", "g"),
        ("two-thetas", "ϑ"),
        ("x-and-t-arguments", "d_S"),
    ],
)
def test_values_go_into_a_fenced_file_of_each_form(client, case, key):
    model = load_model(CASES / f"{case}.toml")
    text = f"Here's the \"model:\n```toml\n{model.text}```\nGood luck!"
    saved = read_model(exported(client, "model", text, {key: "0.125"}).decode())
    assert saved.scenario().values == model.scenario(**{key: 0.125}).values
    assert (saved.title, saved.equations) == (model.title, model.equations)


def test_a_saved_file_keeps_the_state_that_the_page_had(client):
    """At m = 2 the predator dies out, and at m = 0.5 it would not."""
    equations = {"S": "S*(1 - S - P - I)", "P": "P*(S - m)", "I": "3*S*I - I"}
    text = model_text(equations, "I", m=2)
    saved = read_model(exported(client, "model", text, {"m": "0.5"}).decode())
    assert list(saved.scenario().disease_free) == [1, 0, 0]
