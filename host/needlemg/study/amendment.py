"""This module describes, in sentences, what has changed since a study was last signed."""

import difflib
import re
from collections.abc import Iterator, Sequence

from needlemg.analysis.editing.edits import SiteEdit
from needlemg.examination.grades import COLUMNS, COMMENT
from needlemg.examination.sentences import capitalized
from needlemg.study.actions.base import quoted
from needlemg.study.actions.conduction import described
from needlemg.study.actions.details import DETAIL_NAMES
from needlemg.study.actions.sites import AddSites, displacements
from needlemg.study.log import StudyLog
from needlemg.study.state import Muscle, State
from needlemg.version import __version__

_HEADINGS = {column.key: column.heading.lower() for column in COLUMNS} | {COMMENT: COMMENT}
_SHORT_TEXT = 60  # a text of up to this many characters is quoted whole
_CONTEXT_WORDS = 3
_MIN_LIKENESS = 0.5  # a text counts as rewritten if less than this share of its words is unchanged
_MAX_LONG_EDITS = 2  # more edits than this are listed only if the list is under half as long as the text
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"  # Japanese and Chinese have no spaces, so each character counts as a word
_WORD = re.compile(f"[{_UNSPACED}]|[^\\s{_UNSPACED}]+")


def changes(log: StudyLog) -> list[str]:
    """Return a sentence for each change in the current amendment, or an empty list if there is no amendment.

    The values that differ come first, and then each action on a site that was done or undone.
    """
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
        *displacements(signed.state, log.state),
        *version_change(log),
    ]


def version_change(log: StudyLog) -> list[str]:
    """Return a caution if another version of needlemg signed the study last.

    The results are worked out again whenever a study is read, so they may differ from the signed results.
    """
    signings = log.signings()
    if not signings or (version := signings[-1].version) == __version__:
        return []
    return [
        f"The study was last signed with {f'needlemg {version}' if version else 'an earlier needlemg'}. "
        f"The measurements, counts and findings of needlemg {__version__} may differ. "
        "The report that was signed then stands as it was."
    ]


def changed(name: str, before: object, after: object) -> str:
    """Return a sentence that says how a value changed.

    If a long text changed only a little, the sentence gives just the differences, since the report prints the whole
    text anyway.
    """
    is_long = isinstance(before, str | None) and isinstance(after, str) and len(after) > _SHORT_TEXT
    differences = _differences(str(before or ""), str(after)) if is_long else ""
    return f"{capitalized(name)}: {differences}" if differences else _from_and_to(name, before, after)


def _from_and_to(name: str, before: object, after: object) -> str:
    return f"{capitalized(name)}: from {quoted(before)} to {quoted(after)}"


def _differences(before: str, after: str) -> str:
    """Return the edits between two texts in words, or "" if so much changed that the texts are easier to read whole."""
    old, new = list(_WORD.finditer(before)), list(_WORD.finditer(after))
    if not old:
        return "written, where there was nothing."
    matcher = difflib.SequenceMatcher(None, [each[0] for each in old], [each[0] for each in new], autojunk=False)
    edits = []
    for group in matcher.get_grouped_opcodes(1):  # changes that are a word or two apart read better as one
        differing = [each for each in group if each[0] != "equal"]
        (_, old_start, _, new_start, _), (_, _, old_end, _, new_end) = differing[0], differing[-1]
        removed, added = _passage(old[old_start:old_end]), _passage(new[new_start:new_end])
        preceding = _passage(new[max(new_start - _CONTEXT_WORDS, 0) : new_start])
        edits.append(_edit(removed, added) + (f" after {quoted(preceding)}" if preceding else " at the start"))
    if not edits:
        return "only the spacing changed."
    listed = "; ".join(edits) + "."
    is_hard_to_follow = len(edits) > _MAX_LONG_EDITS and len(listed) > len(after) / 2
    return "" if is_hard_to_follow or matcher.ratio() < _MIN_LIKENESS else listed


def _edit(removed: str, added: str) -> str:
    if removed and added:
        return f"replaced {quoted(removed)} with {quoted(added)}"
    return f"removed {quoted(removed)}" if removed else f"added {quoted(added)}"


def _passage(words: Sequence[re.Match[str]]) -> str:
    """Return the text from the first of these words to the last, as it was typed."""
    return words[0].string[words[0].start() : words[-1].end()] if words else ""


def _values(before: State, after: State) -> Iterator[str]:
    for field, name in DETAIL_NAMES.items():
        old, new = getattr(before.details, field), getattr(after.details, field)
        if old != new and field == "created":
            yield changed(name, old[:16].replace("T", " "), new[:16].replace("T", " "))
        elif old != new and field != "diagnosis":
            yield changed(name, old, new)
    if _protocol(before) != _protocol(after):
        yield _from_and_to("protocol", _protocol(before), _protocol(after))
    for study in dict.fromkeys([*before.entered_studies, *after.entered_studies]):
        if before.results_of(study) != after.results_of(study):
            old, new = described(before.results_of(study)), described(after.results_of(study))
            yield _from_and_to(f"{study.title} conduction", old, new)
    known = {muscle.id: muscle for muscle in before.muscles}
    for muscle in after.muscles:
        yield from _of_muscle(known.get(muscle.id, Muscle(muscle.id, muscle.name, muscle.side, removed=True)), muscle)


def _protocol(state: State) -> str:
    muscles = [f"{side} {name}" for name, side in state.plan]
    return ", ".join([*muscles, *(f"{each.title} conduction" for each in state.planned_studies)])


def _of_muscle(before: Muscle, after: Muscle) -> Iterator[str]:
    if before.shown != after.shown:
        yield f"{'Added' if after.shown else 'Removed'} the {after.title}."
    if before.title != after.title:
        yield _from_and_to("muscle", before.title, after.title)
    for key, heading in _HEADINGS.items():
        if before.grades.get(key) != after.grades.get(key):
            yield changed(f"{after.title}, {heading}", before.grades.get(key), after.grades.get(key))
