"""The simple solids from which the case is built, and their export as STL.

Lengths are in mm. The board extends from the origin along x and y, with its underside at z = 0.
"""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from manifold3d import CrossSection, Manifold, OpType
from matplotlib.textpath import TextPath

Solid: TypeAlias = Manifold
Span = tuple[float, float]
_FACETS = 48


def block(x: Span, y: Span, z: Span, corner_mm: float = 0) -> Solid:
    plan = CrossSection.square((x[1] - x[0], y[1] - y[0])).translate((x[0], y[0]))
    if corner_mm:
        plan = plan.offset(-corner_mm).offset(corner_mm, quality=_FACETS)
    return plan.extrude(z[1] - z[0]).translate((0, 0, z[0]))


def post(x: float, y: float, z: Span, diameter: float) -> Solid:
    """Return an upright cylinder."""
    return Manifold.cylinder(z[1] - z[0], diameter / 2, quality=_FACETS).translate((x, y, z[0]))


def rod(x: Span, y: float, z: float, diameter: float) -> Solid:
    """Return a cylinder that lies along the x axis."""
    return post(0, 0, x, diameter).rotate((0, 90, 0)).translate((0, y, z))


def lettering(words: str, size_mm: float, depth_mm: float) -> Solid:
    """Return text as a solid that is centred on the origin and is read from above.

    The solid reaches `depth_mm` above and below z = 0.
    """
    outlines = [np.asarray(each) for each in TextPath((0, 0), words, size=10 * size_mm).to_polygons()]
    flat = CrossSection.even_odd([each / 10 for each in outlines])
    left, _, right, _ = flat.bounds()
    return flat.extrude(2 * depth_mm).translate((-(left + right) / 2, -0.36 * size_mm, -depth_mm))


def union(solids: Iterable[Solid]) -> Solid:
    return Manifold.batch_boolean(list(solids), OpType.Add)


def triangles(solid: Solid) -> np.typing.NDArray[np.float32]:
    """Return the solid's surface as an array of shape (triangles, 3 corners, 3 axes).

    The corners run anticlockwise when they are seen from outside.
    """
    mesh = solid.to_mesh()
    return np.asarray(mesh.vert_properties, np.float32)[np.asarray(mesh.tri_verts), :3]


def stl(solid: Solid) -> bytes:
    corners = triangles(solid)
    facets = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets["normal"], facets["corners"] = normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12), corners
    return b"needlemg, in mm".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
