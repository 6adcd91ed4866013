"""This module works out which conduction study, on which side, a row of a typed table names."""

import dataclasses
import difflib
from typing import NamedTuple, get_args

from needlemg.examination.conduction import STUDIES, FibreKind, NerveStudy, problem_with_name
from needlemg.examination.typed_kinds import CONDUCTION
from needlemg.formats.tables.account import listed, quoted
from needlemg.formats.tables.phrases import Phrase, Phrases, phrases_in
from needlemg.formats.tables.table import Row
from needlemg.formats.tables.vocabulary import word_key

_NO_ANATOMY = "other"
_NEAR_SHARE = 0.7  # the least share of letters that a misspelt nerve has in common with the name that is suggested
_BOTH_SIDES = {"both", "bothsides", "bilateral", "bilaterally", "bilat", "bil", "b", "b/l"}
_NERVES = list(dict.fromkeys(nerve for nerve, _ in STUDIES))
_LISTS = {key: CONDUCTION.words(key) for key in ("nerve", "side", "kind", "segment")}
_LISTS["nerve"] = dataclasses.replace(
    _LISTS["nerve"], exact={**_LISTS["nerve"].exact, **{word_key(nerve): nerve for nerve in _NERVES}}
)


class NamedStudy(NamedTuple):
    study: NerveStudy
    side: str
    segments: list[Phrase]  # the segments in the conduction study's name, as in "ulnar motor, across the elbow"
    at_another_site: bool  # True if it is recorded from an unusual place, such as "fibular (tibialis anterior)"


def study_in(row: Row, of_the_column: str, *, needed: bool) -> NamedStudy | None:
    """Return the conduction study that the row names, or None if the row is refused or left out.

    Pass `needed=False` for a row that has no result. That row is left out with a note. `of_the_column` is the kind or
    the side, such as "sensory" or "left", that the heading over the results states, if it states one.
    """
    cells = [row.text(row.table.field(key)) for key in ("nerve", "study", "kind")]
    typed = " ".join(filter(None, [*cells, of_the_column]))
    parts = [phrases_in(text, _LISTS) for text in (*cells, of_the_column)]
    found = Phrases([each for part in parts for each in part.known], [each for part in parts for each in part.unknown])
    side = _side(row, found, typed)
    if _NO_ANATOMY in found.values("nerve"):
        row.table.account.note(f"{quoted(typed)}, in row {row.number}, was left out: needlemg has no anatomy for it.")
        return None
    if not needed:
        row.table.account.note(f"{quoted(typed)}, in row {row.number}, has no result, so it counts as not examined.")
        return None
    study = _study(row, found, typed)
    at_another_site = any(each.near for each in found.of("kind"))
    return NamedStudy(study, side, found.of("segment"), at_another_site) if study and not row.failed else None


def _side(row: Row, found: Phrases, typed: str) -> str:
    field = row.table.field("side")
    sides = found.values("side") | phrases_in(row.text(field), {"side": _LISTS["side"]}).values("side")
    if len(sides) > 1 or _BOTH_SIDES & {word_key(each) for each in (row.text(field), *found.unknown)}:
        row.refuse(f"{quoted(typed)} is given both sides. Write a row for each.")
        return ""
    return row.word(field) or min(sides, default="")


def _study(row: Row, found: Phrases, typed: str) -> NerveStudy | None:
    unknown = [word for word in found.unknown if word_key(word) not in _BOTH_SIDES]
    named = [_parted(value) for value in found.values("nerve")]
    nerves = {nerve for nerve, _ in named}
    kinds = (found.values("kind") | {kind for _, kind in named}) - {""}
    if unknown or not nerves:
        row.refuse(_not_known(typed, unknown, found))
    elif len(nerves) > 1:
        row.refuse(f"{quoted(typed)} names more than one nerve. Write a row for each.")
    elif len(kinds) > 1:
        row.refuse(f"{quoted(typed)} names both a sensory and a motor study. Write a row for each, with its own nerve.")
    else:
        near = any(each.near for each in (*found.of("nerve"), *found.of("kind")))
        return _only_study(row, nerves.pop(), min(kinds, default=""), typed, near=near)
    return None


def _only_study(row: Row, nerve: str, kind: str, typed: str, *, near: bool) -> NerveStudy | None:
    if branch := _LISTS["nerve"].nearest.get(word_key(nerve + kind)):
        (nerve, kind), near = _parted(branch), True
    fitting = [each for each in STUDIES.values() if each.nerve == nerve and kind in ("", each.kind)]
    if not fitting:
        row.refuse(f"{problem_with_name(nerve, kind)} Check the nerve and the kind.")
        return None
    if len(fitting) > 1:
        row.refuse(f"the {nerve} nerve has a sensory and a motor study. Say which, under kind.")
        return None
    if near:
        row.table.account.note(f"{quoted(typed)} was read as the usual {nerve} {fitting[0].kind} study.")
    return fitting[0]


def _parted(value: str) -> tuple[str, str]:
    """Split a value of the vocabulary, such as "radial sensory" or "radial", into its nerve and its kind."""
    nerve, _, kind = value.rpartition(" ")
    return (nerve, kind) if kind in get_args(FibreKind) else (value, "")


def _not_known(typed: str, unknown: list[str], found: Phrases) -> str:
    if not (unknown or found.of("nerve")):
        return "no nerve is named."
    spellings = {key: value for key, value in _LISTS["nerve"].exact.items() if value not in ("", _NO_ANATOMY)}
    spellings |= {kind: kind for kind in get_args(FibreKind)}
    name = "".join(word for word in typed.split() if word in unknown or word in [e.typed for e in found.of("nerve")])
    for guess in (name, "".join(unknown)):
        close = difflib.get_close_matches(word_key(guess), spellings, 2, _NEAR_SHARE)
        if meant := [each for each in dict.fromkeys(map(spellings.get, close)) if each not in found.values("nerve")]:
            return f"no study is called {quoted(typed)}. Did you mean {' or '.join(map(repr, meant))}?"
    if found.of("nerve"):
        return f"{quoted(' '.join(unknown))}, in {quoted(typed)}, is not known. Write the nerve, and sensory or motor."
    return f"no study is called {quoted(typed)}. The nerves are {listed(_NERVES)}."
