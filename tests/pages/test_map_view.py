"""The Map view as the server answers it."""

import io
import json
import re
import threading
from base64 import urlsafe_b64decode

import numpy as np
import pytest
import shapely
from answers import Regions, address, exported, post, shown
from cases import scenario
from harness import wait_until
from PIL import Image
from pytest import approx

from epifront.pages.answers import ANSWERS
from epifront.pages.links import pack, unpack_landscape
from epifront.pages.maps.contours import contour, round_levels
from epifront.pages.maps.outlines import region_unit
from epifront.pages.maps.strokes import placed
from epifront.solvers import read_landscape, simulate_map
from epifront.solvers.budget import report
from epifront.solvers.cache.rounded import Rounded, rounded
from epifront.solvers.maps.compare import belt_crossing, zone_delay
from epifront.solvers.maps.landscape import landscape_from_bytes

FOX = "fox-rabies"
FIELD = {"size": [90, 30], "outbreaks": [[10, 15]]}
BELT = {"line": [[45, -5], [45, 35]], "width": 12, "values": {"S0": 0.2}}
BELTED = FIELD | {"zones": [BELT]}
BOW_TIE = {"polygon": [[30, 5], [50, 25], [50, 5], [30, 25]], "wall": True}
WIGHT = {"region": [-1.7, 50.5, -1.0, 50.8], "outbreaks": [[-1.3, 50.67]]}


def query(landscape=FIELD, **more):
    keys = {key.replace("map_", "map-"): value for key, value in more.items()}
    return {"view": "map", "map-land": pack(json.dumps(landscape)), **keys}


def edit(client, landscape, **details):
    return post(client, "map-edit", address(FOX, query(landscape, map_edit=json.dumps(details))))


def after(client, landscape, **details):
    answer = edit(client, landscape, **details)
    assert answer.status_code == 200, answer.text
    return unpack_landscape(answer.json["changes"]["map-land"])


def layer(page, name):
    sent = page.answer["map"]["run"]["layers"][name]
    block = np.frombuffer(urlsafe_b64decode(sent["block"]), np.uint8)
    values = Rounded(sent["shape"], sent["exponent"], sent["least"], 0, block).values()
    return values, 10.0 ** sent["exponent"]


def finding(client, name, landscape=BELTED, **more):
    return shown(client, FOX, query(landscape, **more), kind=name).text(name)


def traces(page):
    return {trace["name"]: trace for trace in page.answer["figure"]["data"]}


def test_the_picture_has_the_solvers_numbers_and_no_further_digits(client):
    page = shown(client, FOX, query(map_show="S", map_time="1.5", map_level="0.01"))
    t = page.answer["map"]["run"]["t"]
    run = simulate_map(scenario(FOX), FIELD, duration=1.5, level=0.01, frames=len(t))
    for name, exact in (("frames", run["S"]), ("arrival", run.arrival)):
        values, step = layer(page, name)
        assert values == approx(exact, abs=0.501 * step, nan_ok=True)
    decimals = re.search(r"z:\.(\d)f", page.answer["figure"]["data"][0]["meta"]["value"])[1]
    assert 10.0 ** -int(decimals) == approx(layer(page, "frames")[1])
    assert f"{np.nanmax(run.arrival):#.3g}\xa0year" in page.text("caption")
    assert f"{np.isfinite(run.arrival).mean():.0%} of the land" in page.text("caption")


@pytest.mark.parametrize("values", [[np.nan, np.nan], [0, 0], [-3e-9, 2e-9], [0, 9.99e7, np.nan]])
def test_rounding_keeps_gaps_and_signs(values):
    kept = rounded(np.array([values], float), 3000)
    assert kept.values()[0] == approx(values, rel=2e-4, abs=0, nan_ok=True)


def test_a_contour_is_where_its_level_is():
    x, y = np.linspace(-5, 5, 41), np.linspace(-4, 6, 51)
    radii = np.hypot(*np.meshgrid(x, y))
    (ring,) = contour(x, y, radii, 3.0)
    assert ring.is_closed and np.hypot(*ring.xy) == approx(3, rel=2e-3)
    radii[:, 20] = np.nan
    assert len(contour(x, y, radii, 3.0)) == 2
    assert round_levels(0.7) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]


def test_only_a_round_front_gets_a_circle(client):
    small = {"size": [12, 12], "outbreaks": [[6, 6]]}

    def reach(model, landscape, **more):
        page = shown(client, model, query(landscape, **more))
        return traces(page).get("at c*", {"meta": {"reach": {}}})["meta"]["reach"]

    assert reach(FOX, FIELD)["speed"] == approx(2 * 600**0.5)
    assert len(reach("fisher-kpp", small, dispersal="lattice")["marks"]) == 4
    (right, _), (left, _) = reach("river-cholera", small | {"size": [40, 20]}, v="0.2")["marks"]
    assert right > -left and not reach(FOX, BELTED)


