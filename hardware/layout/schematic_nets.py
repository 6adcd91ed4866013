"""Works out a KiCad schematic's nets from the positions of its pins, wires and labels. No symbol may be rotated."""

import re
from collections.abc import Iterator
from typing import Any

_Place = tuple[int, int]  # in µm


def nets_by_pin(text: str) -> dict[tuple[str, str], str]:
    """Return each pin's net, by the part's reference and the pin's number.

    A net without a label is called "unnamed", and the names of a net with several labels are joined by "and".
    """
    sheet = _parsed(text)
    groups: dict[_Place, set[_Place]] = {}
    for wire in _all(sheet, "wire"):
        ends = [_place(each) for each in _all(_one(wire, "pts"), "xy")]
        joined = set(ends).union(*(groups.get(end, ()) for end in ends))
        groups |= dict.fromkeys(joined, joined)
    labels = [(_place(_one(each, "at")), each[1]) for each in _all(sheet, "global_label")]
    library = {symbol[1]: symbol for symbol in _all(_one(sheet, "lib_symbols"), "symbol")}
    nets = {}
    for symbol in _all(sheet, "symbol"):
        x, y = _place(_one(symbol, "at"))
        reference = next(each[2] for each in _all(symbol, "property") if each[1] == "Reference")
        for unit in _all(library[_one(symbol, "lib_id")[1]], "symbol"):
            for pin in _all(unit, "pin") if unit[1].split("_")[-2] == _one(symbol, "unit")[1] else ():
                across, up = _place(_one(pin, "at"))
                group = groups.get(place := (x + across, y - up), {place})
                names = sorted({name for at, name in labels if at in group})
                nets[reference, _one(pin, "number")[1]] = " and ".join(names) or "unnamed"
    return nets


def _parsed(text: str) -> list[Any]:
    stack: list[list[Any]] = [[]]
    for word in re.findall(r'"(?:[^"\\]|\\.)*"|[()]|[^\s()]+', text):
        if word == "(":
            stack.append([])
        elif word == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(word.strip('"'))
    return stack[0][0]


def _all(form: list[Any], name: str) -> Iterator[list[Any]]:
    return (each for each in form if isinstance(each, list) and each[0] == name)


def _one(form: list[Any], name: str) -> list[Any]:
    return next(_all(form, name))


def _place(form: list[Any]) -> _Place:
    return round(1000 * float(form[1])), round(1000 * float(form[2]))
