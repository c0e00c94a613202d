"""Landscapes: their files, their faults, the globe, and GeoJSON."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from epifront.solvers import ModelError, load_model, simulate_map
from epifront.solvers.maps import world
from epifront.solvers.maps.geojson import read_geojson, zones_from_geojson
from epifront.solvers.maps.landscape import (
    MOST_POINTS,
    landscape_from_bytes,
    landscape_from_text,
    read_landscape,
)

RELEASED = Path(__file__).parents[1] / "released" / "landscape-1.toml"
BRITAIN = [-6.5, 49.9, 2, 58.8]


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def field(*zones, **keys):
    return {"size": [120, 80], "zones": list(zones), **keys}


def wall(**keys):
    return {"wall": True, **keys}


def great_circle(a, b):
    (l1, p1), (l2, p2) = np.radians(a), np.radians(b)
    half = np.sin((p2 - p1) / 2) ** 2 + np.cos(p1) * np.cos(p2) * np.sin((l2 - l1) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half))


def test_a_released_file_keeps_its_meaning_and_is_written_as_it_was():
    landscape = read_landscape(RELEASED)
    assert landscape.to_toml() == RELEASED.read_text(encoding="utf-8")
    assert landscape.outbreaks == ((1.1, 51.2), (-3.5, 50.8))
    assert {patch.zones: patch.values for patch in landscape.patches} == {
        (0,): {"S0": 0.3, "β": 5e-5},
        (0, 2): {"S0": 2, "β": 5e-5},
        (2,): {"S0": 2},
    }
    parallel = 6371.0088 * math.radians(6) * math.cos(math.radians(53))
    assert landscape.zone_shapes[0].area == pytest.approx(20 * parallel + 100 * math.pi, rel=1e-3)
    assert not landscape.zone_shapes[2].intersects(shapely.Point(*landscape.project(-1.5, 52.3)))
    assert landscape.without_zones().open_ground.equals(landscape.land)


words = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=12)
points = st.lists(
    st.tuples(*[st.floats(-1e3, 1e3).filter(lambda x: not 0 < abs(x) < 1e-30)] * 2),
    min_size=3,
    max_size=5,
)


@settings(max_examples=60)
@given(words, words, points, st.floats(1e-20, 1e20))
def test_what_is_saved_comes_back_exactly(title, name, path, value):
    zone = {"name": name, "line": [[-2e3, 0], *path], "width": value**0.1, "values": {name: value}}
    landscape = read_landscape(field(zone, title=title, outbreaks=path), check_places=False)
    for text in (landscape.to_toml(), landscape.text):
        again = landscape_from_bytes(text.encode(), check_places=False)
        assert again == landscape
    assert (again.title, again.outbreaks, again.zones[0].values) == (title, (*path,), {name: value})


def test_the_largest_landscape_can_be_saved_and_read():
    angles = np.linspace(0, 2 * np.pi, MOST_POINTS, endpoint=False)
    ring = 40 + 30 * np.column_stack([np.cos(angles), np.sin(angles)])
    landscape = read_landscape(field(wall(polygon=ring), size=np.array([120, 80])))
    assert landscape_from_bytes(landscape.to_toml().encode("utf-16")) == landscape


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16-le"),
        lambda text: f"Here it is:\n```toml\n{text}```\nGood luck.".encode(),
        lambda text: text.replace('"β"', "β").replace("-3.5", "−3.5").encode(),
        lambda text: text.replace('"belt"', "“belt”").encode(),
    ],
)
def test_a_file_may_be_saved_as_people_save_it(saved):
    text = RELEASED.read_text(encoding="utf-8")
    assert landscape_from_bytes(saved(text)) == read_landscape(RELEASED)


LINE = [[1, 1], [9, 9]]
FAULTS = [
    (
        field(wall(polygon=[[0, 0], [8, 6], [8, 0], [0, 6]], name="bow")),
        r'1 \("bow"\) cr.*\[4, 3\]',
    ),
    (field(wall(line=LINE), wall(polygon=LINE)), "Zone 2: a polygon needs at least 3"),
    (field(wall(polygon=[*LINE, [5, 5]])), "no area"),
    (field(wall(polygon=box(0, 0, 5, 5), holes=[box(4, 4, 7, 7)])), "hole"),
    (field(wall(line=[[1, 1], [1, 1]])), "at least 2"),
    (field(wall(line=[[i, i % 2] for i in range(5002)])), "5,002 points are too many"),
    (field(*(wall(line=[[i, 0], [150 - i, 80]]) for i in range(150))), "cross 11,175 times"),
    (field(wall(line=[[i / 9, i % 2 * 80] for i in range(999)])), "400 times as long"),
    (field(*[wall(line=LINE)] * 201), "201 zones are too many"),
    (field(wall(line=LINE, values={"S0": 1})), "is a wall and has values"),
    (field({"line": LINE, "width": 1}), "changes nothing"),
    (field({"line": LINE, "values": {"S0": 1}}), "needs a width"),
    (field({"line": LINE, "width": 1, "S0": 1}), "goes in values"),
    (field({"line": LINE, "width": 1, "values": {"dispersal": "gaussian"}}), "not a parameter"),
    (field(wall(line=LINE, widht=1)), "did you mean width"),
    (field(wall(line=LINE, outbreaks=[])), r"above the first \[\[zones"),
    (field(wall(line=[[1, 1], [2, math.nan]])), "Zone 1: point 2 of its line: y is nan"),
    (field(wall(polygon=box(130, 0, 140, 9))), "Zone 1 lies wholly off the map"),
    (field(wall(polygon=box(0, 0, 120, 80))), "cover all"),
    (field(wall(line=LINE, name="dyke"), outbreaks=[[5, 5]]), "Outbreak 1.*inside a wall.*dyke"),
    (field(outbreaks=[[5, 5], [121, 5]]), "Outbreak 2.*off the map"),
    (field(outbreaks=[5, 5]), "both pairs of brackets"),
    (field(outbreak=[]), "did you mean outbreaks"),
    (field(region=BRITAIN), "cannot have both"),
    (field(format=2), "format 2"),
    ({"size": [0, 5]}, "greater than 0"),
    ({"region": BRITAIN, "outbreaks": [[1.5, 55]]}, "at sea.*nearest shore"),
    ({"region": BRITAIN, "outbreaks": [[52, -1]]}, "off the map.*swapped"),
    ({"region": BRITAIN, "zones": [wall(line=[[52, -4], [52, 1]])]}, "off the map.*swapped"),
    ({"region": BRITAIN, "zones": [wall(polygon=box(-180, 52, 180, 53))]}, "far side"),
    ({"region": [28, -5, 38, 5], "outbreaks": [[33, -1]]}, "in a lake"),
    ({"region": [30, 130, 45, 145]}, "swapped"),
    ({"region": [-40, 20, -30, 30]}, "no land"),
    ({"region": [-170, -60, 170, 80]}, "too large"),
    ({"region": [2, 50, -6, 58]}, "west > east"),
    ({"country": "Germny"}, "did you mean Germany"),
    ("nowhere.toml", "cannot be read"),
    (7, "not int"),
]


@pytest.mark.parametrize(("source", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_named(source, message):
    with pytest.raises(ModelError, match=message):
        read_landscape(source)


def test_a_faulty_landscape_can_still_be_drawn():
    bow = {"polygon": [[0, 0], [8, 6], [8, 0], [0, 6]], "values": {"S0": 1}}
    landscape = read_landscape(field(bow, outbreaks=[[-5, 5]]), check_places=False)
    assert landscape.zone_shapes[0].area == landscape.patches[0].shape.area == pytest.approx(24)
    with pytest.raises(ModelError, match="crosses itself"):
        read_landscape(landscape)


anything = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=6,
)


def spoiled(data, tree):
    """The tree with one of its branches replaced by anything."""
    if not isinstance(tree, dict | list) or not tree or data.draw(st.integers(0, 5)) == 5:
        return data.draw(anything)
    key = data.draw(st.sampled_from(list(tree) if isinstance(tree, dict) else range(len(tree))))
    copy = tree.copy()
    copy[key] = spoiled(data, tree[key])
    return copy


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


RING = [[-2, 52, 9], [-1, 52, 9], [-1, 53, 9], [-2, 53, 9], [-2, 52, 9]]
COLLECTION = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
    "features": [
        feature("Polygon", [RING, box(-1.6, 52.4, -1.4, 52.6)], NAME="cull", S0="0.5", fid=7),
        feature("MultiLineString", [[[-3, 54], [0, 54]], [[-3, 55], [0, 55]]], S0=None),
        feature("LineString", [[-3, 51], [0, 51]], width=9, values={"d_I": 2}, wall=0),
        feature("Point", [0, 52]),
        {"type": "Feature", "properties": None, "geometry": None},
    ],
}


@settings(max_examples=80)
@given(st.data())
def test_any_damage_gives_a_landscape_or_a_message(data):
    plain = field(wall(line=LINE), {"polygon": box(1, 1, 9, 9), "values": {"S0": 1}})
    for read, tree in ((read_landscape, plain), (read_geojson, COLLECTION)):
        try:
            read(spoiled(data, tree))
        except ModelError as error:
            assert len(str(error)) < 500


def test_overlapping_zones_combine_and_the_later_wins():
    landscape = read_landscape(
        field(
            {"polygon": box(0, 0, 20, 10), "values": {"a": 1, "b": 1}},
            {"polygon": box(10, 0, 30, 10), "values": {"b": 2}},
            {"polygon": box(110, 0, 150, 10), "values": {"b": 2}},
        )
    )
    found = {p.zones: (p.values, p.shape.area) for p in landscape.patches}
    assert found == {
        (0,): ({"a": 1, "b": 1}, 100),
        (0, 1): ({"a": 1, "b": 2}, 100),
        (1, 2): ({"b": 2}, 200),
    }
    many = [{"polygon": box(i, 0, i + 1, 1), "values": {"a": i}} for i in range(65)]
    with pytest.raises(ModelError, match="more than 64"):
        read_landscape(field(*many))


def test_each_patch_has_a_scenario_or_names_its_zone():
    scenario = load_model("delayed-sir").scenario()

    def scenarios(**values):
        zone = {"name": "belt", "polygon": box(0, 0, 9, 9), "values": values}
        return read_landscape(field(wall(line=LINE), zone)).scenarios(scenario)

    assert scenarios(d_I=3) == [scenario, scenario.replace(d_I=3)]
    with pytest.raises(ModelError, match=r'Zone 2 \("belt"\): gama .*did you mean gamma'):
        scenarios(gama=1)
    with pytest.raises(ModelError, match="Zone 2.*d_I cannot be negative"):
        scenarios(d_I=-1)


@pytest.mark.parametrize("region", [BRITAIN, [-11, 35, 41, 71.5], [170, -48, -170, -10]])
def test_lengths_are_km_to_within_the_stated_distortion(region):
    landscape = read_landscape({"region": region})
    west, south, east, north = region
    east += 360 * (east < west)
    places = np.random.default_rng(1).uniform([west, south], [east, north], (3000, 2)).T
    x, y = landscape.project(*places)
    centre = np.array([[west + east], [south + north]]) / 2
    assert np.hypot(x, y) == pytest.approx(great_circle(centre, places), rel=1e-9)
    assert great_circle(landscape.unproject(x, y), places).max() < 1e-6
    near = places + np.random.default_rng(2).normal(0, 0.01, places.shape)
    lengths = np.hypot(*(np.array(landscape.project(*near)) - [x, y]))
    worst = abs(lengths / great_circle(places, near) - 1).max()
    assert 0.8 * landscape.distortion < worst <= 1.01 * landscape.distortion


def joined(one, other):
    (west, south), (east, north) = np.sort([one, other], axis=0) + [[-1], [1]]
    landscape = read_landscape({"region": [west, south, east, north], "outbreaks": [one, other]})
    ends = shapely.multipoints([landscape.project(*place) for place in (one, other)])
    return shapely.contains(shapely.get_parts(landscape.land), ends).any()


@pytest.mark.parametrize(
    ("one", "other"),
    [
        pytest.param((1.1, 51.2), (2, 50.8), id="Dover"),
        pytest.param((-5.6, 36.25), (-5.55, 35.7), id="Gibraltar"),
        pytest.param((15.3, 38.05), (15.9, 38.2), id="Messina"),
        pytest.param((12.3, 55.8), (13.2, 55.7), id="Øresund"),
        pytest.param((-4.35, 53.28), (-4, 53.05), id="Menai"),
        pytest.param((28.7, 41.15), (29.4, 41.05), id="Bosporus"),
    ],
)
def test_a_strait_parts_its_shores(one, other):
    assert not joined(one, other)


def test_the_antimeridian_parts_nothing():
    assert joined((178, 67), (182, 67))
    assert joined((179.5, 71.2), (180.5, 71.2))
    assert read_landscape({"region": [170, 60, -170, 72], "outbreaks": [[-178, 67], [182, 67]]})


def test_land_has_its_known_area_and_its_lakes():
    island = max(shapely.area(shapely.get_parts(read_landscape({"region": BRITAIN}).land)))
    assert island == pytest.approx(218_600, rel=0.02)
    europe = read_landscape({"country": "Europe"})
    ladoga, paris = (31.5, 60.8), (2.35, 48.85)
    assert europe.is_open(*europe.project(*np.transpose([ladoga, paris]))).tolist() == [False, True]


def test_a_country_gives_its_main_land():
    everywhere = [*world.countries(), *world.REGIONS]
    assert len({place.id for place in everywhere}) == len(everywhere) > 240
    for place in everywhere[::12]:
        assert read_landscape({"country": place.name.upper()}).region == place.region
    france = read_landscape({"country": "fra", "outbreaks": [[2.35, 48.85], [9.1, 42.2]]})
    assert france.country == "FRA" and france.distortion < 0.004
    strasbourg = shapely.Point(*france.project(7.8, 48.58))
    for lines in (world.borders(france), world.rivers(france)):
        assert shapely.MultiLineString(lines).distance(strasbourg) < 8
    assert world.borders(read_landscape(field())) == []


def test_geojson_gives_zones_outbreaks_and_remarks():
    zones, outbreaks, remarks = read_geojson(json.dumps(COLLECTION).encode("utf-16"), ["S0"])
    assert zones == [
        {
            "name": "cull",
            "values": {"S0": 0.5},
            "polygon": box(-2, 52, -1, 53),
            "holes": [box(-1.6, 52.4, -1.4, 52.6)],
        },
        wall(line=[[-3, 54], [0, 54]]),
        wall(line=[[-3, 55], [0, 55]]),
        {"values": {"d_I": 2}, "width": 9, "line": [[-3, 51], [0, 51]]},
    ]
    assert outbreaks == [[0, 52]] and "2 shapes" in remarks[0]
    assert read_landscape({"region": BRITAIN, "zones": zones, "outbreaks": outbreaks})


def test_a_padded_name_is_tidied_and_a_misspelt_property_remarked_on():
    found = read_geojson(feature("Polygon", [RING], name="a\tb\0", S0=1, gama=2), ["S0", "gamma"])
    assert found.zones[0]["name"] == "a b" and "did you mean gamma" in found.remarks[0]


def test_a_long_edge_of_geojson_stays_straight_in_degrees():
    zones = zones_from_geojson(shapely.LineString([(-10, 40), (40, 60)]))
    europe = read_landscape({"country": "Europe", "zones": zones})
    assert europe.walls.distance(shapely.Point(*europe.project(15, 50))) < 0.3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (feature("Point", [0, 52]), "only points"),
        (feature("LineString", [[4e5, 3e5], [5e5, 3e5]]), "Feature 1.*EPSG:4326"),
        (feature("LineString", [[35, 139], [36, 139]]), "longitude first"),
        ({**COLLECTION, "crs": {"properties": {"name": "EPSG:27700"}}}, "27700"),
        (feature("LineString", [[i / 1e3, 0] for i in range(5001)]), "5,001 points"),
        (feature("LineString", LINE, values={"S0": 1}, name="road"), "road.*width"),
        (feature("Polygon", RING), "not nested"),
        ({"type": "Topology"}, "TopoJSON"),
        ('{"type": "Feature",\n"geometry": ', "Line 2"),
        ("<kml>", "KML"),
        (b"PK\3\4", "shapefile"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(12),
)
def test_a_fault_of_geojson_is_named(data, message):
    with pytest.raises(ModelError, match=message):
        zones_from_geojson(data)


def test_the_manuals_examples_run():
    page = (Path(__file__).parents[2] / "docs" / "landscapes.md").read_text(encoding="utf-8")
    examples, names = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.S)), {}
    assert len(landscape_from_text(examples["toml"]).zones) == 2
    exec(examples["python"], names)
    assert not names["landscape"].walls.is_empty


def test_another_kind_of_file_is_told_apart():
    with pytest.raises(ModelError, match="is GeoJSON"):
        landscape_from_text(json.dumps(COLLECTION))
    with pytest.raises(ModelError, match="is a model file"):
        landscape_from_text(load_model("seir").text)


def test_open_water_is_drawn_and_stops_nothing():
    channel = {"region": [-2, 49, 3, 52], "outbreaks": [[0, 51.5]]}
    walled, opened = read_landscape(channel), read_landscape({**channel, "water": "open"})
    assert walled.water_stops and not opened.water_stops and opened.coasts.equals(walled.land)
    assert read_landscape({**channel, "water": "wall"}).text == walled.text
    assert "water" not in walled.text
    assert landscape_from_text(opened.to_toml()) == landscape_from_text(opened.text) == opened
    assert opened != walled

    foxes = load_model("fox-rabies").scenario(d_I=4000)
    at_sea, as_far_inland = (0, 50.2), (-1.87, 50.95)
    assert math.isnan(simulate_map(foxes, walled).arrival_at(2, 49.5))
    run = simulate_map(foxes, opened)
    assert run.arrival_at(2, 49.5) > run.arrival_at(*at_sea) > 0
    assert run.arrival_at(*at_sea) == pytest.approx(run.arrival_at(*as_far_inland), rel=0.1)


def test_open_water_needs_no_land_but_a_region():
    ocean = {"region": [170, -50, -170, -48], "outbreaks": [[180, -49]], "water": "open"}
    assert read_landscape(ocean).coasts.area < 1e-3 * read_landscape(ocean).land.area
    with pytest.raises(ModelError, match='water must be "wall"'):
        read_landscape({**ocean, "water": True})
    with pytest.raises(ModelError, match="water belongs to a region"):
        read_landscape(field(water="open"))


def test_a_model_in_metres_runs_on_a_region_as_its_twin_in_km():
    def cornwall(unit_km):
        belt = {"line": [[-4, 50], [-4, 51.5]], "width": 12 / unit_km, "values": {"S0": 0.8}}
        keys = {"outbreaks": [[-3, 50.9]], "zones": [belt], "unit_km": unit_km}
        return read_landscape({"region": [-6, 49.9, -2.5, 51.3], **keys})

    km, metres = cornwall(1), cornwall(0.001)
    assert "unit_km" not in km.text and metres.distortion == pytest.approx(km.distortion)
    assert landscape_from_text(metres.to_toml()) == landscape_from_text(metres.text) == metres
    assert metres.unproject(*metres.project(-5, 50.2)) == pytest.approx((-5, 50.2))

    foxes = load_model("fox-rabies")
    one = simulate_map(foxes.scenario(d_I=600), km, refine=1)
    other = simulate_map(foxes.scenario(d_I=600e6), metres, refine=1)
    assert other.x == pytest.approx(1000 * one.x)
    assert other.arrival_at(-5, 50.3) == pytest.approx(one.arrival_at(-5, 50.3), rel=1e-3)


def test_faults_of_a_region_in_another_unit_are_told_in_km():
    def fault(**keys):
        with pytest.raises(ModelError) as caught:
            read_landscape({"region": BRITAIN, "outbreaks": [[1.5, 55]], **keys})
        return str(caught.value)

    assert fault(unit_km=1.609344) == fault()
    assert "greater than 0" in fault(unit_km=0) and "must be between" in fault(unit_km=1e-9)
