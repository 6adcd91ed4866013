"""Checks that the case fits the board, keeps the patient's side out of reach, and can be printed."""

import itertools
from collections.abc import Iterator, Sequence

from hardware.case.contents import Board
from hardware.case.fittings import FITTINGS, TOUCH_PROOF, Fitting
from hardware.case.shell import Shell, mounted
from hardware.case.solids import Solid, block, post, union
from hardware.front_end.circuit import LEADS
from hardware.layout.geometry import BARRIER

_TOUCHING_MM3 = 0.01
_FITTING_GAP_MM = 2  # the least gap from a fitting to the board or to another fitting, as for the leads' copper
_OPENING_GAP_MM = 20  # the least distance from any opening to the patient's side: 8 mm, plus a finger's reach
_BED_MM = 220  # the size of a common printer's bed
_SEAL_MM = 0.02


def problems(case: Shell, board: Board) -> Iterator[str]:
    """Yield a sentence for each check that the case fails."""
    yield from sockets(FITTINGS)
    whole, sheet = case.base + case.lid, board.sheet()
    parts = {name: board.part(name) for name in board.bodies}
    fittings = {each.legend: mounted(each) for each in FITTINGS}
    for name, solid in {"The board": sheet, **parts, **fittings, "The host's plug": board.host_plug()}.items():
        if _meet(solid, whole):
            yield f"{name} meets the case."
    if _meet(case.base, case.lid):
        yield "The lid does not close."
    others = {"the board": union([sheet, *parts.values()]), **fittings}
    for (other, first), (name, second) in itertools.combinations(others.items(), 2):
        if first.min_gap(second, 2 * _FITTING_GAP_MM) < _FITTING_GAP_MM:
            yield f"{name} is too near {other}."
    for x, y in board.holes:
        seat = post(x, y, (-3, 0), 6) - post(x, y, (-3, 0), 3)
        if (seat - case.base).volume() > _TOUCHING_MM3 or _meet(post(x, y, (-4.4, 4), 2.2), whole):
            yield f"The board's hole at ({x}, {y}) has no post to screw into."
    if not _meet(board.pico_plug(), case.lid):
        yield "The lid closes with a plug in the Pico."
    if _meet(post(*board.centre("D3"), (2, case.lid.bounding_box()[5] - 1), 3), case.lid):
        yield "The light cannot be seen."
    yield from _openings(union([whole, case.lid.translate((0, 0, -_SEAL_MM)), *fittings.values()]), board)
    for name, piece in vars(case).items():
        left, _, _, right, _, _ = piece.bounding_box()
        if len(piece.decompose()) != 1 or right - left > _BED_MM:
            yield f"The {name} cannot be printed in one piece."


def sockets(fittings: Sequence[Fitting]) -> Iterator[str]:
    """Yield a complaint unless each lead has its own touch-proof socket, and the driven lead is labelled as ground.

    With one such socket for each lead, any electrode fits, no pin can be mistaken and no metal can be touched.
    """
    for lead in LEADS:
        if [each.description for each in fittings if each.lead == lead] != [TOUCH_PROOF]:
            yield f"{lead} needs one touch-proof socket of its own."
    if any("GROUND" not in each.legend for each in fittings if each.lead == "REFERENCE"):
        yield "Examiners call the driven lead ground. Their reference is the cannula."


def _meet(one: Solid, other: Solid) -> bool:
    return (one ^ other).volume() > _TOUCHING_MM3


def _openings(closed: Solid, board: Board) -> Iterator[str]:
    """Yield a complaint if an opening leads to the patient's side of the case.

    The closed case is cut through on the host's side. Between that cut and the patient's end, the air inside must have
    no way out.
    """
    left, front, bottom, _, back, top = closed.bounding_box()
    cut = BARRIER.left + _OPENING_GAP_MM
    air = block((left - 1, cut), (front - 1, back + 1), (bottom - 1, top + 1)) - closed
    inside = next(each for each in air.decompose() if _meet(each, board.part("J1")))
    if inside.bounding_box()[0] < left:
        yield "The patient's side can be reached through an opening."
