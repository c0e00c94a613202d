"""The page "Measure an outbreak", as its answers and files."""

import csv
import io
import json
import logging
import re
from base64 import b64decode
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from answers import Regions
from cases import ROOT

from epifront.pages.links import pack, pack_model
from epifront.pages.measure import outbreak
from epifront.pages.measure.views import VIEWS
from epifront.serving.build import create_app
from epifront.serving.settings import Settings
from epifront.solvers import read_model

PAGE = "measure_outbreak"
YEARS = {"view": "model", "unit-length": "km", "unit-time": "year"}
HOSTILE = ['=HYPERLINK("http://x")', "<b>Ash</b> & <a href='x'>Co</a>", "@home", "$x$ %{y}"]


def planted(header="place,x_km,y_km,day", speed=2.0, count=120, noise=1.0, shift=(0, 0)):
    """A circular front from (30, 40), with names that no one else would use."""
    random = np.random.default_rng(3)
    x, y = random.uniform(0, 100, (2, count))
    time = np.hypot(x - 30, y - 40) / speed + random.normal(0, noise, count)
    names = [*HOSTILE, *(f"Hamlet{n}Q" for n in range(count))]
    file = io.StringIO()
    rows = zip(names, x + shift[0], y + shift[1], time, strict=False)
    csv.writer(file).writerows([header.split(","), *rows])
    return file.getvalue()


def last_line(client, route, query, table=None, name=PAGE, **more):
    body = {"name": name, "query": query, **more}
    if table is not None:
        body |= {"query": {"data-name": "own", **query}, "table": pack(table)}
    response = client.post(f"/api/{route}{'?with=table' * bool(table)}", json=body)
    assert response.status_code == 200, response.text
    return response.text.splitlines()[-1]


def shown(client, query=None, table=None, **more):
    answer = Regions(last_line(client, "stream/view", query or {}, table, **more))
    answer.regions |= answer.answer.get("panels", {})
    return answer


def exported(client, kind, query=None, table=None, **more):
    line = json.loads(last_line(client, f"export/{kind}", query or {}, table, **more))
    return b64decode(line["file"]).decode("utf-8-sig")


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def value(text):
    return float(text.split("\xa0")[0])


def follow_to_the_map(client, answer, table=None, **changes):
    (link,) = answer.find(type="A")
    parts = urlsplit(link["href"])
    query = dict(parse_qsl(f"{parts.query}&{parts.fragment}")) | changes
    more = {"name": parts.path.strip("/"), "model": query.pop("model", "")}
    return link["href"], shown(client, query, table, **more), query, more


@pytest.mark.parametrize(
    ("name", "speeds", "r_squared", "credit"),
    [
        ("white-nose", ("287", "174"), "0.606", "USGS ScienceBase"),
        ("neolithic", ("0.97", "0.645"), "0.665", "Pinhasi, Fort and Ammerman"),
        ("lanternfly", ("131", "46.1"), "0.350", "lydemapr"),
    ],
)
def test_an_example_has_its_reference_fit_and_its_credit(client, name, speeds, r_squared, credit):
    answer = shown(client, {"data-name": name})
    assert (answer.readout("fitted"), answer.readout("reverse")) == tuple(
        f"{speed}\xa0km/year" for speed in speeds
    )
    assert answer.readout("r-squared") == r_squared and credit in answer.text("table-about")
    assert credit in (ROOT / "docs" / "outbreaks.md").read_text("utf-8")
    assert credit in exported(client, "results", {"data-name": name})
    assert list(answer.figures) == ["Map of arrivals", "Time and distance"]


def test_the_drawn_lines_have_the_slopes_of_both_regressions(client):
    figure = shown(client, {"view": "speed"}).figures["Two regressions"]
    places = next(trace for trace in figure["data"] if trace["name"] == "places")
    distance, time = np.array(places["x"]), np.array(places["y"])
    lines = {trace["name"].split(":")[0]: trace for trace in figure["data"]}
    ahead, back = lines["time on distance"], lines["distance on time"]
    assert ahead["y"] == pytest.approx(np.polyval(np.polyfit(distance, time, 1), ahead["x"]))
    assert back["x"] == pytest.approx(
        np.polyval(np.polyfit(time, distance, 1), back["y"]), abs=1e-5
    )


def test_years_before_the_present_are_drawn_as_written(client):
    figure = shown(client, {"data-name": "neolithic", "view": "speed"}).figures["Two regressions"]
    places = next(trace for trace in figure["data"] if trace["name"] == "places")
    bottom, top = figure["layout"]["yaxis"]["range"]
    assert bottom > max(places["y"]) > 11407 > min(places["y"]) > top > 0
    assert (
        rows_of(exported(client, "places", {"data-name": "neolithic"}))[0]["first_case_BP"]
        == "11407.0"
    )


