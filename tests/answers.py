"""Asks the application what a browser would, and reads what it answers."""

import json
from base64 import b64decode

from epifront.pages.links import pack_model
from epifront.serving.callbacks import callback_body


def address(model, query=None):
    """`model` is a name, or the text of a model file."""
    if "\n" in model:
        return {"name": "custom", "query": query or {}, "model": pack_model(model)}
    return {"name": model, "query": query or {}}


def post(client, store, data):
    return client.post("/_dash-update-component", json=callback_body(store, data))


def components(node):
    if isinstance(node, dict):
        if "namespace" in node:
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else []:
        yield from components(child)


def words(node):
    if isinstance(node, dict):
        props = node.get("props", node)
        return words(props.get("children", props.get("content")))
    return "".join(map(words, node)) if isinstance(node, list) else str(node or "")


class Regions:
    def __init__(self, body):
        self.regions = json.loads(body)["response"]

    def text(self, region):
        return words(self.regions[region])

    def find(self, **wanted):
        """The props of each component that has this type or these props."""
        found = ({"type": c["type"], **c["props"]} for c in components(self.regions))
        return [props for props in found if wanted.items() <= props.items()]

    def readout(self, name):
        return words(self.find(id=f"readout-{name}")[0])

    @property
    def problems(self):
        return self.find(topic="reply")[0]["data"]["problems"]

    @property
    def frames(self):
        return json.loads(self.find(type="Player")[0]["data"])["frames"]


def shown(client, model, query=None, store="refresh"):
    response = post(client, store, address(model, query))
    assert response.status_code == 200, response.text
    return Regions(response.text)


def exported(client, kind, model, query=None):
    response = client.post(f"/api/export/{kind}", json=address(model, query))
    assert response.status_code == 200, response.text
    return b64decode(json.loads(response.text.splitlines()[-1])["file"])
