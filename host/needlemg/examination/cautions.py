"""This module gathers the cautions about the software's suggestions, which an examiner must read before signing.

A caution that applies to several muscles or sites is given only once.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from needlemg.diagnosis.finding.jitter_study import UNTRIED
from needlemg.examination.grades import COLUMNS
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.sentences import listing
from needlemg.examination.suggestions import suggestions_for
from needlemg.measurement.spontaneous.kinds import SYNTHETIC_ONLY

# matches a number, or a list such as the numbers of units
_NUMBER = re.compile(r"(?<![\w.])(\d+(?:(?:\.|, )\d+)*)(?!\w)")
# a number after these words is a label, so it is never merged into a range
_BEFORE_A_NAME = ("unit ", "units ", "line ")


@dataclass(frozen=True)
class Caution:
    """One caution about a muscle, or about one of its sites."""

    text: str
    muscle: ExaminedMuscle
    site: str = ""  # the label of the one site that it is about

    @property
    def words(self) -> str:
        return f"{self.site}: {self.text}" if self.site else self.text


@dataclass(frozen=True)
class SharedCaution:
    """One caution, with all the muscles and sites to which it applies."""

    text: str  # an amount that differs from one muscle or site to another is given as a range
    where: str  # the muscles by their numbers from 1, and the sites; empty if it is about all of the only muscle


def cautions_of(muscle: ExaminedMuscle) -> list[Caution]:
    """Return the cautions about the whole muscle, such as why it has no single finding, then those about its sites."""
    diagnosis, sites = muscle.diagnosis, muscle.all_sites
    repeated = {f"{site.analysis.name}: {warning}" for site in sites for warning in site.analysis.warnings}
    whole = [*_weightiest(muscle), *muscle.lost]
    whole += [each for each in diagnosis.warnings if sites and each not in repeated]
    whole += [*_about_the_finding(muscle), *_about_suggestions(muscle)]
    return [
        *(Caution(text, muscle) for text in dict.fromkeys(whole) if text),
        *(Caution(text, muscle, site.label) for site in sites for text in site.analysis.warnings),
    ]


def shared_cautions(muscles: Sequence[ExaminedMuscle]) -> list[SharedCaution]:
    """Return every caution of these muscles. Sentences that are alike, or differ in one amount, are given once."""
    alike: dict[tuple[str, ...], list[Caution]] = {}
    cautions = [each for muscle in muscles for each in cautions_of(muscle)]
    for caution in sorted(cautions, key=lambda each: (bool(each.site), _weightiest_first(each))):
        alike.setdefault(tuple(_NUMBER.split(caution.text)[::2]), []).append(caution)
    return [shared for group in alike.values() for shared in _merged(group, muscles)]


def _weightiest(muscle: ExaminedMuscle) -> tuple[str, str]:
    """Return why the muscle has no single finding, and what its activity at rest means. Either may be empty."""
    diagnosis = muscle.diagnosis
    undecided = f"{diagnosis.reason} {diagnosis.next_step}" if muscle.recorded and diagnosis.next_step else ""
    return undecided, diagnosis.caution


def _weightiest_first(caution: Caution) -> int:
    return [*_weightiest(caution.muscle), caution.text].index(caution.text)


def _about_the_finding(muscle: ExaminedMuscle) -> Iterator[str]:
    """Yield what would surprise a reader who compared the answer with the muscle's measurements."""
    diagnosis = muscle.diagnosis
    if not muscle.recorded:
        return
    if diagnosis.next_step:
        if diagnosis.grounds.abnormal_by_model_alone:
            yield "No clinical measure is clearly abnormal, so ruling out normal rests on the model's judgement."
        return
    if diagnosis.unit_count and not diagnosis.grounds.units_judged:
        yield "The units are too few, or of too strong an effort, to be judged against their normal values."
    outside, normal = muscle.outside_their_ranges, diagnosis.finding == "normal"
    if contrary := [each.clause for each in outside if normal or each.contradicts(diagnosis.finding)]:
        yield f"The suggestion is {diagnosis.finding}, although {listing(list(dict.fromkeys(contrary)))}."
    if diagnosis.grounds.abnormal_by_model_alone:
        yield f"No clinical measure is clearly {diagnosis.finding}, so the suggestion rests on the model's judgement."


def _about_suggestions(muscle: ExaminedMuscle) -> Iterator[str]:
    offered = suggestions_for(muscle)
    for column in COLUMNS:
        shown = offered.get(column.key) if column.key not in muscle.grades else None
        if shown and shown.borderline and shown.grade != column.normal:
            grade = f"{column.short} {column.suggested_symbol(shown.grade)}"
            yield f"The suggested grade “{grade}” is borderline: its measurement barely passes the limit."
    if muscle.rests:
        yield SYNTHETIC_ONLY
    if muscle.jitter_sites:
        yield UNTRIED


def _merged(group: Sequence[Caution], muscles: Sequence[ExaminedMuscle]) -> Iterator[SharedCaution]:
    """Merge cautions that have the same words between their numbers."""
    pieces = [_NUMBER.split(each.text) for each in group]
    differing = [at for at, column in enumerate(zip(*pieces, strict=True)) if len(set(column)) > 1]
    if len(differing) == 1 and all(_is_an_amount(own, differing[0]) for own in pieces):
        (at,) = differing
        amounts = [own[at] for own in pieces]
        span = f"{min(amounts, key=float)} to {max(amounts, key=float)}"
        places = (f"{_place(each, muscles)}: {amount}" for each, amount in zip(group, amounts, strict=True))
        yield SharedCaution("".join([*pieces[0][:at], span, *pieces[0][at + 1 :]]), "; ".join(places))
    else:
        for text in dict.fromkeys(each.text for each in group):
            yield SharedCaution(text, _places([each for each in group if each.text == text], muscles))


def _is_an_amount(pieces: Sequence[str], at: int) -> bool:
    return pieces[at].replace(".", "", 1).isdecimal() and not pieces[at - 1].lower().endswith(_BEFORE_A_NAME)


def _place(caution: Caution, muscles: Sequence[ExaminedMuscle]) -> str:
    muscle = f"muscle {muscles.index(caution.muscle) + 1}" if muscles[1:] else ""
    return ", ".join(filter(None, [muscle, caution.site]))


def _places(cautions: Sequence[Caution], muscles: Sequence[ExaminedMuscle]) -> str:
    if cautions[1:] and not any(each.site for each in cautions):
        numbers = [str(muscles.index(each.muscle) + 1) for each in cautions]
        return "every muscle" if len(numbers) == len(muscles) else f"muscles {listing(numbers)}"
    by_muscle = (list(own) for _, own in itertools.groupby(cautions, key=lambda each: each.muscle))
    # so that the number is not read as a total
    each_of = "at each of: " if cautions[1:] and _NUMBER.search(cautions[0].text) else ""
    return each_of + "; ".join(
        ", ".join([_place(first, muscles), *(each.site for each in rest)]) for first, *rest in by_muscle
    )
