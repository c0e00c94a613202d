import json
from functools import cache

import pytest
from dashboard import LAPTOP, Dashboard
from harness import CHROMIUM, CHROMIUM_FLAGS
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def chromium():
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def profiles(chromium):
    """A browser profile for each device. Its cache of scripts halves the time to open a page."""
    return cache(lambda options: chromium.new_context(**json.loads(options)))


@pytest.fixture
def open_tab(profiles, server):
    """Opens a path in a new tab. A script error, or a request to another host, fails the test."""
    opened = []

    def open_path(path, url=server.url, viewport=LAPTOP["viewport"], **options):
        # Playback takes a core, so only the tests that watch it ask for motion.
        media = {"reduced_motion": "reduce", "color_scheme": "light"}
        media = {name: options.pop(name, usual) for name, usual in media.items()}
        opened.append(tab := Dashboard(profiles(json.dumps(options)), url))
        tab.page.set_viewport_size(viewport)
        tab.page.emulate_media(**media)
        return tab.go(path) if path else tab

    yield open_path
    for tab in opened:
        storage = {"origin": server.url, "storageTypes": "local_storage"}
        tab.page.context.new_cdp_session(tab.page).send("Storage.clearDataForOrigin", storage)
        tab.page.close()
    assert [fault for tab in opened for fault in tab.faults] == []
