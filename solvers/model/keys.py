"""The ways to write the left side of an equation: dS/dt, S′, ∂S/∂t, S(x,t)."""

import re

_NAME = r"[^\W\d_]\w*"
_AT = r"(?: *\( *(?:t|x *, *t|t *, *x) *\))?"
_BY_TIME = r"[/∕⁄] *[d∂] *t"
#: Each has the compartment as its one group.
_FORMS = (
    rf"[d∂] *({_NAME}){_AT} *{_BY_TIME}",
    rf"[d∂] *\( *({_NAME}){_AT} *\) *{_BY_TIME}",
    rf"(?:[d∂] *{_BY_TIME}|\([d∂] *{_BY_TIME}\)|∂[_ ]?[tₜ]) *\(?({_NAME}){_AT}\)?",
    rf"({_NAME}) *['′’]{_AT}",
)
_DERIVATIVE = re.compile("|".join(_FORMS))
_VALUE = re.compile(rf"({_NAME}){_AT}")
#: What TOML takes as a key only in quotes. Any arguments pass here, to get a message of their own.
UNQUOTED_KEY = "|".join([*_FORMS, rf"{_NAME}['′’]? *\([\w ,+−-]*\)"])
#: Forms that are names as they stand, so that only the rest of the file can tell what they mean.
_DISGUISED = re.compile(rf"d({_NAME}?)_?dt|d({_NAME})|({_NAME}?)_(?:t|dot|prime)|({_NAME}?)dot")


def _group(found: re.Match[str] | None) -> str | None:
    return found[found.lastindex or 0] if found else None


def plain_key(key: str, derivative: bool) -> str:
    """S for S(x,t), and where a derivative is expected also for dS/dt. Other keys stay."""
    if len(key) > 100:
        return key
    found = _DERIVATIVE.fullmatch(key.strip()) if derivative else None
    return _group(found or _VALUE.fullmatch(key.strip())) or key


def derivative_names(keys: list[str], declared: set[str], used: set[str]) -> dict[str, str]:
    """The compartment for each of these equations' keys that stands for a derivative, as dS does.

    That is so only in a file that uses an S and declares none. `dead` is no derivative of `ead`.
    """
    meant = {key: _group(_DISGUISED.fullmatch(key[:100])) for key in keys}
    open_names = {key: name for key, name in meant.items() if name and name not in declared}
    if used.isdisjoint(open_names.values()):
        return {}
    return {
        key: name
        for key, name in open_names.items()
        if name in used or (key not in used and not re.match("[a-z]{2}", name))
    }
