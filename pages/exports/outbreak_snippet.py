"""A script that measures the page's outbreak again. It names the file, and holds no row of it."""

from ..measure.outbreak import FILE, Outbreak
from .snippet import arguments, opening_lines, scenario_lines

_PASTED = "Pasted text"


def _reading_lines(outbreak: Outbreak) -> list[str]:
    """The guesses are spelled out, so that the script does not hang on them."""
    reading = outbreak.reading
    options = arguments({**outbreak.options, **reading.columns, **reading.choices})
    if outbreak.example:
        return [
            f"# {outbreak.example.credit}",
            f"arrivals = solvers.read_example({outbreak.name!r}{options})",
        ]
    name = outbreak.page.address.query.get(FILE, _PASTED)
    path = "table.csv" if name == _PASTED else name
    return [
        "# Save the pasted text under this name."
        if name == _PASTED
        else "# Run this beside the file.",
        f"arrivals = solvers.read_arrivals({path!r}{options})",
    ]


def outbreak_snippet(outbreak: Outbreak, with_model: bool) -> str:
    origin = arguments({"origin": outbreak.origin} if outbreak.origin else {})
    lines = [
        *opening_lines(),
        *_reading_lines(outbreak),
        f"fit = solvers.fit_front(arrivals{origin})",
        'print("speed =", fit.speed)',
        'print("interval =", fit.interval)',
        'print("distance on time =", fit.reverse_speed)',
        'print("R squared =", fit.r_squared)',
        'print("origin =", fit.origin)',
    ]
    if with_model:
        options = f"{outbreak.parameter!r}, fit=fit{arguments(outbreak.calibration_options)}"
        lines += [
            "",
            *scenario_lines(outbreak.page),
            f"found = solvers.calibration(scenario, arrivals, {options})",
            'print("calibrated =", found.value)',
            'print("its interval =", found.interval)',
        ]
    return "\n".join(lines) + "\n"