def test_the_delay_and_the_belt_follow_the_picture(client):
    page = shown(client, FOX, query(BELTED))
    assert [p["id"] for p in page.find(className="finding")] == ["map-delay", "map-belt"]
    assert page.text("beside").count("not a forecast") == 1
    delay = re.search(r"delay it by ([\d.]+)\xa0year", finding(client, "map-delay"))[1]
    assert float(delay) == approx(zone_delay(scenario(FOX), BELTED).last, rel=0.06)
    highest = belt_crossing(scenario(FOX), BELTED).highest
    for factor, said in ((2, "counts as holding"), (0.5, "does not hold"), (1, "too close")):
        text = finding(client, "map-belt", map_safe=repr(factor * highest))
        across = re.search(r"Up to I\xa0=\xa0(\S+) ", text)[1].replace("−", "-")
        assert "never stops" in text and said in text and float(across) == approx(highest, 0.3)


def test_a_short_run_credits_the_zones_with_nothing_that_time_did(client):
    assert "keep it from" not in finding(client, "map-delay", map_time="0.3")
    assert finding(client, "map-belt", map_time="0.3") == finding(client, "map-belt")


def test_a_belt_with_a_way_round_it_is_given_no_number(client):
    text = finding(client, "map-belt", FIELD | {"zones": [BELT | {"line": [[45, 0], [45, 10]]}]})
    assert "go round" in text and "gets across" not in text


def test_the_accuracy_is_checked_after_the_picture(client):
    asked = {"check-accuracy": "on", "map-time": "0.5"}
    assert shown(client, FOX, query(**asked)).find(id="map-check")
    assert "At twice the resolution" in finding(client, "map-check", FIELD, **asked)


@pytest.mark.parametrize(
    ("landscape", "cause"),
    [
        (FIELD | {"zones": [BELT, BOW_TIE]}, "Zone 2 crosses itself"),
        (FIELD | {"zones": [BELT | {"values": {"S00": 1}}]}, "S00"),
        (WIGHT | {"outbreaks": [[-1.6, 50.52]]}, "at sea"),
        (FIELD | {"size": [9000, 9000]}, r"too thin.* [\d,]+ cells"),
    ],
    ids=range(4),
)
def test_a_landscape_without_a_run_is_drawn_and_listed_and_saved(client, landscape, cause):
    page = shown(client, FOX, query(landscape))
    assert re.search(cause, page.text("caption")) and "run" not in page.answer["map"]
    assert "outbreak" in traces(page) and not any("z" in each for each in traces(page).values())
    assert len(page.answer["map"]["list"]) == 1 + len(landscape.get("zones", []))
    saved = landscape_from_bytes(exported(client, "map-landscape", FOX, query(landscape)), False)
    assert saved == read_landscape(landscape, check_places=False)


@pytest.mark.parametrize(
    "token",
    ["x", pack("[]"), pack('"landscape.toml"'), pack("[" * 10**5), pack(" " * 10**7)],
    ids=range(5),
)
def test_a_damaged_landscape_in_a_link_gets_a_message(client, token):
    page = shown(client, FOX, {"view": "map", "map-land": token, "map-run": "off"})
    assert "landscape in this link" in page.text("stray-problems")


def test_a_zones_name_stays_text(client):
    named = FIELD | {"zones": [BELT | {"name": "<b>x</b>"}]}
    assert (
        "&lt;b&gt;x"
        in traces(shown(client, FOX, query(named, map_run="off")))["numbers"]["text"][0]
    )


def test_the_world_is_offered_to_a_model_in_km(client):
    assert not shown(client, "cholera", query(map_run="off")).find(type="Optgroup")
    norway = after(client, FIELD, do="choose", text="NOR")
    assert read_landscape(norway).outbreaks[0][0] < 20
    page = shown(client, FOX, query(norway, map_run="off"))
    assert page.answer["map"]["choice"] == "NOR" and page.find(type="Optgroup")
    assert re.search(r"stretches lengths by up to [\d.]+%.*Natural Earth", page.text("beside"))


def test_a_click_in_a_region_is_kept_in_degrees(client):
    point = [float(each) for each in read_landscape(WIGHT).project(-1.2, 50.7)]
    places = after(client, WIGHT, do="outbreak", points=[point], pixel=0.1)["outbreaks"]
    assert places[1] == approx([-1.2, 50.7], abs=1e-3)


def test_a_wall_that_nearly_reaches_the_edge_leaves_no_slit(client):
    shaky = [[40 + 0.1 * (step % 2), 0.5 + step] for step in range(20)]
    (wall,) = after(client, FIELD, do="wall", points=shaky, pixel=0.2)["zones"]
    assert wall["wall"] and len(wall["line"]) == 3 and wall["line"][0][1] < 0


def test_a_loop_that_overshoots_is_a_zone(client):
    loop = [[30, 5], [50, 5], [50, 25], [32, 25], [32, 3]]
    (zone,) = after(client, FIELD, do="zone", points=loop, pixel=0.2, kind="denser")["zones"]
    assert shapely.Polygon(zone["polygon"]).is_valid and zone["values"] == {"S0": 2}


