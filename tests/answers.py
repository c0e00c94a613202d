"""Asks the application what a browser would, and reads what it answers."""

import json
from base64 import b64decode

from epifront.pages.links import pack_model


def address(model, query=None):
    """`model` is a name, or the text of a model file."""
    if "\n" in model:
        return {"name": "custom", "query": query or {}, "model": pack_model(model)}
    return {"name": model, "query": query or {}}


def quick(view):
    """The query of a view. A map is drawn without its run, which many tests cannot afford."""
    return {"view": view, "map-run": "off"}


def post(client, kind, data):
    return client.post(f"/api/{kind}", json=data)


def components(node):
    if isinstance(node, dict):
        if "namespace" in node:
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else []:
        yield from components(child)


def words(node):
    if isinstance(node, dict):
        return "" if node["type"] == "Markdown" else words(node.get("props", node).get("children"))
    return "".join(map(words, node)) if isinstance(node, list) else str(node or "")


class Regions:
    def __init__(self, body):
        self.answer = json.loads(body)
        self.regions = self.answer["regions"]

    def text(self, region):
        parts = ("caption", "instead", "details") if region == "view" else (region,)
        return "".join(words(self.regions[part]) for part in parts)

    def find(self, **wanted):
        """The props of each component that has this type or these props."""
        found = ({"type": c["type"], **c["props"]} for c in components(self.regions))
        return [props for props in found if wanted.items() <= props.items()]

    def readout(self, name):
        return words(self.find(id=f"readout-{name}")[0])

    @property
    def problems(self):
        return {key: f["problem"] for key, f in self.answer["fields"].items() if f["problem"]}

    @property
    def frames(self):
        return self.answer["scene"]["runs"]["main"]

    @property
    def figures(self):
        """By their titles: the main figure first."""
        main = [self.answer["figure"]] if "figure" in self.answer else []
        found = main + [graph["figure"] for graph in self.find(type="Graph")]
        return {figure["layout"]["meta"]["title"]: figure for figure in found}


def shown(client, model, query=None, kind="view", **more):
    response = post(client, kind, address(model, query) | more)
    assert response.status_code == 200, response.text
    return Regions(response.text)


def export(client, kind, model, query=None):
    """The file's name, its bytes and its note."""
    response = client.post(f"/api/export/{kind}", json=address(model, query))
    assert response.status_code == 200, response.text
    last = json.loads(response.text.splitlines()[-1])
    return last["name"], b64decode(last["file"]), last["note"]


def exported(client, kind, model, query=None):
    return export(client, kind, model, query)[1]
