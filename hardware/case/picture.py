"""Draws the case with its lid raised and the board inside. A depth buffer decides which surfaces are visible."""

from pathlib import Path

import numpy as np
from hardware.case.contents import Board
from hardware.case.fittings import FITTINGS
from hardware.case.shell import Shell, mounted
from hardware.case.solids import Solid, triangles, union
from matplotlib import colors, image
from numpy.typing import NDArray

_PIXELS_PER_MM = 10  # halved at the end, which smooths the edges
_TURN, _TILT = np.radians(38), np.radians(50)
_LIGHT = np.array([-0.35, 0.45, 0.82])
_EDGE_MM = 0.35  # a step in depth that is drawn as a line
_COLOURS = {"S1": "silver", "A1": "#2f9e55", "J1": "#7cc47f", "J3": "white", "J4": "silver", "C1": "#c0392b"}


def write_picture(case: Shell, board: Board, path: Path) -> None:
    scene = [
        (case.base, "#dfe3e8"),
        (case.lid.translate((0, 30, 78)), "#dfe3e8"),
        (board.sheet(), "#175538"),
        (union(map(mounted, FITTINGS)), "#4a6fa5"),
        *((board.part(name), _COLOURS.get(name, "#444444")) for name in board.bodies),
    ]
    seen = [(_projected(solid), np.array(colors.to_rgb(colour))) for solid, colour in scene]
    corners = np.concatenate([each for each, _ in seen]).reshape(-1, 3)
    low = corners.min(axis=0) - 40
    columns, rows, _ = (corners.max(axis=0) + 40 - low).astype(int) // 2 * 2
    pixels, depths = np.ones((rows, columns, 3)), np.zeros((rows, columns))
    for facets, colour in seen:
        for facet in facets - low:
            _fill(pixels, depths, facet, colour)
    bends = np.abs(np.diff(depths, 2, axis=0))[:, 1:-1] + np.abs(np.diff(depths, 2, axis=1))[1:-1]
    pixels[1:-1, 1:-1][bends > _EDGE_MM * _PIXELS_PER_MM] *= 0.45
    image.imsave(
        path, pixels[::-1].reshape(rows // 2, 2, -1, 2, 3).mean(axis=(1, 3)), metadata={"Software": "needlemg"}
    )


def _projected(solid: Solid) -> NDArray[np.float64]:
    """Return the solid's triangles in pixels, on axes that point right, up and toward the viewer."""
    right, away = np.array([np.cos(_TURN), -np.sin(_TURN), 0]), np.array([np.sin(_TURN), np.cos(_TURN), 0])
    up = np.cos(_TILT) * away + np.array([0, 0, np.sin(_TILT)])
    return triangles(solid) @ np.stack([right, up, np.cross(right, up)], axis=1) * _PIXELS_PER_MM


def _fill(
    pixels: NDArray[np.float64], depths: NDArray[np.float64], facet: NDArray[np.float64], colour: NDArray[np.float64]
) -> None:
    normal = np.cross(facet[1] - facet[0], facet[2] - facet[0])
    if normal[2] < 1e-6:
        return
    (left, bottom, _), (right, top, _) = facet.min(axis=0).astype(int), facet.max(axis=0).astype(int) + 1
    y, x = np.ogrid[bottom:top, left:right]
    depth = facet[0, 2] - (normal[0] * (x - facet[0, 0]) + normal[1] * (y - facet[0, 1])) / normal[2]
    shown = depth > depths[bottom:top, left:right]
    for start, end in zip(facet, np.roll(facet, -1, axis=0), strict=True):
        shown &= (end[0] - start[0]) * (y - start[1]) >= (end[1] - start[1]) * (x - start[0])
    depths[bottom:top, left:right][shown] = depth[shown]
    pixels[bottom:top, left:right][shown] = colour * (0.55 + 0.45 * max(0, normal @ _LIGHT / np.linalg.norm(normal)))
