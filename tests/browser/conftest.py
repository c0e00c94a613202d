import json
import shutil
from functools import cache

import pytest
from dashboard import LAPTOP, Dashboard
from harness import CHROMIUM, CHROMIUM_FLAGS
from playwright.sync_api import sync_playwright

# The same engine without the browser's own interface, which makes each page load dearer.
SHELL = shutil.which("chromium-headless-shell") or CHROMIUM
# A test's page is too short-lived to repay a process of its own, optimised code or a growing heap.
THRIFTY_FLAGS = [
    "--process-per-site",
    "--js-flags=--no-opt --no-maglev --min-semi-space-size=64 --initial-old-space-size=512",
]


@pytest.fixture(scope="session")
def profiles(tmp_path_factory, server):
    """A browser for each device. Only one with a folder keeps compiled scripts between pages."""
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")

    @cache
    def profile(options):
        browser = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            # After a tap the shell moves an imaginary mouse away, as no phone does.
            executable_path=CHROMIUM if "has_touch" in options else SHELL,
            args=CHROMIUM_FLAGS + THRIFTY_FLAGS,
            **json.loads(options),
        )
        if "offline" not in options:
            browser.pages[0].goto(f"{server.url}/health")  # Keeps the shared process alive.
        return browser

    with sync_playwright() as playwright:
        yield profile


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
        tab.page.context.clear_permissions()
        tab.page.close()
    assert [fault for tab in opened for fault in tab.faults] == []
