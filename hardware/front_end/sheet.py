"""A schematic sheet that is checked against the circuit as it is drawn.

A wire may join only pins of one net, and each group of wires is labelled with its net's name.
"""

import itertools
from dataclasses import dataclass, field

from hardware.front_end.circuit import PARTS

Point = tuple[float, float]  # rightward and upward
LEFT, RIGHT, UP, DOWN = (-1, 0), (1, 0), (0, 1), (0, -1)
_PITCH = 0.7  # between a box's pins
_LENGTH = 1.8  # of a two-pin part
# Each two-pin symbol is given as its lines, in points of (along, across), and the length of its pins.
_TWO_PINS: dict[str, tuple[list[list[Point]], float]] = {
    "R": ([[(0.4, -0.18), (1.4, -0.18), (1.4, 0.18), (0.4, 0.18), (0.4, -0.18)]], 0.4),
    "C": ([[(0.8, -0.3), (0.8, 0.3)], [(1, -0.3), (1, 0.3)]], 0.8),
    "L": ([[(0.4 + 0.0625 * at, (0, 0.15, 0.2, 0.15)[at % 4]) for at in range(17)]], 0.4),
    "LED": (
        [[(0.7, 0.25), (0.7, -0.25), (1.1, 0), (0.7, 0.25)], [(1.1, -0.25), (1.1, 0.25)], [(1, 0.3), (1.2, 0.5)]],
        0.7,
    ),
}


@dataclass(frozen=True)
class Pin:
    name: str
    at: Point
    facing: Point
    length: float


@dataclass(frozen=True)
class Text:
    at: Point
    words: str
    align: str = "center"
    size: float = 10


@dataclass
class Symbol:
    """The drawing of a part, or of one section of a part."""

    reference: str
    section: str
    titles: tuple[Text, Text]  # its reference and its value
    lines: list[list[Point]]
    pins: list[Pin] = field(default_factory=list)
    boxed: bool = False  # a boxed symbol shows the names of its pins


