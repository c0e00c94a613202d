"""Models whose pairs need more than susceptible and infected classes."""

from cases import ROOT, TYPED, model_text

from epifront.solvers import read_model

_ALIKE = {"d_S": 1, "d_I": 1, "d_R": 1}
_BIRTHS = "0.1 - 0.1*S"
_WATER = "(2*S*(1 - exp(-I)) + S*W/(1 + W))"
_MIXED = "2*S*(I + 0.5*A)/(S + E + I + A + R)"
_AWARE = "2*S*I*(1 - 0.5*A)"
_N = "(S + I + R)"

FAMILIES = {path.stem: path.read_text() for path in (ROOT / "tests" / "pairs").glob("*.toml")} | {
    "closed-waning": TYPED["waning"],
    "a-million": TYPED["frequency"],
    "three-infected": model_text(
        {
            "S": f"-{_MIXED}",
            "E": f"{_MIXED} - E",
            "A": "0.3*E - A",
            "I": "0.7*E - 0.6*I",
            "R": "0.5*I + A",
        },
        "EAI",
        {"S": 1000},
        d_E=0.7,
        d_A=2,
        **_ALIKE,
    ),
    "standard-waning": model_text(
        {
            "S": f"{_BIRTHS} - 2*S*I/(S + E + I + R) + 0.2*R",
            "E": "2*S*I/(S + E + I + R) - 1.1*E",
            "I": "E - 0.7*I",
            "R": "0.5*I - 0.3*R",
        },
        "EI",
        {"S": 1},
        d_E=1,
        **_ALIKE,
    ),
    "vaccine-at-birth": model_text(
        {
            "S": "0.07 - 0.1*S - 2*S*I/(S + V + I + R)",
            "V": "0.03 - 0.1*V",
            "I": "2*S*I/(S + V + I + R) - 0.6*I",
            "R": "0.5*I - 0.1*R",
        },
        "I",
        {"S": 0.7, "V": 0.3},
        **_ALIKE,
    ),
    "waning-water": model_text(
        {
            "S": f"{_BIRTHS} - {_WATER} + 0.2*R",
            "E": f"{_WATER} - 1.1*E",
            "I": "E - 0.6*I",
            "R": "0.5*I - 0.3*R",
            "W": "I - W",
        },
        "EIW",
        {"S": 1},
        d_E=1,
        **_ALIKE,
    ),
    "reinfection": model_text(
        {"S": f"{_BIRTHS} - 2*S*I", "I": "2*S*I + 0.5*R*I - I", "R": "0.9*I - 0.5*R*I - 0.1*R"},
        "I",
        {"S": 1},
        **_ALIKE,
    ),
    "vectors": model_text(
        {
            "S": f"{_BIRTHS} - 2*S*V",
            "I": "2*S*V - 0.6*I",
            "U": "0.3*U + born*V - U*I - 0.3*U",
            "V": "U*I - 0.3*V",
        },
        "IV",
        {"S": 1, "U": 2},
        born=0.3,
        d_S=1,
        d_I=0.5,
        d_V=0,
    ),
    "vectors-per-host": model_text(
        {
            "S": f"0.1*{_N} - 0.1*S - 2*S*V/{_N} + 0.2*R",
            "I": f"2*S*V/{_N} - (0.6 + deaths)*I",
            "R": "0.5*I - 0.3*R",
            "U": f"0.3*(U + V) - U*I/{_N} - 0.3*U",
            "V": f"U*I/{_N} - 0.3*V",
        },
        "IV",
        {"S": 1, "U": 2},
        deaths=0,
        **_ALIKE,
    ),
    "without-s": model_text(
        {"E": "2*I*(1 - E - I - R) - 1.1*E", "I": "E - 0.6*I", "R": "0.5*I - 0.3*R"},
        "EI",
        d_E=1,
        d_I=1,
        d_R=1,
    ),
    "awareness": model_text(
        {
            "S": f"{_BIRTHS} - {_AWARE}",
            "E": f"{_AWARE} - E",
            "I": "E - 0.6*I",
            "A": "3*I*(1 - A) - 0.2*A",
        },
        "EI",
        {"S": 1},
        d_E=1,
        d_I=1,
        d_A=1,
    ),
    "crowding": model_text(
        {"S": f"0.5*S*(1 - {_N}) - 2*S*I", "I": "2*S*I - 0.6*I", "R": "0.5*I - 0.1*R"},
        "I",
        {"S": 1},
        **_ALIKE,
    ),
}


def family(name, **changes):
    return read_model(FAMILIES[name]).scenario(**changes)
