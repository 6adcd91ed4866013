"""A schematic sheet that cannot disagree with the circuit.

A wire may join only pins of one net. Whatever the wires leave unjoined gets its net's name.
"""

import itertools

import schemdraw
from hardware.front_end.circuit import PARTS
from schemdraw import elements

Point = tuple[float, float]
_LEFT, _RIGHT, _UP, _DOWN = (-1, 0), (1, 0), (0, 1), (0, -1)
_NET_COLOUR, _NOTE_COLOUR = "#0060a8", "#666666"
_PITCH = 0.7  # between a box's pins


class Sheet:
    def __init__(self) -> None:
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(fontsize=10, lw=1.2, bgcolor="white", inches_per_unit=0.42, margin=0.8)
        self._pins: dict[str, tuple[Point, Point]] = {}  # "U1.OUT": (where, which way it faces)
        self._wired: list[tuple[list[str], Point]] = []  # pins, and where their name may go

    def text(self, at: Point, words: str, align: str = "center", size: float = 10, colour: str = "black") -> None:
        self._drawing.add(
            elements.Label().at(at).theta(0).label(words, halign=align, fontsize=size, color=colour, ofst=0)
        )

    def heading(self, at: Point, words: str) -> None:
        self.text(at, words, "left", 13, _NOTE_COLOUR)

    def line(self, *points: Point, style: str = "-", colour: str = "black") -> None:
        for start, end in itertools.pairwise(points):
            if start != end:
                self._drawing.add(elements.Line(ls=style, color=colour).endpoints(start, end))

    def two(self, reference: str, x: float, y: float, down: bool = False, backward: bool = False) -> None:
        """A two-pin part, from (x, y) rightward or downward. `backward` puts its second pin first."""
        kind = PARTS[reference].kind
        symbol = {"R": elements.ResistorIEC, "C": elements.Capacitor, "LED": elements.LED}[kind.model]
        label = f"{reference}\n{kind.label}" if kind.value else reference
        end = (x, y - 1.8) if down else (x + 1.8, y)
        self._drawing.add(symbol().endpoints((x, y), end))
        if down:
            self.text((x + (0.4 if kind.value else 0.9), y - 0.9), label, "left")
        else:
            self.text((x + 0.9, y + 0.75), label)
        first, second = reversed(kind.pins) if backward else kind.pins
        self._pins[f"{reference}.{first}"] = (x, y), _UP if down else _LEFT
        self._pins[f"{reference}.{second}"] = end, _DOWN if down else _RIGHT

    def amplifier(self, reference: str, x: float, y: float, section: str = "", supplies: bool = True) -> None:
        """With its + input at (x, y), its - input 1 below, and its output 2.6 to the right."""
        self.line((x + 0.4, y + 0.5), (x + 0.4, y - 1.5), (x + 2.2, y - 0.5), (x + 0.4, y + 0.5))
        for pin, at, facing, length in (
            ("+", (x, y), _LEFT, 0.4),
            ("-", (x, y - 1), _LEFT, 0.4),
            ("OUT", (x + 2.6, y - 0.5), _RIGHT, 0.4),
        ):
            self._pin(reference, section + pin, at, facing, length)
        self.text((x + 0.65, y - 0.1), "+")
        self.text((x + 0.65, y - 0.9), "−")
        self.text((x + 1.6, y + 0.45), f"{reference}{section}\n{PARTS[reference].kind.model}", "left")
        if supplies:
            self._pin(reference, "V+", (x + 1.3, y + 0.5), _UP, 0.5)
            self._pin(reference, "V-", (x + 1.3, y - 1.5), _DOWN, 0.5)

    def box(self, reference: str, x: float, y: float, left: str, right: str = "", width: float = 3) -> None:
        """With its first pins at height y, and its left edge at x. A dot in a list of pins leaves a space."""
        bottom = y - _PITCH * (max(len(left.split()), len(right.split())) - 0.4)
        top = y + 0.6 * _PITCH
        self.line((x, top), (x + width, top), (x + width, bottom), (x, bottom), (x, top))
        kind = PARTS[reference].kind
        self.text(
            (x + width / 2, top + 0.3),
            f"{reference}  {kind.description.split(',')[0] if reference[0] in 'JA' else kind.number}",
        )
        for names, edge, facing in ((left, x, _LEFT), (right, x + width, _RIGHT)):
            for row, name in enumerate(names.split()):
                if name != ".":
                    self._pin(reference, name, (edge + 0.6 * facing[0], y - row * _PITCH), facing, 0.6)
                    self.text(
                        (edge - 0.12 * facing[0], y - row * _PITCH),
                        name,
                        "left" if facing == _LEFT else "right",
                        8,
                    )

    def wire(self, *stops: str | Point) -> None:
        """Through pins and corners, going across and then up or down. A pin passed on the way gets a dot."""
        pins = [stop for stop in stops if isinstance(stop, str)]
        if len({_net(pin) for pin in pins}) != 1:
            raise ValueError(f"The circuit does not join {pins}.")
        points = [self._pins[stop][0] if isinstance(stop, str) else stop for stop in stops]
        for start, end in itertools.pairwise(points):
            self.line(start, (end[0], start[1]), end)
        for stop, point in zip(stops[1:-1], points[1:-1], strict=True):
            if isinstance(stop, str):
                self.dot(point)
        joined = [group for group in self._wired if set(group[0]) & set(pins)]
        self._wired = [group for group in self._wired if group not in joined]
        self._wired.append(
            ([*pins, *(pin for group in joined for pin in group[0])], joined[0][1] if joined else points[0])
        )

    def dot(self, at: Point) -> None:
        self._drawing.add(elements.Dot(radius=0.07).at(at))

    def svg(self) -> str:
        every = {f"{reference}.{pin}" for reference, part in PARTS.items() for pin in part.nets}
        if every != set(self._pins):
            raise ValueError(f"Not on the sheet: {sorted(every - set(self._pins))}.")
        for pins, (x, y) in self._wired:
            if set(pins) != {pin for pin in every if _net(pin) == _net(pins[0])}:
                self.text((x + 0.1, y + 0.25), _net(pins[0]), "left", 9, _NET_COLOUR)
        for pin in sorted(every - {pin for pins, _ in self._wired for pin in pins}):
            (x, y), (across, up) = self._pins[pin]
            align = {-1: "right", 0: "center", 1: "left"}[int(across)]
            self.text((x + 0.15 * across, y + 0.25 * up - 0.08), _net(pin), align, 9, _NET_COLOUR)
        return self._drawing.get_imagedata("svg").decode() + "\n"

    def _pin(self, reference: str, name: str, at: Point, facing: Point, length: float) -> None:
        self.line(at, (at[0] - length * facing[0], at[1] - length * facing[1]))
        middle = (
            at[0] - 0.35 * length * facing[0] - 0.25 * abs(facing[1]),
            at[1] - 0.25 * length * facing[1] + 0.17 * abs(facing[0]),
        )
        self.text(middle, str(PARTS[reference].kind.pins[name][0]), size=7, colour=_NOTE_COLOUR)
        self._pins[f"{reference}.{name}"] = at, facing


def _net(pin: str) -> str:
    reference, name = pin.split(".", 1)
    return PARTS[reference].nets[name]
