"""Writes facts.json, from which the fault analysis and the case learn the board's geometry without KiCad."""

import json
from pathlib import Path
from typing import Any

import pcbnew
from hardware.front_end.circuit import PARTS, on_host_side
from hardware.layout import copper
from hardware.layout.drawing import outline_of, point_of
from hardware.layout.geometry import Box

FILE = "facts.json"
_NEIGHBOUR_MM = 0.75  # the widest gap that solder, a whisker or dirt may bridge


def write(path: Path) -> None:
    (path.parent / FILE).write_text(text(pcbnew.LoadBoard(str(path))), encoding="utf-8")


def text(board: Any) -> str:
    (edge,) = (each for each in board.GetDrawings() if each.GetLayer() == pcbnew.Edge_Cuts)
    footprints = {each.GetReference(): each for each in board.GetFootprints()}
    bodies = {
        name: outline_of(footprints[name], pcbnew.F_Fab if name[0] in "AJ" else pcbnew.F_CrtYd)
        for name in PARTS
        if name in footprints
    }
    facts = {
        "outline": _rounded(Box(*point_of(edge.GetStart()), *point_of(edge.GetEnd()))),
        "holes": sorted(_rounded(point_of(each.GetPosition())) for name, each in footprints.items() if name[0] == "H"),
        "bodies": {name: _rounded(box) for name, box in bodies.items()},
        "neighbours": _neighbours(board),
    }
    return "{\n" + ",\n".join(f' "{name}": {json.dumps(value)}' for name, value in facts.items()) + "\n}\n"


def _rounded(values: tuple[float, ...]) -> list[float]:
    return [round(each, 2) for each in values]


def _neighbours(board: Any) -> list[list[str]]:
    """Return the pairs of nets on the patient's side that lie side by side on one layer."""
    pieces = [each for each in copper.pieces(board) if each.net and not on_host_side(each.net)]
    pairs = []
    # GND has the most pieces, so it is only measured to, never from.
    for net in sorted({each.net for each in pieces} - {"GND"}):
        own, later = (
            [each for each in pieces if each.net == net],
            [each for each in pieces if each.net > net or each.net == "GND"],
        )
        pairs += [sorted((net, other)) for other in copper.near(own, later, _NEIGHBOUR_MM, same_layer=True)]
    return sorted(pairs)
