import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from cases import TYPED, scenario
from filelock import FileLock
from flask import Flask
from flask_caching import Cache
from hypothesis import given
from hypothesis import strategies as st

from epifront.solvers import NoWaveError, read_model, simulate, solve_wave
from epifront.solvers.cache import results as results_module
from epifront.solvers.cache.codec import DamagedEntryError, decode, encode
from epifront.solvers.cache.results import Results, cache_key

CASE = scenario("cholera")


class Counted:
    """A cache in a folder, and a solver that counts its calls."""

    def __init__(self, folder, limit=10**7):
        self.folder, self.calls = folder / "cache", 0
        self.results = Results(Flask(__name__), folder=self.folder, limit_bytes=limit)

    def solver(self, case, seed):
        self.calls += 1
        return np.random.default_rng(seed).random(5000)

    def check(self, seed=0):
        answer = self.results.solve(self.solver, CASE, seed=seed)
        assert np.array_equal(answer, np.random.default_rng(seed).random(5000))
        return self.calls


@pytest.fixture
def cache(tmp_path):
    return Counted(tmp_path)


def test_the_key_follows_content_and_not_spelling():
    def key(case=CASE, **options):
        return cache_key(simulate, case, options)

    assert key(scenario("cholera", beta_w=1), speed=1) == key(
        scenario("cholera", beta_w=1.0), speed=1.0
    )
    long, other = np.zeros(5000), np.zeros(5000)
    other[2500] = 1e-300
    texts = (TYPED["waning"], TYPED["waning"].replace("0.2*R", "0.3*R"))
    different = [
        key(),
        key(grid=long),
        key(grid=other),
        key(scenario("cholera", dispersal="lattice")),
        key(scenario("cholera", beta_w=np.nextafter(0.6, 1))),
        *(key(read_model(text).scenario()) for text in texts),
    ]
    assert len(set(different)) == len(different)


def test_a_run_and_a_refusal_come_back_unchanged(cache):
    first, second = (cache.results.solve(simulate, CASE) for _ in range(2))
    assert first is not second and np.array_equal(first.values, second.values)
    assert (first.speed, first.names, first.settled) == (second.speed, second.names, True)
    for _ in range(2):
        with pytest.raises(NoWaveError, match="below c"):
            cache.results.solve(solve_wave, CASE, speed=0.1)


def test_reads_and_writes_go_through_flask_caching(cache, monkeypatch):
    kept = {}
    monkeypatch.setattr(Cache, "get", lambda _, key: kept.get(key))
    monkeypatch.setattr(Cache, "set", lambda _, key, entry: kept.update({key: entry}))
    assert (cache.check(), cache.check()) == (1, 1) and not list(cache.folder.glob("*.result"))
    ((key, entry),) = kept.items()
    assert decode(key, entry)["result"].shape == (5000,)


ENTRY = encode("key", {"values": np.arange(9.0), "speed": 0.5})


@given(st.integers(0, 8 * len(ENTRY) - 1))
def test_any_flipped_bit_or_cut_is_noticed(bit):
    damaged = bytearray(ENTRY)
    damaged[bit // 8] ^= 1 << bit % 8
    for key, entry in (("key", bytes(damaged)), ("key", ENTRY[: bit // 8]), ("other", ENTRY)):
        with pytest.raises(DamagedEntryError):
            decode(key, entry)


@pytest.mark.parametrize(
    "damage",
    [lambda b: b[:-9] + b"x" + b[-8:], lambda b: b[:500], lambda b: b"", lambda b: ENTRY],
    ids=["corrupt", "truncated", "empty", "another's"],
)
def test_a_damaged_entry_is_computed_afresh(cache, damage):
    cache.check()
    (path,) = cache.folder.glob("*.result")
    path.write_bytes(damage(path.read_bytes()))
    assert (cache.check(), cache.check()) == (2, 2)


def test_an_outdated_entry_is_not_used(cache, monkeypatch):
    cache.check()
    monkeypatch.setattr(results_module, "code_version", lambda: "the next release")
    assert cache.check() == 2


def test_a_deleted_folder_is_made_again_and_is_private(cache):
    cache.check()
    shutil.rmtree(cache.folder)
    assert (cache.check(), cache.check()) == (2, 2)
    cache.folder.chmod(0o777)
    assert cache.check() == 2 and cache.folder.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS], ids=["full", "read-only"])
def test_a_folder_that_takes_no_writes(cache, monkeypatch, code):
    """The faults are injected, since permissions do not bind root."""

    def refuse(*_, **__):
        raise OSError(code, "cannot write")

    cache.check()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", refuse)
        if code == errno.EROFS:
            for name in ("os.open", "os.utime", "pathlib.Path.write_text"):
                patch.setattr(name, refuse)
        assert (cache.check(), cache.check(1), cache.check(1)) == (1, 2, 3)
    assert (cache.check(1), cache.check(1)) == (4, 4)


def test_a_file_in_the_folders_place(cache):
    cache.folder.write_text("")
    assert (cache.check(), cache.check()) == (1, 2)


def test_the_byte_limit_holds_in_a_burst(tmp_path):
    cache = Counted(tmp_path, limit=300_000)

    def write_and_measure(seed):
        cache.check(seed)
        with FileLock(cache.folder / "write.lock"):
            return sum(path.stat().st_size for path in cache.folder.iterdir())

    with ThreadPoolExecutor(8) as pool:
        assert 200_000 < max(pool.map(write_and_measure, range(60))) <= 300_000
