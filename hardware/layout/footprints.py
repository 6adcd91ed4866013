"""The footprints that KiCad 6's libraries lack.

docs/explanation/hardware.md says which of their dimensions are confirmed.
"""

from hardware.layout.geometry import Box, Point


def _line(start: Point, end: Point, layer: str, width: float) -> str:
    return f'(fp_line (start {start[0]:g} {start[1]:g}) (end {end[0]:g} {end[1]:g}) (layer "{layer}") (width {width}))'


def _frame(box: Box, layer: str, width: float = 0.12) -> list[str]:
    corners = box.corners
    return [_line(corners[at - 1], corners[at], layer, width) for at in range(4)]


def _hole(number: int, at: Point, drill: float, across: float = 1.7) -> str:
    shape = "rect" if number == 1 else "circle"
    copper = f"(size {across} {across}) (drill {drill}) (layers *.Cu *.Mask)"
    return f'(pad "{number}" thru_hole {shape} (at {at[0]:g} {at[1]:g}) {copper})'


def _footprint(name: str, mounting: str, body: Box, courtyard: Box, items: list[str]) -> str:
    font = "(effects (font (size 1 1) (thickness 0.15)))"
    lines = [
        f"(attr {mounting})",
        f'(fp_text reference "REF**" (at 0 {courtyard.top - 1:g}) (layer "F.SilkS") {font})',
        f'(fp_text value "{name}" (at 0 0) (layer "F.Fab") {font})',
        *_frame(body, "F.Fab"),
        *_frame(courtyard, "F.CrtYd", 0.05),
        *items,
    ]
    return (
        f'(footprint "{name}" (version 20211014) (generator needlemg) (layer "F.Cu")\n  ' + "\n  ".join(lines) + "\n)\n"
    )


def _land(number: int, at: Point, size: Point, shape: str = "rect", more_paste_mm: float = 0) -> str:
    copper = f'(size {size[0]} {size[1]}) (layers "F.Cu" "F.Paste" "F.Mask")'
    copper += f" (solder_paste_margin {more_paste_mm})" if more_paste_mm else ""
    return f'(pad "{number}" smd {shape} (at {at[0]:g} {at[1]:g}) {copper})'


def _pico(name: str) -> str:
    """Return the Pico's footprint, which is 21 by 51 mm, with the USB socket at the top.

    Pads 41 to 43 meet the Pico's test points TP1 to TP3: ground, D− and D+. Those three pads are holes, so that their
    joints can be soldered and inspected from below. The solder paste on pads 1 to 40 covers 163% of their area.
    """
    body = Box.around((0, 0), 21, 51)
    pads = [_land(row + 1, (-9.69, 2.54 * row - 24.13), (3.2, 1.6), "rect", 0.3) for row in range(20)]
    pads += [_land(40 - row, (9.69, 2.54 * row - 24.13), (3.2, 1.6), "rect", 0.3) for row in range(20)]
    pads += [_hole(number, at, 1, 1.5) for number, at in ((41, (0, -21)), (42, (1, -24.3)), (43, (-1, -24.3)))]
    for side in (-1, 1):  # under the feet of the socket's shell
        pads += [
            _land(44, (side * 2.725, -24), (1.1, 1.8), "oval"),
            _land(44, (side * 2.425, -20.97), (1.05, 1.45), "oval"),
        ]
    marks = [_line((-10.5, y), (10.5, y), "F.SilkS", 0.12) for y in (-25.7, 25.7)]
    return _footprint(name, "smd", body, Box(-11.6, -27, 11.6, 26), [*marks, *pads])


def _converter(name: str) -> str:
    """Return the power converter's footprint.

    It has pads only for the pins that the converter may have, so that its two sides are 12.7 mm apart. Pin 2, Remote,
    gets a hole without copper.
    """
    body = Box.around((0, 0), 24.3, 14.4)
    pads = [_hole(pin, (2.54 * pin - 11.43, 5.08), 0.9) for pin in (1, 7, 8)]
    pads.append('(pad "" np_thru_hole circle (at -6.35 5.08) (size 1.1 1.1) (drill 1.1) (layers *.Cu *.Mask))')
    pads += [_hole(pin, (31.75 - 2.54 * pin, -5.08), 0.9) for pin in (9, 10, 16)]
    return _footprint(name, "through_hole", body, body.grown(0.3), [*_frame(body, "F.SilkS"), *pads])


def _isolator(name: str) -> str:
    """Return the USB isolator's footprint: a wide SOIC whose pads begin where its feet do, 8.1 mm apart."""
    body = Box.around((0, 0), 7.5, 12.8)
    pads = [
        _land(pin, (x, 1.27 * row - 4.445), (1.5, 0.6))
        for row in range(8)
        for pin, x in ((row + 1, -4.8), (16 - row, 4.8))
    ]
    first_pin = _line((-5.5, -5.1), (-4.1, -5.1), "F.SilkS", 0.2)
    return _footprint(name, "smd", body, Box.around((0, 0), 11.6, 13.3), [first_pin, *pads])


def library() -> dict[str, str]:
    """Return the text of each footprint's file, by the footprint's name."""
    makers = {"RaspberryPi_Pico_SMD_USB": _pico, "Traco_TIM2_DIP16": _converter, "SOIC-16_RI_8mm_creepage": _isolator}
    return {name: make(name) for name, make in makers.items()}
