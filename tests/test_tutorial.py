"""The tutorial's model gives the numbers that it states, and those of the closed forms."""

import re
import shlex
from math import sqrt

from answers import exported, shown
from cases import ROOT

from epifront.app import main
from epifront.solvers import from_equations

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
BLOCKS = dict(re.findall(r"```(\w+)\n(.*?)```", TUTORIAL, re.S))
MODEL = BLOCKS["toml"] + from_equations(BLOCKS["latex"])
BETA, GAMMA, MU, D = 15, 10, 1, 60


def by_hand(K):
    left = GAMMA / BETA
    return {
        "r0": f"{BETA * K / GAMMA:.4g}",
        "speed": f"{2 * sqrt(D * (BETA * K - GAMMA)):.4g}",
        "behind": f"S = {left:.3g}, I = {MU * (K - left) / GAMMA:.3g}",
    }


def test_the_page_shows_what_the_tutorial_quotes(client):
    first = shown(client, MODEL, {"run-mode": "outbreak"})
    halved = shown(client, MODEL, {"K": "1", "view": "control"})
    for page, K in ((first, 2), (halved, 1)):
        assert {name: page.readout(name).replace("\xa0", " ") for name in by_hand(K)} == by_hand(K)
    stops = f"K = {GAMMA / BETA:.4g} stops the wave"
    quoted = [*by_hand(2).values(), by_hand(1)["r0"], by_hand(1)["speed"], stops]
    assert [text for text in quoted if f"`{text}`" not in TUTORIAL] == []
    assert stops in halved.text("caption") and "Minimal speed" in first.text("readouts")
    speed, error = map(float, first.readout("measured").split("±"))
    assert abs(speed - float(first.readout("speed"))) < error


def test_the_command_prints_what_the_tutorial_shows(client, capsys, tmp_path, monkeypatch):
    command, _, printed = BLOCKS["console"].partition("\n")
    (tmp_path / "rabies.toml").write_bytes(exported(client, "model", MODEL, {"K": "1"}))
    monkeypatch.chdir(tmp_path)
    main(shlex.split(command)[2:])
    assert capsys.readouterr().out == printed
