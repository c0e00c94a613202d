import io
import re
import subprocess

import numpy as np
import pandas
import pytest
from answers import export, exported, shown
from cases import PAPERS, ROOT, TYPED, scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageColor

from epifront.pages.palette import BLUE, GREEN
from epifront.pages.views import VIEWS
from epifront.solvers import (
    __version__,
    analyze,
    build_bounds,
    load_model,
    read_model,
    simulate,
    solve_wave,
)
from epifront.solvers.dispersal import DISPERSALS
from epifront.solvers.model.loader import BUILT_IN

AWKWARD = (
    "title = 'Café 100% \\input{secret} & $x_1$ #β 病'\n"
    + TYPED["two-delays"].replace("tau = 2", "τ_2 = { value = 2, label = '[a] ^~\\\\' }")
).replace("tau", "τ_2")


@pytest.mark.parametrize(
    ("model", "query"),
    [
        *((name, {}) for name in PAPERS),
        ("cholera", {"beta_w": "0.01", "dispersal": "laplace"}),
        ("cholera", {"bound-pair": "printed"}),
        (AWKWARD, {}),
        (TYPED["twelve"], {}),
        (TYPED["bistable"], {}),
    ],
    ids=[*PAPERS, "dying", "printed", "awkward", "twelve", "bistable"],
)
def test_the_report_compiles(client, program, tmp_path, model, query):
    source = exported(client, "latex", model, query)
    (tmp_path / "report.tex").write_bytes(source)
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-800:]
    assert __version__.encode() in source and rb"\input{" not in source


@pytest.mark.parametrize(
    ("model", "view"), [*(("cholera", view) for view in VIEWS), (AWKWARD, "front")], ids=range(9)
)
def test_the_snippet_reproduces_the_page(client, capsys, model, view):
    query = {"view": view, "d_I": "1/3", "dispersal": "lattice"}
    exec(exported(client, "python", model, query), {})
    printed = dict(re.findall(r"^(.+?) = (\S+)", capsys.readouterr().out, re.MULTILINE))
    page = shown(client, model, query)
    for name, readout in (("R0", "r0"), ("c*", "speed"), ("measured speed", "measured")):
        if readout != "measured" or view == "front":
            expected = float(page.readout(readout).split()[0])
            assert float(printed[name]) == pytest.approx(expected, rel=5e-4)


def test_the_csv_holds_every_digit(client):
    data = exported(client, "csv", "delayed-sir", {"run-mode": "outbreak"})
    table = pandas.read_csv(io.BytesIO(data), converters={"I": float, "x": float})
    run = simulate(scenario("delayed-sir"))
    assert np.array_equal(table["I"], run["I"].ravel())
    assert np.array_equal(table["x"].unique(), run.x)


def test_a_title_cannot_end_a_script_of_the_offline_page(client):
    text = f'title = "</script><b>"\n{TYPED["waning"]}[labels]\nI = "</script><b>"\n'
    assert b"</script><b>" not in exported(client, "html", text)


def test_an_export_without_a_run_says_why(client):
    answer = client.post("/api/export/gif", json={"name": "cholera", "query": {"c-ratio": "0.5"}})
    assert answer.status_code == 422 and "below c*" in answer.json["message"]


def test_the_gif_leaves_out_what_is_switched_off(client):
    def colours(**query):
        frame = Image.open(io.BytesIO(exported(client, "gif", "cholera", query))).convert("RGB")
        gaps = [
            np.abs(np.array(frame, int) - ImageColor.getrgb(c)).sum(axis=2) for c in (BLUE, GREEN)
        ]
        return [int((gap < 40).sum()) for gap in gaps]

    (blue, green), (less_blue, no_green) = colours(), colours(**{"hidden-curves": "R"})
    assert green > 500 and no_green == 0 and less_blue == pytest.approx(blue, rel=0.2)


