"""This module reads a table of nerve conduction that a person typed, or that needlemg wrote."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, get_args

from needlemg.examination.conduction import (
    MAX_OF_NUMBER,
    STANDING_ALONE,
    THROUGHOUT,
    WITH_A_SEGMENT,
    ConductionResult,
    Verdict,
    problem_with,
)
from needlemg.examination.typed_kinds import CONDUCTION, could_hold_people, expecting
from needlemg.examination.typed_nerves import study_in
from needlemg.examination.typed_results import TypedResult, has_a_number, results_in
from needlemg.formats.tables.account import Account, named_rows, quoted
from needlemg.formats.tables.reader import open_table
from needlemg.formats.tables.table import Field, Row, Table

_NOT_JUDGED = (
    "needlemg never judges the numbers, since each laboratory has its own limits. "
    f"Under result, write one of: {', '.join(get_args(Verdict))}."
)


class TypedConduction(NamedTuple):
    results: list[ConductionResult]
    notes: list[str]  # notes about what was not used, or had to be interpreted


def read_conduction(path: Path) -> TypedConduction:
    """Return the results in a table of nerve conduction, with notes on how the table was read.

    Raise InputError, with a line for each problem, for anything that could change the lesion's location.
    """
    with (
        expecting(CONDUCTION, path),
        open_table(path, CONDUCTION, suspicion=_could_hold_results_or_people, may_be_empty=True) as table,
    ):
        fields = _result_columns(table)
        typed = [each for row in table.rows() for each in _results(row, fields)] if fields else []
        by_study: dict[str, list[TypedResult]] = {}
        with_sides = any(each.result.side for each in typed)
        for each in typed:
            if with_sides and not each.result.side:
                each.row.refuse(f"the {each.result.title} study has no side, though other studies have. Give it one.")
            by_study.setdefault(each.result.title, []).append(each)
        studies = [_as_of_one_site(rows, table.account) for rows in by_study.values()]
        kept = [each for rows in studies for each in _standing_together(rows, table.account)]
        if not len(table.row_numbers):
            table.account.note("The table of nerve conduction has nothing under its headings.")
    return TypedConduction(
        [each.result for each in sorted(kept, key=lambda each: each.row.number)], table.account.notes
    )


def _result_columns(table: Table) -> list[Field]:
    """Return the one column of results, or one for each kind or side. Return none if the table cannot be read."""
    if not table.fields("study"):
        table.require("nerve")
    fields = table.fields("result") or table.fields("result_of")
    if not fields:
        with_numbers = any(table.fields(name) for name in MAX_OF_NUMBER)
        table.refuse_header(f"there is no column result. {_NOT_JUDGED if with_numbers else ''}".strip())
    if (segment := table.field("segment")) and segment.meaning and segment.meaning.weak:
        table.account.note(f"{segment.name} was read as the segment that is slowed, and not as a place of stimulation.")
    for qualifier in {field.qualifier for field in fields}:
        table.only([field for field in fields if field.qualifier == qualifier])
    return [] if table.account.has_errors else fields


def _results(row: Row, fields: Sequence[Field]) -> Iterator[TypedResult]:
    filled = [field for field in fields if row.text(field)]
    numbered = [has_a_number(row, each) for name in MAX_OF_NUMBER for each in row.table.fields(name)]
    row.cell(row.table.field("segment"))
    for field in filled or fields[:1]:
        if not (named := study_in(row, field.qualifier if filled else "", needed=bool(filled) or any(numbered))):
            continue
        if not filled:
            row.refuse(f"there are numbers, and no result. {_NOT_JUDGED}")
        elif len(filled) > 1 and any(numbered):
            row.refuse("there are several results and one set of numbers. Write a row for each study.")
        else:
            yield from results_in(row, field, named)


def _as_of_one_site(typed: list[TypedResult], account: Account) -> list[TypedResult]:
    """Join the results that one conduction study gave at its usual recording position and at another.

    The two may differ and both be true.
    """
    sites = [[each.result for each in typed if each.at_another_site == other] for other in (False, True)]
    verdicts = {each.result.result for each in typed}
    if not all(sites) or len(verdicts) == 1 or verdicts.isdisjoint(STANDING_ALONE) or any(map(problem_with, sites)):
        return typed
    joined = []
    for each in typed:
        title, words = each.result.title, each.result.words
        differs = f"The {title} study is {words} in row {each.row.number}, and not at its other recording site"
        if each.result.result == "normal":
            account.note(f"{differs}. Only the abnormal result counts.")
        elif each.result.result == "absent":
            account.note(f"{differs}. needlemg knows one site for each study, so that row counts as reduced.")
            joined.append(each._replace(result=dataclasses.replace(each.result, result="reduced")))
        else:
            joined.append(each)
    return joined


def _standing_together(typed: Sequence[TypedResult], account: Account) -> list[TypedResult]:
    """Return one conduction study's results without those that add nothing, and refuse any contradiction."""
    kept: dict[str, TypedResult] = {}
    for each in typed:
        title, words = each.result.title, each.result.words
        if _is_normal_elsewhere(each, typed):
            account.note(
                f"The {title} study is abnormal, so its normal segment, in row {each.row.number}, adds nothing."
            )
        elif (first := kept.setdefault(words, each)) is not each:
            rows = named_rows([first.row.number, each.row.number])
            account.note(f"The {title} study is {words} in {rows}. It counts once, with the first row's numbers.")
        elif each.place and each.result.result not in WITH_A_SEGMENT:
            may_be_a_block = words == "reduced" and each.result.kind == "motor"
            remedy = " If the amplitude falls across it, write block." if may_be_a_block else ""
            unused = f"The segment {quoted(each.place.typed)}, in row {each.row.number}, was not used"
            account.note(f"{unused}: the whole {title} study counts as {words}.{remedy}")
    results = list(kept.values())
    if problem := problem_with([each.result for each in results]) or _slowed_beside_an_entrapment(results):
        account.error(problem[0].lower() + problem[1:], *(each.row.number for each in results))
    return results


def _is_normal_elsewhere(own: TypedResult, typed: Sequence[TypedResult]) -> bool:
    """Return whether a result is normal across one segment of a conduction study that is otherwise abnormal."""
    if own.result.result != "normal" or own.place is None or (own.place.value == THROUGHOUT and not own.place.near):
        return False
    abnormal = [each for each in typed if each.result.result != "normal"]
    return bool(abnormal) and not any(
        each.result.result == "absent" or (each.place and each.place.value == own.place.value) for each in abnormal
    )


def _slowed_beside_an_entrapment(typed: Sequence[TypedResult]) -> str:
    """Return an error message if slowing in the forearm or the leg is given beside an entrapment, or else "".

    An entrapment can slow the forearm or the leg too, and that slowing would be read as a demyelinating neuropathy.
    """
    focal = [each.result for each in typed if each.result.segment not in ("", THROUGHOUT)]
    for _, result, place, _ in typed:
        if focal and place and place.near and result.words == f"slowed {THROUGHOUT}":
            return (
                f"The {result.title} study is {focal[0].words}, which may be what slows {quoted(place.typed)} too. "
                f"If so, leave that segment out. If the whole nerve is slow, write {THROUGHOUT}."
            )
    return ""


def _could_hold_results_or_people(table: Table, field: Field) -> str:
    for key in ("result", "side", "kind", "segment"):
        cells = (cell for cell in field.cells.tolist() if not table.is_missing(cell))
        if cell := next((cell for cell in cells if cell in CONDUCTION.words(key)), None):
            return f"It holds {quoted(cell)}, which may be a {key}. Head it {key} or comment."
    return could_hold_people(table, field)
