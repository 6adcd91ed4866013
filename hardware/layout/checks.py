"""The checks that the board must pass before it is ordered. Each check gives a sentence for every problem."""

import math
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pcbnew
from hardware.front_end.circuit import DECOUPLING, LEADS, PARTS, REVISION, on_host_side
from hardware.layout import copper, facts, schematic_nets
from hardware.layout.drawing import box_of, outline_of, point_of
from hardware.layout.geometry import OUTLINE
from hardware.layout.project import BARRIER_MM, LEADS_MM, project_files

_MAX_BYPASS_MM, _MAX_BULK_MM = 4, 7  # from a capacitor's pad to the pin that it serves
_MAX_INPUT_MM, _MAX_INPUT_MISMATCH_MM = 40, 1
_MIN_CONVERTER_MM = 80
_MIN_INBOARD_MM = 15  # from the Pico to any edge, so that the board itself is in the way of a plug
_MIN_PASTE_SHARE = 1.6  # the area of solder paste over that of each Pico pad, as the Pico's datasheet asks
_MIN_LUG_MM = 1  # from a track or a via to the lugs of the Pico's socket, which stand out beneath it
_SCREENED = ("U1", "U2", "U3", "D1", "D2", "C9", "C10", "C16", "C17", "R51", "R52")


def problems(path: Path) -> list[str]:
    """Return the problems of the board in this KiCad file. The analogue layout is checked only if all else passes."""
    board = pcbnew.LoadBoard(str(path))
    beside = {**project_files(), facts.FILE: facts.text(board)}
    found = [
        f"{name} is out of date." for name, text in beside.items() if (path.parent / name).read_text("utf-8") != text
    ]
    found += [*_design_rules(board), *_parts_and_nets(board), *_schematic(board, path.with_suffix(".kicad_sch"))]
    found += [*_gaps(board), *_pico(board), *_marks(board, path)]
    return found or list(_analogue_practice(board))


def _design_rules(board: Any) -> list[str]:
    """Return the findings of KiCad's design rules check, including its warnings and unconnected pads."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.txt")
        pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
        return [
            " ".join(each.split()) for each in re.findall(r"^\[.*(?:\n +.*)*", report.read_text("utf-8"), re.MULTILINE)
        ]


def _parts_and_nets(board: Any) -> Iterator[str]:
    drawn = {
        each.GetReference(): (
            each.GetFPID().GetUniStringLibId(),
            each.GetValue(),
            {(int(pad.GetNumber()), pad.GetNetname()) for pad in each.Pads() if pad.GetNetname()},
        )
        for each in board.GetFootprints()
        if any(pad.GetNumber() for pad in each.Pads())
    }
    simulated = {
        name: (part.kind.footprint, part.kind.label, {(part.kind.pins[pin][0], net) for pin, net in part.nets.items()})
        for name, part in PARTS.items()
    }
    for name in sorted({*drawn, *simulated}):
        if drawn.get(name) != simulated.get(name):
            yield f"{name} is {drawn.get(name)} on the board, but {simulated.get(name)} in the circuit."


def _schematic(board: Any, path: Path) -> Iterator[str]:
    """Yield each pin whose net differs between the board and the schematic.

    The schematic's nets are worked out from its wires and labels, which is how KiCad reads it.
    """
    drawn = schematic_nets.nets_by_pin(path.read_text("utf-8"))
    laid = {
        (each.GetReference(), pad.GetNumber()): pad.GetNetname()
        for each in board.GetFootprints()
        for pad in each.Pads()
        if pad.GetNetname()
    }
    for pin in sorted({*drawn, *laid}):
        if drawn.get(pin) != laid.get(pin):
            yield f"Pin {pin[1]} of {pin[0]} is {drawn.get(pin)} in the schematic, but {laid.get(pin)} on the board."


def _gaps(board: Any) -> Iterator[str]:
    """Yield each isolation gap that is too small. Gaps are measured across all layers at once, unlike KiCad's rules."""
    pieces = copper.pieces(board)
    host, patient = ([each for each in pieces if each.net and on_host_side(each.net) == side] for side in (True, False))
    gap_mm = min(each.box.left for each in host) - max(each.box.right for each in patient)
    if gap_mm < BARRIER_MM:
        yield f"The two sides' copper is only {gap_mm:.2f} mm apart."
    for lead in LEADS:
        for net, apart_mm in copper.near([each for each in pieces if each.net == lead], pieces, LEADS_MM).items():
            yield f"{lead} is only {apart_mm:.2f} mm from {net or 'a bare pad'}."
    if not OUTLINE.grown(-_MIN_INBOARD_MM).holds(outline_of(board.FindFootprintByReference("A1"), pcbnew.F_Fab)):
        yield "The Pico's own socket can be reached from an edge."


