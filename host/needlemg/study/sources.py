"""This module gathers labelled muscles from a table, from studies, from a data set or from folders of recordings."""

from collections.abc import Iterator
from pathlib import Path

from needlemg.diagnosis.finding.at_rest import at_rest
from needlemg.diagnosis.finding.words import LABELS
from needlemg.diagnosis.reference.anatomy import identify
from needlemg.diagnosis.training.table import VOCABULARY, Row, read_table
from needlemg.errors import InputError
from needlemg.examination.grades import is_normal, seen_at_rest
from needlemg.formats.folders import recordings_in
from needlemg.formats.tables.reader import is_table
from needlemg.study.bids import key, layout, reading
from needlemg.study.cases import Case, cases_of
from needlemg.study.folders import Skipped, distinct, folders_in, is_store, opened, studies_in


def cases_in(source: Path, skipped: Skipped) -> list[Case]:
    """Return the cases of all the studies and exported data sets anywhere in `source`.

    A study that is there in both forms counts once.
    """
    studies = list(distinct(studies_in(source), skipped))
    cases = [case for folder in studies if (study := opened(folder, skipped)) for case in cases_of(study)]
    exports, keys = [folder for folder in folders_in(source) if layout.is_data_set(folder)], key.Keys()
    readable = [study for study in studies if exports and study not in skipped.damaged]
    present = {keys.session_of(study) for study in readable}
    for folder in exports:
        try:
            found = reading.cases_in(folder)
        except InputError as error:
            skipped.damaged[folder] = str(error)
        else:
            cases += [case for case in found if case.visit not in present]
            present |= {case.visit for case in found}
    return cases


def rows_of(source: Path, skipped: Skipped, presumed: str | None = None) -> list[Row]:
    """Return the labelled rows that `source` holds.

    `presumed` is the label for anything that has none. Without `presumed`, a muscle that has no label is left out.
    """
    if not source.is_dir():
        if presumed and source.exists() and not is_table(source, VOCABULARY):
            return [Row(str(source), str(source.resolve().parent), presumed, path=source)]
        rows, notes = read_table(source, presumed)
        skipped.notes += [f"{source.name}: {note}" for note in notes]
        return rows
    rows = [row for case in cases_in(source, skipped) for row in _of_case(case, presumed)]
    rows = [row for row in rows if presumed or row.label in LABELS]
    if presumed:
        rows += _of_recordings(source, presumed)
    if not rows:
        lacking = (
            "recordings, and no study with a contraction"
            if presumed
            else "study with a contraction and a final diagnosis"
        )
        raise InputError(" ".join([f"{source} holds no {lacking}.", *skipped.warnings[:1]]))
    return rows


def _of_recordings(source: Path, label: str) -> Iterator[Row]:
    """Yield a row for each folder of recordings. A recording belongs to the subject whose folder it is in."""
    for folder in folders_in(source):
        if not is_store(folder) and recordings_in(folder):
            subject = source.resolve().joinpath(*folder.relative_to(source).parts[:1])
            subject = subject.parent if subject != source.resolve() and identify(subject.name) else subject
            muscle = folder.name if identify(folder.name) else ""
            yield Row(str(folder), str(subject), label, muscle, side=str(folder), path=folder)


def _of_case(case: Case, presumed: str | None) -> Iterator[Row]:
    """Yield a row for each site of a contraction, as the examiner reviewed it."""
    about = case.subject, _label(case, presumed), case.muscle, f"{case.side} {case.visit}"
    for site in (each for each in case.sites if not each.analysis.rest and not each.analysis.for_jitter):
        yield Row(str(site.path), *about, path=site.path, age=case.age, reviewed=site.analysis)


def _label(case: Case, presumed: str | None) -> str:
    """Return the subject's label, or "" if this muscle contradicts it.

    A patient's muscle may be spared, and a healthy subject's muscle may be injured.
    """
    if (label := case.diagnosis or presumed or "") != "normal":
        return "" if is_normal(case.grades) else label
    return "" if at_rest([site.analysis for site in case.sites], seen_at_rest(case.grades)).abnormal else label
