"""This module provides `needlemg.localize`, which ranks a lesion's possible locations from typed tables or a study."""

import dataclasses
import numbers
import os
from pathlib import Path

from needlemg.errors import InputError
from needlemg.examination.conduction import MAX_WEEKS, ConductionResult
from needlemg.examination.typed_conduction import read_conduction
from needlemg.examination.typed_muscles import needs_a_side
from needlemg.examination.typed_table import TypedTable, read_table
from needlemg.lesion import localization
from needlemg.study.naming import is_study


def localize(
    path: str | os.PathLike[str], *, conduction: str | os.PathLike[str] | None = None, weeks: float | None = None
) -> localization.Localization:
    """Rank the locations where a lesion could lie, and name the next muscles and conduction studies to examine.

    `path` is a study's folder, or a CSV or .xlsx table of muscle, side and grades. `conduction` is a table of nerve
    conduction results. `weeks` is the time since the symptoms began.
    """
    _check_arguments(path, conduction, weeks)
    results: list[ConductionResult] = []
    if Path(path).is_dir():
        table, results = _of_a_study(Path(path))
    else:
        table = read_table(Path(path), beside_conduction=conduction is not None)
    notes = list(table.notes)
    if conduction is not None:
        if results:
            raise InputError(f"The study {path} has conduction results of its own. Enter the others there too.")
        results, of_conduction = read_conduction(Path(conduction))
        notes += [f"In {Path(conduction).name}: {each}" for each in of_conduction]
        _check_sides(table, results)
    if weeks is not None and table.weeks not in (None, weeks):
        notes.append(
            f"The {weeks:g} weeks that were given are used, in place of the {table.weeks:g} in {Path(path).name}."
        )
    found = localization.localize(table.muscles, results, weeks=table.weeks if weeks is None else weeks, age=table.age)
    return dataclasses.replace(found, notes=[*notes, *found.notes])


def _check_arguments(path: object, conduction: object, weeks: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"localize takes the path of a study or of a table of grades, not a {type(path).__name__}. "
            'Save a table first, as a DataFrame does with to_csv("grades.csv", index=False), and pass its path.'
        )
    if not isinstance(conduction, str | os.PathLike | None):
        raise InputError(f"conduction must be the path of a table, not a {type(conduction).__name__}.")
    is_a_number = isinstance(weeks, numbers.Real) and not isinstance(weeks, bool)
    if weeks is not None and not (is_a_number and 0 <= weeks <= MAX_WEEKS):  # type: ignore[operator]
        raise InputError(f"The weeks since the symptoms began must be a number from 0 to {MAX_WEEKS}, not {weeks!r}.")


def _check_sides(table: TypedTable, results: list[ConductionResult]) -> None:
    """Raise InputError if one table gives no sides and the other gives both, since a row could be of either side."""
    of_muscles = {each.side for each in table.muscles if each.side or needs_a_side(each.name)}
    of_nerves = {each.side for each in results}
    if "" in of_muscles and len(of_nerves) > 1:
        raise InputError("The conduction results are of both sides, but the muscles have no side. Give each its side.")
    if "" in of_nerves and len(of_muscles - {""}) > 1:
        raise InputError("The muscles are of both sides, but the conduction results have no side. Give each its side.")


def _of_a_study(path: Path) -> tuple[TypedTable, list[ConductionResult]]:
    if not is_study(path):
        raise InputError(f"{path} is a folder, and no study. Give one study's folder, or a table.")
    # Unlike a table, a study needs the model and the analysis, which are slow to load.
    from needlemg.diagnosis.interface import open_model
    from needlemg.study.new_sites import recovered
    from needlemg.study.outcome import outcome_of
    from needlemg.study.study import Study

    model = open_model(None, None)
    examination = outcome_of(recovered(Study.open(path), model), model).examination()
    return TypedTable(examination.table, [], examination.age, examination.weeks), list(examination.conduction_results)
