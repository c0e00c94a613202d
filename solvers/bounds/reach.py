"""How much room the critical upper solution needs past its corner.

φ = u·e^{λz}, with u = a − z, solves the linear equation. It rises through the cap K at the corner,
and later falls below K again. A jump from before the corner must not feel that on average.
"""

from flint import arb

from ..model.tree import State
from .proof.edge import Edge
from .proof.record import Unproved


def _past(rate: arb, length: arb) -> arb:
    """The least u at the corner for which φ stays above K for this length."""
    return length / -(-rate * length).expm1()


def _for_kernel(kernel: str, width: arb, rate: arb) -> arb:
    """Without compact support: ∫J(y)·(φ(z1 + y) − K) dy ≥ 0 over y > 0.

    Both such kernels are log-concave, so a jump from further ahead weighs the excess even more.
    """
    a = rate * width
    if kernel == "laplace":
        return 1 / (rate * (1 - a)) if a < 1 else arb("nan")
    if kernel == "gaussian":
        gain = (a * a / 2).exp() * (1 + (a / arb(2).sqrt()).erf()) / 2
        return width * (a * gain + 1 / (2 * arb.pi()).sqrt()) / (gain - arb(0.5))
    return _past(rate, width)


def least_room(edge: Edge, rate: arb, speed: arb) -> arb:
    """The least u that the corner may have."""
    symbols, lead = edge.symbols, edge.model.lead
    needs, dispersal = [1 / rate], symbols.scenario.dispersal
    if symbols.disperses(lead) and dispersal != "diffusion":
        width = arb(1) if dispersal == "lattice" else symbols.width
        needs.append(_for_kernel(dispersal, width, rate))
    for slot in (slot for slot in edge.slopes[lead] if slot != State(lead)):
        for age, _, kernels in symbols.ages(slot):
            # The past of a front that retreats lies behind it.
            behind = (-speed * age).max(0).upper()
            if all(name not in ("laplace", "gaussian") for name, _ in kernels):
                length = behind + sum(width for _, width in kernels)
                needs += [] if length.is_zero() else [_past(rate, length)]
            elif len(kernels) == 1 and behind.is_zero():
                needs.append(_for_kernel(*kernels[0], rate))
            else:
                raise Unproved(
                    "a kernel without compact support is combined with another, or with a delay "
                    "in a front that retreats"
                )
    if not all(need.is_finite() for need in needs):
        raise Unproved("a kernel's integral diverges at this rate")
    return max(need.upper() for need in needs)


def bend(moments: list[arb], u: arb) -> arb:
    """B(u): the linear terms of −√u·e^{λz} are at least B·e^{λz}/u^{3/2}, here and further ahead.

    It follows from √(1 − x)⁺ ≤ 1 − x/2 − x²/8 − x³/16 + x⁴/15. `moments` are Δ's derivatives.
    """
    return moments[2] / 8 + moments[3].min(0) / (16 * u) - abs(moments[4]) / (15 * u * u)
