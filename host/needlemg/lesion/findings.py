"""This module turns the muscles' grades and the conduction results into one list of findings for scoring.

In this package, a *finding* is one normal or abnormal result: a muscle, the size of a conduction response, or the
conduction across one segment of a nerve.
"""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from needlemg.examination.conduction import THROUGHOUT, ConductionResult, by_study
from needlemg.lesion import regions
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.paths import STUDIES, Path

Change = Literal["neurogenic", "myopathic", "either"]

FIBRILLATIONS_APPEAR_WEEKS = 3.0  # until then, a denervated muscle may still be quiet
RESPONSES_FALL_WEEKS = 1.5  # until then, a nerve conducts normally beyond its lesion
OLD_AGE = 60

_TOO_EARLY_WEIGHT = 0.25
# the weight of a segment for which no slowing was reported, in an otherwise abnormal conduction study
_UNSTATED_WEIGHT = 0.5
# How likely a healthy person is to have a marked change, relative to a lesser change. A marked change is a whole
# neurogenic or myopathic picture, fibrillations of 2+ or more, or an absent response.
_MARKED = 0.5


@dataclass(frozen=True)
class Finding:
    """One thing that was looked for, and was found normal or abnormal."""

    path: Path
    side: str
    name: str  # the muscle's name as the examiner wrote it, or the conduction study's name
    abnormal: bool
    by_chance: float  # how often it is abnormal in this way with no lesion
    weight: float = 1.0
    change: Change = "either"
    clear: bool = True  # False for a slight change or an implied result, which affects scores but never names a lesion

    @property
    def title(self) -> str:
        return f"{self.side} {self.name}".strip()


def tests_behind(findings: Sequence[Finding]) -> int:
    """Return the number of muscles and conduction studies that the findings come from.

    One conduction study can give several findings.
    """
    return len({each.title for each in findings})


@dataclass(frozen=True)
class Examined:
    """All that is known of one subject.

    Each muscle is in the anatomy, has an informative grade, and appears only once.
    """

    muscles: Sequence[Sampled]
    conduction: Sequence[ConductionResult] = ()
    weeks: float | None = None
    age: float | None = None

    @functools.cached_property
    def findings(self) -> list[Finding]:
        of_studies = (finding for results in by_study(self.conduction) for finding in self.of_a_study(results))
        return [*map(self.of_a_muscle, self.muscles), *of_studies]

    @functools.cached_property
    def abnormal(self) -> list[Finding]:
        """The findings that are clearly abnormal, which a lesion has to explain."""
        return [each for each in self.findings if each.abnormal and each.clear]

    @property
    def of_old_age(self) -> list[Finding]:
        """The lost responses that age alone could explain."""
        return [each for each in self.findings if each.abnormal and self.may_be_of_old_age(each.path)]

    def muscles_among(self, findings: Sequence[Finding]) -> list[Sampled]:
        titles = {each.title for each in findings}
        return [each for each in self.muscles if each.title in titles]

    @property
    def sides(self) -> list[str]:
        """The sides that were examined, in the order in which they first appear."""
        return list(dict.fromkeys(each.side for each in self.findings if each.side))

    @functools.cached_property
    def limbs(self) -> set[tuple[str, str]]:
        """The arms and legs that were examined, each with its side."""
        return {(limb, each.side) for each in self.findings if (limb := regions.limb_of(each.path))}

    def is_within(self, weeks: float) -> bool:
        """Return whether the symptoms are known to have begun no more than that many weeks ago."""
        return self.weeks is not None and self.weeks <= weeks

    def adding(self, result: Sampled | ConductionResult) -> "Examined":
        """Return what would be known after one more muscle or conduction study."""
        if isinstance(result, Sampled):
            return dataclasses.replace(self, muscles=[*self.muscles, result])
        return dataclasses.replace(self, conduction=[*self.conduction, result])

    def weight_if_normal(self, path: Path) -> float:
        """Return how much a normal result counts, which is little while a lesion's signs have had no time to appear."""
        if path.sign == "slowing":
            return 1.0
        delay_weeks = FIBRILLATIONS_APPEAR_WEEKS if path.sign == "muscle" else RESPONSES_FALL_WEEKS
        return _TOO_EARLY_WEIGHT if self.is_within(delay_weeks) else 1.0

    def may_be_of_old_age(self, path: Path) -> bool:
        """Return whether age could explain the loss of this response, which it cannot if the other side's is normal."""
        if self.age is None or self.age <= OLD_AGE or path.in_health_over_60 == path.in_health:
            return False
        return not any(
            STUDIES[each.nerve, each.kind].response is path for each in self.conduction if each.result == "normal"
        )

    def of_a_muscle(self, muscle: Sampled) -> Finding:
        path, meaning = muscle.path, muscle.interpretation
        abnormal = meaning not in ("normal", "fasciculating")
        change: Change = meaning if meaning in ("neurogenic", "myopathic") else "either"
        return Finding(
            path,
            muscle.side,
            muscle.name,
            abnormal,
            by_chance=path.in_health * _MARKED if change != "either" or muscle.very_active else path.in_health,
            weight=muscle.weight if abnormal else muscle.weight * self.weight_if_normal(path),
            change=change,
            clear=meaning not in ("doubtful", "fasciculating"),
        )

    def of_a_study(self, results: Sequence[ConductionResult]) -> Iterator[Finding]:
        """Yield the findings of one conduction study: the response's size, and the conduction across each segment.

        A study that is only called slowed says nothing of the size, and an absent response says nothing of slowing.
        """
        paths, side = STUDIES[results[0].nerve, results[0].kind], results[0].side
        verdicts = {each.result for each in results}
        slowed = {each.segment for each in results if each.segment}

        def finding(path: Path, *, abnormal: bool) -> Finding:
            stated = abnormal or verdicts == {"normal"}
            weight = 1.0 if abnormal else self.weight_if_normal(path) if stated else _UNSTATED_WEIGHT
            if abnormal and self.may_be_of_old_age(path):
                return Finding(path, side, path.name, abnormal, path.in_health_over_60, clear=False)
            by_chance = path.in_health * _MARKED if "absent" in verdicts else path.in_health
            return Finding(path, side, path.name, abnormal, by_chance, weight, clear=stated)

        if verdicts & {"normal", "reduced", "absent"}:
            yield finding(paths.response, abnormal=verdicts != {"normal"})
        is_blocked = any((each.result, each.segment) == ("block", THROUGHOUT) for each in results)
        for segment, path in (paths.slowing | ({THROUGHOUT: paths.block_throughout} if is_blocked else {})).items():
            if segment in slowed or not ("absent" in verdicts or THROUGHOUT in slowed):
                yield finding(path, abnormal=segment in slowed)
