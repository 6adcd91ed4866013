"""Writes the files that a manufacturer needs in order to make and assemble the board."""

import csv
import shutil
from pathlib import Path
from typing import Any

import pcbnew
from hardware.front_end import tables
from hardware.front_end.circuit import PARTS
from hardware.layout.drawing import COPPER, point_of
from hardware.layout.geometry import OUTLINE
from hardware.layout.project import stack_table

_LAYERS = (*COPPER, pcbnew.F_Mask, pcbnew.B_Mask, pcbnew.F_Paste, pcbnew.F_SilkS, pcbnew.Edge_Cuts)


def write_order(path: Path, folder: Path) -> None:
    """Write the Gerber and drill files, parts list, placements, stack-up and schematic into a folder.

    All positions are measured from the board's bottom left corner.
    """
    board, gerbers = pcbnew.LoadBoard(str(path)), folder.resolve() / "gerbers"
    gerbers.mkdir(parents=True, exist_ok=True)
    _plot(board, gerbers)
    drills = pcbnew.EXCELLON_WRITER(board)
    drills.SetFormat(True)  # millimetres
    drills.SetOptions(False, False, board.GetDesignSettings().GetAuxOrigin(), False)
    drills.CreateDrillandMapFilesSet(str(gerbers), True, False)
    shutil.make_archive(str(gerbers), "zip", gerbers)
    (folder / "parts.csv").write_text(tables.parts_list(), encoding="utf-8")
    _write_placement(board, folder / "placement.csv")
    (folder / "stack-up.csv").write_text(stack_table(), encoding="utf-8")
    for name in (path.with_suffix(".kicad_sch"), path.parent / "sym-lib-table", path.parent / "needlemg.kicad_sym"):
        shutil.copy(name, folder)


def _plot(board: Any, folder: Path) -> None:
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetUseAuxOrigin(True)
    options.SetUseGerberProtelExtensions(True)
    options.SetUseGerberX2format(False)  # some board houses' tools stumble on it
    options.SetIncludeGerberNetlistInfo(False)
    options.SetPlotFrameRef(False)
    options.SetExcludeEdgeLayer(True)
    options.SetSubtractMaskFromSilk(True)
    options.SetDrillMarksType(pcbnew.PCB_PLOT_PARAMS.NO_DRILL_SHAPE)
    for layer in _LAYERS:
        plotter.SetLayer(layer)
        plotter.OpenPlotfile(pcbnew.LayerName(layer).replace(".", "_"), pcbnew.PLOT_FORMAT_GERBER, "")
        plotter.PlotLayer()
    plotter.ClosePlot()


def _write_placement(board: Any, path: Path) -> None:
    """Write the position and angle of each surface-mounted part. The other parts are soldered by hand."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("Designator", "Part number", "Mid X", "Mid Y", "Layer", "Rotation"))
        for reference, part in PARTS.items():
            footprint = board.FindFootprintByReference(reference)
            if part.kind.number and footprint.GetAttributes() & pcbnew.FP_SMD:
                x, y = point_of(footprint.GetPosition())
                angle = footprint.GetOrientationDegrees() % 360
                writer.writerow(
                    (reference, part.kind.number, f"{x:.3f}", f"{OUTLINE.bottom - y:.3f}", "Top", f"{angle:g}")
                )
