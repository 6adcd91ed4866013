"""Routes the tracks of the two outer layers by searching a grid for the cheapest path (a maze router).

A net that has a plane needs only a via at each pad.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from hardware.front_end.circuit import LEADS
from hardware.layout.geometry import BARRIER, HOLES, LEADS_ALONE, OUTLINE, SCREW_MM, Box, Pad, Point

PLANES = ("GND", "H_GND", "GUARD")
VIA_MM, DRILL_MM = 0.6, 0.3
SIGNAL_MM, POWER_MM = 0.2, 0.4
INPUTS = (*LEADS, "INP", "INN")  # these nets are routed only on the top layer
_PAIRS = ("PLUS", "MINUS", "H_DM", "H_DP", "H_UDM", "H_UDP", "DDM", "DDP", "DM", "DP")
_POWER = ("H_VBUS", "H_5V", "H_RAW", "RAWP", "RAWN", "P12", "N12", "VD", "VP", "VN", "VA", "GND", "H_GND")
_GAP_MM = 0.2  # the rules ask for less, which leaves room for a diagonal step to cut a corner
_GRID_MM = 0.25
_COLUMNS, _ROWS = round(OUTLINE.right / _GRID_MM) + 1, round(OUTLINE.bottom / _GRID_MM) + 1
_LAYER = _COLUMNS * _ROWS  # a cell is layer * _LAYER + row * _COLUMNS + column
_MOVES = [
    (x + y * _COLUMNS, math.hypot(x, y))
    for x, y in ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
]
_VIA_COST, _BEND_COST = 14, 2  # in steps
# This extra cost keeps tracks horizontal on top and vertical underneath, so that few block others.
_AGAINST_THE_GRAIN = 1.25
_BLOCKED = "*"


@dataclass
class Copper:
    tracks: list[tuple[str, int, float, Point, Point]] = field(default_factory=list)  # net, layer, width, ends
    vias: list[tuple[str, Point]] = field(default_factory=list)


class _ShutInError(Exception):
    pass


def _cell(point: Point) -> int:
    return round(point[1] / _GRID_MM) * _COLUMNS + round(point[0] / _GRID_MM)


def _point(cell: int) -> Point:
    row, column = divmod(cell % _LAYER, _COLUMNS)
    return column * _GRID_MM, row * _GRID_MM


def _cells_within(box: Box, reach: float) -> Iterator[int]:
    around = box.grown(reach)
    for row in range(max(0, math.ceil(around.top / _GRID_MM)), min(_ROWS, int(around.bottom / _GRID_MM) + 1)):
        down = max(box.top - row * _GRID_MM, 0, row * _GRID_MM - box.bottom)
        for column in range(max(0, math.ceil(around.left / _GRID_MM)), min(_COLUMNS, int(around.right / _GRID_MM) + 1)):
            if math.hypot(max(box.left - column * _GRID_MM, 0, column * _GRID_MM - box.right), down) < reach:
                yield row * _COLUMNS + column


class _Maze:
    def __init__(self, pads: Sequence[Pad], covered: Box) -> None:
        self.copper = Copper()
        # For each width of copper, this holds the only net that may centre such copper on each cell.
        self._owners = {width: [""] * (2 * _LAYER) for width in (SIGNAL_MM, POWER_MM, VIA_MM)}
        corners = OUTLINE.corners
        edges = [
            Box(*min(pair), *max(pair)).grown(0.6) for pair in zip(corners, corners[1:] + corners[:1], strict=True)
        ]
        for box in (*edges, BARRIER, *(Box.around(hole, SCREW_MM, SCREW_MM) for hole in HOLES)):
            self._claim(_BLOCKED, box, 0, (0, 1))
        self._claim(_BLOCKED, covered, 0, (0,))
        for pad in pads:
            self._claim(pad.net or _BLOCKED, pad.box, 0, (0, 1) if pad.drilled else (0,))
            self._forbid_vias(pad.box, VIA_MM / 2 + 0.15)  # a via in a pad would draw off the pad's solder

    def close(self, box: Box) -> None:
        self._claim(_BLOCKED, box, 0, (0, 1))

    def to_plane(self, pad: Pad) -> None:
        path = self._search(
            pad.net, [_cell(pad.box.centre)], lambda cell: self._via_fits(pad.net, cell), None, vias=False
        )
        self._lay(pad.net, path)
        self._drill(pad.net, path[-1])

    def join(self, net: str, pads: Sequence[Pad]) -> None:
        def cells(pad: Pad) -> list[int]:
            layers = (0, 1) if pad.drilled and net not in INPUTS else (0,)
            return [_cell(pad.box.centre) + layer * _LAYER for layer in layers]

        tree, waiting = cells(pads[0]), list(pads[1:])
        while waiting:
            pad = min(waiting, key=lambda each: min(math.dist(each.box.centre, _point(cell)) for cell in tree))
            waiting.remove(pad)
            path = self._search(net, tree, cells(pad).__contains__, pad.box.centre, vias=net not in INPUTS)
            # A first step that ends inside a wide diagonal track would be a stub, which KiCad takes as loose.
            stub = net in _POWER and len(path) > 2 and sum(path[1] + move in tree for move, _ in _MOVES[::2]) > 1
            self._lay(net, path[1:] if stub and path[2] - path[1] != path[1] - path[0] else path)
            tree += path + cells(pad)

    def _search(
        self, net: str, starts: list[int], arrived: Callable[[int], bool], goal: Point | None, *, vias: bool
    ) -> list[int]:
        owners, allowed = self._owners[_width(net)], ("", net)

        def left(cell: int) -> float:
            if goal is None:
                return 0
            x, y = _point(cell)
            across, down = abs(x - goal[0]) / _GRID_MM, abs(y - goal[1]) / _GRID_MM
            return 1.15 * (max(across, down) + 0.414 * min(across, down))

        queue = [(left(cell), 0.0, cell, -1, cell) for cell in starts]  # estimate, cost, cell, heading, whence
        heapq.heapify(queue)
        whence: dict[int, int] = {}
        while queue:
            _, cost, cell, heading, before = heapq.heappop(queue)
            if cell in whence:
                continue
            whence[cell] = before
            if arrived(cell):
                path = [cell]
                while whence[path[-1]] != path[-1]:
                    path.append(whence[path[-1]])
                return path[::-1]
            grain = 0 if cell < _LAYER else 2
            steps = [
                (cell + _MOVES[to][0], to, _MOVES[to][1] * (1 if to % 4 == grain else _AGAINST_THE_GRAIN))
                for to in (range(8) if heading < 0 else ((heading - 1) % 8, heading, (heading + 1) % 8))
            ]
            if vias and self._via_fits(net, cell):
                steps.append(((cell + _LAYER) % (2 * _LAYER), -1, _VIA_COST))
            for onto, to, price in steps:
                if onto not in whence and owners[onto] in allowed:
                    spent = cost + price + (_BEND_COST if 0 <= heading != to else 0)
                    heapq.heappush(queue, (spent + left(onto), spent, onto, to, cell))
        raise _ShutInError(net)

    def _via_fits(self, net: str, cell: int) -> bool:
        owners = self._owners[VIA_MM]
        return owners[cell % _LAYER] in ("", net) and owners[cell % _LAYER + _LAYER] in ("", net)

    def _lay(self, net: str, path: list[int]) -> None:
        for cell in path:
            self._claim(net, Box.around(_point(cell), 0, 0), _width(net) / 2, (cell // _LAYER,))
        for step, run in itertools.groupby(itertools.pairwise(path), key=lambda pair: pair[1] - pair[0]):
            pairs = list(run)
            start, end = pairs[0][0], pairs[-1][1]
            if abs(step) == _LAYER:
                self._drill(net, start)
            else:
                self.copper.tracks.append((net, start // _LAYER, _width(net), _point(start), _point(end)))

    def _drill(self, net: str, cell: int) -> None:
        centre = Box.around(_point(cell), 0, 0)
        self.copper.vias.append((net, _point(cell)))
        self._claim(net, centre, VIA_MM / 2, (0, 1))
        self._forbid_vias(centre, VIA_MM + _GAP_MM)

    def _claim(self, net: str, box: Box, radius: float, layers: Sequence[int]) -> None:
        for width, owners in self._owners.items():
            for cell in _cells_within(box, radius + _GAP_MM + width / 2 - 0.001):
                for at in (cell + layer * _LAYER for layer in layers):
                    owners[at] = net if owners[at] in ("", net) else _BLOCKED

    def _forbid_vias(self, box: Box, reach: float) -> None:
        for cell in _cells_within(box, reach):
            self._owners[VIA_MM][cell] = _BLOCKED


def _width(net: str) -> float:
    return POWER_MM if net in _POWER else SIGNAL_MM


def route(pads: Sequence[Pad], covered: Box) -> Copper:
    """Return the tracks and vias that connect the pads.

    The inputs are routed first, then the planes and differential pairs, then the other nets from short to long. A net
    that finds no path moves to just after the inputs, and routing starts again. No track runs on the top layer within
    `covered`.
    """
    nets = {net: [pad for pad in pads if pad.net == net] for net in sorted({pad.net for pad in pads} - {""})}

    def span(net: str) -> float:
        return max(math.dist(one.box.centre, other.box.centre) for one in nets[net] for other in nets[net])

    order = [*PLANES, *_PAIRS, *sorted(set(nets) - {*INPUTS, *PLANES, *_PAIRS}, key=lambda net: (span(net), net))]
    for _ in range(len(order)):
        maze = _Maze(pads, covered)
        try:
            for net in (*INPUTS, *order):
                if net not in PLANES:
                    maze.join(net, nets[net])
                for pad in nets[net] if net in PLANES else ():
                    if not pad.drilled:
                        maze.to_plane(pad)
                if net == LEADS[-1]:
                    maze.close(LEADS_ALONE)
        except _ShutInError as error:
            if (stuck := str(error)) in (*INPUTS, order[0]):
                break
            print(f"{stuck} is shut in: starting again.")
            order = [stuck, *(net for net in order if net != stuck)]
        else:
            return maze.copper
    raise SystemExit(f"Cannot route {stuck}. Give its parts more room in floor_plan.py.")
