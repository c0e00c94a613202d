import pytest
from dashboard import Dashboard
from harness import CHROMIUM, CHROMIUM_FLAGS
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def chromium():
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)


@pytest.fixture
def open_tab(chromium, server):
    """Opens a path in a new tab. A script error, or a request to another host, fails the test."""
    opened = []

    def open_path(path, url=server.url, **options):
        # Playback takes a core, so only the tests that watch it ask for motion.
        opened.append(Dashboard(chromium, url, **{"reduced_motion": "reduce", **options}))
        return opened[-1].go(path) if path else opened[-1]

    yield open_path
    for tab in opened:
        tab.page.context.close()
        assert tab.faults == []
