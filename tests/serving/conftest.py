import subprocess

import psutil
import pytest
import redis
from harness import free_port, wait_until


@pytest.fixture
def start_redis(program, tmp_path_factory):
    """Starts a Redis on loopback, with these flags."""
    started = []

    def start(*flags):
        port = free_port()
        command = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
        folder = tmp_path_factory.mktemp("redis")
        process = subprocess.Popen(
            [*map(str, (*command, *flags))], cwd=folder, stdout=subprocess.DEVNULL
        )
        started.append(process)
        process.port, process.url = port, f"redis://127.0.0.1:{port}/0"
        process.client = redis.Redis.from_url(process.url)
        wait_until(lambda: psutil.Process(process.pid).net_connections())
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()