def test_the_origin_is_fitted_or_typed(client):
    fitted = shown(client, table=planted())
    origin = [fitted.answer["fields"][f"table-{key}"]["value"] for key in ("east", "north")]
    assert origin == pytest.approx([30, 40], abs=1.5)
    assert value(fitted.readout("fitted")) == pytest.approx(2, 0.03)
    moved = shown(client, {"table-east": "20"}, planted())
    assert moved.answer["fields"]["table-north"]["value"] == origin[1]
    assert float(moved.readout("r-squared")) < float(fitted.readout("r-squared"))
    assert "Latitude must be" in shown(client, {"table-north": "91"}).problems["table-north"]


@pytest.mark.parametrize("view", VIEWS)
def test_without_a_front_no_view_and_no_file_gives_a_speed(client, view):
    table, query = planted(noise=300), {"view": view, "table-east": "30", "table-north": "40"}
    answer = shown(client, query, table)
    assert answer.readout("fitted") == "none" and "no steady front" in answer.text("verdict")
    assert "km/day" not in json.dumps(answer.answer)
    speeds = [
        row
        for row in rows_of(exported(client, "results", query, table))
        if "speed" in row["quantity"]
    ]
    assert speeds and not any(row["value"] for row in speeds)


def test_a_doubtful_date_is_asked_about_and_the_answer_is_shown(client):
    table = "km,date\n" + "".join(
        f"{3 * day},{day:02}/{day % 2 + 1:02}/2024\n" for day in range(1, 13)
    )
    asked = shown(client, table=table)
    answers = [
        json.loads(button["data-set"])
        for button in asked.find(type="button")
        if "data-set" in button
    ]
    assert asked.answer["kind"] == "reason" and {"table-day_first": "yes"} in answers
    read = shown(client, {"table-day_first": "yes"}, table)
    assert read.answer["fields"]["table-day_first"]["value"] == "yes"
    assert (
        rows_of(exported(client, "places", {"table-day_first": "yes"}, table))[0]["first_case"]
        == "2024-02-01"
    )


def test_every_row_is_accounted_for_and_the_unreached_are_drawn(client):
    table = planted() + "Far,99,99,\nFarther,98,99,\nNowhere,,3,4\n"
    answer = shown(client, table=table)
    report = answer.text("table-report")
    assert (
        "123 rows: 120 places reached, 2 not yet reached" in report and "Left out: 1 row" in report
    )
    assert "upward" in answer.text("verdict")
    traces = {trace["name"]: trace for trace in answer.figures["Map of arrivals"]["data"]}
    assert traces["not yet reached"]["x"] == [99, 98]
    assert answer.answer["fields"]["table-time"]["value"] == "day"


def test_places_on_both_sides_of_180_degrees_are_drawn_together(client):
    east = np.linspace(172, 188, 30)
    rows = [f"{(x + 180) % 360 - 180},{-17 + n % 3},{n}" for n, x in enumerate(east)]
    query = {"table-east": "188", "table-north": "-16"}
    answer = shown(client, query, "\n".join(["lon,lat,week", *rows]))
    figure = answer.figures["Map of arrivals"]
    assert np.ptp(figure["layout"]["xaxis"]["range"]) < 20 and figure["layout"]["shapes"]
    assert answer.answer["fields"]["table-east"]["value"] == -172


def test_names_stay_text_in_figures_and_in_csv(client):
    figure = shown(client, table=planted()).figures["Map of arrivals"]
    texts = "".join(text for trace in figure["data"] for text in trace.get("text", []))
    assert "&lt;b&gt;Ash&lt;/b&gt; &amp; &lt;a" in texts and "<" not in texts.replace("<br>", "")
    names = [row["name"] for row in rows_of(exported(client, "places", table=planted()))]
    assert names[:4] == [f"'{HOSTILE[0]}", HOSTILE[1], "'@home", HOSTILE[3]]


def test_units_are_asked_for_where_only_one_side_names_them(client):
    assert "In which units are the lengths and times of Fisher" in shown(
        client, {"view": "model"}
    ).text("view")
    query = {"view": "model", "fit-model": "fox-rabies"}
    assert "the table’s lengths and times" in shown(client, query, planted("p,x,y,t")).text("view")
    assert "not a unit of time" in shown(client, YEARS | {"unit-time": "km"}).problems["unit-time"]


