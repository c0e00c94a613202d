import subprocess
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from harness import Server, fetch, free_port, wait_until

from epifront.pages.editor import TEMPLATE
from epifront.pages.links import pack_model

CALLBACKS = "**/api/view"
NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server {{
        listen 127.0.0.1:{port};
        location /lab/epifront/ {{ proxy_pass {upstream}/; }}
    }}
    server {{
        listen 127.0.0.1:{keeping_port};
        location /lab/epifront/ {{ proxy_pass {upstream}; }}
    }}
}}
"""


def banner(tab, words):
    tab.page.locator("#connection", has_text=words).wait_for()


def test_the_page_says_when_the_server_is_gone_and_recovers(open_tab, tmp_path):
    with Server(tmp_path, workers=1) as server:
        tab = open_tab("/cholera", server.url)
    tab.box("beta_w").fill("1")
    tab.box("beta_w").press("Enter")
    banner(tab, "cannot be reached")
    assert tab.page.locator("main.stale .player").is_visible()
    with server:
        assert tab.settle().readout("r0") == "3.919"
        tab.page.locator(".formula svg").first.wait_for()
    assert tab.page.locator("#connection").inner_text() == ""


@pytest.mark.parametrize(
    ("path", "files"),
    [
        ("/cholera", ["_dash-layout", "_dash-layout", "_dash-dependencies", "_dash-update-comp*"]),
        ("/cholera", ["assets/scripts/frames.js", "api/plotly-*", "async-graph*"]),
        ("/cholera?view=speed", ["async-markdown*", "async-mathjax*"]),
        (f"/custom?edit-mode=on#model={pack_model(TEMPLATE)}", ["async-m*"]),
    ],
    ids=["requests", "scripts", "formulas", "editor"],
)
def test_a_file_lost_while_the_page_opens_is_fetched_again(open_tab, path, files):
    """Each load loses the next file alone, so only that loss can cause the next load."""
    tab, loads, dropped = open_tab(""), [], set()

    def lose(turn, route):
        if turn != len(loads):
            return route.fallback()
        dropped.add(turn)
        route.abort()

    tab.page.on(
        "request", lambda request: request.is_navigation_request() and loads.append(request)
    )
    for turn, file in enumerate(files, 1):
        tab.page.route(f"**/{file}", partial(lose, turn))
    tab.page.goto(tab.url + path, wait_until="commit")
    tab.page.locator("body:has(.player .js-line):has(.formula svg)").wait_for()
    assert len(dropped) == len(files) == len(loads) - 1 and tab.page.inner_text("#connection") == ""
    tab.errors.clear()  # Dash reports what it lost.


def test_a_file_that_never_comes_does_not_reload_the_page_for_ever(open_tab):
    tab = open_tab("")
    network = tab.page.context.new_cdp_session(tab.page)  # A route would switch the cache off.
    network.send("Network.enable")
    network.send("Network.setBlockedURLs", {"urls": ["*/assets/print.css*"]})
    tab.page.goto(tab.url, wait_until="commit")
    banner(tab, "does not load")
    assert tab.page.get_by_role("button", name="Try again").is_visible()


def test_back_works_after_the_connection_returns(open_tab):
    tab = open_tab("/cholera").type("beta_w", "1").type("beta_w", "2")
    tab.page.route("**/*", lambda route: route.abort())
    tab.page.go_back()
    banner(tab, "cannot be reached")
    tab.page.unroute("**/*")
    assert tab.settle().readout("r0") == "3.919"
    tab.errors.clear()  # Dash reports that it could not ask for the page, which it has.


def test_a_view_can_be_left_before_its_formulas_are_typeset(open_tab):
    tab, held = open_tab(""), []
    tab.page.route("**/async-mathjax*", lambda route: held.append(route), times=1)
    tab.page.goto(f"{tab.url}/cholera?view=speed", wait_until="domcontentloaded")
    tab.settle().press("Wave")
    wait_until(lambda: tab.page.wait_for_timeout(20) or held)[0].continue_()
    tab.until("() => !document.querySelector('.formula:not(:has(svg))')")
    assert tab.page.get_by_role("group", name="The upper and lower solutions").is_visible()
    # Dash still typesets the formulas that have left, and MathJax finds that they have no size.
    tab.errors[:] = [error for error in tab.errors if "NaN" not in error]


def test_a_lost_picture_in_the_gallery_is_fetched_again(open_tab):
    tab, dropped = open_tab(""), []
    tab.page.route("**/cholera.svg", lambda route: dropped.append(route.abort()), times=2)
    with tab.page.expect_response("**/cholera.svg"):
        tab.page.goto(tab.url, wait_until="commit")
    tab.until("() => document.querySelector('[src$=\"/cholera.svg\"]').naturalWidth")
    assert len(dropped) == 2


class CutShort(BaseHTTPRequestHandler):
    """Starts an answer and hangs up, as a worker does that is killed while it sends."""

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.send_header("Content-Length", "1000")
        self.end_headers()
        self.wfile.write(b'{"progress": 0.1}\n')


@contextmanager
def next_answer_cut_short(tab, pattern):
    with ThreadingHTTPServer(("127.0.0.1", 0), CutShort) as mock:
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{mock.server_port}/"
        tab.page.route(pattern, lambda route: route.continue_(url=url), times=1)
        yield
        mock.shutdown()


def test_an_answer_cut_short_is_asked_for_again_and_an_export_says_so(open_tab):
    tab = open_tab("/cholera")
    with next_answer_cut_short(tab, CALLBACKS):
        assert tab.type("beta_w", "1").readout("r0") == "3.919"
    with next_answer_cut_short(tab.press("Export"), "**/api/export/*"):
        tab.page.locator("[data-kind=csv]").click()
        tab.page.locator("#export-status", has_text="connection was lost").wait_for()
    assert not tab.page.locator("#export-progress").is_visible()


def test_busy_is_retried_and_a_late_answer_does_not_replace_a_newer_one(open_tab):
    tab, held = open_tab("/cholera"), []
    tab.page.route(CALLBACKS, lambda route: route.fulfill(status=503), times=2)
    tab.box("beta_w").fill("0.3")
    tab.box("beta_w").press("Enter")
    banner(tab, "busy")
    assert tab.settle().readout("r0") == "1.554"

    tab.page.route(CALLBACKS, lambda route: held.append(route), times=1)
    tab.box("beta_w").fill("2")
    with tab.page.expect_request(CALLBACKS):
        tab.box("beta_w").press("Enter")
    tab.type("beta_w", "1")
    with tab.page.expect_response(CALLBACKS):
        held[0].continue_()
    tab.page.wait_for_timeout(300)
    assert tab.readout("r0") == "3.919"


def hurry_until(tab, words):
    """Skips the page's waits until the banner says this."""
    for _ in range(400):
        if words in tab.page.inner_text("#connection"):
            return
        tab.page.clock.fast_forward(30_000)
    raise TimeoutError(words)


