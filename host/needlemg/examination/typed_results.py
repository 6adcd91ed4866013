"""This module reads the results, their segments and the numbers from one row of a typed table of nerve conduction."""

import dataclasses
import math
import re
from collections.abc import Sequence
from typing import NamedTuple, cast, get_args

from needlemg.examination.conduction import (
    AMPLITUDE_UNIT,
    MAX_OF_NUMBER,
    THROUGHOUT,
    WITH_A_SEGMENT,
    ConductionResult,
    NerveStudy,
    Segment,
    Verdict,
)
from needlemg.examination.typed_kinds import CONDUCTION
from needlemg.examination.typed_nerves import NamedStudy
from needlemg.formats.tables.account import quoted
from needlemg.formats.tables.phrases import Phrase, Phrases, phrases_in
from needlemg.formats.tables.table import Field, Row
from needlemg.formats.tables.vocabulary import word_key

_LISTS = {key: CONDUCTION.words(key) for key in ("result", "segment")}
_BETWEEN_CLAUSES = re.compile(r"[,;&+]|\b(?:and|with|but)\b", re.IGNORECASE)
_DISTAL_LATENCY = re.compile(r"\b(distal) (?:motor )?latency\b", re.IGNORECASE)
_NUMBER_AND_UNIT = re.compile(r"(.*?\d)\s*([^\W\d_][^\d]*)")
_DISTAL: tuple[Segment, ...] = ("wrist", "ankle")
_SMALLEST_MOTOR_UV = 50  # a smaller figure in a column of µV was more likely meant in mV
_MICROVOLTS = {"µV": 1, "mV": 1000}


class TypedResult(NamedTuple):
    row: Row
    result: ConductionResult
    place: Phrase | None  # the segment that the row names, even if its result has no use for one
    at_another_site: bool  # as in a `NamedStudy`


def results_in(row: Row, field: Field, named: NamedStudy) -> list[TypedResult]:
    """Return a result for each verdict in the cell, and for each segment of slowing or a block."""
    study = named.study
    clauses = _clauses(row, field, named)
    focal = any(verdict in WITH_A_SEGMENT for verdict, _ in clauses)
    beside = [*_segments_in_column(row, study, needed=focal), *_placed(named.segments, study)]
    if row.failed:
        return []
    in_the_cell = [place for _, places in clauses for place in places]
    numbers = _numbers(row, study)
    found: dict[ConductionResult, Phrase | None] = {}
    for verdict, places in clauses:
        result = ConductionResult(study.nerve, named.side, study.kind, verdict, "", *map(numbers.get, MAX_OF_NUMBER))
        if verdict not in WITH_A_SEGMENT:
            found.setdefault(result, next(iter(places or ([] if focal else beside)), None))
        elif not (beside or in_the_cell):
            found[result] = None
        else:
            for place in places or beside or in_the_cell:
                found.setdefault(dataclasses.replace(result, segment=_segment(row, place)), place)
    used = {place.value for place in (*in_the_cell, *found.values()) if place}
    if focal and (other := next((place for place in beside if place.value not in used), None)):
        row.refuse(f"{quoted(row.text(field))} and {quoted(other.typed)} name different segments. Keep one.")
    return [TypedResult(row, result, place, named.at_another_site) for result, place in found.items()]


def _clauses(row: Row, field: Field, named: NamedStudy) -> list[tuple[Verdict, list[Phrase]]]:
    """Return each verdict of a cell such as "reduced, and slowed at the elbow", with the segments of its clause."""
    text = row.text(field)
    clauses: list[tuple[Phrase, list[Phrase]]] = []
    for clause in _BETWEEN_CLAUSES.split(_DISTAL_LATENCY.sub(r"latency \1", text.replace("_", " "))):
        found = phrases_in(clause, _LISTS)
        if (places := _one_segment(found, named.study)) is None:
            clauses.clear()
            break
        if clauses and not found.of("result"):  # as in "slowed at the wrist and the elbow"
            clauses[-1][1].extend(places)
        clauses += [(verdict, list(places)) for verdict in found.of("result")]
    if not clauses:
        row.refuse(f"{field.heading} is {quoted(text)}. Write one of: {', '.join(get_args(Verdict))}.")
    if any(verdict.value != "normal" for verdict, _ in clauses):
        clauses = [(verdict, places) for verdict, places in clauses if not (verdict.near and verdict.value == "normal")]
    for verdict in (verdict for verdict, _ in clauses if verdict.near):
        row.table.account.note(f"Under {field.name}, {quoted(verdict.typed)} was read as {verdict.value}.")
    if not (named.segments or row.text(row.table.field("segment"))):
        clauses = [(verdict, places or _place_of_a_latency(row, verdict, named.study)) for verdict, places in clauses]
    return [(cast(Verdict, verdict.value), places) for verdict, places in clauses]