def test_a_parameter_that_cannot_reach_the_speed_says_so(client):
    query = {"view": "model", "fit-model": "fox-rabies", "fit-parameter": "d_S"}
    answer = shown(client, query)
    assert answer.answer["kind"] == "reason" and "d_S" in answer.text("instead")
    assert not answer.find(id="readout-calibrated")


def test_the_snippet_and_the_model_file_have_the_pages_value(client):
    value_shown = value(shown(client, YEARS).readout("calibrated"))
    names = {}
    exec(exported(client, "python", YEARS), names)
    assert names["found"].value == pytest.approx(value_shown, 5e-3)
    assert names["fit"].speed == pytest.approx(287.3, abs=0.05)
    model = read_model(exported(client, "calibrated-model", YEARS))
    assert model.scenario()["d_u"] == names["found"].value
    assert model.file.units == {"length": "km", "time": "year"}


def test_the_snippet_reads_a_line_list_as_the_page_did(client, tmp_path, monkeypatch):
    """Naming the column of names would otherwise join the places that share one."""
    table = re.sub(r"Hamlet(\d)\d*Q", r"Hamlet\1", planted())
    monkeypatch.chdir(tmp_path)
    (tmp_path / "it's.csv").write_text(table, "utf-8", newline="")
    names, query = {}, {"table-file": "it's.csv"}
    exec(exported(client, "python", query, table), names)
    speed = rows_of(exported(client, "results", query, table))[0]
    assert len(names["arrivals"]) == 120 and names["fit"].speed == float(speed["value"])


def test_the_map_has_the_places_and_gives_the_observed_speed(client):
    _, answer, query, more = follow_to_the_map(client, shown(client, YEARS))
    observed = next(t for t in answer.answer["figure"]["data"] if t["name"] == "observed")
    assert len(observed["x"]) == 553 and "Residuals" in answer.figures and not answer.problems
    rows = [
        row for row in rows_of(exported(client, "residuals", query, **more)) if row["simulated"]
    ]
    distance, simulated = np.array(
        [(r["distance_from_origin_km"], r["simulated"]) for r in rows], float
    ).T
    assert len(rows) > 0.95 * 553 and 1 / np.polyfit(distance, simulated, 1)[0] == pytest.approx(
        287.3, 0.02
    )


def test_an_own_table_is_in_no_cache_log_link_or_snippet(tmp_path, caplog, monkeypatch):
    client = create_app(Settings(cache_dir=tmp_path, warm=False)).server.test_client()
    caplog.set_level(logging.DEBUG)
    table = planted(shift=(512_000, 734_000))
    text = (ROOT / "solvers" / "gallery" / "fisher-kpp.toml").read_text("utf-8")
    query = YEARS | {"unit-time": "day", "fit-model": "custom", "table-file": "cases.csv"}
    answer = shown(client, query, table, model=pack_model(text))
    snippet = exported(client, "python", query, table, model=pack_model(text))
    assert "read_arrivals('cases.csv'" in snippet
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and path.stat().st_size]

    link, on_map, *_ = follow_to_the_map(client, answer, table)
    assert "typically misses by" in on_map.text("caption")
    _, without, *_ = follow_to_the_map(client, answer)
    assert "a link holds no table" in without.text("caption")

    def fail(data, options):
        raise KeyError(data.decode())

    monkeypatch.setattr(outbreak, "read_table", fail)
    body = {"name": PAGE, "query": {"data-name": "own"}, "table": pack(table)}
    assert client.post("/api/stream/view?with=table", json=body).status_code == 422
    assert "KeyError" in caplog.text
    kept = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    kept += (caplog.text + link + snippet).encode()
    cells = [cell for row in rows_of(table)[4:] for cell in row.values()]
    secrets = [cell[:10].encode() for cell in cells]
    secrets += [np.float64(cell).tobytes() for cell in cells if cell[0] != "H"]
    assert [secret for secret in secrets if secret in kept] == []


def test_only_a_table_may_make_a_request_large(client):
    body = {"name": PAGE, "query": {"data-name": "own"}, "table": "A" * 500_000}
    assert client.post("/api/stream/view", json=body).status_code == 413
    assert "damaged" in client.post("/api/stream/view?with=table", json=body).text
    body = {"name": PAGE, "query": {"table-time": "A" * 500_000}}
    assert client.post("/api/stream/view?with=table", json=body).status_code == 422


@pytest.mark.parametrize("key", ["data-name", "fit-model", "view", "table-origin", "beta"])
def test_a_bad_key_is_named_and_the_table_is_measured_all_the_same(client, key):
    answer = shown(client, {key: "nonsense"})
    assert answer.readout("fitted") == "287\xa0km/year" and "Remove it" in answer.text(
        "stray-problems"
    )
