"""Installs a clean clone of the last commit, outside the checkout, and starts it."""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
from answers import Regions
from cases import ROOT
from harness import Server, fetch

from epifront.pages.lessons import LESSONS

DOCKERFILE = (ROOT / "Dockerfile").read_text()


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def clone(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone") / "any name"
    run(program("git"), "clone", "--quiet", ROOT, folder)
    return folder


def environment(folder):
    """A new environment. It borrows the dependencies, but not this one's own Epifront."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    (packages,) = folder.glob("lib/*/site-packages")
    borrowed = folder / "borrowed"
    borrowed.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "epifront" not in entry.name:
            (borrowed / entry.name).symlink_to(entry)
    (packages / "borrowed.pth").write_text(str(borrowed))
    return folder / "bin", packages


def assert_serves_the_dashboard(server):
    assert Regions(server.ask("cholera").body).readout("r0") == "2.568"
    assert "still above 1" in server.ask("cholera", LESSONS["threshold"].address(0, 1)).text
    assert Regions(server.ask("measure_outbreak").body).readout("fitted").startswith("287")
    for asset in (ROOT / "assets").rglob("*.*s"):
        assert fetch(server.port, f"/{asset.relative_to(ROOT).as_posix()}").status == 200


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    files = [
        p for top in ("assets", "pages", "serving", "solvers") for p in (ROOT / top).rglob("*")
    ]
    folders = {
        p.parent.relative_to(ROOT).parts
        for p in files
        if p.suffix in (".py", ".js", ".mjs", ".toml", ".csv")
    }
    assert set(listed) == {"epifront", *(".".join(("epifront", *parts)) for parts in folders)}


def test_the_solvers_need_no_dashboard():
    code = "import sys, epifront.solvers; print({'dash', 'plotly', 'flask'} & set(sys.modules))"
    assert run(sys.executable, "-c", code) == "set()\n"


def test_a_wheel_under_waitress(clone, tmp_path):
    programs, packages = environment(tmp_path / "env")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, clone)
    run(programs / "python", "-m", "pip", "install", *tmp_path.glob("*.whl"))
    assert {path.name.split("-")[0] for path in packages.iterdir()} == {"borrowed.pth", "epifront"}
    with Server(tmp_path, [str(programs / "epifront")], server="waitress") as server:
        assert_serves_the_dashboard(server)
        assert fetch(server.port, "/health").headers["Server"] == "waitress"


def test_a_git_url_under_gunicorn(clone, tmp_path):
    programs, _ = environment(tmp_path / "env")
    run(programs / "python", "-m", "pip", "install", f"git+{clone.as_uri()}")
    with Server(tmp_path, [str(programs / "epifront"), "--port", "{port}"], port=1) as server:
        assert_serves_the_dashboard(server)
        assert fetch(server.port, "/health").headers["Server"] == "gunicorn"


def test_the_dockerfiles_commands_outside_a_container(clone, tmp_path):
    programs, _ = environment(tmp_path / "env")
    install = shlex.split(re.search(r"^RUN (python .*) /source$", DOCKERFILE, re.M)[1])
    health, start = map(json.loads, re.findall(r"CMD (\[.*\])", DOCKERFILE))
    run(programs / install[0], *install[1:], clone)
    with Server(tmp_path, [str(programs / start[0]), *start[1:]]) as server:
        check = [programs / health[0], *health[1:]]
        options = {"env": os.environ | {"EPIFRONT_PORT": str(server.port)}, "cwd": tmp_path}
        run(*check, **options)
    assert subprocess.run(check, capture_output=True, **options).returncode == 1
    assert re.search(r"^USER (?!root)", DOCKERFILE, re.M)


@pytest.mark.parametrize(
    "command", ["app.py", "-m gunicorn --no-control-socket -b 127.0.0.1:{port} app:server"]
)
def test_a_plain_checkout(clone, tmp_path, command):
    programs, _ = environment(tmp_path / "env")
    with Server(tmp_path, [str(programs / "python"), *command.split()], cwd=clone) as server:
        assert_serves_the_dashboard(server)


def test_the_dockerfile_compiles_all_that_a_start_waits_for():
    arguments = shlex.split(re.search(r"^RUN epifront (.*)", DOCKERFILE, re.M)[1])
    code = """
import contextlib
from epifront.app import main
from epifront.solvers.kernel import compiled
with contextlib.suppress(SystemExit):
    main()
loaded = set(compiled._loaded)
compiled.warm_up_line()
assert set(compiled._loaded) == loaded
"""
    assert "c*" in run(sys.executable, "-c", code, *arguments)
