"""Imports run one way, and a module that moves keeps its released name."""

import ast
import re
from importlib import import_module
from importlib.util import resolve_name

import pytest
from cases import ROOT

from epifront.solvers.moved import MOVED

SOLVERS = ROOT / "solvers"


def imported_by(path):
    """The folders and files directly under solvers/ that this file imports from."""
    package = ".".join(["epifront", *path.parent.relative_to(ROOT).parts])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{each.name}".split(".")[2] for each in node.names)


def test_each_folder_imports_only_from_those_before_it():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    order = re.search(r"^    (model → .*)$", page, re.M)[1].split(" → ")
    assert set(order) == {path.parent.name for path in SOLVERS.glob("*/__init__.py")}
    for place, folder in enumerate(order):
        for path in (SOLVERS / folder).rglob("*.py"):
            assert not set(imported_by(path)) & set(order[place + 1 :]), path


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_keeps_its_name(old):
    assert import_module(f"epifront.solvers.{old}").__name__ == f"epifront.solvers.{MOVED[old]}"


def test_released_imports_work():
    import epifront.solvers.waves.stability
    from epifront.solvers.runs.speed import front_positions
    from epifront.solvers.waves.stability import Trial

    assert Trial is epifront.solvers.Trial and callable(front_positions)
    assert epifront.solvers.waves.stability.perturb_wave is epifront.solvers.perturb_wave
