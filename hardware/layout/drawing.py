"""Draws the board in KiCad: parts, names, tracks and planes."""

import os
from pathlib import Path
from typing import Any

import pcbnew
from hardware.front_end.circuit import PARTS, REVISION
from hardware.layout import router
from hardware.layout.floor_plan import LEGENDS
from hardware.layout.geometry import (
    BARRIER,
    FIDUCIALS,
    GUARDED,
    HOLES,
    HOST_SIDE,
    LEADS_ALONE,
    OUTLINE,
    PATIENT_SIDE,
    SCREW_MM,
    Box,
    Pad,
    Point,
)
from hardware.layout.placement import LABEL_MM, Shape, label_of, place
from hardware.layout.project import project_files, stack_up

_LIBRARIES = Path(os.environ.get("KICAD6_FOOTPRINT_DIR", "/usr/share/kicad/footprints"))
_ON_THE_PAGE_MM = 50
COPPER = (pcbnew.F_Cu, pcbnew.In1_Cu, pcbnew.In2_Cu, pcbnew.B_Cu)


def _at(point: Point) -> Any:
    return pcbnew.wxPointMM(point[0] + _ON_THE_PAGE_MM, point[1] + _ON_THE_PAGE_MM)


def point_of(position: Any) -> Point:
    return pcbnew.ToMM(position.x) - _ON_THE_PAGE_MM, pcbnew.ToMM(position.y) - _ON_THE_PAGE_MM


def box_of(item: Any) -> Box:
    box = item.GetBoundingBox()
    return Box(*point_of(box.GetOrigin()), *point_of(box.GetEnd()))


