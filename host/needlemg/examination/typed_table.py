"""This module reads an examiner's table that a person typed, a clinical machine printed, or `diagnose --csv` wrote."""

import re
from pathlib import Path
from typing import NamedTuple

from needlemg.diagnosis.reference.values import MAX_AGE_YEARS
from needlemg.examination.conduction import MAX_WEEKS
from needlemg.examination.graded import GradedMuscle
from needlemg.examination.grades import COLUMNS, COUNTED, ONE_SITE, OTHER_DISCHARGES, SEVERAL
from needlemg.examination.typed_kinds import GRADES, could_hold_people, expecting
from needlemg.examination.typed_muscles import check_together, muscle_in
from needlemg.formats.tables.account import named_rows, quoted
from needlemg.formats.tables.reader import open_table
from needlemg.formats.tables.table import Field, Row, Table
from needlemg.formats.tables.vocabulary import tokens, word_key

_OTHER = "other_discharges"
_DISCHARGES = tuple(OTHER_DISCHARGES.values())  # each may have a column of its own
_GRADE_KEYS = (*(column.key for column in COLUMNS), *_DISCHARGES)
_ABSENT_AS_A_DASH = dict.fromkeys((*COUNTED.values(), *_DISCHARGES), "0") | {_OTHER: "none"}
_DASH = re.compile(r"-{1,3}")
_BARE_PLUSES = re.compile(r"\++")
_YEARS = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?(?:y|yrs?|years?)?", re.IGNORECASE)
_CONDUCTION_NOT_USED = (
    "This study has nerve conduction results, and they were not used. Give their own table too, "
    "with --conduction FILE. "
    "Save conduction CSV, in the bedside's Report, writes that table, and so does diagnose --csv."
)
_PLUS_GRADE = re.compile(r"(?<![\w.])([1-4] ?\+|\+[1-4](?!\d))")


class TypedTable(NamedTuple):
    muscles: list[GradedMuscle]
    notes: list[str]  # notes about what was not used, or had to be interpreted
    age: float | None = None  # in years
    weeks: float | None = None  # since the symptoms began


def read_table(path: Path, *, beside_conduction: bool = False) -> TypedTable:
    """Return the muscles and grades in a table, with notes on how the table was read.

    Raise InputError, with a line for each problem, for anything that could change the lesion's location.
    `beside_conduction` says that a table of nerve conduction is given too. This table then needs no rows.
    """
    with (
        expecting(GRADES, path),
        open_table(path, GRADES, suspicion=_could_hold_grades_or_people, may_be_empty=beside_conduction) as table,
    ):
        graded, suggested = _grade_columns(table, by_software=False), _grade_columns(table, by_software=True)
        rows = list(table.rows())
        if not graded and not suggested and (rows or not beside_conduction):
            table.refuse_header("the header has no grades, such as fibrillations.")
        dashes = _dashes(table, list(graded.values()))
        grades = [(_grades(row, graded, dashes), _grades(row, suggested, {})) for row in rows]
        if table.fields("measurements") and suggested:
            names = _as_in_the_study(table, rows)
        else:
            named = [muscle_in(row) for row in rows]
            check_together(named, table)
            names = [(each.name, each.side) for each in named]
            if empty := [row.number for row, own in zip(rows, grades, strict=True) if not any(own)]:
                table.account.note(f"Nothing is graded in {named_rows(empty)}, so that counts as not examined.")
        for field in table.fields("conduction_results"):
            field.used = True
            if not beside_conduction and any(row.text(field) for row in rows):
                table.account.note(_CONDUCTION_NOT_USED)
        age = _age(table)
        weeks = [row.value(table.field("weeks"), (0, MAX_WEEKS)) for row in rows]
    muscles = [GradedMuscle(*name, *own) for name, own in zip(names, grades, strict=True)]
    return TypedTable(muscles, table.account.notes, age, next((each for each in weeks if each is not None), None))


def _age(table: Table) -> float | None:
    """Return the age in years. An age such as "60s" or "8 months" is left unused, and so gets a note."""
    for field in table.fields("age"):
        cell = next((cell for cell in field.cells.tolist() if not table.is_missing(cell)), "")
        if (found := _YEARS.fullmatch(cell)) and (age := float(found[1].replace(",", "."))) <= MAX_AGE_YEARS:
            field.used = True
            return age
    return None


