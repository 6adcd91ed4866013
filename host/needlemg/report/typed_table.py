"""Reads an examiner's table that a person typed, or that `diagnose --csv` wrote."""

import dataclasses
import difflib
import re
from pathlib import Path

from needlemg.diagnosis.lesion.evidence import Sampled
from needlemg.diagnosis.reference import anatomy
from needlemg.errors import InputError
from needlemg.examination.grades import COLUMNS, COMMENT, SEVERAL, Column
from needlemg.formats.sheet import Line, Sheet, read_sheet
from needlemg.report.examination import SIDES
from needlemg.report.suggestions import ONE_SITE
from needlemg.report.summary import Row

_SIDES = {**SIDES, "": ""}
_NOT_GRADED = ("", "–", "-")
_GRADED, _SUGGESTED = "graded_", "suggested_"
_REMARKS = {COMMENT, "comments", "notes", "nerve", "root", "roots", "subject", "date", "age"}
_NEAR_SHARE = 0.75
_BY_HEADING = {
    "_".join(name.lower().split()): column for column in COLUMNS for name in (column.key, column.heading, column.short)
}


def read_table(path: Path) -> list[Sampled]:
    sheet = read_sheet(path, {"muscle"}, "muscle, side and grades, such as fibrillations")
    sheet.require(["muscle"], ["side"])
    graded, suggested = _columns(sheet)
    if len(subjects := {line.cells.get("subject", "") for line in sheet.lines} - {""}) > 1:
        raise InputError(f"{path} has {len(subjects)} subjects. Give one at a time, so that they are not mixed.")
    if not sheet.lines:
        raise InputError(f"{path} has no muscle under its header.")
    muscles = [
        Sampled(*_muscle(line), _grades(line, graded), _grades(line, suggested, by_software=True))
        for line in sheet.lines
    ]
    seen = set()
    for line, each in zip(sheet.lines, muscles, strict=True):
        if not each.side and any(other.side for other in muscles) and each.path.segment not in ("head", "trunk"):
            raise InputError(f"{line.where}: the {each.name} has no side, though other muscles have. Give it one.")
        if (key := (anatomy.one_spelling(each.name), each.side)) in seen:
            raise InputError(f"{line.where}: the {each.title} is there twice. Keep one row.")
        seen.add(key)
    return muscles


def _columns(sheet: Sheet) -> tuple[dict[str, Column], dict[str, Column]]:
    """The examiner's and the software's, by heading. An unknown heading that may hide grades is refused."""
    if any(name.startswith(_GRADED) for name in sheet.columns) and _ours(sheet):
        graded, suggested = ({start + each.key: each for each in COLUMNS} for start in (_GRADED, _SUGGESTED))
        sheet.require([], [*graded, *suggested])
        return graded, suggested
    graded = {}
    for name in sheet.columns:
        if column := _BY_HEADING.get(name.removeprefix(_GRADED)):
            if column in graded.values():
                raise InputError(f"{sheet.path}, row {sheet.header_row}: the column {column.key} appears twice.")
            graded[name] = column
        elif name not in {"muscle", "side", *_REMARKS} and _may_hold_grades(sheet, name):
            near = difflib.get_close_matches(name, _BY_HEADING, 1)
            remedy = f"Did you mean {near[0]}?" if near else f"Use {', '.join(each.key for each in COLUMNS)}."
            raise InputError(f"{sheet.path}, row {sheet.header_row}: there is no column called {name!r}. {remedy}")
    if not graded:
        raise InputError(f"{sheet.path}, row {sheet.header_row}: the header has no grades, such as fibrillations.")
    return graded, {}


def _may_hold_grades(sheet: Sheet, name: str) -> bool:
    known = {word for column in COLUMNS for word in _spellings(column) if not word.isdecimal()} | SIDES.keys()
    cells = {line.cells.get(name, "").lower() for line in sheet.lines} - {""}
    return bool(cells & known or (cells and difflib.get_close_matches(name, _BY_HEADING, 1, _NEAR_SHARE)))


def _ours(sheet: Sheet) -> bool:
    return len({each.name for each in dataclasses.fields(Row)} & set(sheet.columns)) > 2


def _muscle(line: Line) -> tuple[str, str]:
    """Its name and its side, which the name may give."""
    name, side = " ".join(line.cells.get("muscle", "").split()), line.cells.get("side", "")
    if side.lower() not in _SIDES:
        raise InputError(f"{line.where}: the side is {side!r}. Write left or right, with a row for each.")
    sides = {_SIDES[side.lower()]}
    if named := re.search(r"\(?\b(left|right)\b\)?|^([lr])\.? (?!paraspinal)|\(([lr])\)", name, re.IGNORECASE):
        sides.add(_SIDES[next(filter(None, named.groups())).lower()])
        name = " ".join(name.replace(named[0], " ", 1).split())
    if len(sides - {""}) > 1 or re.search(r"\b(left|right)\b", name, re.IGNORECASE):
        raise InputError(f"{line.where}: the {name} is given both sides. Write a row for each.")
    if not anatomy.identify(name):
        near = anatomy.near_names(name) if name else []
        remedy = f"Did you mean {' or '.join(map(repr, near))}?" if near else "Write its name in full."
        raise InputError(f"{line.where}: no muscle is called {name!r}. {remedy}")
    return name, max(sides)


def _grades(line: Line, columns: dict[str, Column], by_software: bool = False) -> dict[str, str]:
    grades = {}
    for heading, column in columns.items():
        cell = line.cells.get(heading, "").removeprefix("'")
        if cell in _NOT_GRADED:
            continue
        spellings = _spellings(column) | ({ONE_SITE: ONE_SITE} if by_software else {})
        words = [" ".join(each.lower().split()) for each in (cell.split(",") if column.several else [cell])]
        if not all(word in spellings for word in words):
            raise InputError(f"{line.where}: {column.key} is {cell!r}. Write one of: {', '.join(column.grades)}.")
        grades[column.key] = SEVERAL.join(spellings[word] for word in words)
    return grades


def _spellings(column: Column) -> dict[str, str]:
    spellings = dict.fromkeys(("normal", "n"), column.normal)
    for grade, symbol in column.grades.items():
        spellings |= {grade: grade, symbol.lower(): grade}
        if grade.endswith("+"):  # a spreadsheet turns +2 into 2
            spellings |= dict.fromkeys((grade[0], f"+{grade[0]}", "+" * int(grade[0])), grade)
    return spellings | ({"none": "0"} if column.normal == "0" else {})
