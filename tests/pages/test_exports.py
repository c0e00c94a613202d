import io
import re
import subprocess

import numpy as np
import pandas
import pytest
from answers import exported, shown
from cases import PAPERS, TYPED, scenario

from epifront.pages.views import VIEWS
from epifront.solvers import __version__, simulate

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
    ("model", "view"), [*(("cholera", view) for view in VIEWS), (AWKWARD, "front")], ids=range(8)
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
