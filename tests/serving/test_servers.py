"""The real command, with real workers and a real Redis."""

import signal
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

from answers import Regions
from harness import Server, fetch, wait_until

#: A solve that lasts long enough to be caught in the middle.
SLOW = {"run-mode": "outbreak", "outbreaks-at": "6000"}


def picture(server, query=(), **options):
    answer = wait_until(lambda: (a := server.ask("cholera", query, **options)).status != 503 and a)
    return Regions(answer.body).frames


def solves(*servers):
    lines = "".join(server.log for server in servers).splitlines()
    return sum("simulate" in line and "cache=miss outcome=ok" in line for line in lines)


def open_at_once(servers, query):
    with ThreadPoolExecutor(30) as pool:
        tabs = [
            pool.submit(picture, servers[n % len(servers)], query, tab=str(n)) for n in range(30)
        ]
    return {tab.result()["block"] for tab in tabs}


def kill_in_mid_solve(server, is_locked):
    with ThreadPoolExecutor(1) as pool:
        doomed = pool.submit(server.ask, "cholera", SLOW)
        wait_until(is_locked)
        for worker in server.workers():
            worker.kill()
        assert isinstance(doomed.exception(), OSError | HTTPException)


def test_thirty_people_cause_one_solve_and_a_killed_worker_frees_its_lock(tmp_path):
    with Server(tmp_path) as server:
        assert len(open_at_once([server], {"beta_w": "0.77"})) == solves(server) == 1
        assert server.log.count("solve model=cholera solver=simulate seconds=") >= 30
        old = set(server.cache.glob("*.lock"))
        kill_in_mid_solve(server, lambda: set(server.cache.glob("*.lock")) - old)
        assert picture(server, SLOW)["x"][-1] > 6000


def test_the_start_does_not_wait_for_the_compiler(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "numba"))
    with Server(tmp_path, workers=1) as server:
        assert fetch(server.port, "/").status == 200
        assert not list(tmp_path.glob("numba/*/band.*"))  # The last file to be compiled.
        wait_until(lambda: list(tmp_path.glob("numba/*/*.nbi")))


def test_the_presets_are_warm_soon_after_the_start(tmp_path):
    with Server(tmp_path, warm=True, workers=1) as server:
        wait_until(lambda: "The presets are warm." in server.log, 120)
        before = solves(server)
        picture(server)
        assert solves(server) == before > 15


def test_two_servers_share_redis_and_outlive_it(start_redis, tmp_path):
    redis_server = start_redis()
    first, second = (Server(tmp_path / n, redis_url=redis_server.url, workers=1) for n in "ab")
    with first, second:
        (block,) = open_at_once([first, second], {})
        assert solves(first, second) == 1 and not first.cache.exists()

        wait_until(lambda: not redis_server.client.keys("epifront:lock:*"))
        kill_in_mid_solve(first, lambda: redis_server.client.keys("epifront:lock:*"))
        assert picture(second, SLOW)["x"][-1] > 6000

        redis_server.send_signal(signal.SIGSTOP)
        assert picture(second)["block"] == block and "cache is unavailable" in second.log
        redis_server.kill()
        assert picture(first)["block"] == block and "cache is unavailable" in first.log