def _place_of_a_latency(row: Row, verdict: Phrase, study: NerveStudy) -> list[Phrase]:
    """Return the study's distal segment for a prolonged latency, which is measured across that segment."""
    distal = _distal_segment(study)
    if not distal or verdict.value != "slowed" or "latency" not in verdict.typed.lower():
        return []
    row.table.account.note(
        f"{quoted(verdict.typed)}, in row {row.number}, was read as slowed at the {distal}. "
        f"If the whole nerve is slow, write slowed {THROUGHOUT}."
    )
    return [Phrase("segment", distal, near=False, typed=verdict.typed)]


def _distal_segment(study: NerveStudy) -> Segment | None:
    return next((each for each in _DISTAL if each in study.segments), None)


def _segments_in_column(row: Row, study: NerveStudy, *, needed: bool) -> list[Phrase]:
    """Return the segments in the row's column of segments.

    A cell that is not understood is an error only if the segment is `needed`, and is otherwise returned as it was
    typed.
    """
    text = row.text(row.table.field("segment"))
    lists = {"segment": _LISTS["segment"]}
    clauses = [_one_segment(phrases_in(clause, lists), study) for clause in _BETWEEN_CLAUSES.split(text)]
    if None not in clauses:
        return [place for places in clauses for place in places or ()]
    if needed:
        row.refuse(f"the segment is {quoted(text)}. Write one of: {', '.join(study.segments)}.")
    return [Phrase("segment", word_key(text), near=True, typed=text)]


def _one_segment(clause: Phrases, study: NerveStudy) -> list[Phrase] | None:
    """Return the phrases that name the clause's segment, or None if the clause is not understood.

    A clause that names two different segments with no "and" between them is not understood, since they may be the two
    ends of one segment.
    """
    places = _placed(clause.of("segment"), study)
    return None if clause.unknown or len({place.value for place in places}) > 1 else places


def _placed(places: Sequence[Phrase], study: NerveStudy) -> list[Phrase]:
    """Return the segments, with the study's own distal segment in place of the word for it."""
    distal = _distal_segment(study) or "distal segment"
    return [place._replace(value=distal) if place.value == "distal" else place for place in places]


def _segment(row: Row, place: Phrase) -> Segment:
    if place.near:
        words = "throughout, and not as a place of entrapment" if place.value == THROUGHOUT else f"the {place.value}"
        row.table.account.note(f"The segment {quoted(place.typed)} was read as {words}.")
    return cast(Segment, place.value)  # `problem_with` refuses one that the study does not cross


def _numbers(row: Row, study: NerveStudy) -> dict[str, float]:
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
    """Return whether the cell is filled with something other than a word for "absent".

    Where there is no response, a machine prints NR in place of each number.
    """
    return bool(text := row.text(field)) and _LISTS["result"].exact.get(word_key(text)) != "absent"


def _number(row: Row, field: Field, study: NerveStudy) -> float:
    """Return the cell's number, converted to the unit that a result uses, or NaN if it cannot be used.

    The typed unit is taken from the cell, from a column of units, or from the heading.
    """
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
    if not unit and stated == "µV" and number < _SMALLEST_MOTOR_UV:
        row.table.account.note(
            f"Under {field.name}, the motor amplitude {quoted(text)} may be in mV, and was not used."
        )
        return math.nan
    row.table.account.note(f"Under {field.name}, {study.kind} amplitudes were converted from {stated} to {wanted}.")
    return round(number * _MICROVOLTS[stated] / _MICROVOLTS[wanted], 6)


def _units(field: Field) -> list[str]:
    return list(filter(None, dict.fromkeys(CONDUCTION.columns[field.key].qualifiers.values())))
