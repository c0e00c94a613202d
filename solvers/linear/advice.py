"""What makes a scenario hard to compute, so that a refusal advises only what applies to it."""

import numpy as np

from ..costs import cost_of
from ..dispersal import Laplace
from ..errors import BusyError, EpifrontError
from ..model.model import Scenario
from ..model.size import size_advice
from .analysis import Analysis, analyze
from .equilibrium import space_free_jacobian


def advice(analysis: Analysis, *further: str) -> str:
    """What is large in the model, and a sentence of remedies; or nothing if there are none."""
    scenario = analysis.scenario
    with np.errstate(all="ignore"):
        rates = np.abs(np.nan_to_num(np.diag(space_free_jacobian(scenario, scenario.disease_free))))
    rates += np.bincount(
        scenario.model.infected_rows, np.abs(np.diag(analysis.linear.new_infections)), len(rates)
    )

    def spread(values: np.ndarray) -> float:
        return float(values.max() / values[values > 0].min()) if values.any() else 1.0

    kernels = [scenario.operator, *(k for reading in scenario.readings for k in reading.kernels)]
    lengths = [reading.variance for reading in scenario.readings]
    lengths += [scenario.operator.spread * scenario.operator.has_kernel]
    fronts = np.sqrt(max(lengths)) * (analysis.lambda_star or 0.0)
    remedies = {
        f"narrow the kernel, whose width is {fronts:.0f} times the front's": fronts > 5,
        "move R0 away from 1": analysis.r0 is not None and abs(analysis.r0 - 1) < 0.1,
        "bring the fastest and the slowest rates closer together": spread(rates) > 100,
        "bring the dispersal rates closer together": spread(scenario.dispersal_rates) > 10,
        "shorten the delay": scenario.delays.max() * rates.max() > 3,
        "choose a kernel with a lighter tail": any(isinstance(k, Laplace) for k in kernels),
        "weaken the drift, or raise the dispersal rates": scenario.transport.drifts,
        "give the integral a shorter range": any(len(r.ages) > 1 for r in scenario.readings),
    }
    fitting = [*(remedy for remedy, fits in remedies.items() if fits), *further]
    helps = f"It may help to {', or to '.join(fitting)}." if fitting else ""
    return f"{size_advice(scenario.model)} {helps}".strip()


@cost_of.register(Scenario)
@cost_of.register(Analysis)
def _cost(subject: Scenario | Analysis) -> str:
    if isinstance(subject, Analysis):
        return advice(subject)
    try:
        # The analysis of a large model may be the very thing that there was no time for.
        return size_advice(subject.model) or advice(analyze(subject))
    except BusyError:
        raise
    except EpifrontError:
        return ""
