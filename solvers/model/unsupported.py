"""What papers write and a model file cannot, each named as such."""

import re
from collections.abc import Mapping

from .syntax import FUNCTIONS

_NAME = r"(?<!\w)[^\W\d_]\w*"
_PERIODIC = {"cos", "sin", "tan", "Cos", "Sin", "cosd", "sind", "cospi", "sinpi", "mod", "floor"}
_ELEMENTARY = {*FUNCTIONS, *_PERIODIC}

_CONSTANT_RATES = "Use the rate's mean, or compare its highest and lowest values with the slider."
_SEASONS = (
    "Seasons, and other rates that vary with time, are not supported: t may appear only in a "
    f"delayed value, such as I(t - tau). {_CONSTANT_RATES}"
)
_VARYING_IN_SPACE = (
    "Rates that vary with x are not supported in a model file: a travelling wave needs the same "
    "rates everywhere. If x is a constant or a compartment, declare it."
)
_FREE_BOUNDARY = (
    "Free boundaries are not supported, nor any other boundary condition: a front runs along the "
    "whole line. Leave out the boundary and its equation."
)
STATE_DEPENDENT_DISPERSAL = (
    "Dispersal that depends on the state is not supported: a dispersal rate is made of parameters "
    "alone, as in D*I_xx."
)
_WRITE_MOVEMENT = "Write dispersal as D*I_xx or D*ΔI, and drift as -v*I_x."
NO_BACKSLASH = "A name has no backslash: write beta or β, not \\beta."
DISCRETE_TIME = (
    "Discrete time is not supported: an equation gives a rate of change, as in dS/dt, and not the "
    "next step."
)
#: As in S(t+1), S[n+1] and S_{t+1}.
STEP_OF_TIME = re.compile(r"[(\[{_,] *+[tnk] *+\+ *+(?:1|[dΔ]t|h) *+(?:[)\]},]|$)")

_GROUPED = re.compile(
    r"(?<![\w.,])[1-9]\d{0,2}"
    r"(?:(?:,\d\d){0,9}(?:[,'’ \xa0\u2009\u202f]\d{3}){1,10}(?:\.\d+)?|(?:\.\d{3}){2,10})(?!\w)"
)


def separator_advice(text: str) -> str | None:
    """For a number whose digits are in groups, such as 1,000,000."""
    if not (found := _GROUPED.search(text)):
        return None
    typed = found[0][:60]
    plain = re.sub(r"\D" if typed.count(".") > 1 else r"[^\d.]", "", typed)
    if re.fullmatch(r"\d+,\d+", typed):
        return (
            f"The comma in {typed} is ambiguous: write {plain} without a thousands separator, or "
            f"{typed.replace(',', '.')} in place of a decimal comma."
        )
    return f"Write numbers without thousands separators: {plain}, not {typed}."


def explain_key(key: str) -> str | None:
    """For a key that is no name."""
    arguments = re.fullmatch(rf"({_NAME})['′’]? *\((.*)\)", key)
    if STEP_OF_TIME.search(key) or (arguments and arguments[2].strip() in ("n", "k")):
        return DISCRETE_TIME
    if "\\" in key:
        return NO_BACKSLASH
    if not arguments:
        return None
    name, inside = arguments[1][:40], arguments[2].replace(" ", "")
    if inside == "x":
        return _VARYING_IN_SPACE
    if re.search(r"(?:^|,)0(?:,|$)", inside):
        return (
            "A model file holds no initial or boundary values: a run starts from a small outbreak."
        )
    return (
        f"A name takes no arguments. Under [definitions], write {name} = with an expression in the "
        f"compartments, and then use {name} alone."
    )


def explain_table(key: str) -> str | None:
    """For a key that a model file does not have."""
    causes = {
        "season|forcing|periodic": _SEASONS,
        "boundar|stefan": _FREE_BOUNDARY,
        "discrete|difference|time_?step": DISCRETE_TIME,
    }
    return next((cause for words, cause in causes.items() if re.search(words, key.lower())), None)


def steps_from(name: str, text: str) -> bool:
    """Whether the expression reads the compartment one step ago, and never now."""
    step = rf"(?<!\w){re.escape(name)} *+\((?:x *+, *+)?t *+[-−] *+(?:1|[dΔ]t) *+[,)]"
    others = re.sub(step, "", text)
    return others != text and not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", others)


