"""Draws a schematic sheet as an SVG picture for the manual."""

from html import escape

from hardware.front_end.circuit import PARTS
from hardware.front_end.sheet import LEFT, Point, Sheet, Text

_SCALE = 30  # pixels a unit of the sheet
_NET, _NOTE, _BORDER = "#0060a8", "#666666", "#c02020"
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def svg(sheet: Sheet) -> str:
    items = [_line(list(each), _BORDER, ' stroke-dasharray="6"') for each in sheet.borders]
    items += [_text(each, _NOTE) for each in sheet.notes] + [_line(list(each)) for each in sheet.wires()]
    items += [f'<circle cx="{x * _SCALE:g}" cy="{-y * _SCALE:g}" r="2.5"/>' for x, y in sheet.junctions()]
    for symbol in sheet.symbols:
        name, value = symbol.titles
        items += [
            *map(_line, symbol.lines),
            _text(Text(name.at, name.words + symbol.section, name.align)),
            _text(value),
        ]
        kind = PARTS[symbol.reference].kind
        for pin in symbol.pins:
            (x, y), (across, up) = pin.at, pin.facing
            items.append(_line([pin.at, (x - pin.length * across, y - pin.length * up)]))
            if len(kind.pins) > 2 or symbol.boxed:
                beside = x - 0.25 * across - 0.2 * abs(up), y - 0.15 * up + 0.17 * abs(across)
                items.append(_text(Text(beside, str(kind.pins[pin.name][0]), size=7), _NOTE))
            if symbol.boxed:
                items.append(
                    _text(Text((x - 0.72 * across, y), pin.name, "left" if pin.facing == LEFT else "right", 8))
                )
    for net, (x, y), facing in sheet.labels():
        across, up = facing or (0.6, -1)
        align = "center" if not across else "left" if across > 0 else "right"
        items.append(_text(Text((x + 0.15 * across, y + 0.25 * up), net, align, 9 if facing else 7), _NET))
    places = [pin.at for symbol in sheet.symbols for pin in symbol.pins] + [each.at for each in sheet.notes]
    (left, right), (bottom, top) = ((min(each) - 2.5, max(each) + 2.5) for each in zip(*places, strict=True))
    view = [round(_SCALE * each) for each in (left, -top, right - left, top - bottom)]
    paper = '<rect x="{}" y="{}" width="{}" height="{}" fill="white"/>'.format(*view)
    head = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="{} {} {} {}" font-family="sans-serif">'.format(*view)
    return "\n".join([head, paper, *items, "</svg>\n"])


def _line(points: list[Point], colour: str = "black", style: str = "") -> str:
    places = " ".join(f"{x * _SCALE:.1f},{-y * _SCALE:.1f}" for x, y in points)
    return f'<polyline points="{places}" fill="none" stroke="{colour}"{style}/>'


def _text(text: Text, colour: str = "black") -> str:
    place = f'x="{text.at[0] * _SCALE:.1f}" y="{-text.at[1] * _SCALE + text.size / 3:.1f}"'
    style = f'font-size="{text.size:g}" text-anchor="{_ANCHORS[text.align]}" fill="{colour}"'
    return f"<text {place} {style}>{escape(text.words)}</text>"
