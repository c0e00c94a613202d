import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import Server
from hypothesis import HealthCheck, settings

from epifront.serving.build import create_app
from epifront.serving.settings import Settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

#: The browser's tests run in two lanes, so that only two workers start a browser and a server.
FIRST_LANE = {"test_access.py", "test_connection.py", "test_lecture.py"}
#: These follow the lanes, so that the run does not end with one worker at a long file.
LONG_FILES = [
    "pages/test_views.py",
    "test_install.py",
    "serving/test_servers.py",
    "solvers/test_typed_sweep.py",
    "solvers/test_waves.py",
    "solvers/test_runs.py",
    "solvers/test_any_model.py",
]


def pytest_configure(config):
    """Compile once, before the workers and their servers would each do so."""
    if getattr(config.option, "numprocesses", None) and not hasattr(config, "workerinput"):
        with ThreadPoolExecutor() as pool:
            list(pool.map(_compile, ("kernel.wave", "kernel.band maps.loops")))


def _compile(names):
    code = "import sys, epifront.solvers.kernel.compiled as c; [*map(c.load, sys.argv[1:])]"
    subprocess.run([sys.executable, "-c", code, *names.split()], check=True)


def _group(item):
    """The tests of one group run in one worker."""
    if item.path.parent.name == "browser":
        return "browser-1" if item.path.name in FIRST_LANE else "browser-2"
    return item.nodeid.partition("::")[0].removeprefix("tests/")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    rank = {group: place for place, group in enumerate(["browser-1", "browser-2", *LONG_FILES])}
    items.sort(key=lambda item: rank.get(_group(item), len(rank)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip under CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def program():
    """The path of a system program. Without it the test is skipped."""

    def find(name):
        path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
        return path or pytest.skip(f"{name} is not installed")

    return find


@pytest.fixture(scope="session")
def caches(tmp_path_factory, worker_id):
    """A new folder that all workers of this run share, so that none repeats another's solve."""
    own = tmp_path_factory.getbasetemp()
    return own if worker_id == "master" else own.parent


@pytest.fixture(scope="session")
def client(caches):
    """The application in this process."""
    app = create_app(Settings(cache_dir=caches / "client-cache", warm=False))
    return app.server.test_client()


@pytest.fixture(scope="session")
def server(tmp_path_factory, caches):
    """The real command."""
    with Server(tmp_path_factory.mktemp("server"), cache_dir=caches / "server-cache") as running:
        yield running