def test_a_request_that_keeps_failing_stops_and_can_be_tried_again(open_tab, tmp_path):
    # The clock belongs to a browser, so this test has one of its own.
    tab, sent = open_tab("", locale="en-US"), []
    tab.page.clock.install()
    # The hurried clock would time out a health check that is on its way.
    tab.page.add_init_script("AbortSignal.timeout = () => undefined")
    tab.go("/cholera?view=notes")
    again = tab.page.get_by_role("button", name="Try again")

    def fail(pattern, how, text, words):
        sent.clear()
        tab.page.route(pattern, lambda route: sent.append(route.request.method) or how(route))
        tab.box("beta_w").fill(text)
        tab.box("beta_w").press("Enter")
        hurry_until(tab, words)
        count = len(sent)
        for _ in range(5):
            tab.page.clock.fast_forward(600_000)
        assert len(sent) == count and again.is_visible() and tab.box("beta_w").input_value() == text
        tab.page.unroute(pattern)
        return sent.count("POST")

    assert fail(CALLBACKS, lambda route: route.fulfill(status=502), "1", "breaking off") == 3
    again.click()
    assert tab.settle().readout("r0") == "3.919"
    assert fail("**/*", lambda route: route.abort(), "0.3", "still cannot be reached") == 1
    tab.page.evaluate("dispatchEvent(new Event('online'))")
    assert tab.settle().readout("r0") == "1.554"
    assert fail(CALLBACKS, lambda route: route.fulfill(status=503), "2", "still busy") > 3
    assert tab.type("beta_w", "1").readout("r0") == "3.919"
    assert tab.page.inner_text("#connection") == ""

    # Work that is dropped after it has begun says so in its last line.
    dropped = '{"progress": 0}\n{"message": "Busy.", "busy": true}\n'
    tab.page.route("**/api/stream/view", lambda route: route.fulfill(body=dropped))
    tab.page.locator(".tabs [data-view=map]").click()
    hurry_until(tab, "still busy")
    tab.view("Notes").press("Export")
    tab.page.route("**/api/export/*", lambda route: route.fulfill(body=dropped), times=1)
    tab.page.locator("[data-kind=model]").click()
    tab.page.locator("#export-status", has_text="too busy to finish").wait_for()
    tab.page.route("**/api/export/*", lambda route: route.fulfill(status=503))
    tab.page.locator("[data-kind=model]").click()
    hurry_until(tab, "still busy")
    tab.page.unroute("**/api/export/*")
    assert "beta_w" in tab.download(again, tmp_path).read_text()


def _answers(port):
    with suppress(OSError):
        return fetch(port, "/lab/epifront/health").status == 200


def assert_served_alike(requests, port, keeping_port):
    assert any(requests.values())
    for url, body in requests.items():
        path = url.removeprefix(f"http://127.0.0.1:{port}")
        removed, kept = (fetch(p, path, body and body.encode()) for p in (port, keeping_port))
        assert kept.status == removed.status == 200, path
        # By length, as the first page holds a token that is new each time.
        assert body or len(kept.body) == len(removed.body), path


def test_under_a_prefix_behind_nginx(open_tab, program, tmp_path):
    """The browser uses a proxy that removes the prefix. One that keeps it must serve the same."""
    nginx, port, keeping_port = program("nginx"), free_port(), free_port()
    with Server(tmp_path, url_prefix="/lab/epifront", workers=1) as server:
        settings = NGINX.format(port=port, keeping_port=keeping_port, upstream=server.url)
        (tmp_path / "nginx.conf").write_text(settings)
        proxy = subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"])
        try:
            wait_until(lambda: _answers(port))
            tab, asked = open_tab("", f"http://127.0.0.1:{port}/lab/epifront"), {}
            tab.page.on("request", lambda request: asked.update({request.url: request.post_data}))
            tab.go("/").until("() => document.querySelector('.card img').naturalWidth")
            tab.page.get_by_role("link", name="Cholera with diffusion").click()
            tab.type("beta_w", "1").page.locator(".formula svg").first.wait_for()
            link = tab.press("Share").page.locator("#share-link").input_value()
            assert link == f"{tab.url}/cholera?beta_w=1"
            tab.press("Close").press("Export")
            table = tab.download(tab.page.locator("[data-kind=csv]"), tmp_path)
            assert table.read_text().startswith("t,x,S,I,W,R")
            own = {url: body for url, body in asked.items() if url.startswith(tab.url)}
            assert_served_alike(own, port, keeping_port)
        finally:
            proxy.terminate()
            proxy.wait()
