"""Reduces the board's copper to simple shapes, so that the distances between nets can be measured."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pcbnew
from hardware.layout.drawing import COPPER, box_of, point_of
from hardware.layout.geometry import Box, Point

_STEP_MM = 0.1  # along a track or a plane's edge
_PIECES_A_PASS = 16


class Piece(NamedTuple):
    """A piece of copper: either a pad, or a line with a width."""

    net: str
    layers: frozenset[int]
    box: Box
    line: tuple[Point, Point] | None = None
    radius: float = 0

    def spots(self) -> Iterator[Box]:
        if not self.line:
            yield self.box
            return
        (x, y), (end_x, end_y) = self.line
        steps = math.ceil(math.dist(*self.line) / _STEP_MM) or 1
        for at in range(steps + 1):
            yield Box.around((x + (end_x - x) * at / steps, y + (end_y - y) * at / steps), 0, 0)


def pieces(board: Any) -> list[Piece]:
    """Return the board's pads, tracks and vias, and the edges of its planes."""
    found = []
    for item in (*board.GetPads(), *board.GetTracks()):
        layers = frozenset(layer for layer in COPPER if item.IsOnLayer(layer))
        if item.GetClass() != "PAD":
            ends = point_of(item.GetStart()), point_of(item.GetEnd())
            found.append(Piece(item.GetNetname(), layers, box_of(item), ends, pcbnew.ToMM(item.GetWidth()) / 2))
        elif item.GetNumber():
            found.append(Piece(item.GetNetname(), layers, box_of(item)))
    for zone in (each for each in board.Zones() if not each.GetIsRuleArea()):
        filled = zone.GetFilledPolysList(zone.GetLayer())
        for outline in map(filled.Outline, range(filled.OutlineCount())):
            corners = [point_of(outline.CPoint(at)) for at in range(outline.PointCount())]
            for one, other in zip(corners, corners[1:] + corners[:1], strict=True):
                (left, right), (top, bottom) = map(sorted, zip(one, other, strict=True))
                found.append(
                    Piece(zone.GetNetname(), frozenset([zone.GetLayer()]), Box(left, top, right, bottom), (one, other))
                )
    return found


def near(
    own: Sequence[Piece], others: Sequence[Piece], reach_mm: float, *, same_layer: bool = False
) -> dict[str, float]:
    """Return the distance to each other net that comes within `reach_mm` of one net's pieces, as seen from above."""
    found: dict[str, float] = {}
    spots_of = functools.cache(lambda piece: list(piece.spots()))
    for piece, other in _within_reach(own, others, reach_mm):
        if other.net != piece.net and (piece.layers & other.layers or not same_layer):
            theirs = list(filter(piece.box.grown(reach_mm).grown(other.radius).overlaps, spots_of(other)))
            mine = list(filter(other.box.grown(reach_mm + piece.radius).overlaps, spots_of(piece)))
            least_mm = min((one.apart_mm(two) for one in mine for two in theirs), default=math.inf)
            if (apart_mm := least_mm - piece.radius - other.radius) < found.get(other.net, reach_mm):
                found[other.net] = apart_mm
    return found


def _within_reach(own: Sequence[Piece], others: Sequence[Piece], reach_mm: float) -> Iterator[tuple[Piece, Piece]]:
    """Yield the pairs of pieces whose boxes are within reach. For speed, `others` is scanned once for each batch."""
    for start in range(0, len(own), _PIECES_A_PASS):
        batch = own[start : start + _PIECES_A_PASS]
        boxes = [each.box.grown(reach_mm) for each in batch]
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        whole = Box(min(lefts), min(tops), max(rights), max(bottoms))
        candidates = [other for other in others if whole.overlaps(other.box)]
        for piece, box in zip(batch, boxes, strict=True):
            yield from ((piece, other) for other in candidates if box.overlaps(other.box))
