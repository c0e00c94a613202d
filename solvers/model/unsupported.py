"""What papers write and a model file cannot, each named as such."""

import re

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
