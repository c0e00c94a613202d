"""The store in a real Redis that evicts, fills up, refuses writes, or is a cluster."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis
from answers import shown
from harness import free_port, wait_until

from epifront.serving.build import create_app
from epifront.serving.settings import Settings, SettingsError, read_settings
from epifront.solvers.cache.redis_store import RedisStore
from epifront.solvers.cache.redis_url import PATIENCE, read_url
from epifront.solvers.cache.store import nothing_to_release

ENTRY = b"\xff" * 9000


def held(server):
    return sum(map(server.client.strlen, server.client.keys("epifront:result:*")))


def fill(store, numbers, entry=ENTRY):
    return [store.set(str(number), entry) for number in numbers]


def leave_room(server, room, policy):
    server.client.config_set("maxmemory-policy", policy)
    server.client.config_set("maxmemory", server.client.info("memory")["used_memory"] + room)


def assert_works(store):
    assert all(fill(store, range(40))) and store.get("39") == ENTRY and store.get("0") is None
    release = store.try_lock("key")
    assert release is not nothing_to_release and store.try_lock("key") is None
    release()
    wait_until(lambda: store.try_lock("key"))()


def test_the_least_recently_used_go_first_and_the_limit_holds_in_a_burst(start_redis):
    server = start_redis()
    store = RedisStore(server.url, 100_000)
    for number in range(40):
        assert store.set(str(number), ENTRY) and store.get("0")
    assert held(server) == 99_000
    with ThreadPoolExecutor(8) as pool:
        pool.map(lambda size: fill(store, range(50), bytes(size)), range(2000, 10_000, 1000))
    # A smaller result may replace a larger one, so the cache need not end full.
    (sizes,) = server.client.keys("epifront:sizes:*")
    assert 0 < held(server) == int(server.client.hget(sizes, "total")) <= 100_000


@pytest.mark.parametrize("policy", ["allkeys-lru", "volatile-lru", "allkeys-random"])
def test_redis_evicts_one_result_at_a_time(start_redis, policy):
    server = start_redis()
    store = RedisStore(server.url, 10**9)
    leave_room(server, 2_000_000, policy)
    fill(store, range(300))
    for start in range(300, 600, 30):
        fill(store, range(start, start + 30))
        assert held(server) > 1_000_000
    assert server.client.info("stats")["evicted_keys"] > 300


@pytest.mark.parametrize("lost", ["order:*", "sizes:*", "[os]*", "result:*1"])
def test_the_limit_outlasts_the_loss_of_any_key(start_redis, lost):
    server = start_redis()
    server.client.eval("for n = 1, 12000 do redis.call('SET', n, 'of others') end", 0)
    store = RedisStore(server.url, 100_000)
    fill(store, range(11))
    assert server.client.delete(*server.client.keys(f"epifront:{lost}"))
    for number in range(11, 40):
        store.set(str(number), ENTRY)
        assert 80_000 < held(server) <= 100_000
    assert store.get("39") and len(server.client.keys("[0-9]*")) == 12_000


def test_the_index_forgets_what_redis_has_evicted(start_redis):
    server = start_redis()
    store = RedisStore(server.url, 10**9)
    fill(store, range(50))
    server.client.delete(*server.client.keys("epifront:result:*"))
    fill(store, range(50, 60))
    assert server.client.zcard(*server.client.keys("epifront:order:*")) <= 11


def test_a_full_redis_is_still_read_and_a_lower_limit_frees_it(start_redis):
    server = start_redis()
    store = RedisStore(server.url, 10**9)
    leave_room(server, 1_000_000, "noeviction")
    stored = fill(store, range(200))
    assert stored[0] and held(server) < 1_000_000
    leave_room(server, -100_000, "noeviction")
    assert not store.set("new", ENTRY) and store.try_lock("new") is nothing_to_release
    assert all(store.get(str(number)) == ENTRY for number in range(200) if stored[number])
    assert RedisStore(server.url, 100_000).set("new", ENTRY) and held(server) <= 100_000


def test_the_health_check_tells_of_a_full_redis_and_pages_are_still_served(start_redis):
    server = start_redis()
    settings = Settings(redis_url=f"{server.url}?decode_responses=True", warm=False)
    client = create_app(settings).server.test_client()
    for _ in ("computed", "read"):
        assert shown(client, "fisher-kpp").readout("speed") == "2"
    assert held(server) and client.get("/health").json["cache"] == "ok"
    leave_room(server, -500_000, "noeviction")
    assert client.get("/health").json.items() >= {"status": "ok", "cache": "failing"}.items()
    assert shown(client, "fisher-kpp", {"d_u": "4"}).readout("speed") == "4"


def test_a_store_works_again_a_minute_after_its_last_failure(start_redis, monkeypatch):
    server = start_redis()
    store = RedisStore(server.url, 100_000)
    server.send_signal(signal.SIGSTOP)
    assert not store.is_working()
    server.send_signal(signal.SIGCONT)
    later = time.monotonic() + 61
    monkeypatch.setattr(time, "monotonic", lambda: later)
    assert store.is_working()


def test_a_replica_is_read(start_redis):
    server = start_redis()
    store = RedisStore(server.url, 100_000)
    assert store.set("old", ENTRY)
    # Its master is a server of our own that never answers.
    master = start_redis()
    master.send_signal(signal.SIGSTOP)
    server.client.replicaof("127.0.0.1", master.port)
    assert not store.set("new", ENTRY) and store.try_lock("new") is nothing_to_release
    assert store.get("old") == ENTRY


def test_any_node_of_a_cluster_leads_to_the_cache(start_redis):
    buses = free_port(), free_port()
    owner, other = (start_redis("--cluster-enabled", "yes", "--cluster-port", n) for n in buses)
    owner.client.execute_command("CLUSTER", "ADDSLOTSRANGE", 0, 16383)
    other.client.execute_command("CLUSTER", "MEET", "127.0.0.1", owner.port, buses[0])
    stores = [RedisStore(node.url, 100_000) for node in (owner, other)]
    wait_until(lambda: all(store.set("first", ENTRY) for store in stores))
    for store in stores:
        assert_works(store)
    assert (held(owner), held(other)) == (99_000, 0)


def test_the_hash_of_version_1_0_is_dropped(start_redis):
    server = start_redis()
    server.client.hset("epifront:entries", "key", bytes(2_000_000))
    server.client.zadd("epifront:order", {"key": 1})
    server.client.set("epifront:total", 2_000_000)
    leave_room(server, -500_000, "noeviction")
    store = RedisStore(server.url, 100_000)
    wait_until(lambda: store.set("new", ENTRY))
    assert not server.client.exists("epifront:entries", "epifront:order", "epifront:total")


@pytest.mark.parametrize("protocol", [2, 3])
def test_the_tuning_of_other_programs_is_ignored(start_redis, caplog, protocol):
    tuning = (
        "decode_responses=True&encoding=utf-16&socket_timeout=60&socket_connect_timeout=60"
        "&retry=3&retry_on_timeout=1&max_connections=1&timeout=9&credential_provider=x"
    )
    server = start_redis("--requirepass", "a/b")
    url = f"redis://:a%2Fb@127.0.0.1:{server.port}/2?{tuning}&protocol={protocol}"
    options, _ = read_url(read_settings({"EPIFRONT_REDIS_URL": url}).redis_url)
    assert options["socket_timeout"] == options["socket_connect_timeout"] == PATIENCE
    assert_works(RedisStore(url, 100_000))
    assert "are ignored: decode_responses, encoding" in caplog.text


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://127.0.0.1?decode=1", "decode is not an option"),
        ("redis://127.0.0.1?protocol=9", "protocol must be"),
        ("redis://127.0.0.1?ssl_ca_certs=x", "ssl_ca_certs"),
        ("rediss://127.0.0.1?ssl_cert_reqs=maybe", "maybe"),
        ("redis://127.0.0.1?connection_class=x", "refuses"),
        ("redis://127.0.0.1?db=x", "db"),
        ("redis://user:secret/word@127.0.0.1", "%2F"),
    ],
)
def test_a_url_that_cannot_work_stops_the_start(url, cause):
    with pytest.raises(SettingsError, match=f"EPIFRONT_REDIS_URL is not valid.*{cause}") as error:
        read_settings({"EPIFRONT_REDIS_URL": url})
    assert "secret" not in str(error.value)


@pytest.mark.parametrize(
    ("action", "answer"),
    [
        (lambda store: store.get("key"), None),
        (lambda store: store.set("key", ENTRY), False),
        (lambda store: store.try_lock("key"), nothing_to_release),
    ],
)
def test_no_fault_of_the_client_leaves_the_store(start_redis, monkeypatch, caplog, action, answer):
    store = RedisStore(start_redis().url, 100_000)
    monkeypatch.setattr(redis.ConnectionPool, "get_connection", lambda *_, **__: 1 / 0)
    assert action(store) is answer and "cache is unavailable" in caplog.text
