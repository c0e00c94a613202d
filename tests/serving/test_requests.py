import gzip
import json
import mimetypes
import re
import zlib
from base64 import urlsafe_b64encode
from pathlib import Path

import dash
import numpy as np
import pytest
from answers import Regions, address, exported, post, shown
from cases import TYPED, model_text
from dash import html
from hypothesis import given
from hypothesis import strategies as st

from epifront.pages.links import pack_model, unpack_model
from epifront.pages.router import page_content
from epifront.serving.build import create_app
from epifront.serving.routes import _json, _json_quickly
from epifront.serving.settings import Settings
from epifront.solvers.model.loader import BUILT_IN

ROOT = Path(__file__).parents[2]
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["name", "query", "model", "inputs", "before"]), inner)
    ),
    max_leaves=6,
)


def app_client(tmp_path, **settings):
    return create_app(
        Settings(cache_dir=tmp_path / "cache", warm=False, **settings)
    ).server.test_client()


@given(JSON)
def test_a_body_of_any_shape_gets_a_sentence(client, body):
    raw = {"data": json.dumps(body), "content_type": "application/json"}
    for answer in (
        client.post("/_dash-update-component", **raw),
        client.post("/api/export/csv", **raw),
        client.post("/api/model", **raw),
        client.post("/api/view", **raw),
    ):
        assert answer.status_code in (400, 422) and answer.json["message"].endswith((".", "?"))


@pytest.mark.parametrize("value", [float("nan"), 1, None, [], {}, True])
def test_a_value_of_the_wrong_type_is_refused(client, value):
    assert post(client, "view", address("cholera", {"mu": value})).status_code == 422


@pytest.mark.parametrize(
    ("body", "status"), [(b"{" * 500_000, 413), (b"[" * 100_000, 400), (b"\xff", 400)], ids=range(3)
)
@pytest.mark.parametrize("path", ["/api/view", "/_dash-update-component"])
def test_an_oversized_or_unreadable_body(client, path, body, status):
    answer = client.post(path, data=body, content_type="application/json")
    assert answer.status_code == status and "Traceback" not in answer.json["message"]


def test_a_model_name_is_never_a_path(client, tmp_path):
    (tmp_path / "own.toml").write_text(TYPED["waning"])
    for name in (str(tmp_path / "own.toml"), "../gallery/cholera"):
        assert "no model of this name" in post(client, "view", address(name)).json["message"]
        assert client.post("/api/export/model", json=address(name)).status_code == 422


def test_a_link_that_expands_hugely_or_is_cut_short(client):
    huge = urlsafe_b64encode(zlib.compress(b"#" * 10**8, wbits=-15)).decode()
    for token, words in ((huge, "longer than"), (pack_model(TYPED["waning"])[:-9], "cut short")):
        answer = post(client, "model", {"name": "custom", "query": {}, "model": token})
        assert words in Regions(answer.text).text("editor-feedback")


@given(st.text())
def test_a_link_carries_any_text(text):
    assert unpack_model(pack_model(text)) == text


def test_only_the_presentation_mode_can_be_embedded(client):
    page, slide = (client.get(path).headers for path in ("/cholera", "/cholera?present-mode=on"))
    assert "frame-ancestors 'none'" in page["Content-Security-Policy"]
    assert "frame-ancestors" not in slide["Content-Security-Policy"]
    assert (page["X-Frame-Options"], slide.get("X-Frame-Options")) == ("DENY", None)
    assert page["X-Content-Type-Options"] == slide["X-Content-Type-Options"] == "nosniff"


def test_every_page_is_registered_with_dash_pages(client):
    titles = {page["path"]: page["title"] for page in dash.page_registry.values()}
    assert {"/", "/custom", *(f"/{name}" for name in BUILT_IN)} <= set(titles)
    assert titles["/fox-rabies"] == "Fox rabies · Epifront"


