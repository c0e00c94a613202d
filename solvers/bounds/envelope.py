"""The upper envelope of a local outbreak: K·η·e^{λ*(c*t − x)}. It has no lower partner."""

import numpy as np

from ..arrays import safe_log
from ..errors import SolverError
from ..linear.analysis import Analysis
from ..runs.run import Run
from .function import Bound


def outbreak_envelope(analysis: Analysis, run: Run, toward: int = 1) -> dict[str, Bound]:
    """Each infected class's envelope in z = c*·t − x, with the least K that covers the start.

    `toward` = −1 gives the one that runs toward smaller x, in z = c*_left·t + x.
    """
    front = analysis if toward == 1 else analysis.mirrored
    c_star, lambda_star = front.spreading()
    integral = "an infected class is an integral over its past" * bool(analysis.linear.periods)
    if why := analysis.why_not_bounded or integral:
        raise SolverError(f"The exponential is not known to be an upper envelope, because {why}.")
    model, eta = analysis.scenario.model, front.edge_vector(lambda_star, c_star)
    start = run.values[model.infected_rows, 0] / eta[:, None]
    logs = np.where(start > 0, safe_log(start) + lambda_star * toward * run.x, -np.inf)
    least = float(np.exp(min(logs.max(), 600)))
    return {
        name: Bound.capped(least * float(share), lambda_star, np.inf)
        for name, share in zip(model.infected, eta, strict=True)
    }
