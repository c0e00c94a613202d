"""Small typed-in models about which a wrong statement is easy to make."""

from cases import model_text

from epifront.solvers import read_model

_BIRTHS = "0.1*(1 - S)"
_ONE = {"S": 1}
_CASES, _LATER = "b*S*I", "b*S(t - L)*I(t - L)"


def _sir(incidence, removal, births="0", rest=_ONE, **values):
    equations = {"S": f"{births} - ({incidence})", "I": f"{incidence} - ({removal})"}
    return model_text(equations, "I", rest, **{"d_I": 1, **values})


def _with_ranges(text, **ranges):
    return text + "".join(
        f"{name} = {{ value = {value}, min = {low}, max = {high} }}\n"
        for name, (value, low, high) in ranges.items()
    )


STATEMENTS = {
    "weak-route": model_text(
        {
            "S": f"{_BIRTHS} - 2*S*I - k*S*W",
            "I": "2*S*I + k*S*W - I",
            "W": "k*I - 0.1*W",
        },
        "IW",
        _ONE,
        k=0.01,
        d_I=0.01,
        d_W=10,
    ),
    "cubic-removal": model_text({"S": "-2*S*I", "I": "2*S*I - I^3", "R": "I^3"}, "I", _ONE, d_I=1),
    "fixed-infectious-period": model_text(
        {
            "S": "mu*(1 - S) - beta*S*I",
            "I": "beta*S*I - beta*exp(-mu*tau)*S(t - tau)*I(t - tau) - mu*I",
        },
        "I",
        _ONE,
        mu=0.02,
        beta=1,
        tau=3,
        d_I=1,
    ),
    "fixed-latent-period": model_text(
        {"S": f"-{_CASES}", "E": f"{_CASES} - {_LATER}", "I": f"{_LATER} - g*I"},
        "EI",
        _ONE,
        b=0.6,
        g=0.2,
        L=3,
        d_I=1,
    ),
    "running-mean": model_text(
        {"I": "beta*J*(1 - I) - gamma*I", "J": "(I - I(t - tau))/tau"},
        "IJ",
        beta=1,
        gamma=0.4,
        tau=2,
        d_I=1,
    ),
    "hospital": _sir(
        "0.95*(1 - 0.2*I/(10 + I))*S*I/N",
        "0.2*I + min(0.8*I, 2e5)",
        "0.01*(N - S)",
        {"S": "N"},
        N=1e8,
    ),
    "treatment-cap": _sir("beta*S*I", "0.2*I + min(0.8*I, 0.01)", beta=1.001),
    "slow-treatment": _sir(
        "1.02*S*I/N + 0.08*S*I/(1 + I/10)/N",
        "0.2*I + 0.8*I/(1 + I/2e7)",
        "0.01*(N - S)",
        {"S": "N"},
        N=1e8,
    ),
    "hosts-collapse": _sir("1.5*S*I", "I", "4*S*(S - 0.8)*(1 - S)", d_I=0.1, d_S=1),
    "fear": model_text(
        {
            "S": f"{_BIRTHS} - 2*S*I/(1 + e*A)",
            "I": "2*S*I/(1 + e*A) - I",
            "A": "(0.5*I + 3*A)*(1 - A) - 0.3*A",
        },
        "I",
        _ONE,
        e=0.5,
        d_S=1,
        d_I=1,
        d_A=2,
    ),
    "corner": model_text(
        {"S": f"{_BIRTHS} - b*S*max(I, W)", "I": "b*S*max(I, W) - I", "W": "I - W"},
        "IW",
        _ONE,
        b=0.8,
        d_I=1,
        d_W=1,
    ),
    "two-strains": model_text(
        {"S": "0.2*(1 - S) - 2*S*I - 3*S*J", "I": "2*S*I - I", "J": "3*S*J - J"},
        "IJ",
        _ONE,
        d_I=4,
        d_J=1,
    ),
    "immune-response": model_text(
        {"T": "1 - T - 2*T*V", "I": "2*T*V - I - I*Z", "V": "2*I - V", "Z": "10*I*Z - Z"},
        "IV",
        {"T": 1},
        d_V=1,
    ),
    "everyone-infected": _sir("0.25*S*I/N", "0", rest={"S": "N"}, N=5000, d_S=1),
    "budworm": model_text({"u": "0.48*u*(1 - u/50) - u^2/(1 + u^2)"}, "u", d_u=1),
    "cycling-foxes": model_text(
        {"S": "0.5*S*(1 - (S + E + I)/K) - 80*S*I", "E": "80*S*I - 13.5*E", "I": "13*E - 73.5*I"},
        "EI",
        {"S": "K"},
        K=20,
        d_I=200,
    ),
    "allee-hosts": model_text(
        {
            "P": "r*(1 - P)*(P - u)*P - alpha*I",
            "I": "(sigma - alpha - d - r*u)*I - sigma*I^2/P",
        },
        "I",
        {"P": 1},
        r=0.2,
        u=0.1,
        alpha=0.1,
        d=0.25,
        sigma=0.5,
        d_P=1,
        d_I=1,
    ),
    "maturation": model_text(
        {"M": "gamma*A*(1 - M/25) - mu1*M", "A": "r*(1 - A/100)*M - (mu2 + gamma)*A"},
        "MA",
        gamma=0.2,
        r=30,
        mu1=0.04,
        mu2=0.01,
        d_M=0.0125,
    ),
    "half-effective-share": _with_ranges(_sir("4*(1 - p/2)*S*I", "I"), p=(0.3, 0, 1)),
    "numeric-rest": _sir("0.001*S*I", "0.32*I", "Lambda - 0.02*S", {"S": 1000}, Lambda=20),
    "vaccine-at-birth": 'protected = "V"\ncontrol = "p"\n'
    + model_text(
        {"S": "0.02*(1 - p) - 0.02*S - 15*S*I", "I": "15*S*I - I", "V": "0.02*p - 0.02*V"},
        "I",
        {"S": "1 - p", "V": "p"},
        p=0.9,
        d_I=1,
    ),
}


def statement(name, **changes):
    return read_model(STATEMENTS[name]).scenario(**changes)


def sir(incidence, removal="I", births=_BIRTHS, **values):
    return read_model(_sir(incidence, removal, births, **values)).scenario()
