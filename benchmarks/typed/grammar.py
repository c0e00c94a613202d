"""Seeded models from ordinary epidemic blocks."""

import re
from dataclasses import replace

import numpy as np

from .case import Case
from .dice import Dice
from .kernels import KERNELS
from .linear import Edge
from .new_terms import NewTerms
from .text import bracketed, typed

#: The share of draws with written dispersal, drift, `conv` or `integral`.
NEW_TERMS = 1 / 3


class Draft(Dice):
    """A model while its blocks are added. The recovery rate is about 1 in a random unit of time."""

    def __init__(self, random: np.random.Generator, new: NewTerms) -> None:
        super().__init__(random)
        self.new = new
        self.unit = self.between(0.1, 10)
        self.values = {"N": 1.0 if self.chance(0.35) else self.between(1, 1e9)}
        self.terms: dict[str, list[str]] = {}
        self.contacts: dict[str, str] = {}
        self.free: dict[str, str] = {}
        self.sizes: dict[str, float] = {}
        self.definitions: dict[str, str] = {}
        self.infected = ["I"]
        self.lagged = self.window = self.near = ""
        self.blocks: list[str] = []
        self.choose()

    def pick(self, shares: dict[str, float]) -> None:
        """Add at most one of these blocks."""
        place = np.searchsorted(np.cumsum(list(shares.values())), self.random.random())
        self.blocks += list(shares)[place : place + 1]

    def has(self, *blocks: str) -> bool:
        return any(block in self.blocks for block in blocks)

    def rate(self, name: str, low: float, high: float) -> None:
        self.values[name] = self.between(low * self.unit, high * self.unit)

    def share_of_n(self, name: str, low: float, high: float) -> None:
        self.values[name] = self.between(low * self.values["N"], high * self.values["N"])

    def add(self, name: str, *terms: str) -> None:
        self.terms.setdefault(name, []).extend(terms)

    def move(self, source: str, target: str, flow: str) -> None:
        self.add(source, f"-{flow}")
        self.add(target, flow)

    def choose(self) -> None:
        pick, has = self.pick, self.has
        pick({"reduced": 0.1, "second strain": 0.04})
        hosts = {} if has("reduced") else {"logistic": 0.14, "Allee": 0.03}
        pick({"recruitment": 0.53, **hosts})
        self.closed = not has("recruitment", "logistic", "Allee")
        if has("reduced"):
            pick({"running mean": 0.2, "delay": 0.1})
        elif not has("second strain"):
            fixed = {"fixed latent": 0.06, "fixed infectious": 0.06, "fixed immune": 0.05}
            pick({**fixed, "running mean": 0.03, "delay": 0.1})
        if not has("fixed latent", "delay"):
            pick({"E class": 0.3})
        shapes = {"saturating": 0.15, "1-exp": 0.08, "media": 0.08, "superlinear": 0.04}
        pick({**shapes, "standard": 0 if has("reduced") else 0.2})
        if not has("second strain", "fixed immune"):
            pick({"waning": 0.2, "no immunity": 0.5 if has("reduced") else 0.08})
        if not has("second strain", "fixed immune", "fixed infectious", "no immunity"):
            pick({"relapse": 0.12})
        if not has("fixed infectious"):
            pick({"linear treatment": 0.1, "saturating treatment": 0.07, "capacity": 0.08})
        if has("recruitment") and not has("reduced", "second strain"):
            pick({"vaccine at birth": 0.15, "leaky vaccine": 0.15})
        # A class that cannot move needs another to carry the infection.
        pick({"water": 0.8 if has("fixed infectious") and not has("E class") else 0.2})
        pick({"awareness": 0.1, "self-exciting": 0.025})
        pick({"tally": 0.04})
        self.new.make_room(self.blocks)

    @property
    def people(self) -> list[str]:
        absent = {
            "S": self.has("reduced"),
            "V": not self.has("vaccine at birth", "leaky vaccine"),
            "E": not self.has("E class", "fixed latent"),
            "J": not self.has("second strain"),
            "R": self.has("no immunity"),
        }
        return [name for name in "SVEIJR" if not absent.get(name)]

    @property
    def total(self) -> str:
        return f"({' + '.join(self.people)})"

    def births(self) -> None:
        self.free["S"] = "N"
        if self.closed:
            return
        self.rate("mu", 0.02, 0.3)
        if self.has("vaccine at birth"):
            self.values["p"] = round(self.random.uniform(0.05, 0.95), 2)
            self.add("S", self.one_of("mu*N*(1 - p) - mu*S", "mu*((1 - p)*N - S)"))
            self.add("V", "mu*N*p")
            self.free = {"S": "(1 - p)*N", "V": "p*N"}
        elif self.has("recruitment"):
            self.add("S", self.one_of("mu*(N - S)", "mu*N - mu*S"))
        elif self.has("logistic"):
            self.rate("r", 0.05, 1)
            crowd = self.one_of("S", self.total)
            self.add("S", self.one_of(f"r*S*(1 - {crowd}/N)", f"r*S - r*S*{crowd}/N"))
        else:
            self.rate("r", 0.3, 4)
            self.values["u"] = round(self.random.uniform(0.05, 0.8), 2)
            self.add("S", "r*S*(S/N - u)*(1 - S/N)")
        if self.has("leaky vaccine"):
            self.rate("psi", 0.02, 0.5)
            self.values["leak"] = self.between(0.03, 0.7)
            self.move("S", "V", "psi*S")
            self.free = {"S": "mu*N/(mu + psi)", "V": "psi*N/(mu + psi)"}
        for name in self.people:
            if name != "S":
                self.add(name, f"-mu*{name}")
        if not self.has("reduced", "fixed infectious") and self.chance(0.25):
            self.rate("alpha", 0.03, 1)
            self.add("I", "-alpha*I")

    def force(self) -> str:
        """The rate at which one susceptible is infected."""
        source, has = "I", self.has
        if has("running mean"):
            source, self.lagged, self.window = "M", "I/tau", "M"
            self.add("M", "I/tau", "-LAG")
            self.infected.append("M")
        elif has("delay") and (self.closed or has("reduced") or self.chance(0.5)):
            source, self.lagged = "LAG", "I"
        self.values["beta"] = 1.0
        if has("saturating", "1-exp", "media"):
            self.share_of_n("K", 1e-4 if self.chance(0.3) else 0.02, 1)
        if has("superlinear"):
            self.values["nu"] = self.between(0.5, 20)
        shapes = {
            "standard": f"X/{self.total}",
            "saturating": self.one_of("X/(1 + X/K)", "K*X/(K + X)"),
            "1-exp": "K*(1 - exp(-X/K))",
            "media": "X*exp(-I/K)",
            "superlinear": self.one_of("X*(1 + nu*X/N)", "(X + nu*X^2/N)"),
        }
        shape = next((shapes[block] for block in self.blocks if block in shapes), "X")
        per_head = has("standard") or self.chance(0.5)
        if "contacts" in self.new.blocks:
            shape = self.at_a_distance(shape, source)
        force = "beta*" + re.sub(r"\bX\b", source, shape)
        force += "/N" if per_head and not has("standard") else ""
        if has("water"):
            self.rate("delta", 0.1, 3)
            self.rate("xi", *((0.1, 3) if self.chance(0.6) else (0.01, 1e3)))
            self.add("W", "xi*I", "-delta*W")
            self.infected.append("W")
            size = self.sizes["W"] = self.values["N"] * self.values["xi"] / self.values["delta"]
            weight = self.between(0.02, 10) * (1 if per_head else self.values["N"])
            self.values["beta_w"], dose = weight / size, "W"
            if self.chance(0.4):
                half = self.values["K_w"] = self.between(0.01 * size, size)
                self.values["beta_w"], dose = weight * half / size, "W/(K_w + W)"
            force = f"({force} + beta_w*{dose})"
        return force + self.behaviour()

    def at_a_distance(self, shape: str, source: str) -> str:
        """The shape of the mean over space, or the mean of the shape."""
        if source == "LAG":
            self.near, self.lagged = "I", "NEAR"
            return shape
        if self.new.chance(0.6):
            self.near = source
            return re.sub(r"\bX\b", "NEAR", shape)
        self.near = re.sub(r"\bX\b", source, shape)
        return "NEAR"

    def behaviour(self) -> str:
        if not self.has("awareness", "self-exciting"):
            return ""
        self.rate("alarm", 0.5, 10)
        self.rate("fade", 0.05, 1)
        self.sizes["A"], spread = 1.0, "alarm*I/N"
        if self.has("self-exciting"):
            self.rate("talk", 0.3, 4)
            spread = "(alarm*I/N + talk*A)"
        self.add("A", f"{spread}*(1 - A)", "-fade*A")
        linear = self.chance(0.4)
        self.values["e"] = self.between(0.3, 0.95) if linear else self.between(0.3, 8)
        return "*(1 - e*A)" if linear else "/(1 + e*A)"

    def course(self) -> None:
        """From infection to recovery, and back."""
        has, force = self.has, self.force()
        hosts = f"(N - {' - '.join(self.people)})" if has("reduced") else "S"
        self.add("S", f"-{force}*S")
        if has("leaky vaccine"):
            self.add("V", f"-leak*{force}*V")
            hosts = "(S + leak*V)"
        cases = self.one_of(f"{force}*{hosts}", f"{hosts}*{force}")
        if "LAG" not in cases and self.chance(0.4):
            self.definitions["cases"] = cases
        self.cases = onset = cases
        share = "kept" if "distributed" in self.new.blocks else "exp(-mu*tau)"
        survivors = "LAG" if self.closed else f"{share}*LAG"
        if has("E class", "fixed latent"):
            self.infected.insert(0, "E")
            self.contacts["E"], onset = cases, "sigma*E"
            if has("E class"):
                self.rate("sigma", 0.3, 5)
            else:
                self.lagged, self.window, onset = cases, "E", survivors
                self.contacts["I"] = onset
            self.add("E", cases, f"-{onset}")
        else:
            if has("delay") and not self.lagged:
                self.lagged, onset = cases, survivors
            self.contacts["I"] = onset
        self.add("I", onset)

        if has("fixed infectious"):
            self.lagged, self.window, exits = onset, "I", [survivors]
        else:
            self.rate("gamma", 0.5, 1.5)
            exits = ["gamma*I", *self.treatment()]
        for flow in exits:
            self.move("I", "S" if has("no immunity") else "R", flow)
        if has("fixed immune"):
            self.lagged, self.window = f"({' + '.join(exits)})", "R"
            self.move("R", "S", survivors)
        if has("waning"):
            self.rate("omega", 0.03, 1)
            self.move("R", "S", "omega*R")
        if has("relapse"):
            self.rate("rho", 0.03, 0.5)
            self.move("R", "I", "rho*R")
            self.infected.append("R")
            if self.closed and not has("waning"):
                # Someone has to leave the infected classes for good, or R0 is infinite.
                self.rate("cure", 0.05, 0.5)
                self.add("R", "-cure*R")
        if self.lagged:
            longest = 12 if has("fixed immune") else 3
            self.values["tau"] = self.between(0.3 / self.unit, longest / self.unit)
        if has("second strain"):
            self.rate("gamma_J", 0.5, 1.5)
            self.values["beta_J"], self.contacts["J"] = 1.0, "beta_J*S*J/N"
            self.move("S", "J", self.contacts["J"])
            self.move("J", "R", "gamma_J*J")
            self.infected.append("J")

    def treatment(self) -> list[str]:
        if not self.has("linear treatment", "saturating treatment", "capacity"):
            return []
        self.rate("a", 0.2, 4)
        if self.has("linear treatment"):
            return ["a*I"]
        self.share_of_n("beds", 1e-7 if self.chance(0.4) else 1e-3, 0.3)
        if self.has("capacity"):
            return [self.one_of("a*min(I, beds)", "min(a*I, a*beds)")]
        return [self.one_of("a*I/(1 + I/beds)", "a*beds*I/(beds + I)")]

    def movement(self) -> str:
        dispersal = self.one_of("lattice", *KERNELS) if self.chance(0.2) else "diffusion"
        reach = self.between(0.01, 100) if dispersal == "diffusion" else self.between(0.3, 3)
        if dispersal in KERNELS and self.chance(0.5):
            self.values["kernel_width"] = self.between(0.5, 4)
        base, equal = self.between(reach * self.unit, reach * self.unit), self.chance(0.4)
        for name in self.terms:
            rate = base
            if name != "I" and not (equal or self.has("reduced") and name in self.people):
                rate = 0.0 if self.chance(0.3) else self.between(base / 10, base * 4)
            self.values[f"d_{name}"] = rate
        if self.window and self.chance(0.85):
            self.values[f"d_{self.window}"] = 0.0
        if self.window == "I" and self.has("water", "E class"):
            self.values["d_W" if self.has("water") else "d_E"] = base
        elif self.has("water") and not self.has("reduced") and self.chance(0.1):
            self.values.update(d_I=0.0, d_W=base)
        if self.values.get(f"d_{self.window}"):
            self.blocks.append("window disperses")
        if dispersal != "diffusion":
            self.blocks.append(dispersal)
        return dispersal

    def hosts_bounded(self, case: Case) -> bool | None:
        """Those who return to S can lift it above its first level."""
        has = self.has
        # I/total is larger where the people have thinned, and a kernel reads it from there.
        if case.window_moves or (has("standard") and self.total in self.near):
            return None
        vaccine = has("vaccine at birth", "leaky vaccine")
        if has("standard") and vaccine:
            return None
        if has("reduced") or not has("waning", "no immunity", "fixed immune"):
            return True
        if has("standard") and not has("water", "saturating treatment", "capacity"):
            return True
        rates = {name: case.values[f"d_{name}"] for name in self.people}
        currents = {case.drifts.get(name, 0.0) for name in self.people}
        left_behind = case.lag_kernel or case.wander == "D_lag" or (case.drifts and case.lagged)
        if vaccine or has("logistic", "Allee") or len(currents) > 1 or left_behind:
            return None
        if len(set(rates.values())) == 1:
            return True
        return False if has("waning") and rates["R"] != rates["S"] and not has("standard") else None

    def target(self) -> float:
        if self.chance(0.3):
            return 1 + self.between(0.001, 0.05) * (1 if self.chance(0.6) else -1)
        return self.between(0.3, 0.95) if self.chance(0.2) else self.between(1.05, 8)

    def control(self) -> tuple[str, float, float]:
        levers = ("beta", "gamma", "a", "xi", "delta", "tau", "sigma", "rho", "mu", "d_I")
        names = [name for name in levers if self.values.get(name)]
        name = self.one_of(*names, *(name for name in ("p", "psi") * 5 if name in self.values))
        value = self.values[name]
        if name == "p":
            return name, 0.0, 1.0
        if self.chance(0.3):
            return name, 0.0, self.between(1.5 * value, 4 * value)
        return name, value / 10, value * 10


