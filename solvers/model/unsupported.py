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
    """The cause of a failure in this expression. `tables` has the table of each declared name."""
    if re.search('comma|operator is missing|"\'"', cause) and (advice := separator_advice(text)):
        return advice
    compartments = {other for other, table in tables.items() if table == "equations"}
    text = re.sub(r"\s+", " ", text)
    calls = re.findall(rf"({_NAME}) ?\((?=([^()]{{0,80}}+)(.?))", text)
    # What is left after the arguments of values, as in S(x,t) and I(t - tau), is a bare x or t.
    bare = re.sub(
        rf"({_NAME}) ?\( ?(?:x ?, ?t\b|t\b(?:[^(),]{{0,80}}+, ?x ?\))?)",
        lambda call: call[0] if call[1] in _ELEMENTARY and call[1] not in tables else " ",
        text,
    )
    words = set(re.findall(_NAME, bare)).difference(tables)
    words -= set(re.findall(rf", ?({_NAME}) ?,", text)) if "integral" in text else set()
    rates = [
        {part.strip() for part in inside.split(",")}
        for called, inside, _ in calls
        if called not in compartments
        and tables.get(called) != "definitions"
        and called not in _ELEMENTARY
        and not re.search("^Δ|_xx?$", called)
    ]
    if _is_stefan_condition(text, name, compartments):
        return _FREE_BOUNDARY
    if STEP_OF_TIME.search(text) and "integral" not in text:
        return f"{cause} {DISCRETE_TIME}" if "looks back" in cause else DISCRETE_TIME
    indexed = re.findall(rf"({_NAME}) ?(?:\[|\( ?[nk] ?[-+)])", text)
    indexed += [word[:-2] for word in words if re.search("_[nkt]$", word)]
    indexed += re.findall(rf"({_NAME}?)_\{{ ?[tnk] ?[-}}]", text)
    if any(other in compartments or f"{other}_next" in compartments for other in indexed):
        return DISCRETE_TIME
    if any(f"{word}_{end}" in compartments for word in words for end in ("next", "new")):
        return DISCRETE_TIME
    if re.search(r"\) ?_x|∇ ?[*(]|(?<!\w)(?:div|grad) ?\(|[d∂] ?/ ?[d∂]x ?\(|∂_?x ?\(", text):
        return STATE_DEPENDENT_DISPERSAL
    if any(called in compartments and re.match(" ?x ?[-+]", inside) for called, inside, _ in calls):
        return "A value at another place is not supported. For contacts at a distance, use conv(…)."
    for called, inside, _ in calls:
        if called in compartments and inside.strip() == "x":
            return f"Write {called} or {called}(x,t), not {called}(x)."
    in_time = "t" in words or any("t" in arguments for arguments in rates)
    in_space = "x" in words and re.search(r"(?<![\w∂])x(?!\w)", bare) is not None
    in_space |= any(
        "x" in arguments and ("t" in arguments or "x" not in tables) for arguments in rates
    )
    if in_time or in_space:
        causes = [_SEASONS] * in_time + [_VARYING_IN_SPACE] * in_space
        # b(t) may also be a compartment that has no equation.
        return " ".join([cause] * ("is not declared" in cause and "x is" not in cause) + causes)
    for called, _, _ in calls:
        if called in _PERIODIC and called not in tables:
            return f"{called} is not supported, and neither are seasons. {_CONSTANT_RATES}"
    return cause


def _is_stefan_condition(text: str, name: str, compartments: set[str]) -> bool:
    """As in h′ = −μ·u_x(h(t), t), or in a value that is taken at such a boundary."""
    slope = re.fullmatch(rf"[-+\w ./*]{{0,80}}?(?<!\w)({_NAME}?)_x ?(?:\(.*\))? ?", text)
    if slope and slope[1] in compartments - {name} and not re.search("[^ ] ?[-+]", text):
        return True
    at_boundary = (
        rf"({_NAME}) ?\( ?(?:t ?, ?({_NAME})(?: ?\( ?t ?\))?|({_NAME})(?: ?\( ?t ?\))? ?, ?t) ?\)"
    )
    return any(
        called.removesuffix("_x") in compartments and (first or second) != "x"
        for called, first, second in re.findall(at_boundary, text)
    )