def outline_of(footprint: Any, layer: int) -> Box:
    """Return the box around a footprint's lines on one layer."""
    lines = [
        box_of(each)
        for each in footprint.GraphicalItems()
        if each.GetLayer() == layer and each.GetClass() == "MGRAPHIC"
    ]
    lefts, tops, rights, bottoms = zip(*lines, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def write_board(path: Path) -> None:
    """Place the parts, route the tracks, fill the planes, and save the board with its project's files."""
    _write_project(path.parent)
    board = pcbnew.BOARD()
    board.GetTitleBlock().SetTitle("needlemg")
    board.GetTitleBlock().SetRevision(REVISION)
    board.SetCopperLayerCount(len(COPPER))
    board.GetDesignSettings().SetAuxOrigin(_at((OUTLINE.left, OUTLINE.bottom)))
    for name in sorted({net for part in PARTS.values() for net in part.nets.values()}):
        board.Add(pcbnew.NETINFO_ITEM(board, name))
    _add_outline(board, path.parent)
    _add_parts(board, path.parent)
    _add_tracks(board)
    _add_planes(board)
    pcbnew.SaveBoard(str(path), board, True)
    path.write_text(path.read_text("utf-8").replace("(setup", f"(setup\n    {stack_up()}", 1), "utf-8")
    board = pcbnew.LoadBoard(str(path))  # only a loaded board has its project's rules, which the planes obey
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    pcbnew.SaveBoard(str(path), board, True)


def _write_project(folder: Path) -> None:
    for name, text in project_files().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def _add_footprint(board: Any, folder: Path, full_name: str, reference: str) -> Any:
    library, name = full_name.split(":")
    footprint = pcbnew.FootprintLoad(str((folder if library == "needlemg" else _LIBRARIES) / f"{library}.pretty"), name)
    footprint.SetFPID(pcbnew.LIB_ID(library, name))
    footprint.SetReference(reference)
    for line in footprint.GraphicalItems() if library == "RF_Shielding" else ():
        if line.GetLayer() == pcbnew.F_CrtYd:  # KiCad's own corners miss each other by 0.01 mm
            line.SetStart(_on_grid(line.GetStart()))
            line.SetEnd(_on_grid(line.GetEnd()))
            line.SetLocalCoord()
    board.Add(footprint)
    return footprint


def _on_grid(position: Any) -> Any:
    return pcbnew.wxPoint(*(round(each / 50_000) * 50_000 for each in (position.x, position.y)))


def _add_outline(board: Any, folder: Path) -> None:
    edge = pcbnew.PCB_SHAPE(board, pcbnew.SHAPE_T_RECT)
    edge.SetStart(_at(OUTLINE.corners[0]))
    edge.SetEnd(_at(OUTLINE.corners[2]))
    edge.SetLayer(pcbnew.Edge_Cuts)
    edge.SetWidth(pcbnew.FromMM(0.1))
    board.Add(edge)
    for name, prefix, centres in (
        ("MountingHole:MountingHole_3.2mm_M3", "H", HOLES),
        ("Fiducial:Fiducial_1mm_Mask2mm", "FID", FIDUCIALS),
    ):
        for number, centre in enumerate(centres, 1):
            mark = _add_footprint(board, folder, name, f"{prefix}{number}")
            mark.SetPosition(_at(centre))
            mark.Reference().SetVisible(False)
    for legend in LEGENDS:
        _add_text(board, *legend)


def _add_text(board: Any, centre: Point, height_mm: float, angle: int, words: str) -> None:
    text = pcbnew.PCB_TEXT(board)
    text.SetText(words)
    text.SetLayer(pcbnew.F_SilkS)
    _set_text(text, centre, height_mm, angle)
    board.Add(text)


def _set_text(text: Any, centre: Point, height_mm: float, angle: float) -> None:
    text.SetTextSize(pcbnew.wxSizeMM(height_mm * 0.9, height_mm))
    text.SetTextThickness(pcbnew.FromMM(max(0.15, height_mm / 7)))
    text.SetTextAngle(angle * 10)
    text.SetPosition(_at(centre))


def _shape(footprint: Any, angle: int) -> Shape:
    footprint.SetPosition(_at((0, 0)))
    footprint.SetOrientationDegrees(angle)
    pins = {int(pad.GetNumber()): point_of(pad.GetPosition()) for pad in footprint.Pads() if pad.GetNumber()}
    return Shape(outline_of(footprint, pcbnew.F_CrtYd), pins)


def _add_parts(board: Any, folder: Path) -> None:
    footprints = {name: _add_footprint(board, folder, part.kind.footprint, name) for name, part in PARTS.items()}
    shapes = {(name, angle): _shape(each, angle) for name, each in footprints.items() for angle in (0, 90, 180, 270)}
    for reference, placed in place(shapes).items():
        footprint, part = footprints[reference], PARTS[reference]
        footprint.SetOrientationDegrees(placed.spot[2])
        footprint.SetPosition(_at(placed.spot[:2]))
        footprint.SetValue(part.kind.label)
        nets = {str(part.kind.pins[pin][0]): net for pin, net in part.nets.items()}
        for pad in footprint.Pads():
            if pad.GetNumber() in nets:
                pad.SetNet(board.FindNet(nets[pad.GetNumber()]))
        if label_of(reference) == reference:
            _set_text(footprint.Reference(), placed.label[:2], LABEL_MM, placed.label[2] - placed.spot[2])
        else:
            footprint.Reference().SetVisible(False)
            _add_text(board, placed.label[:2], LABEL_MM, placed.label[2], label_of(reference))


def _add_tracks(board: Any) -> None:
    footprints = sorted(board.GetFootprints(), key=lambda each: each.GetReference())
    on_copper = [pad for each in footprints for pad in each.Pads() if pad.IsOnLayer(pcbnew.F_Cu)]
    pads = [Pad(pad.GetNetname(), box_of(pad), pad.GetDrillSize().x > 0) for pad in on_copper]
    # The Pico has bare test points underneath, and the lugs of its socket.
    covered = outline_of(board.FindFootprintByReference("A1"), pcbnew.F_Fab)
    copper = router.route(pads, Box(covered.left + 4, covered.top, covered.right - 4, covered.bottom + 1))
    for net, layer, width, start, end in copper.tracks:
        track = pcbnew.PCB_TRACK(board)
        track.SetStart(_at(start))
        track.SetEnd(_at(end))
        track.SetWidth(pcbnew.FromMM(width))
        track.SetLayer((pcbnew.F_Cu, pcbnew.B_Cu)[layer])
        track.SetNet(board.FindNet(net))
        board.Add(track)
    for net, centre in copper.vias:
        via = pcbnew.PCB_VIA(board)
        via.SetPosition(_at(centre))
        via.SetWidth(pcbnew.FromMM(router.VIA_MM))
        via.SetDrill(pcbnew.FromMM(router.DRILL_MM))
        via.SetNet(board.FindNet(net))
        board.Add(via)


def _add_planes(board: Any) -> None:
    for layer in (pcbnew.In1_Cu, pcbnew.In2_Cu):
        _add_zone(board, PATIENT_SIDE, [layer]).SetNet(board.FindNet("GND"))
        _add_zone(board, HOST_SIDE, [layer]).SetNet(board.FindNet("H_GND"))
    guard = _add_zone(board, GUARDED, [pcbnew.In1_Cu])
    guard.SetNet(board.FindNet("GUARD"))
    guard.SetPriority(1)
    for box in (LEADS_ALONE, BARRIER.grown(-0.01), *(Box.around(hole, SCREW_MM, SCREW_MM) for hole in HOLES)):
        bare = _add_zone(board, box, list(COPPER))
        bare.SetDoNotAllowCopperPour(True)
        bare.SetDoNotAllowVias(True)
        bare.SetDoNotAllowTracks(box is not LEADS_ALONE)
        bare.SetDoNotAllowPads(False)
        bare.SetDoNotAllowFootprints(False)


def _add_zone(board: Any, box: Box, layers: list[int]) -> Any:
    zone = pcbnew.ZONE(board)
    chosen = pcbnew.LSET()
    for layer in layers:
        chosen.AddLayer(layer)
    zone.SetIsRuleArea(len(layers) > 1)  # a plane has one layer
    zone.SetLayerSet(chosen)
    zone.Outline().NewOutline()
    for corner in map(_at, box.corners):
        zone.Outline().Append(corner.x, corner.y)
    zone.SetLocalClearance(pcbnew.FromMM(0.25))
    board.Add(zone)
    return zone
