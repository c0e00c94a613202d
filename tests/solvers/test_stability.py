import math

import numpy as np
import pytest
from cases import scenario
from pytest import approx

from epifront.solvers import ModelError, analyze, perturb_wave
from epifront.solvers.papers.huang_liao import stability_conditions
from epifront.solvers.stability.trial import fit_decay


def trial(name="cholera-vaccination", kind="ahead", **options):
    case = scenario(name)
    return perturb_wave(case, 1.2 * analyze(case).c_star, perturbation=kind, **options)


def test_a_bump_ahead_first_grows_and_then_decays():
    found = trial()
    assert found.fit_window == approx((120, 160))
    assert found.decay_rate == approx(0.137, rel=0.02)
    assert found.distance.max() / found.distance[0] == approx(10, rel=0.3)
    assert (found.predicted_ahead, found.predicted_behind) == approx((0.1267, 0.1411), abs=1e-4)
    resolved = np.isfinite(found.weighted_l2)
    assert resolved.mean() > 0.5 and (found.weighted_h1 >= found.weighted_l2)[resolved].all()
    assert found.weighted_l2_rate >= found.predicted_ahead


def test_a_weighted_norm_ends_before_it_magnifies_rounding():
    found = trial("cholera")
    norm = found.weighted_l2[np.isfinite(found.weighted_l2)]
    assert (np.diff(norm) < 0).all() and norm[-1] < 1e-5 * norm[0]
    assert found.weighted_l2_rate == approx(found.predicted_ahead, rel=0.1)


def test_a_bump_on_the_front():
    assert trial(kind="front").decay_rate == approx(0.154, rel=0.04)


def test_a_large_bump_returns_too():
    assert trial(kind="front", size=5).decay_rate > 0.12


def test_a_doubled_tail_is_a_shifted_wave():
    found = trial(kind="tail")
    wave, row = found.wave, found.names.index("I")
    assert found.decay_rate is None and found.weighted_l2 is None and "shifted" in found.note
    assert found.shift == approx(math.log(2) / 0.49387843553)
    shifted = wave.at(wave.speed * found.t[-1] - found.x + found.shift)[row]
    assert np.abs(found["I"][-1] - shifted).max() < 1e-3


@pytest.mark.parametrize("kind", ["ahead", "front"])
def test_a_neutral_wake_gets_no_rate(kind):
    found = trial("delayed-sir", kind)
    assert found.decay_rate is None and found.predicted_behind is None


def test_only_an_exponential_is_fitted():
    t = np.linspace(0, 100, 161)
    assert fit_decay(t, 3 * np.exp(-0.2 * t), 100) == approx(0.2)
    for power in (0.5, 2, 10):
        assert fit_decay(t, (1 + t) ** -power, 100) is None


@pytest.mark.parametrize("sigma0", [0.2, 1.0, 2.5])
def test_the_last_two_lines_of_condition_17_never_hold_together(sigma0):
    case = scenario("cholera-vaccination")
    found = stability_conditions(case, sigma0)
    assert not (found.lines[2].met and found.lines[3].met)
    assert found.lines[2].constant - found.printed_c3 == approx(0.5 / sigma0)


@pytest.mark.parametrize("options", [{"kind": "sideways"}, {"size": -2}, {"sigma0": 0}])
def test_bad_options(options):
    with pytest.raises(ModelError):
        trial(**options)
