"""This module checks a study for states that are forbidden, and for states that the examiner must confirm.

Each rule is checked on the state that an action would leave, so it holds whichever action leads there, including Undo.
"""

import itertools
from datetime import datetime, timedelta

from needlemg.analysis.editing.edits import AddDischarge, JudgeDischarge
from needlemg.diagnosis.reference.anatomy import one_spelling, sides_named
from needlemg.errors import InputError
from needlemg.examination.grades import COUNTED, seen_at_rest
from needlemg.measurement.spontaneous.kinds import KINDS, Kind
from needlemg.study.state import Muscle, NeedleSite, State

_ONE_POTENTIAL_S = 0.005  # two peaks that are closer are phases of one potential

Found = dict[tuple[str, ...], str]  # a sentence for each problem, keyed by what the problem is about


class QuestionError(InputError):
    """A refusal that asks for confirmation. The same request is accepted if it is sent again as confirmed."""


def check(before: State, after: State, *, confirmed: bool) -> None:
    """Raise InputError if a change breaks a rule, or QuestionError if it needs a confirmation that it lacks.

    Only new problems count, since a study of an earlier format may already break a rule.
    """
    if broken := newly_forbidden(before, after):
        raise InputError(broken[0])
    if not confirmed and (doubtful := _new(_doubtful(before), _doubtful(after))):
        raise QuestionError(" ".join(doubtful))


def newly_forbidden(before: State, after: State) -> list[str]:
    """Return a sentence for each rule that `after` breaks and `before` did not."""
    return _new(_forbidden(before), _forbidden(after))


def conflicts(muscle: Muscle) -> Found:
    """Return a sentence for each grade that denies a discharge which the examiner confirmed."""
    found: Found = {}
    for kind in (kind for kind, there in seen_at_rest(muscle.grades).items() if not there):
        if labels := [site.label for site in muscle.sites if not site.discarded and kind in _confirmed(site)]:
            graded = "as 0" if kind in COUNTED else "as absent"
            found[muscle.id, kind] = (
                f"In the {muscle.title}, a {KINDS[kind]} is confirmed at {', '.join(labels)}, and is graded {graded}."
            )
    return found


def misdated(state: State) -> Found:
    """Return a sentence for each signature or amendment that is dated before the event that it follows."""
    moments = [(f"Signature {number}", each.time) for number, each in enumerate(state.signatures, 1)]
    if moments and dated_after(state, moments[0][1]):
        moments.insert(0, ("The study", state.details.created))
    if state.amendment:
        moments.append(("The amendment", state.amendment.begun))
    return {
        (later, time): f"{later} is dated {_minute(time)}, before {earlier.lower()} of {_minute(then)}: "
        "one of the two dates is wrong."
        for (earlier, then), (later, time) in itertools.pairwise(moments)
        if datetime.fromisoformat(time) < datetime.fromisoformat(then)
    }


def dated_after(state: State, moment: str) -> bool:
    """Return whether the study's date is later than the moment, by more than a wrong time zone could explain."""
    return datetime.fromisoformat(state.details.created) - datetime.fromisoformat(moment) > timedelta(days=1)


def _minute(moment: str) -> str:
    return moment[:16].replace("T", " ")


def _new(before: Found, after: Found) -> list[str]:
    return [sentence for about, sentence in after.items() if about not in before]


def _doubtful(state: State) -> Found:
    return {about: sentence for each in state.muscles for about, sentence in conflicts(each).items()} | misdated(state)


def _forbidden(state: State) -> Found:
    found: Found = {}
    for _, site in state.sites():
        added = [each for each in site.edits if isinstance(each, AddDischarge)]
        for earlier, later in itertools.combinations(added, 2):
            if abs(earlier.peak_s - later.peak_s) < _ONE_POTENTIAL_S:
                found[site.id, str(earlier.discharge), str(later.discharge)] = (
                    f"The largest potential of that stretch, at {earlier.peak_s:.2f} s, has already been added. "
                    "Rename or confirm it under Review, or zoom in on another."
                )
    for muscle in (each for each in state.muscles if each.shown):
        for other in sides_named(muscle.name) - {muscle.side}:
            found[muscle.id, "side"] = (
                f"The name “{muscle.name}” says {other}, but the chosen side is {muscle.side}. "
                "Leave the side out of the name, and choose it beside the name."
            )
    for first, second in itertools.combinations((each for each in state.muscles if each.shown), 2):
        if first.side == second.side and one_spelling(first.name) == one_spelling(second.name):
            found[first.id, second.id] = f"The study already has the {first.title}."
    return found


def _confirmed(site: NeedleSite) -> set[Kind | None]:
    names: dict[int, Kind | None] = {}
    for edit in site.edits:
        if isinstance(edit, AddDischarge):
            names[edit.discharge] = edit.name
        elif isinstance(edit, JudgeDischarge):
            names[edit.discharge] = edit.name if edit.verdict == "accept" else None
    return set(names.values())
