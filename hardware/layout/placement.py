"""Places each part that the floor plan does not fix beside the pins that it connects to, with room for its label."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from hardware.front_end.circuit import DECOUPLING, PARTS, TEST_POINTS, on_host_side
from hardware.front_end.parts import CAN
from hardware.layout.floor_plan import FIXED, LEGENDS, Spot
from hardware.layout.geometry import (
    FIDUCIALS,
    GUARDED,
    HOLES,
    HOST_SIDE,
    LEADS_ALONE,
    PATIENT_SIDE,
    SCREW_MM,
    Box,
    Point,
)

LABEL_MM = 0.9
_STEP_MM = 0.25
_REACH_STEPS = 64
_ROOM_MM = 0.35  # between courtyards, for a track or a via
_WALL_MM = 1.55
_GROUNDS = ("GND", "H_GND")
_BUSY_NET_PINS = 7  # a net with this many pins runs everywhere, so it is no guide to where a part belongs


@dataclass(frozen=True)
class Shape:
    """A footprint at the origin, turned to one angle."""

    courtyard: Box
    pins: Mapping[int, Point]


@dataclass(frozen=True)
class Placed:
    spot: Spot
    label: Spot


def label_of(reference: str) -> str:
    """Return the text that is printed beside a part: the net of a test point, or else the part's reference."""
    return TEST_POINTS.get(reference, reference)


def _text_box(centre: Point, height: float, angle: int, text: str) -> Box:
    along, across = height * (len(text) + 0.2), height * 1.35
    return Box.around(centre, *((across, along) if angle else (along, across)))


class _Floor:
    def __init__(self, shapes: Mapping[tuple[str, int], Shape]) -> None:
        self._shapes = shapes
        self._taken = [Box.around(hole, SCREW_MM, SCREW_MM) for hole in (*HOLES, *FIDUCIALS)] + [
            _text_box(*each) for each in LEGENDS
        ]
        self.spots: dict[str, Spot] = {}
        self.labels: dict[str, Spot] = {}

    def put(self, reference: str, spot: Spot) -> None:
        self.spots[reference] = spot
        body = self._body(reference, spot)
        if PARTS[reference].kind is CAN:  # only its walls take room
            corners = body.grown(-_WALL_MM / 2).corners
            self._taken += [
                Box(*min(corners[at - 1], corners[at]), *max(corners[at - 1], corners[at])).grown(_WALL_MM / 2)
                for at in range(4)
            ]
        else:
            self._taken.append(body)

    def label(self, reference: str) -> None:
        for gap in (0, 0.5, 1, 1.5, 2, 3, 4):
            for spot, box in self._free_labels(reference, self.spots[reference], gap):
                self.labels[reference] = spot
                self._taken.append(box)
                return
        raise SystemExit(f"There is no room for the name of {reference}. Move it or a neighbour in floor_plan.py.")

    def pin(self, reference: str, name: str) -> Point:
        x, y, angle = self.spots[reference]
        across, down = self._shapes[reference, angle].pins[PARTS[reference].kind.pins[name][0]]
        return x + across, y + down

    def pins_on(self, net: str) -> list[Point]:
        return [self.pin(each, name) for each in self.spots for name, own in PARTS[each].nets.items() if own == net]

    def put_near(self, reference: str, wanted: Mapping[str, list[Point]]) -> None:
        """Place a part so that each of its pins in `wanted` is as near as possible to one of that pin's points."""
        kind = PARTS[reference].kind
        x, y = (round(each / _STEP_MM) for each in next(iter(wanted.values()))[0])
        reach = range(-_REACH_STEPS, _REACH_STEPS + 1)

        def length(spot: Spot) -> float:
            pins = self._shapes[reference, spot[2]].pins
            ends = ((pins[kind.pins[name][0]], points) for name, points in wanted.items())
            return sum(
                min(math.dist((spot[0] + own[0], spot[1] + own[1]), to) for to in points) for own, points in ends
            )

        spots = [((x + i) * _STEP_MM, (y + j) * _STEP_MM, a) for i in reach for j in reach for a in (0, 90, 180, 270)]
        for spot in sorted(spots, key=length):
            body = self._body(reference, spot).grown(0 if reference in DECOUPLING else _ROOM_MM)
            intrudes = body.overlaps(LEADS_ALONE) or (body.overlaps(GUARDED) and reference not in DECOUPLING)
            if not intrudes and self._free(reference, body) and any(self._free_labels(reference, spot, 0)):
                self.put(reference, spot)
                self.label(reference)
                return
        raise SystemExit(f"There is no room for {reference}.")

    def _body(self, reference: str, spot: Spot) -> Box:
        return self._shapes[reference, spot[2]].courtyard.moved(spot[:2])

    def _free(self, reference: str, box: Box) -> bool:
        side = HOST_SIDE if all(map(on_host_side, PARTS[reference].nets.values())) else PATIENT_SIDE
        return side.holds(box) and not any(map(box.overlaps, self._taken))

    def _free_labels(self, reference: str, spot: Spot, gap: float) -> Iterator[tuple[Spot, Box]]:
        body, text = self._body(reference, spot).grown(gap + 0.01), label_of(reference)
        (x, y), found = body.centre, []
        for angle in (0, 90):
            half = _text_box((0, 0), LABEL_MM, angle, text)
            beside = [(body.left - half.right, y), (body.right + half.right, y)]
            for centre in [(x, body.top - half.bottom), (x, body.bottom + half.bottom), *beside]:
                found.append(((*centre, angle), half.moved(centre)))
        for label, box in sorted(found, key=lambda each: round(math.dist(each[0][:2], (x, y)) + each[0][2] / 900, 3)):
            if self._free(reference, box):
                yield label, box


def place(shapes: Mapping[tuple[str, int], Shape]) -> dict[str, Placed]:
    """Return the position of every part and its label. `shapes` holds each part's shape at each right angle."""
    floor = _Floor(shapes)
    for reference, spot in FIXED.items():
        floor.put(reference, spot)
    for reference in sorted((each for each in FIXED if each[0] in "RCDFL"), key=lambda each: each not in DECOUPLING):
        floor.label(reference)
    for capacitor, served in reversed(DECOUPLING.items()):  # the small ones first, and so nearest
        if capacitor not in FIXED:
            floor.put_near(capacitor, {"1": [floor.pin(*served)]})
    for reference in (each for each in FIXED if each not in floor.labels):
        floor.label(reference)

    pins = [net for part in PARTS.values() for net in part.nets.values()]

    def wanted(reference: str) -> dict[str, list[Point]]:
        nets = PARTS[reference].nets
        quiet = {name: net for name, net in nets.items() if pins.count(net) < _BUSY_NET_PINS}
        quiet = quiet or {name: net for name, net in nets.items() if net not in _GROUNDS} or nets
        ordered = sorted(quiet, key=lambda name: pins.count(quiet[name]))
        return {name: points for name in ordered if (points := floor.pins_on(quiet[name]))}

    waiting = [each for each in PARTS if each not in floor.spots and each not in TEST_POINTS]
    while waiting:
        reference = max(waiting, key=lambda each: len(wanted(each)))
        floor.put_near(reference, wanted(reference))
        waiting.remove(reference)
    for reference, net in TEST_POINTS.items():
        floor.put_near(reference, {"1": floor.pins_on(net)[-1:]})
    return {reference: Placed(floor.spots[reference], floor.labels[reference]) for reference in PARTS}
