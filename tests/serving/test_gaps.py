"""The work between two checkpoints, on input at the limits. It is counted, and never timed."""

import json
import sys
from contextlib import contextmanager, suppress

import numpy as np
import pytest
import shapely
from at_the_limits import LANDSCAPES, MODELS
from cases import scenario
from scipy.linalg import lapack

from epifront.pages.links import pack_model
from epifront.solvers import analyze, budget, read_landscape, read_model, simulate_map, thresholds
from epifront.solvers.errors import BusyError, OutOfTimeError, OverBudgetError
from epifront.solvers.linear.roots import eigenvalues
from epifront.solvers.maps.shapes import union_of
from epifront.solvers.stepping import long_factorisation


class Meter:
    """It ends the work once that has come to `enough`."""

    def __init__(self, enough):
        self.enough, self.total, self.since, self.longest = enough, 0, 0, 0

    def add(self, work):
        self.total, self.since = self.total + work, self.since + work
        self.longest = max(self.longest, self.since)

    def checkpoint(self):
        self.since = 0
        if self.total > self.enough:
            raise BusyError("That will do.")


@contextmanager
def metered(enough=np.inf):
    meter = Meter(enough)
    with suppress(BusyError), budget.limited(600, meter.checkpoint):
        yield meter


def test_a_search_on_the_largest_model_takes_few_eigenvalues_at_a_time(monkeypatch):
    case = read_model(MODELS["delays"]).scenario()

    def diagonal(matrices):
        meter.add(matrices.size // matrices.shape[-1] ** 2)
        return np.diagonal(matrices, axis1=-1, axis2=-2)

    # Only the count matters, and the true eigenvalues would take seconds.
    monkeypatch.setattr(np.linalg, "eigvals", diagonal)
    monkeypatch.setattr("epifront.solvers.linear.thresholds.analyze", lambda _: analysis)
    analysis = analyze.__wrapped__(scenario("fox-rabies"))
    with metered(enough=3000) as meter:
        thresholds(case, "beta")
    assert meter.total > 3000 and meter.longest <= 50


@pytest.mark.parametrize(
    "work",
    [
        lambda: analyze(read_model(MODELS["long"]).scenario()).proved,
        lambda: read_landscape(LANDSCAPES["overlaps"]),
    ],
    ids=["expressions", "drawing"],
)
def test_few_calls_lie_between_two_checkpoints(work):
    with metered(enough=200_000) as meter:
        sys.setprofile(lambda _, event, __: event == "call" and meter.add(1))
        try:
            work()
        finally:
            sys.setprofile(None)
    assert meter.longest < 80_000 and meter.total > meter.enough


def test_batches_change_no_eigenvalue():
    matrices = np.random.default_rng(0).normal(size=(3, 40, 20, 20))
    assert np.array_equal(eigenvalues(matrices), np.linalg.eigvals(matrices))
    assert eigenvalues(matrices[:0]).shape == (0, 40, 20)


def test_a_union_in_parts_is_the_whole_union():
    discs = shapely.buffer(shapely.points(np.random.default_rng(0).uniform(0, 9, (70, 2))), 1)
    assert (union_of(discs) ^ shapely.union_all(discs)).area < 1e-12
    assert union_of([]).is_empty


def test_a_long_factorisation_is_scipys(monkeypatch):
    monkeypatch.setattr(long_factorisation, "_LONG", 0)
    band = np.random.default_rng(0).normal(size=(2 * 3 + 5 + 1, 40))
    ours = long_factorisation.dgbtrf(band, 3, 5, overwrite_ab=False)
    for found, expected in zip(ours, lapack.dgbtrf(band, 3, 5), strict=True):
        assert np.array_equal(found, expected)


def test_a_view_that_is_stopped_names_the_models_size(client, monkeypatch):
    def out_of_time(*_):
        budget._current.get().deadline = -np.inf
        budget.checkpoint()

    monkeypatch.setattr("epifront.pages.views.control.chosen_parameter", out_of_time)
    monkeypatch.setattr("epifront.pages.answers.ways_out", lambda _: [])
    delayed = " + ".join(f"I(t - {n}*tau)" for n in range(1, 9))
    model = pack_model(MODELS["small"].replace("*S*I", f"*S*({delayed})/8") + "tau = 0.1")
    body = {"name": "custom", "query": {"view": "control"}, "model": model}
    answer = client.post("/api/view", json=body)
    assert answer.status_code == 200 and "beta" in answer.json["fields"]
    assert "it has 8 delays" in json.dumps(answer.json["regions"]["instead"])


def test_a_refusal_for_a_narrow_gap_does_not_blame_the_rates():
    walls = [{"line": [[50, 0], [50, 50]]}, {"line": [[50, 50.01], [50, 100]]}]
    land = {"size": [100, 100], "outbreaks": [[9, 9]], "zones": [w | {"wall": True} for w in walls]}
    with pytest.raises(OverBudgetError, match="It may help to close that gap") as refusal:
        simulate_map(read_model(MODELS["small"]).scenario(beta=4), land)
    assert "rates" not in str(refusal.value)


def test_a_map_that_is_stopped_names_its_cells():
    def out_of_time(_):
        budget._current.get().deadline = -np.inf

    land = {"size": [100, 100], "outbreaks": [[9, 9]]}
    stopped = pytest.raises(
        OutOfTimeError, match=r"60 s. The front is too thin .* about [\d,]+ cells"
    )
    with stopped, budget.limited(60), budget.reporting(out_of_time):
        simulate_map(read_model(MODELS["small"]).scenario(beta=3.1), land)
