"""The fixed positions of the parts whose placement matters, as (x, y, degrees anticlockwise).

`placement.py` puts every other part beside the pins to which it connects.
"""

from hardware.front_end.circuit import DECOUPLING, REVISION
from hardware.layout.geometry import Point

Spot = tuple[float, float, int]
AXIS_MM = 24  # the two inputs mirror each other about this height

# Each pair of parts, for the core and the cannula, has an x, a distance from the axis, and an angle for each part.
_MIRRORED = {
    ("R1", "R2"): (21.3, 3, 0, 0),
    ("R51", "R52"): (29.75, 1.25, 0, 0),
    ("D1", "D2"): (30, 6, 0, 0),
    ("C9", "C10"): (33.5, 3, 90, 270),
    ("C16", "C17"): (33.5, 8.25, 90, 270),
    ("C14", "C15"): (31, 16, 180, 180),
    ("R36", "R37"): (36.5, 16, 180, 180),
    ("R27", "R28"): (47.5, 2.25, 90, 270),
    ("R19", "R39"): (48.5, 6, 0, 0),
    ("R18", "R38"): (52, 8, 90, 90),
}
_SERVING = {pin: capacitor for capacitor, pin in DECOUPLING.items()}

FIXED: dict[str, Spot] = {
    **{core: (x, AXIS_MM + away, angle) for (core, _), (x, away, angle, _) in _MIRRORED.items()},
    **{cannula: (x, AXIS_MM - away, angle) for (_, cannula), (x, away, _, angle) in _MIRRORED.items()},
    "J1": (7, AXIS_MM - 7.62, 270),
    "S1": (45.5, AXIS_MM, 0),
    "U1": (40.5, AXIS_MM + 6 - 0.635, 0),  # its input and output pins are 0.635 mm below its centre
    "U2": (40.5, AXIS_MM - 6 - 0.635, 0),
    "C11": (37.75, AXIS_MM - 0.5, 180),
    "R29": (42, AXIS_MM - 0.5, 180),
    _SERVING["U2", "V-"]: (38.75, AXIS_MM - 2.85, 0),
    "U3": (58.5, AXIS_MM, 0),
    "R5": (58.5, AXIS_MM - 4, 0),
    "C1": (72, 25, 270),
    # Each pair of limiting resistors lies apart, so that no one blob of solder can bridge both.
    "R3": (21.3, AXIS_MM - 9, 0),
    "R4": (24.25, 8, 90),
    "R31": (21.3, AXIS_MM + 9, 0),
    "R32": (27, 46, 270),
    "R46": (21.3, AXIS_MM + 15, 0),
    "R47": (23, 46, 270),
    "U20": (16, 56, 0),
    "U14": (36, 49, 0),
    "U7": (52, 43, 0),
    "U18": (70, 42, 0),
    "U16": (34, 70, 0),
    "U17": (47, 77, 0),
    "U4": (62, 63, 0),
    "U5": (49, 55, 0),
    "U13": (82, 7, 0),
    "U6": (78, 57, 180),
    "U15": (59, 45, 0),
    "C6": (80, 45, 90),
    "A1": (95, 42, 180),
    "J3": (12, 70, 0),
    "D3": (94, 8, 0),
    "U11": (112, 20, 180),
    "U12": (112, 7, 180),
    "U10": (117, 48, 180),
    "L2": (126, 38, 270),
    "L3": (126, 10, 180),
    "L1": (150, 38, 180),
    "R25": (127, 64.7, 180),
    "R26": (127, 62.2, 180),
    "U8": (136, 66, 180),
    "U9": (136, 24, 180),
    "R23": (146.5, 64.7, 180),
    "R24": (146.5, 62.2, 180),
    "U19": (151.5, 63.45, 180),
    "F1": (155, 52, 90),
    "J4": (156.6, 62, 0),
}

# Silkscreen: (centre, height in mm, degrees, text)
LEGENDS: list[tuple[Point, float, int, str]] = [
    ((54, 3), 2, 0, f"needlemg  REV {REVISION}"),
    ((54, 6), 1, 0, "Not a certified medical device"),
    ((136, 45.5), 1.2, 90, "ISOLATION: NO COPPER"),
    ((155, 4), 1.5, 0, "HOST SIDE"),
    ((123, 2.5), 1.5, 0, "PATIENT SIDE"),
    ((95, 73), 1, 0, "PLUG NOTHING IN HERE"),
    ((13.25, 65), 1, 0, "AIR SWITCH"),
    *(((15, AXIS_MM + 5.08 * at - 9.1), 0.9, 0, name) for at, name in enumerate(("E0", "E2", "E1", "SHLD"))),
]