def _grade_columns(table: Table, *, by_software: bool) -> dict[str, Field]:
    columns = {}
    for key in _GRADE_KEYS:
        if field := table.only([each for each in table.fields(key) if (each.qualifier == "software") == by_software]):
            columns[key] = field
    return columns


def _as_in_the_study(table: Table, rows: list[Row]) -> list[tuple[str, str]]:
    """Return the muscles and sides of needlemg's own table, which may name a muscle that the anatomy does not list."""
    for field in table.all_fields:
        field.used |= field.heading in ("subject", "date", "graded_comment")
    return [(row.text(table.field("muscle")), row.word(table.field("side"))) for row in rows]


def _dashes(table: Table, graded: list[Field]) -> dict[str, str]:
    """Return what a dash means in each column in which it is a grade, and note how the dashes were read.

    An examiner writes a dash for "absent" or for "not examined". It is read as absent only if the table uses + and ++,
    and no cell says absent in another way.
    """
    keys = {field.key: {word_key(cell) for cell in field.cells.tolist()} for field in graded}
    at_rest = {key for column, own in keys.items() if column in _ABSENT_AS_A_DASH and column != _OTHER for key in own}
    pluses = GRADES.words("fibrillations")
    in_signs = any(map(_BARE_PLUSES.fullmatch, at_rest)) and not any(pluses.exact.get(key) == "0" for key in at_rest)
    absent = _ABSENT_AS_A_DASH if in_signs else {}
    meanings = {}
    for field in (each for each in graded if any(map(_DASH.fullmatch, keys[each.key]))):
        beside_pluses = any(map(_BARE_PLUSES.fullmatch, keys[field.key]))
        if field.key in absent or (beside_pluses and field.key == "polyphasia"):
            meanings[field.key] = absent.get(field.key, "normal")
        elif beside_pluses and field.key not in _ABSENT_AS_A_DASH:
            table.refuse_header(f"under {field.name}, a dash beside + may be normal or decreased. Write the word.")
        table.account.note(
            f"Under {field.name}, a dash was read as {'absent' if field.key in meanings else 'not graded'}."
        )
    return meanings


def _grades(row: Row, columns: dict[str, Field], dashes: dict[str, str]) -> dict[str, str]:
    grades = {}
    texts = {key: row.text(field) for key, field in columns.items()}
    if columns.keys() - dashes.keys() and all(_DASH.fullmatch(word_key(text)) for text in texts.values()):
        return {}  # a row that is struck through was not examined
    for key, field in columns.items():
        text = texts[key]
        if _DASH.fullmatch(word_key(text)):
            grades[key] = dashes.get(key, "")
        elif field.qualifier == "software" and text == ONE_SITE:
            grades[key] = text
        elif key == _OTHER:
            grades[key] = SEVERAL.join(row.word(field, each.strip()) for each in re.split("[,;/]", text))
        else:
            grades[key] = row.word(field)
    if apart := {key: grade for key in _DISCHARGES if (grade := grades.pop(key, ""))}:
        seen = [*grades.get(_OTHER, "").split(SEVERAL), *(key for key, grade in apart.items() if grade != "0")]
        grades[_OTHER] = SEVERAL.join(dict.fromkeys(each for each in seen if each not in ("", "none"))) or "none"
    return {key: grade for key, grade in grades.items() if grade}


def _could_hold_grades_or_people(table: Table, field: Field) -> str:
    cells = [cell for cell in field.cells.tolist() if not table.is_missing(cell)]
    if not field.counts_rows and (grade := next(filter(_is_like_a_grade, cells), None)):
        headings = ", ".join(column.key for column in COLUMNS)
        return f"It holds {quoted(grade)}, which may be a grade. Head it with one of {headings} or comment."
    return could_hold_people(table, field)


def _is_like_a_grade(cell: str) -> bool:
    """Return whether a cell is a grade or a side, or is a remark that holds a grade or the name of a discharge."""
    if _PLUS_GRADE.search(cell) or any(word in GRADES.telling - {"side", "left", "right"} for word in tokens(cell)):
        return True
    parts = [part for part in (cell, *cell.split("/")) if word_key(part) not in ("yes", "no")]
    return any(part in column.words for column in GRADES.columns.values() if column.words for part in parts)
