"""What a row of a typed conduction table says of its study: its results, their segments, and the numbers."""

import math
import re
from typing import NamedTuple, cast, get_args

from needlemg.examination.conduction import (
    AMPLITUDE_UNIT,
    MAX_OF_NUMBER,
    WITH_A_SEGMENT,
    ConductionResult,
    NerveStudy,
    Segment,
    Verdict,
)
from needlemg.examination.typed_kinds import CONDUCTION
from needlemg.examination.typed_nerves import NamedStudy
from needlemg.formats.tables.account import quoted
from needlemg.formats.tables.phrases import Phrase, phrases_in
from needlemg.formats.tables.table import Field, Row
from needlemg.formats.tables.vocabulary import word_key

_LISTS = {key: CONDUCTION.words(key) for key in ("result", "segment")}
_BETWEEN_CLAUSES = re.compile(r"[,;&+]|\b(?:and|with|but)\b", re.IGNORECASE)
_DISTAL_LATENCY = re.compile(r"\b(distal) (?:motor )?latency\b", re.IGNORECASE)
_NUMBER_AND_UNIT = re.compile(r"(.*?\d)\s*([^\W\d_][^\d]*)")
_DISTAL: tuple[Segment, ...] = ("wrist", "ankle")
_MICROVOLTS = {"µV": 1, "mV": 1000}


class TypedResult(NamedTuple):
    row: Row
    result: ConductionResult
    place: Phrase | None  # the segment that the row names, even if its result has no use for one


def results_in(row: Row, field: Field, named: NamedStudy) -> list[TypedResult]:
    """Return a result for each verdict in the cell, and for each segment of slowing or a block."""
    clauses = _clauses(row, field)
    written = row.text(row.table.field("segment"))
    in_column = _segments(written)
    shared = [*(in_column or ()), *named.segments] or [place for _, places in clauses for place in places]
    if in_column is None and any(verdict in WITH_A_SEGMENT for verdict, _ in clauses):
        row.refuse(f"the segment is {quoted(written)}. Write one of: {', '.join(named.study.segments)}.")
        return []
    if in_column is None:
        shared = [Phrase("segment", word_key(written), near=True, typed=written)]
    in_the_cell = {place.value for _, places in clauses for place in places}
    if in_the_cell and in_column and in_the_cell.isdisjoint({"distal", *(place.value for place in in_column)}):
        row.refuse(f"{quoted(row.text(field))} and {quoted(written)} name different segments. Keep one.")
    focal = any(verdict in WITH_A_SEGMENT for verdict, _ in clauses)
    found: dict[ConductionResult, Phrase | None] = {}
    for verdict, places in clauses:
        result = ConductionResult(named.study.nerve, named.side, named.study.kind, verdict)
        if verdict not in WITH_A_SEGMENT:
            found.setdefault(result, next(iter(places or ([] if focal else shared)), None))
        elif not (places or shared):
            found[result] = None
        else:
            for place in places or shared:
                segment = _segment(row, place, named.study)
                found.setdefault(ConductionResult(result.nerve, result.side, result.kind, verdict, segment), place)
    return [TypedResult(row, result, place) for result, place in found.items()]


def _clauses(row: Row, field: Field) -> list[tuple[Verdict, list[Phrase]]]:
    """Return each verdict of a cell such as "reduced, and slowed at the elbow", with the segments of its clause."""
    text = row.text(field)
    clauses: list[tuple[Phrase, list[Phrase]]] = []
    for clause in _BETWEEN_CLAUSES.split(_DISTAL_LATENCY.sub(r"latency \1", text)):
        found = phrases_in(clause, _LISTS)
        if found.unknown or len(found.values("segment")) > 1:
            clauses.clear()
            break
        if clauses and not found.of("result"):  # as in "slowed at the wrist and the elbow"
            clauses[-1][1].extend(found.of("segment"))
        clauses += [(verdict, found.of("segment")) for verdict in found.of("result")]
    if not clauses:
        row.refuse(f"{field.heading} is {quoted(text)}. Write one of: {', '.join(get_args(Verdict))}.")
    if any(verdict.value != "normal" for verdict, _ in clauses):
        clauses = [(verdict, places) for verdict, places in clauses if not (verdict.near and verdict.value == "normal")]
    for verdict in (verdict for verdict, _ in clauses if verdict.near):
        row.table.account.note(f"Under {field.name}, {quoted(verdict.typed)} was read as {verdict.value}.")
    return [(cast(Verdict, verdict.value), places) for verdict, places in clauses]


def _segments(text: str) -> list[Phrase] | None:
    """Return None for a cell that is not understood. Two segments with no "and" between them may be the ends of one."""
    clauses = [phrases_in(clause, {"segment": _LISTS["segment"]}) for clause in _BETWEEN_CLAUSES.split(text)]
    if any(each.unknown or len(each.values("segment")) > 1 for each in clauses):
        return None
    return [place for each in clauses for place in each.known]


def _segment(row: Row, place: Phrase, study: NerveStudy) -> Segment:
    segment = cast(Segment, place.value)
    if place.value == "distal":
        segment = next((each for each in _DISTAL if each in study.segments), cast(Segment, "distal segment"))
    if place.near:
        words = "throughout, and not as a place of entrapment" if segment == "throughout" else f"the {segment}"
        row.table.account.note(f"The segment {quoted(place.typed)} was read as {words}.")
    return segment


def numbers_in(row: Row, study: NerveStudy) -> dict[str, float]:
    """Return the row's latency, amplitude and velocity, as far as it has them, by their names in a result."""
    numbers: dict[str, float] = {}
    for name in MAX_OF_NUMBER:
        filled = [each for each in row.table.fields(name) if has_a_number(row, each)]
        if filled[1:]:
            row.table.account.note(f"Beside {filled[0].name}, the numbers under {filled[1].name} were not used.")
        if filled and not math.isnan(number := _number(row, filled[0], study)):
            numbers[name] = number
    return numbers


def has_a_number(row: Row, field: Field) -> bool:
    """Where there is no response, a machine prints NR in place of each number."""
    return bool(text := row.text(field)) and _LISTS["result"].exact.get(word_key(text)) != "absent"


def _number(row: Row, field: Field, study: NerveStudy) -> float:
    """Return the number in the unit of a result. Its own is in its cell, in a column of units or in its heading."""
    text = row.text(field)
    figure, unit = parted.groups() if (parted := _NUMBER_AND_UNIT.fullmatch(text)) else (text, "")
    if field.key == "amplitude" and not unit:
        unit = row.text(row.table.field("unit"))
    units = CONDUCTION.columns[field.key].qualifiers
    if unit and (unit := word_key(unit).replace("/", "")) not in units:
        row.refuse(f"{field.heading} is {quoted(text)}, in a unit that is not {' or '.join(_units(field))}.")
        return math.nan
    number = row.table.number(field, figure, row.at)
    stated, wanted = units.get(unit, field.qualifier), AMPLITUDE_UNIT[study.kind]
    if stated not in _MICROVOLTS or stated == wanted:
        return number
    row.table.account.note(f"Under {field.name}, {study.kind} amplitudes were converted from {stated} to {wanted}.")
    return round(number * _MICROVOLTS[stated] / _MICROVOLTS[wanted], 6)


def _units(field: Field) -> list[str]:
    return list(filter(None, dict.fromkeys(CONDUCTION.columns[field.key].qualifiers.values())))