def test_an_unknown_address_has_the_right_status(client):
    assert [client.get(path).status_code for path in ("/", "/seir", "/sier")] == [200, 200, 404]


def test_scripts_are_compressed_once_and_kept_by_the_browser(client, monkeypatch):
    scripts = re.findall(r'<script src="([^"]+)"', client.get("/").text)
    for _ in range(2):
        for script in scripts:
            answer = client.get(script, headers={"Accept-Encoding": "gzip"})
            assert answer.status_code == 200 and answer.cache_control.max_age == 31536000
            assert answer.content_encoding == "gzip" or len(answer.data) <= 1000
        monkeypatch.delattr(gzip, "compress", raising=False)
    assert len(scripts) > 10


def test_types_do_not_come_from_the_systems_table(client, monkeypatch):
    """Some Windows registries call a script plain text, and any library may read them again."""
    wanted = {"js": "text/javascript", "mjs": "text/javascript", "css": "text/css"}
    wanted |= {"map": "application/json"}
    mimetypes.guess_type("first.js")  # The table is read on first use.
    for suffix in wanted:
        monkeypatch.setitem(mimetypes.types_map, f".{suffix}", "text/plain")
    assert mimetypes.guess_type("main.mjs")[0] == "text/plain"
    linked = re.findall(r'(?:src|href)="([^"?]+\.(?:m?js|css))', client.get("/").text)
    shipped = [path for path in (ROOT / "assets").rglob("*") if path.is_file()]
    paths = {*linked, *(f"/{path.relative_to(ROOT).as_posix()}" for path in shipped)}
    paths |= {f"/_dash-component-suites/dash/dcc/async-graph.js{end}" for end in ("", ".map")}
    for path in paths:
        assert client.get(path).mimetype == wanted[path.rpartition(".")[2]], path
    assert len(linked) > 20 and client.get("/assets/none.js").status_code == 404


def test_one_broken_file_does_not_stop_a_groups_gallery(tmp_path):
    (tmp_path / "Our model.toml").write_text('title = "Ours"\n' + TYPED["waning"], "utf-16")
    (tmp_path / "none.toml").write_text('title = "\\"><b>"\n' + TYPED["waning"])
    (tmp_path / "broken.toml").write_text("[equations")
    (tmp_path / "cholera.toml").write_text(TYPED["waning"])
    client = app_client(tmp_path, models=tmp_path)
    assert client.get("/none").status_code == 200 and "<b>" not in client.get("/none").text
    gallery = str(page_content(client.application.extensions["site"], ""))
    assert all(words in gallery for words in ("Ours", "broken.toml", "/cholera is taken"))
    assert [shown(client, name).readout("r0") for name in ("our-model", "cholera")] == [
        "2",
        "2.568",
    ]


def test_a_groups_model_keeps_an_address_that_the_gallery_took_later(tmp_path):
    (tmp_path / "kendall.toml").write_text('title = "Ours"\n' + TYPED["two-delays"])
    client = app_client(tmp_path, models=tmp_path)
    assert shown(client, "kendall", {"view": "notes"}).readout("r0") == "3"
    assert b"read_model" in exported(client, "python", "kendall", {"view": "notes"})


def test_work_past_the_limit_is_refused_with_advice(tmp_path):
    client = app_client(tmp_path, solve_seconds=0.1)
    query = {"run-mode": "outbreak", "outbreaks-at": "1e6"}
    assert re.search("work limit.*Shorten", shown(client, "cholera", query).text("view"))
    long = model_text({"u": "u - u*u(t - 1)"}, "u", d_u=1)
    answer = client.post("/api/export/gif", json=address(long))
    assert re.search("work limit|time budget", json.loads(answer.text.splitlines()[-1])["message"])


@given(JSON | st.just(["\ud800", np.float32(0.5), np.bool_(True), html.P(["é", np.nan], id="a")]))
def test_both_writers_of_json_agree(value):
    assert json.loads(_json_quickly({"value": value})) == json.loads(_json({"value": value}))