class Sheet:
    def __init__(self) -> None:
        self.symbols: list[Symbol] = []
        self.notes: list[Text] = []
        self.borders: list[tuple[Point, Point]] = []
        self._paths: list[tuple[list[str], list[Point]]] = []  # the pins that a wire joins, and its corners

    def heading(self, at: Point, words: str, size: float = 13) -> None:
        self.notes.append(Text(at, words, "left", size))

    def two(self, reference: str, x: float, y: float, down: bool = False, backward: bool = False) -> None:
        """Draw a two-pin part from (x, y), rightward or downward. `backward` puts its second pin first."""
        kind = PARTS[reference].kind
        shape, length = _TWO_PINS[kind.model]

        def placed(along: float, across: float) -> Point:
            return (x + across, y - along) if down else (x + along, y + across)

        first, second = reversed(kind.pins) if backward else kind.pins
        places = [(x + 0.45, y - 0.7), (x + 0.45, y - 1.1)] if down else [(x + 0.9, y + 0.95), (x + 0.9, y + 0.55)]
        titles = self._titles(reference, places, "left" if down else "center")
        pins = [
            Pin(first, (x, y), UP if down else LEFT, length),
            Pin(second, placed(_LENGTH, 0), DOWN if down else RIGHT, length),
        ]
        self.symbols.append(Symbol(reference, "", titles, [[placed(*each) for each in line] for line in shape], pins))

    def amplifier(self, reference: str, x: float, y: float, section: str = "", supplies: bool = True) -> None:
        """Draw an amplifier with its + input at (x, y), its - input 1 below, and its output 2.6 to the right."""
        body = [(x + 0.4, y + 0.5), (x + 0.4, y - 1.5), (x + 2.2, y - 0.5), (x + 0.4, y + 0.5)]
        signs = [[(x + 0.5, at), (x + 0.74, at)] for at in (y, y - 1)] + [[(x + 0.62, y - 0.12), (x + 0.62, y + 0.12)]]
        pins = [
            Pin(f"{section}+", (x, y), LEFT, 0.4),
            Pin(f"{section}-", (x, y - 1), LEFT, 0.4),
            Pin(f"{section}OUT", (x + 2.6, y - 0.5), RIGHT, 0.4),
        ]
        if supplies:
            pins += [Pin("V+", (x + 1.3, y + 0.5), UP, 0.5), Pin("V-", (x + 1.3, y - 1.5), DOWN, 0.5)]
        titles = self._titles(reference, [(x + 1.7, y + 0.6), (x + 1.7, y + 0.2)], "left")
        self.symbols.append(Symbol(reference, section, titles, [body, *signs], pins))

    def box(self, reference: str, x: float, y: float, left: str, right: str = "", width: float = 3) -> None:
        """Draw a part as a box, with its left edge at x and its first pins at height y.

        `left` and `right` list the pins on each side. A dot in a list leaves a space.
        """
        top, bottom = y + 0.4, y - _PITCH * (max(len(left.split()), len(right.split())) - 1) - 0.4
        pins = [
            Pin(name, (edge + 0.6 * facing[0], y - row * _PITCH), facing, 0.6)
            for names, edge, facing in ((left, x, LEFT), (right, x + width, RIGHT))
            for row, name in enumerate(names.split())
            if name != "."
        ]
        titles = self._titles(reference, [(x + width / 2, top + 0.7), (x + width / 2, top + 0.3)], "center")
        frame = [(x, top), (x + width, top), (x + width, bottom), (x, bottom), (x, top)]
        self.symbols.append(Symbol(reference, "", titles, [frame], pins, boxed=True))

    def wire(self, *stops: str | Point) -> None:
        """Draw a wire through pins and corners, going across and then up or down to each.

        Raise ValueError if the pins are not all on one net.
        """
        pins = [stop for stop in stops if isinstance(stop, str)]
        if len({_net(pin) for pin in pins}) != 1:
            raise ValueError(f"The circuit does not join {pins}.")
        points = [_snapped(self._pins[stop].at if isinstance(stop, str) else stop) for stop in stops]
        corners = [each for start, end in itertools.pairwise(points) for each in (start, (end[0], start[1]))]
        self._paths.append((pins, [*corners, points[-1]]))

    def wires(self) -> list[tuple[Point, Point]]:
        """Return the straight segments of all wires, without duplicates.

        A segment is cut wherever another of its net ends.
        """
        stops: dict[str, set[Point]] = {}
        for pins, corners in self._paths:
            stops.setdefault(_net(pins[0]), set()).update(corners)
        found: set[tuple[Point, Point]] = set()
        for pins, corners in self._paths:
            for low, high in map(sorted, itertools.pairwise(corners)):
                on_it = (
                    each
                    for each in stops[_net(pins[0])]
                    if low[0] <= each[0] <= high[0] and low[1] <= each[1] <= high[1]
                )
                found |= set(itertools.pairwise(sorted(on_it)))
        return sorted(found)

    def junctions(self) -> list[Point]:
        ends = [*itertools.chain(*self.wires()), *(_snapped(pin.at) for pin in self._pins.values())]
        return sorted({each for each in ends if ends.count(each) > 2})

    def labels(self) -> list[tuple[str, Point, Point | None]]:
        """Return each label as its net's name, its position, and the way its pin faces, which is None on a wire."""
        every = {f"{reference}.{pin}" for reference, part in PARTS.items() for pin in part.nets}
        if every != set(self._pins):
            raise ValueError(f"Not on the sheet: {sorted(every - set(self._pins))}.")
        groups: list[tuple[set[str], Point]] = []
        for pins, corners in self._paths:
            joined = [group for group in groups if group[0] & set(pins)]
            groups = [group for group in groups if group not in joined]
            groups.append((set(pins).union(*(group[0] for group in joined)), joined[0][1] if joined else corners[0]))
        loose = sorted(every.difference(*(pins for pins, _ in groups)))
        on_wires = [(_net(min(pins)), at, None) for pins, at in groups]
        return [*on_wires, *((_net(pin), self._pins[pin].at, self._pins[pin].facing) for pin in loose)]

    @property
    def _pins(self) -> dict[str, Pin]:
        return {f"{symbol.reference}.{pin.name}": pin for symbol in self.symbols for pin in symbol.pins}

    @staticmethod
    def _titles(reference: str, places: list[Point], align: str) -> tuple[Text, Text]:
        return Text(places[0], reference, align), Text(places[1], PARTS[reference].kind.label, align)


def _snapped(at: Point) -> Point:
    return round(at[0], 1), round(at[1], 1)


def _net(pin: str) -> str:
    reference, name = pin.split(".", 1)
    return PARTS[reference].nets[name]
