"""Exports a schematic sheet in KiCad 6's format, with a library of its symbols."""

import itertools
import json
import uuid

from hardware.front_end.circuit import PARTS, REVISION, role_of
from hardware.front_end.sheet import DOWN, LEFT, RIGHT, UP, Point, Sheet, Symbol, Text

_MM = 6.35  # a unit of the sheet, so that its tenths lie on a grid of 25 mil
_ORIGIN = (-9, 10)
_VERSION = "(version 20211123) (generator needlemg)"
_STROKE = "(stroke (width 0) (type default) (color 0 0 0 0))"
_ANGLES: dict[Point, int] = {RIGHT: 0, UP: 90, LEFT: 180, DOWN: 270}
_ROLES = {
    "in": "input",
    "out": "output",
    "both": "bidirectional",
    "passive": "passive",
    "supply": "power_in",
    "source": "power_out",
}


def kicad_files(sheet: Sheet) -> dict[str, str]:
    """Return the text of the schematic and of its symbol library, by file name."""
    units = {reference: [each for each in sheet.symbols if each.reference == reference] for reference in PARTS}
    ids = (f"(uuid {uuid.uuid5(uuid.NAMESPACE_OID, f'needlemg {count}')})" for count in itertools.count())
    items = [f"(junction (at {_at(each)}) (diameter 0) (color 0 0 0 0) {next(ids)})" for each in sheet.junctions()]
    items += [f"(wire (pts (xy {_at(one)}) (xy {_at(two)})) {_STROKE} {next(ids)})" for one, two in sheet.wires()]
    items += [f"(polyline (pts (xy {_at(one)}) (xy {_at(two)})) {_STROKE} {next(ids)})" for one, two in sheet.borders]
    items += [f"(text {_quoted(each.words)} (at {_at(each.at)} 0) {_font(each)} {next(ids)})" for each in sheet.notes]
    for net, at, facing in sheet.labels():  # global, so that the nets have the board's names
        font = _font(Text(at, net, "right" if facing in (LEFT, DOWN, None) else "left", 5.5))
        items.append(
            f'(global_label "{net}" (shape passive) (at {_at(at)} {_ANGLES[facing or DOWN]}) {font} {next(ids)})'
        )
    instances = []
    for reference, symbols in units.items():
        kind = PARTS[reference].kind
        for unit, symbol in enumerate(symbols, 1):
            own = next(ids)
            fields = _fields(symbol, [f"{_at(each.at)} 0" for each in symbol.titles])
            items.append(
                f'(symbol (lib_id "needlemg:{reference}") (at {_at(symbol.pins[0].at)} 0) (unit {unit}) '
                f"(in_bom yes) (on_board yes) {own} {fields})"
            )
            instances.append(
                f'(path "/{own[6:-1]}" (reference "{reference}") (unit {unit}) (value {_quoted(kind.label)}) '
                f'(footprint "{kind.footprint}"))'
            )
    schematic = [
        f"(kicad_sch {_VERSION} {next(ids)}",
        f'(paper "A2" portrait) (title_block (title "needlemg") (rev "{REVISION}")',
        '(comment 1 "Never built, not certified"))',
        "(lib_symbols",
        *(_drawing(symbols, "needlemg:") for symbols in units.values()),
        ")",
        *items,
        '(sheet_instances (path "/" (page "1")))',
        "(symbol_instances",
        *instances,
        "))\n",
    ]
    library = [
        f"(kicad_symbol_lib {_VERSION.replace('20211123', '20211014')}",
        *(_drawing(each, "") for each in units.values()),
        ")\n",
    ]
    return {"needlemg.kicad_sch": "\n".join(schematic), "needlemg.kicad_sym": "\n".join(library)}


def _drawing(symbols: list[Symbol], library: str) -> str:
    """Return one part's library symbol. Each part has its own, so that its pins lie where this sheet needs them."""
    reference, kind, drawn = symbols[0].reference, PARTS[symbols[0].reference].kind, []
    for unit, symbol in enumerate(symbols, 1):
        origin, font = symbol.pins[0].at, "(effects (font (size 0.9 0.9)))"
        lines = (" ".join(f"(xy {_from(origin, each)})" for each in line) for line in symbol.lines)
        items = [f"(polyline (pts {points}) {_STROKE} (fill (type none)))" for points in lines]
        for pin in symbol.pins:
            number, role = kind.pins[pin.name][0], role_of(reference, pin.name)
            place = f"(at {_from(origin, pin.at)} {(_ANGLES[pin.facing] + 180) % 360}) (length {pin.length * _MM:g})"
            items.append(f'(pin {_ROLES[role]} line {place} (name "{pin.name}" {font}) (number "{number}" {font}))')
        drawn.append(f'(symbol "{reference}_{unit}_1" {" ".join(items)})')
    if symbols[0].boxed:
        shown = "(pin_names (offset 0.5))"
    elif len(kind.pins) == 2:
        shown = "(pin_numbers hide) (pin_names hide)"
    else:
        shown = "(pin_names hide)"
    fields = _fields(symbols[0], [f"{_from(symbols[0].pins[0].at, each.at)} 0" for each in symbols[0].titles])
    return f'(symbol "{library}{reference}" {shown} (in_bom yes) (on_board yes) {fields} {" ".join(drawn)})'


def _fields(symbol: Symbol, places: list[str]) -> str:
    kind, hidden = PARTS[symbol.reference].kind, f"(at {places[0]}) (effects (font (size 1 1)) hide)"
    fields = [
        f'(property "{name}" {_quoted(title.words)} (id {at}) (at {places[at]}) {_font(title)})'
        for at, (name, title) in enumerate(zip(("Reference", "Value"), symbol.titles, strict=True))
    ]
    others = (("Footprint", kind.footprint), ("Datasheet", ""), ("MPN", kind.number))
    return " ".join(
        fields + [f'(property "{name}" "{value}" (id {at}) {hidden})' for at, (name, value) in enumerate(others, 2)]
    )


def _at(point: Point) -> str:
    return f"{round(point[0] - _ORIGIN[0], 2) * _MM:.3f} {round(_ORIGIN[1] - point[1], 2) * _MM:.3f}"


def _from(origin: Point, point: Point) -> str:
    return f"{round(point[0] - origin[0], 2) * _MM:.3f} {round(point[1] - origin[1], 2) * _MM:.3f}"


def _font(text: Text) -> str:
    justified = "" if text.align == "center" else f" (justify {text.align})"
    return f"(effects (font (size {text.size / 6:.2f} {text.size / 6:.2f})){justified})"


def _quoted(words: str) -> str:
    return json.dumps(words, ensure_ascii=False)
