"""The digits of the curves that are sent to the page."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from epifront.pages.figures.digits import for_screen, rounded
from epifront.pages.figures.parts import axis, figure, line, points


@given(st.lists(st.floats(allow_subnormal=False), max_size=20), st.integers(3, 12))
def test_rounding_gives_floats_that_are_written_shortly(values, digits):
    with np.errstate(all="ignore"):
        found = rounded(np.array(values, dtype=float), digits).tolist()
    for value, short in zip(values, found, strict=True):
        if np.isfinite(value):
            assert abs(short - value) <= 0.51 * 10.0 ** (1 - digits) * abs(value)
            assert float(f"{short:.{digits}g}") == short or abs(value) > 1e308
        else:
            assert repr(short) == repr(value)


def test_a_curve_keeps_its_shape_and_its_gaps_and_the_figure_every_digit():
    x = 4000 + np.linspace(0, 1e-3, 500)
    y = np.where(x < x[-5], np.exp(-np.linspace(0, 200, 500)), np.nan)
    whole = figure("", [line(x, y, "curve"), points(x, y, "data")], axis("x"), axis("y"))
    curve, data = for_screen(whole)["data"]
    assert np.abs(np.array(curve["x"]) - x).max() < 1e-6 * np.ptp(x)
    np.testing.assert_allclose(np.array(curve["y"], dtype=float), y, rtol=1e-6)
    assert len(repr(curve)) < 0.75 * len(repr(whole["data"][0])) and curve["y"][-1] is None
    assert data == whole["data"][1] and whole["data"][0]["x"] == x.tolist()