def calibrated(case: Case, rows: list[int], names: tuple[str, ...], r0: float) -> Case:
    """R0 is proportional to the transmission rates."""
    factor = r0 / Edge(case, rows).r0
    scaled = {n: float(f"{case.values[n] * factor:.6g}") for n in names if n in case.values}
    return replace(case, values={**case.values, **scaled})


def draw(seed: int, index: int, new_terms: float = NEW_TERMS) -> Case:
    new = NewTerms(np.random.default_rng([seed, index, 1]), new_terms)
    draft = Draft(np.random.default_rng([seed, index]), new)
    draft.births()
    draft.course()
    if draft.has("reduced"):
        del draft.terms["S"], draft.free["S"]
    dispersal = draft.movement()
    conserves = draft.closed and not draft.has("reduced") and "cure" not in draft.values
    names = [name for name in "SVEIJMRWA" if name in draft.terms]
    case = Case(
        equations={name: bracketed(name, draft.terms[name], draft.chance) for name in names},
        infected=tuple(draft.infected),
        contacts=draft.contacts,
        values=draft.values,
        disease_free=draft.free,
        sizes=draft.sizes,
        dispersal=dispersal,
        lagged=draft.lagged,
        window=draft.window,
        conserved=tuple(draft.people) if conserves else (),
        blocks=tuple(draft.blocks),
        near=draft.near,
    )
    case = new.added(case, draft.unit)
    case = replace(case, hosts_bounded=draft.hosts_bounded(case))
    first = [row for row in case.sick if case.names[row] != "J"]
    case = calibrated(case, first, ("beta", "beta_w"), draft.target())
    if draft.has("second strain"):
        case = calibrated(case, [case.names.index("J")], ("beta_J",), draft.between(0.7, 6))
    case = new.with_current(case, draft.unit)
    draft.values = case.values
    case = replace(case, control=draft.control())
    case = replace(case, control=new.control(case))
    tally = draft.cases if draft.has("tally") else ""
    return replace(case, text=typed(case, draft.definitions, tally, new.notation()))
