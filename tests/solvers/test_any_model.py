"""Whatever a valid model holds, a public function answers or gives a reason of our own."""

from contextlib import suppress

from cases import model_text
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from epifront import solvers
from epifront.solvers import EpifrontError, ModelError, analyze, read_model
from epifront.solvers.budget import limited
from epifront.solvers.errors import NumericalError

_LEAVES = st.sampled_from(["S", "I", "W", "A", "a", "b", "2", "0.5", "I(t - a)", "S(t - 1)"])
_FORMS = [
    *("(# + #)", "(# - #)", "#*#", "#/(1 + #)", "(1 - #)", "exp(-#)", "tanh(#)", "log(1 + #)"),
    *("sqrt(1 + #)", "min(#, #)", "max(#, #)", "abs(#)", "(#)^2", "(1 + #)^b"),
]


def _filled(form, first, second):
    return form.replace("#", first, 1).replace("#", second, 1)


_FACTORS = st.recursive(
    _LEAVES, lambda inner: st.builds(_filled, st.sampled_from(_FORMS), inner, inner), max_leaves=4
)


@st.composite
def scenarios(draw):
    force, loss, shed, alarm = (draw(_FACTORS) for _ in range(4))
    equations = {
        "S": f"{draw(st.sampled_from(['0', '1 - S', 'S*(1 - S)']))} - 3*S*(I + W)*{force}",
        "I": f"3*S*(I + W)*{force} - I*{loss}",
        "W": f"I*{shed} - W",
        "A": f"I*{alarm} - A",
    }
    values = {
        name: draw(st.sampled_from([0, 1e-3, 1, 2.5, 40])) for name in ("a", "b", "d_S", "d_W")
    }
    try:
        return read_model(model_text(equations, "IW", {"S": 1}, d_I=1, **values)).scenario()
    except ModelError:
        assume(False)


def calls(case):
    def speed():
        return 1.2 * analyze(case).spreading()[0]

    return [
        *(lambda n=n: getattr(analyze(case), n) for n in ("caveat", "dies_out", "endemic_stable")),
        lambda: solvers.build_bounds(case, speed()).basis,
        lambda: solvers.thresholds(case, "a"),
        lambda: solvers.elasticities(case),
        lambda: solvers.route_shares(case),
        lambda: solvers.speeds_by_dispersal(case),
        lambda: solvers.simulate(case),
        lambda: solvers.solve_wave(case, speed()),
    ]


@settings(max_examples=25)
@given(scenarios())
def test_no_call_breaks_down(case):
    for call in calls(case):
        with suppress(EpifrontError), limited(0.3):
            try:
                call()
            except NumericalError as fault:
                raise AssertionError(case.model.text) from fault
