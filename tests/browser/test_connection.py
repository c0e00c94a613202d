import subprocess
from contextlib import suppress

import pytest
from harness import Server, fetch, free_port, wait_until

CALLBACKS = "**/_dash-update-component*"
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
    assert tab.page.locator("#connection").inner_text() == ""


def test_busy_is_shown_and_retried(open_tab):
    tab = open_tab("/cholera")
    tab.page.route(CALLBACKS, lambda route: route.fulfill(status=503), times=2)
    tab.box("beta_w").fill("1")
    tab.box("beta_w").press("Enter")
    banner(tab, "busy")
    assert tab.settle().readout("r0") == "3.919"


def test_a_late_answer_does_not_replace_a_newer_one(open_tab):
    tab, held = open_tab("/cholera"), []
    tab.page.route(CALLBACKS, lambda route: held.append(route), times=1)
    tab.box("beta_w").fill("2")
    with tab.page.expect_request(CALLBACKS):
        tab.box("beta_w").press("Enter")
    tab.type("beta_w", "1")
    with tab.page.expect_response(CALLBACKS):
        held[0].continue_()
    tab.page.wait_for_timeout(300)
    assert tab.readout("r0") == "3.919"


def _answers(port):
    with suppress(OSError):
        return fetch(port, "/lab/epifront/health").status == 200


@pytest.mark.parametrize("slash", ["", "/"], ids=["prefix kept", "prefix removed"])
def test_under_a_prefix_behind_nginx(open_tab, program, tmp_path, slash):
    nginx, port = program("nginx"), free_port()
    with Server(tmp_path, url_prefix="/lab/epifront", workers=1) as server:
        (tmp_path / "nginx.conf").write_text(NGINX.format(port=port, upstream=server.url + slash))
        proxy = subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"])
        try:
            wait_until(lambda: _answers(port))
            tab = open_tab("/", f"http://127.0.0.1:{port}/lab/epifront")
            tab.until("() => document.querySelector('.card img').naturalWidth")
            tab.page.get_by_role("link", name="Cholera with diffusion").click()
            tab.type("beta_w", "1").page.locator(".formula svg").first.wait_for()
            link = tab.press("Share").page.locator("#share-link").input_value()
            assert link == f"{tab.url}/cholera?beta_w=1"
            tab.press("Close").press("Export")
            table = tab.download(tab.page.locator("[data-kind=csv]"), tmp_path)
            assert table.read_text().startswith("t,x,S,I,W,R")
        finally:
            proxy.terminate()
            proxy.wait()
