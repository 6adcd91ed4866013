"""The parts that are bought for the case: sockets, the air switch, its pedal and screws.

docs/explanation/hardware.md says which of their dimensions are confirmed.
"""

import csv
import io
from collections import Counter
from typing import NamedTuple


class Fitting(NamedTuple):
    """A socket or a switch that is mounted in the wall at the patient's end of the case."""

    legend: str
    description: str
    maker: str
    number: str
    lead: str  # the circuit's name for the conductor that it carries; empty if it carries none
    y: float  # y and z give the position of the fitting's centre in the wall
    z: float
    hole_mm: float
    flange_mm: float  # the diameter of the fitting or its plug, outside the case
    body_mm: tuple[float, float]  # the diameter and the depth that it takes inside, with its nut and its wires


TOUCH_PROOF = "Touch-proof socket, DIN 42802, 1.5 mm"


def _socket(legend: str, lead: str, y: float, z: float) -> Fitting:
    return Fitting(legend, TOUCH_PROOF, "Stäubli", "MLB1,5-R", lead, y, z, 8.2, 11, (12, 24))


# The legends use examiners' words. The lead that the circuit calls REFERENCE is what examiners call ground.
FITTINGS = (
    _socket("E1 ACTIVE", "CORE", 72, 19.5),
    _socket("E2 REF", "CANNULA", 49, 19.5),
    _socket("E0 GROUND", "REFERENCE", 72, 2),
    _socket("SHIELD", "SHIELD", 49, 2),
    Fitting("FOOT", "Air switch, with a nozzle for a pedal's tube", "Herga", "6871-01", "", 19, 11, 14.2, 19, (30, 33)),
)
_LOOSE = (
    (1, "Air pedal, with its tube", "Herga", "6431"),
    (1, "Cover for the screening can", "Laird", "BMI-S-205-C"),
    (1, "Plug for J3, with two SXH-001T-P0.6 contacts", "JST", "XHP-2"),
    (4, "Nylon screw for the board, M3 × 6", "any", ""),
    (4, "Screw for the lid, self-tapping, 3 × 12 mm", "any", ""),
)


def fittings_list() -> str:
    """Return the list of everything to buy for the case, as CSV."""
    text = io.StringIO()
    counts = Counter((each.description, each.maker, each.number) for each in FITTINGS)
    mounted = [(count, *kind) for kind, count in counts.items()]
    csv.writer(text, lineterminator="\n").writerows(
        [("quantity", "description", "maker", "part number"), *mounted, *_LOOSE]
    )
    return text.getvalue()
