"""File names that say what they hold: cholera_front_beta_w=0.4.gif."""

import re

from ..site import CUSTOM
from ..state import OWN_RATIO, Page
from ..text import compact

_MOST_VALUES = 3


def name_parts(page: Page) -> dict[str, str]:
    """The model and the changed values. What the file shows goes between them."""
    if page.is_measuring:
        return {"model": page.outbreak.name if page.outbreak.example else "outbreak", "values": ""}
    model, (key, ratio) = page.model, page.asked_ratio
    title = re.sub(r"[\W_]+", "-", model.title.lower())[:40].strip("-") or "model"
    values = [f"{name[:20]}={compact(value, 6)}" for name, value in page.changes.items()]
    if key and key not in page.problems and page.ratio_key:
        unit = "own" if key == OWN_RATIO and page.own else "cstar"
        values.append(f"c={compact(ratio, 6)}{unit}")
    if len(values) > _MOST_VALUES:
        values = [*values[:_MOST_VALUES], "etc"]
    if page.dispersal != model.file.dispersal:
        values.insert(0, page.dispersal)
    return {"model": title if model.name == CUSTOM else model.name, "values": "_".join(values)}


def file_name(page: Page, content: str, suffix: str) -> str:
    parts = name_parts(page)
    content = re.sub(r"[\W_]+", "-", content.lower().replace("*", "star"))
    return "_".join(filter(None, [parts["model"], content, parts["values"]])) + suffix
