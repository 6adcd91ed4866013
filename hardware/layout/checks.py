"""What must be true of the board before it is ordered. Each check gives its complaints."""

import math
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pcbnew
from hardware.front_end.circuit import DECOUPLING, PARTS, on_host_side
from hardware.layout.drawing import COPPER, box_of, point_of
from hardware.layout.project import BARRIER_MM, project_files

_MAX_BYPASS_MM, _MAX_BULK_MM = 4, 7  # from a capacitor's pad to the pin that it serves
_MAX_INPUT_MM, _MAX_INPUT_MISMATCH_MM = 30, 1
_MIN_CONVERTER_MM = 80


def problems(path: Path) -> list[str]:
    board = pcbnew.LoadBoard(str(path))
    found = [
        f"{name} is out of date."
        for name, text in project_files().items()
        if (path.parent / name).read_text("utf-8") != text
    ]
    found += [*_design_rules(board), *_parts_and_nets(board)]
    if (gap_mm := barrier_mm(board)) < BARRIER_MM:
        found.append(f"The two sides' copper is only {gap_mm:.2f} mm apart.")
    return found or list(_analogue_practice(board))


def _design_rules(board: Any) -> list[str]:
    """KiCad's own check, its warnings and unconnected pads included."""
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


def barrier_mm(board: Any) -> float:
    """Across all layers at once, which KiCad's rule does not do."""
    pads = [pad for pad in board.GetPads() if pad.GetNumber()]
    spans = [(each.GetNetname(), box_of(each).left, box_of(each).right) for each in (*pads, *board.GetTracks())]
    for zone in board.Zones():
        for layer in (each for each in COPPER if not zone.GetIsRuleArea() and zone.IsOnLayer(each)):
            filled = zone.GetFilledPolysList(layer)
            across = [point_of(filled.CVertex(at))[0] for at in range(filled.TotalVertices())]
            spans.append((zone.GetNetname(), min(across), max(across)))
    host_mm = min(left for net, left, _ in spans if on_host_side(net))
    return host_mm - max(right for net, _, right in spans if not on_host_side(net))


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
    if math.dist(pin("U9", "COM"), pin("U1", "+")) < _MIN_CONVERTER_MM:
        yield "The converter is too near the inputs."
