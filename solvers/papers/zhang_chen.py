"""Zhang and Chen (2019), doi:10.21656/1000-0887.390208: Theorem 3 on a computed critical wave."""

import math
from dataclasses import dataclass

import numpy as np

from ..dispersal import Diffusion, Kernel
from ..linear.analysis import analyze
from ..model.model import Scenario
from ..waves.wave import Wave


@dataclass(frozen=True)
class CriticalCondition:
    #: M = sup I and K = sup |I′/I|.
    peak: float
    steepness: float
    #: The theorem needs R0 > (1 + αM)²·e^{c*Kτ}.
    r0: float
    required: float
    survivors: float
    #: The two sides of γ∫I dz = c·(S0 − S∞).
    removed: float
    infected: float
    #: max(c*, 1.5·d_I·S0·∫J|y|), above which a wave was known before; None without jumps.
    earlier_threshold: float | None
    kernel_admissible: bool

    @property
    def met(self) -> bool:
        return self.r0 > self.required


def _mean_jump(scenario: Scenario) -> float | None:
    operator = scenario.operator
    if isinstance(operator, Diffusion):
        return None
    if not isinstance(operator, Kernel):
        return 2.0  # The lattice's two jumps of length 1.
    y = np.linspace(0, operator.reach(0.0), 20001)
    return float(2 * np.trapezoid(y * operator.density(y), y))


def critical_condition(scenario: Scenario, wave: Wave) -> CriticalCondition:
    analysis, p = analyze(scenario), scenario.values
    slopes = np.gradient(wave.levels[wave.names.index("I")], wave.z)
    # I′/I tends to λ* far ahead, so slowly that no grid reaches it.
    steepness = max(wave.rate, float(np.abs(slopes).max()))
    survivors, jump = wave.behind["S"], _mean_jump(scenario)
    return CriticalCondition(
        wave.peak,
        steepness,
        analysis.r0 or 0.0,
        (1 + p["alpha"] * wave.peak) ** 2 * math.exp(wave.speed * steepness * p["tau"]),
        survivors,
        p["gamma"] * float(np.trapezoid(wave["I"], wave.z)),
        wave.speed * (p["S0"] - survivors),
        None if jump is None else max(wave.speed, 1.5 * p["d_I"] * p["S0"] * jump),
        scenario.operator.smooth_and_compact,
    )
