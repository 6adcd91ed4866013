"""Where the parts that matter go: (x, y, degrees anticlockwise). The others are put beside what they join."""

from hardware.layout.geometry import Point

Spot = tuple[float, float, int]
AXIS_MM = 24  # the two inputs mirror each other about this height

# For the core and the cannula: x, the distance from the axis, and the core's and the cannula's angles
_MIRRORED = {
    ("R1", "R2"): (13, 1.25, 0, 0),
    ("D1", "D2"): (14, 6, 0, 0),
    ("C9", "C10"): (17.5, 2.75, 90, 270),
    ("C16", "C17"): (17.5, 8.25, 90, 270),
    ("C14", "C15"): (14.5, 12, 180, 180),
    ("R36", "R37"): (19.5, 14, 180, 180),
    ("R27", "R28"): (31.5, 2.25, 90, 270),
    ("R19", "R39"): (32.5, 6, 0, 0),
    ("R18", "R38"): (36, 8, 90, 90),
}

FIXED: dict[str, Spot] = {
    **{core: (x, AXIS_MM + away, angle) for (core, _), (x, away, angle, _) in _MIRRORED.items()},
    **{cannula: (x, AXIS_MM - away, angle) for (_, cannula), (x, away, _, angle) in _MIRRORED.items()},
    "J1": (7, AXIS_MM + 3.75, 90),
    "U1": (24.5, AXIS_MM + 6 - 0.635, 0),  # its input and output pins are 0.635 mm below its centre
    "U2": (24.5, AXIS_MM - 6 - 0.635, 0),
    "C11": (21.75, AXIS_MM - 0.5, 180),
    "R29": (26, AXIS_MM - 0.5, 180),
    "C38": (22.75, AXIS_MM - 2.85, 0),
    "U3": (43, AXIS_MM, 0),
    "R5": (43, AXIS_MM - 4, 0),
    "C1": (54, 25, 270),
    # Each pair of limiting resistors lies end to end, so that no one blob of solder can bridge both.
    "R3": (7, 14.5, 90),
    "R4": (10.5, 10, 0),
    "R31": (7, 33.5, 270),
    "R32": (7, 38.5, 270),
    "U14": (18, 47, 0),
    "U7": (38, 39, 0),
    "U18": (55, 41, 0),
    "U16": (18, 70, 0),
    "U17": (31, 77, 0),
    "U4": (46, 61, 0),
    "U5": (33, 53, 0),
    "U13": (60, 12, 0),
    "U6": (60, 72, 180),
    "U15": (44, 42, 0),
    "C6": (61.25, 58.25, 90),
    "A1": (74, 57, 180),
    "J3": (72, 8, 0),
    "D3": (74, 18, 0),
    "U11": (90, 21, 180),
    "U12": (96, 9, 180),
    "U10": (100, 43, 180),
    "J5": (96, 70.5, 0),
    "R25": (111, 64.7, 180),
    "R26": (111, 62.2, 180),
    "U8": (120, 66, 180),
    "U9": (120, 24, 180),
    "R23": (130.5, 64.7, 180),
    "R24": (130.5, 62.2, 180),
    "U19": (135.5, 63.45, 180),
    "F1": (139, 52, 90),
    "J4": (140.6, 62, 0),
}

# Silkscreen: (centre, height in mm, degrees, text)
LEGENDS: list[tuple[Point, float, int, str]] = [
    ((36, 3), 2, 0, "needlemg"),
    ((36, 6), 1, 0, "Not a certified medical device"),
    ((120, 45.5), 1.2, 90, "ISOLATION: NO COPPER"),
    ((139, 4), 1.5, 0, "HOST SIDE"),
    ((106, 2.5), 1.5, 0, "PATIENT SIDE"),
    ((87.5, 75), 1, 90, "USB TO J5 ONLY"),
    ((99.5, 58), 1.2, 0, "TO THE PICO ONLY"),
    ((73.25, 3), 1, 0, "FOOT (PNEUMATIC)"),
    ((1.9, AXIS_MM), 1, 90, "SHLD CORE CANN REF"),
]