def test_a_figures_csv_has_the_curves_that_are_on(client):
    query = {"view": "wave", "figure-title": "Wave profile", "hidden-curves": "W\nupper solution"}
    name, data, _ = export(client, "figure", "cholera", query | {"beta_w": "1/3"})
    table = pandas.read_csv(io.BytesIO(data))
    assert name == "cholera_wave-profile_beta_w=0.333333.csv"
    labels = {"Susceptible (S)", "Infected (I)", "Recovered (R)", "lower S", "lower I"}
    assert set(table["series"]) == labels
    case = scenario("cholera", beta_w=1 / 3)
    rows = table[table["series"] == "Infected (I)"]
    exact = solve_wave(case, 1.2 * analyze(case).c_star).at(rows["x"].to_numpy())[1]
    assert rows["y"].to_numpy() == pytest.approx(exact, rel=1e-9)
    rows = table[table["series"] == "lower I"]
    exact = build_bounds(case, 1.2 * analyze(case).c_star).lower(rows["x"])["I"]
    assert rows["y"].to_numpy() == pytest.approx(exact, rel=1e-9)


def test_the_maps_csv_has_r0_at_each_pair_of_values(client):
    query = {"view": "control", "figure-title": "Map", "map-shows": "r0"}
    table = pandas.read_csv(io.BytesIO(exported(client, "figure", "cholera", query))).dropna()
    assert len(table) == 3600 and set(table["series"]) == {"R_0"}
    assert list(table["value"]) == pytest.approx(list((1.25 * table["x"] + table["y"]) / 0.37))


@pytest.mark.parametrize("name", BUILT_IN)
def test_an_untouched_model_is_exported_as_it_is(client, name):
    assert exported(client, "model", name).decode() == load_model(name).text


@settings(max_examples=40)
@given(
    st.sampled_from([*BUILT_IN, "awkward", "released"]),
    st.sampled_from(list(DISPERSALS)),
    st.data(),
)
def test_the_model_file_has_the_current_values_and_its_old_presets(client, name, dispersal, data):
    texts = {
        "awkward": AWKWARD,
        "released": (ROOT / "tests/released/format-1.toml").read_text("utf-8"),
    }
    model = read_model(texts[name]) if name in texts else load_model(name)
    factors = st.sampled_from([1 / 3, 1e-3, 1.5, 400])
    changes = data.draw(
        st.dictionaries(st.sampled_from(list(model.parameters)), factors, max_size=4)
    )
    values = {key: factor * (model.scenario()[key] or 1) for key, factor in changes.items()}
    query = {key: repr(value) for key, value in values.items()} | {"dispersal": dispersal}
    saved = read_model(exported(client, "model", texts.get(name, name), query).decode())
    assert saved.scenario().values == model.scenario(**values).values
    assert saved.scenario().dispersal == dispersal and saved.file.labels == model.file.labels
    for preset in model.file.presets:
        assert saved.preset(preset).values == model.preset(preset).values
        assert saved.preset(preset).dispersal == model.preset(preset).dispersal


@pytest.mark.parametrize(
    "query",
    [
        {"pin-state": "kappa=0.5", "y-axis": "log", "camera-mode": "edge"},
        {"view": "stability"},
    ],
    ids=["pinned", "stability"],
)
def test_every_kind_of_animation_makes_a_gif_that_moves(client, query):
    gif = Image.open(io.BytesIO(exported(client, "gif", "cholera-vaccination", query)))
    first = np.array(gif.convert("L"))[100:]
    gif.seek(gif.n_frames // 3)
    assert (np.array(gif.convert("L"))[100:] != first).mean() > 0.001


_EQUATION = '[equations]\nu = "β*u*(1 - u) - k*u"\n'
SPELLINGS = {
    "tables": f"{_EQUATION}[parameters.β]\nvalue = 2\nlog = true\n[parameters.k]\nvalue = 1\n",
    "dotted": f"{_EQUATION}[parameters]\nβ.value = 2\nk = 1\nβ.min = 1\n[presets.a]\ntitle = 'A'\n",
    "inline": f"parameters = {{ β = 2, k = '1' }}\npresets = {{a = {{title = 'A'}}}}\n{_EQUATION}",
    "apart": f"[parameters.k]\nvalue = 1\n{_EQUATION}[parameters.β]\nvalue = 2\n",
    "pasted": f"{_EQUATION}[parameters]\nβ = {{ value = 2, label = “Growth” }}\nk = “β/2”".replace(
        "\n", "\r\n"
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_values_go_into_a_file_however_it_is_spelled(client, spelling):
    text, query = (
        f'infected = ["u"]\n{SPELLINGS[spelling]}',
        {"β": "0.01", "d_u": "3", "dispersal": "laplace"},
    )
    saved = read_model(exported(client, "model", text, query).decode()).scenario()
    assert saved.values == read_model(text).scenario(β=0.01, d_u=3).values
    assert saved.dispersal == "laplace"
