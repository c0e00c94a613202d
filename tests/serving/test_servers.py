"""The real command, with real workers and a real Redis."""

import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

import psutil
import pytest
import redis
from answers import Regions
from flask import Flask
from harness import Server, free_port, wait_until

from epifront.solvers.cache.results import Results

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


def test_the_presets_are_warm_soon_after_the_start(tmp_path):
    with Server(tmp_path, warm=True, workers=1) as server:
        wait_until(lambda: "The presets are warm." in server.log, 120)
        before = solves(server)
        picture(server)
        assert solves(server) == before > 15


@pytest.fixture
def redis_server(program, tmp_path):
    port = free_port()
    command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    process = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL)
    process.url = f"redis://127.0.0.1:{port}/0"
    process.client = redis.Redis.from_url(process.url)
    wait_until(lambda: psutil.Process(process.pid).net_connections())
    yield process
    process.kill()
    process.wait()


def test_two_servers_share_redis_and_outlive_it(redis_server, tmp_path):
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


def test_redis_keeps_the_byte_limit(redis_server, tmp_path):
    store = Results(
        Flask(__name__), folder=tmp_path, limit_bytes=100_000, redis_url=redis_server.url
    ).store
    for number in range(40):
        assert store.set(str(number), bytes(9000)) and store.get("0")
    assert sum(map(len, redis_server.client.hvals("epifront:entries"))) == 99_000
