"""Solid models of what the case must hold: the board, its parts and its plugs."""

import json
from dataclasses import dataclass
from pathlib import Path

from hardware.case.solids import Solid, Span, block, post, union
from hardware.layout.geometry import THICKNESS_MM

_FACTS = Path(__file__).parents[1] / "board" / "facts.json"
_HEIGHTS_MM = {"J1": 14, "J3": 15, "J4": 11, "U9": 10.5, "C1": 11.5, "S1": 6.5, "A1": 4}  # J3 with its plug
_USUAL_HEIGHT_MM = 2.5
_LEGGED, _LEGS_MM = ("J1", "J3", "J4", "U9", "C1"), 3
_HOLE_MM = 3.2
_HOST_PLUG_MM, _PICO_PLUG_MM = (12, 11), (10.6, 8.5)  # the width and height of a USB-B and a micro-B plug's moulding
_PLUG_LENGTH_MM = 12  # the length of the shortest plug


@dataclass(frozen=True)
class Board:
    """The board's dimensions in mm, with the positions of its mounting holes and its parts."""

    length: float
    width: float
    holes: list[tuple[float, float]]
    bodies: dict[str, tuple[Span, Span]]

    @classmethod
    def laid_out(cls) -> "Board":
        """Read the board's dimensions from hardware/board/facts.json, which the layout writes."""
        facts = json.loads(_FACTS.read_text("utf-8"))
        *_, length, width = facts["outline"]  # KiCad's y runs the other way
        bodies = {name: ((box[0], box[2]), (width - box[3], width - box[1])) for name, box in facts["bodies"].items()}
        return cls(length, width, [(x, width - y) for x, y in facts["holes"]], bodies)

    def sheet(self) -> Solid:
        """Return the bare board, with its mounting holes."""
        holes = union(post(*each, (-1, THICKNESS_MM + 1), _HOLE_MM) for each in self.holes)
        return block((0, self.length), (0, self.width), (0, THICKNESS_MM)) - holes

    def part(self, name: str) -> Solid:
        bottom = -_LEGS_MM if name in _LEGGED else THICKNESS_MM
        return block(*self.bodies[name], (bottom, THICKNESS_MM + _HEIGHTS_MM.get(name, _USUAL_HEIGHT_MM)))

    def centre(self, name: str) -> tuple[float, float]:
        x, y = self.bodies[name]
        return sum(x) / 2, sum(y) / 2

    def host_plug(self) -> Solid:
        start, y, (wide, high) = self.bodies["J4"][0][1], self.centre("J4")[1], _HOST_PLUG_MM
        return block(
            (start, start + _PLUG_LENGTH_MM), (y - wide / 2, y + wide / 2), (THICKNESS_MM, THICKNESS_MM + high)
        )

    def pico_plug(self) -> Solid:
        """Return the space that a plug in the Pico's own USB socket would take up."""
        start, x, (wide, high) = self.bodies["A1"][1][0], self.centre("A1")[0], _PICO_PLUG_MM
        return block(
            (x - wide / 2, x + wide / 2), (start - _PLUG_LENGTH_MM, start), (THICKNESS_MM, THICKNESS_MM + high)
        )
