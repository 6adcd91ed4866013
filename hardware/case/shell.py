"""The shapes of the case's base and lid. Neither needs supports when it is printed on its flat side."""

from dataclasses import dataclass

from hardware.case.fittings import FITTINGS, Fitting
from hardware.case.solids import Solid, block, lettering, post, rod, union

WALL_MM = 2.4
_INSIDE = (-35, 172.6), (-0.6, 84.6)  # x and y; to the left of the board is a bay for the sockets
_FLOOR_Z, _RIM_Z = -5, 30
_POSTS = [(x, y) for x in (4.5, 167.5) for y in (4.5, 79.5)]
_LUGS = [(x, y) for x in (-22, 156) for y in (-4.8, 88.8)]  # outside, so that no metal screw enters the case
_POST_MM, _LUG_MM, _PILOT_MM, _SCREW_MM = 7, 8, 2.5, 3.3
_LIP_MM, _PLAY_MM = 3, 0.25  # the lip makes the way through the seam long
_HOST_OPENING = (14.25, 27.25), (1.1, 13.1)  # y and z
_RIB = (86, 104), (11, 13.4), 2.4  # the x span, y span and lowest z of the rib that blocks the Pico's own USB socket
_LIGHT, _WINDOW_MM = (94, 76), 0.8
_ENGRAVED_MM = 0.5


@dataclass(frozen=True)
class Shell:
    base: Solid
    lid: Solid


def shell() -> Shell:
    return Shell(_base(), _lid())


def mounted(fitting: Fitting) -> Solid:
    """Return the space that a fitting takes up when it is mounted in the wall."""
    inner, y, (diameter, depth) = _INSIDE[0][0], fitting.y, fitting.body_mm
    outer = inner - WALL_MM
    pieces = (
        ((outer - 3, outer), fitting.flange_mm),
        ((outer, inner), fitting.hole_mm),
        ((inner, inner + depth), diameter),
    )
    return union(rod(x, y, fitting.z, across) for x, across in pieces)


def _slab(grown_mm: float, z: tuple[float, float]) -> Solid:
    x, y = ((low - grown_mm, high + grown_mm) for low, high in _INSIDE)
    return block(x, y, z, max(grown_mm, 0))


def _outside(z: tuple[float, float]) -> Solid:
    return union([_slab(WALL_MM, z), *(post(*each, z, _LUG_MM) for each in _LUGS)])


def _base() -> Solid:
    (left, right), outer = _INSIDE[0], _INSIDE[0][0] - WALL_MM
    tray = _outside((_FLOOR_Z - WALL_MM, _RIM_Z)) - _slab(0, (_FLOOR_Z, _RIM_Z + 1))
    cuts = [
        *(post(*each, (_FLOOR_Z, 1), _PILOT_MM) for each in _POSTS),
        *(post(*each, (_RIM_Z - 12, _RIM_Z + 1), _PILOT_MM) for each in _LUGS),
        *(rod((outer - 1, left + 1), each.y, each.z, each.hole_mm) for each in FITTINGS),
        *(
            lettering(each.legend, 3.2, _ENGRAVED_MM)
            .rotate((90, 0, -90))
            .translate((outer, each.y, each.z + each.flange_mm / 2 + 2.3))
            for each in FITTINGS
        ),
        block((right - 1, right + WALL_MM + 1), *_HOST_OPENING),
    ]
    return union([tray, *(post(*each, (_FLOOR_Z - 1, 0), _POST_MM) for each in _POSTS)]) - union(cuts)


def _lid() -> Solid:
    top, under = _RIM_Z + WALL_MM, (_RIM_Z - _LIP_MM, _RIM_Z + 1)
    lip = _slab(-_PLAY_MM, under) - _slab(-_PLAY_MM - 1.2, under)
    rib, light_tube = block(*_RIB[:2], (_RIB[2], _RIM_Z + 1)), post(*_LIGHT, (6, _RIM_Z + 1), 7)
    cuts = [
        *(post(*each, (_RIM_Z - 1, top + 1), _SCREW_MM) for each in _LUGS),
        post(*_LIGHT, (5, top - _WINDOW_MM), 4.5),
        post(*_LIGHT, (top - 0.2, top + 1), 4.5),
        lettering("needlemg", 16, _ENGRAVED_MM).translate((69, 48, top)),
        lettering("Not a certified medical device", 6, _ENGRAVED_MM).translate((69, 28, top)),
    ]
    return union([_outside((_RIM_Z, top)), lip, rib, light_tube]) - union(cuts)