def _pico(board: Any) -> Iterator[str]:
    pads = [(int(pad.GetNumber()), pad) for pad in board.FindFootprintByReference("A1").Pads()]
    for number, pad in pads:
        size, more = pad.GetSize(), pad.GetSolderPasteMargin()
        if number <= 40 and (size.x + 2 * more.x) * (size.y + 2 * more.y) < _MIN_PASTE_SHARE * size.x * size.y:
            yield f"The Pico's pad {number} has too little paste."
        if number > 40 and pad.GetNetname() and not pad.GetDrillSize().x:
            yield f"The joint at the Pico's pad {number} is hidden."
    lugs = [copper.Piece("", frozenset([pcbnew.F_Cu]), box_of(pad)) for number, pad in pads if number == 44]
    tracks = [each for each in copper.pieces(board) if each.radius]
    for net, apart_mm in copper.near(lugs, tracks, _MIN_LUG_MM, same_layer=True).items():
        yield f"{net} is only {apart_mm:.2f} mm from the lugs of the Pico's socket."


def _marks(board: Any, path: Path) -> Iterator[str]:
    if not any(each.GetClass() == "PTEXT" and f"REV {REVISION}" in each.GetText() for each in board.GetDrawings()):
        yield "The board has no revision mark."
    if sum(each.GetReference().startswith("FID") for each in board.GetFootprints()) < 3:
        yield "The board needs three fiducials."
    if "(stackup" not in path.read_text("utf-8"):
        yield "The board has no stack-up."


def _analogue_practice(board: Any) -> Iterator[str]:
    def pin(reference: str, name: str) -> tuple[float, float]:
        number = str(PARTS[reference].kind.pins[name][0])
        return point_of(board.FindFootprintByReference(reference).FindPadByNumber(number).GetPosition())

    for capacitor, served in DECOUPLING.items():
        apart_mm = math.dist(pin(capacitor, "1"), pin(*served))
        if apart_mm > (_MAX_BULK_MM if PARTS[capacitor].kind.value > 1e-6 else _MAX_BYPASS_MM):
            yield f"{capacitor} is {apart_mm:.1f} mm from its pin."
    core_mm, cannula_mm = (
        sum(pcbnew.ToMM(track.GetLength()) for track in board.GetTracks() if track.GetNetname() in nets)
        for nets in (("CORE", "INP"), ("CANNULA", "INN"))
    )
    if max(core_mm, cannula_mm) > _MAX_INPUT_MM or abs(core_mm - cannula_mm) > _MAX_INPUT_MISMATCH_MM:
        yield f"The inputs' tracks are {core_mm:.1f} and {cannula_mm:.1f} mm long."
    can = outline_of(board.FindFootprintByReference("S1"), pcbnew.F_CrtYd)
    for reference in _SCREENED:
        if not can.holds(outline_of(board.FindFootprintByReference(reference), pcbnew.F_CrtYd)):
            yield f"{reference} is not under the can."
    if math.dist(pin("U9", "COM"), pin("U1", "+")) < _MIN_CONVERTER_MM:
        yield "The converter is too near the inputs."