def explain_expression(text: str, name: str, tables: Mapping[str, str], cause: str) -> str:
    """The cause of a failure in the expression of `name`, given each declared name's table."""
    if re.search('comma|operator is missing|"\'"', cause) and (advice := separator_advice(text)):
        return advice
    failed = _Failed(text, tables)
    if failed.has_free_boundary(name):
        return _FREE_BOUNDARY
    if failed.has_steps():
        return f"{cause} {DISCRETE_TIME}" if "looks back" in cause else DISCRETE_TIME
    if re.search(r"\)_x|∇[*(]|(?<!\w)(?:div|grad)\(|[d∂]/[d∂]x\(|∂_?x\(", failed.text):
        return STATE_DEPENDENT_DISPERSAL
    if advice := failed.odd_movement() or failed.odd_arguments():
        return advice
    if varying := failed.varying():
        # An undeclared b(t) may also be a compartment that lacks its equation.
        unknown = re.match(r"(\w+) is not declared", cause)
        may_lack = unknown is not None and unknown[1] not in ("x", *_PERIODIC)
        return " ".join([cause] * may_lack + varying)
    for called, _ in failed.calls:
        if called in _PERIODIC and called not in tables:
            return f"{called} is not supported, and neither are seasons. {_CONSTANT_RATES}"
    return cause


class _Failed:
    """An expression that could not be read, so only its text is known."""

    def __init__(self, text: str, tables: Mapping[str, str]) -> None:
        self.text = text = re.sub(r" (?=\W)|(?<=\W) ", "", re.sub(r"\s+", " ", text))
        self.tables = tables
        self.compartments = {name for name, table in tables.items() if table == "equations"}
        #: Each name before a bracket, and its arguments up to the next bracket.
        self.calls = [
            (called, inside.split(","))
            for called, inside in re.findall(rf"({_NAME})\((?=([^()]{{0,80}}+))", text)
        ]
        # The x and t of a value, as in S(x,t) and I(t - tau), are in their place.
        bare = re.sub(
            rf"({_NAME})\((?:x,)?t\b",
            lambda call: call[0] if call[1] in _ELEMENTARY and call[1] not in tables else " ",
            text.replace(",x)", ")") if "(t" in text else text,
        )
        ages = re.findall(rf",({_NAME}),", text) if "integral" in text else []
        self.undeclared = set(re.findall(_NAME, re.sub("∂x", "", bare))).difference(tables, ages)

    def has_free_boundary(self, name: str) -> bool:
        """As in h′ = −μ·u_x(h(t), t), or in any value that is taken at such a boundary."""
        slope = re.fullmatch(rf"-?[\w./*]{{0,80}}?({_NAME}?)_x(?:\(.*\))?", self.text)
        if slope and slope[1] in self.compartments - {name}:
            return True
        places = re.findall(rf"({_NAME})\((?:t,)?({_NAME})(\(t\))?[,)]", self.text)
        return any(
            called.removesuffix("_x") in self.compartments
            and place not in ("x", "t")
            and (moves or place in self.compartments)
            for called, place, moves in places
        )

    def has_steps(self) -> bool:
        """As in S(t+1), S[n], S_n and S_{t-1}, or where S is used and S_next declared."""
        if STEP_OF_TIME.search(self.text) and "integral" not in self.text:
            return True
        indexed = re.findall(rf"({_NAME}?)(?:\[|\([nk][-+)]|_\{{[tnk][-}}])", self.text)
        indexed += [word[:-2] for word in self.undeclared if re.search("_[nkt]$", word)]
        stepped = (f"{word}_{end}" for word in self.undeclared for end in ("next", "new"))
        return not self.compartments.isdisjoint([*indexed, *stepped])

    def varying(self) -> list[str]:
        """For a t or an x that stands alone, or as the argument of a rate."""
        variables = set(self.undeclared)
        for called, arguments in self.calls:
            is_value = self.tables.get(called, "parameters") != "parameters"
            is_value |= bool(re.search("^Δ|_xx?$", called))
            if "t" in arguments and not is_value and called not in _ELEMENTARY:
                variables |= set(arguments)
        return [_SEASONS] * ("t" in variables) + [_VARYING_IN_SPACE] * ("x" in variables)

    def odd_movement(self) -> str | None:
        """As in Δ(I), Δ(I^2), ∂²I/∂x² and J*I − I."""
        inside = next((parts for called, parts in self.calls if called == "Δ"), None)
        if inside and "Δ" not in self.tables:
            return _WRITE_MOVEMENT if inside[0] in self.compartments else STATE_DEPENDENT_DISPERSAL
        if "∂x" in self.text or ("dx" in self.undeclared and "/dx" in self.text):
            return _WRITE_MOVEMENT
        jump = re.search(rf"\(({_NAME})\*({_NAME})-\2\)", self.text)
        if jump and jump[1] in self.undeclared and jump[1][0] in "JK":
            return (
                f"{jump[1]} is not declared. If it is a kernel, write conv({jump[2]}, gaussian, w) "
                f"for {jump[1]}*{jump[2]}."
            )
        return None

    def odd_arguments(self) -> str | None:
        for called, arguments in self.calls:
            others = [part for part in arguments if not re.match(r"x$|t\b", part)]
            if called in self.compartments and (arguments == ["x"] or (others and arguments[1:])):
                return (
                    f"Write {called}, {called}(x,t) or {called}(x, t - tau). For contacts at a "
                    "distance use conv(…), and for an age of infection integral(…)."
                )
        return None
