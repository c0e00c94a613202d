"""The manual's examples run, and its lists match the code."""

import re
import tomllib

import pytest
from answers import shown
from cases import ROOT

from epifront.pages.lessons import LESSONS, Lesson
from epifront.pages.lessons.facts import FACTS
from epifront.serving.settings import Settings
from epifront.solvers import __version__, analyze, read_model, simulate
from epifront.solvers.model.schema import KNOWN_KEYS

PAGES = {path.stem: path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md")}


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.S)


@pytest.mark.parametrize(
    "text", examples("model-files", "toml") + examples("terms", "toml"), ids=lambda text: text[2:22]
)
def test_a_model_example_has_the_figures_that_it_states(text):
    r0, c_star = map(float, re.match(r"# R0 = (.*), c\* = (.*)", text).groups())
    scenario = read_model(text).scenario()
    assert (analyze(scenario).r0, analyze(scenario).c_star) == pytest.approx((r0, c_star), 1e-5)
    assert simulate(scenario).speed == pytest.approx(c_star, 5e-3)


def test_the_python_examples_run():
    names = {}
    for code in examples("python", "python"):
        exec(code, names)
    assert names["front"].speed == pytest.approx(names["c"], 1e-3)
    assert names["trial"].decay_rate > 0


def test_the_lesson_example_is_true(client):
    (step,) = Lesson(name="example", **tomllib.loads(*examples("teaching", "toml"))).steps
    low, high = step.expect["r0"]
    assert low < float(shown(client, "cholera", step.state).readout("r0")) < high
    assert set(re.findall(r"{(\w+)}", step.answer)) <= set(FACTS)


def test_the_lists_are_complete():
    assert [key for key in KNOWN_KEYS if not re.search(rf"`\[?{key}\b", PAGES["model-files"])] == []
    listed = re.findall(r"^\| `EPIFRONT_(\w+)` \|", PAGES["deployment"], re.M)
    assert {name.lower() for name in listed} == set(Settings.model_fields)
    assert all(lesson.title in PAGES["teaching"].replace("\\", "") for lesson in LESSONS.values())


def test_the_architecture_page_matches_the_folders():
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"][
        "packages"
    ]
    folders = {"/".join(name.split(".")[1:]) for name in packages[1:]}
    listed = re.findall(r"^\| `([\w/]+)/` \|", PAGES["architecture"], re.M)
    assert set(listed) == folders | {"tests", "benchmarks", "docs"}


def test_every_link_leads_to_a_file():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", path.read_text("utf-8")):
            assert (path.parent / target).is_file(), f"{path.name}: {target}"


def test_the_citation_has_this_version_and_the_three_papers():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\nversion: {__version__}\n" in citation
    facts = re.findall(r"^ +(?:title|journal|doi): (.*)", citation, re.M)
    assert len(facts) == 7 and all(fact in PAGES["papers"] for fact in facts)
