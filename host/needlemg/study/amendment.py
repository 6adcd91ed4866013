"""What has changed since a study was last signed."""

from collections.abc import Iterator

from needlemg.examination.grades import COLUMNS, COMMENT
from needlemg.examination.sentences import capitalized
from needlemg.study.actions.base import quoted
from needlemg.study.actions.details import DETAIL_NAMES
from needlemg.study.actions.sites import AddSites, SiteEdit
from needlemg.study.log import Log
from needlemg.study.state import Muscle, State

_HEADINGS = {column.key: column.heading.lower() for column in COLUMNS} | {COMMENT: COMMENT}


def changes(log: Log) -> list[str]:
    """Each value that differs, and then each action on a site that was done or undone. Empty with no amendment."""
    if not (amendment := log.state.amendment):
        return []
    signed = log.at_last_signature()
    then, now = (
        {entry.revision: entry.words for entry in each.in_effect if isinstance(entry.action, AddSites | SiteEdit)}
        for each in (signed, log)
    )
    return [
        *(amendment.inherited_changes or ()),
        *_values(signed.state, log.state),
        *(f"Undone: {words}" for revision, words in then.items() if revision not in now),
        *(words for revision, words in now.items() if revision not in then),
    ]


def changed(name: str, before: object, after: object) -> str:
    return f"{capitalized(name)}: from {quoted(before)} to {quoted(after)}"


def _values(before: State, after: State) -> Iterator[str]:
    for field, name in DETAIL_NAMES.items():
        old, new = getattr(before.details, field), getattr(after.details, field)
        if old != new and field == "created":
            yield changed(name, old[:16].replace("T", " "), new[:16].replace("T", " "))
        elif old != new and field != "diagnosis":
            yield changed(name, old, new)
    if before.plan != after.plan:
        yield changed(
            "protocol", *(", ".join(f"{side} {name}" for name, side in each.plan) for each in (before, after))
        )
    known = {muscle.id: muscle for muscle in before.muscles}
    for muscle in after.muscles:
        yield from _of_muscle(known.get(muscle.id, Muscle(muscle.id, muscle.name, muscle.side, removed=True)), muscle)


def _of_muscle(before: Muscle, after: Muscle) -> Iterator[str]:
    if before.shown != after.shown:
        yield f"{'Added' if after.shown else 'Removed'} the {after.title}."
    if before.title != after.title:
        yield changed("muscle", before.title, after.title)
    for key, heading in _HEADINGS.items():
        if before.grades.get(key) != after.grades.get(key):
            yield changed(f"{after.title}, {heading}", before.grades.get(key), after.grades.get(key))