def test_the_list_changes_everything_and_reads_what_it_writes(client):
    def typed(landscape, box, text):
        return after(client, landscape, do="type", box=f"map-{box}", text=text)

    changed = typed(BELTED, "zone-0-values", "S0 = 0,5, d_I=1/4")
    assert changed["zones"][0]["values"] == {"S0": 0.5, "d_I": 0.25}
    assert typed(FIELD, "outbreaks", "1,2; 3, 4; 0,5 6")["outbreaks"] == [[1, 2], [3, 4], [0.5, 6]]
    assert typed(BELTED, "zone-0-values", "Wall")["zones"][0]["wall"]
    for group in shown(client, FOX, query(changed, map_run="off")).answer["map"]["list"]:
        for box in group["boxes"]:
            assert typed(changed, box["id"][4:], box["text"]) == changed
    for shape in ("outbreak", "wall", "belt", "zone"):
        read_landscape(after(client, WIGHT, do="add", text=shape))
    assert after(client, BELTED, do="remove", zone=0)["zones"] == []
    assert after(client, BELTED, do="erase", points=[[45, 9]], pixel=0.2)["zones"] == []


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"do": "type", "box": "map-zone-0-values", "text": "S00 = 1"}, "S0"),
        ({"do": "type", "box": "map-zone-0-points", "text": "1 2;" * 6000}, "too many"),
        ({"do": "remove", "zone": 4}, "no longer"),
        ({"do": "outbreak", "points": [[5, 5]], "bounds": [0, 0, 9, 9]}, "old map"),
        ({"do": "outbreak", "points": [[-5, 5]]}, "beyond the edge"),
        ({"do": "zone", "points": [[5, 5], [9, 9]]}, "loop"),
        ({"do": "wall"}, "Reload"),
        ({"do": "wall", "points": [[1, float("nan")]]}, "Reload"),
        ({"do": "geojson", "text": pack("{}")}, "not GeoJSON"),
        ({"do": "choose", "text": "Atlantis"}, "not a known country"),
    ],
    ids=range(10),
)
def test_a_change_that_cannot_be_made_says_why(client, details, cause):
    answer = edit(client, BELTED, **details)
    assert answer.status_code == 422 and cause in answer.json["message"]


def test_geojson_adds_to_what_is_there(client):
    shape = {"type": "Polygon", "coordinates": [[[60, 5], [70, 5], [70, 9], [60, 5]]]}
    file = json.dumps({"type": "Feature", "properties": {"S0": 3}, "geometry": shape})
    zones = after(client, BELTED, do="geojson", text=pack(file))["zones"]
    assert [zone["values"] for zone in zones] == [{"S0": 0.2}, {"S0": 3}]


def test_a_streamed_answer_has_progress_and_then_the_view(client):
    *progress, last = post(client, "stream/view", address(FOX, query(beta="21"))).text.splitlines()
    assert progress and all(0 <= json.loads(line)["progress"] <= 1 for line in progress)
    assert Regions(last).answer["kind"] == "animation"


def test_a_closed_connection_stops_the_work(client, monkeypatch):
    stopped = threading.Event()

    def endless(*_):
        try:
            wait_until(lambda: report(0.5), 20)
        finally:
            stopped.set()

    monkeypatch.setitem(ANSWERS, "view", endless)
    answer = post(client, "stream/view", address(FOX))
    assert json.loads(next(answer.response)) == {"progress": 0.5} and not stopped.is_set()
    answer.close()
    assert stopped.wait(10)


def test_the_table_has_the_arrival_of_every_open_cell(client):
    walled = FIELD | {"zones": [{"line": [[70, -5], [70, 35]], "width": 4, "wall": True}]}
    data = exported(client, "map-csv", FOX, query(walled))
    table = np.genfromtxt(io.BytesIO(data), delimiter=",", names=True)
    run = simulate_map(scenario(FOX), walled)
    assert len(table) == run.open.sum()
    assert table["arrival"] == approx(run.arrival[run.open], abs=1e-3, nan_ok=True)
    assert np.isnan(table["arrival"][table["x"] > 70]).all()


@pytest.mark.parametrize(("unit_km", "words"), [(1, "km"), (0.001, "× 0.001 km"), (50, "× 50 km")])
def test_a_region_in_another_unit_keeps_a_click_to_its_pixel_and_names_the_unit(unit_km, words):
    land = read_landscape(WIGHT | {"unit_km": unit_km})
    spot = np.array(land.project(-1.31234, 50.66789))
    assert placed(land, spot, 0.05 / unit_km) == [[-1.3123, 50.6679]]
    assert region_unit(land) == words


def test_the_gif_has_the_front_where_the_run_has_it(client):
    corner = {"size": [90, 60], "outbreaks": [[9, 51]]}
    film = Image.open(io.BytesIO(exported(client, "map-gif", FOX, query(corner))))
    red, _, blue = np.asarray(film.convert("RGB"), dtype=int)[:, :780].transpose(2, 0, 1)
    rows, columns = np.nonzero(red - blue > 12)
    # The map is 615 × 410 pixels, with its upper left corner at (132.5, 60).
    assert (columns.mean(), rows.mean()) == approx((132.5 + 61.5, 60 + 61.5), abs=3)
    assert film.n_frames > 40
