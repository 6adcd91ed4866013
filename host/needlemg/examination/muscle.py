"""This module defines an examined muscle: its sites, the examiner's grades, and the finding that the
software suggests.
"""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.answer import Estimate
from needlemg.diagnosis.finding.comparison import Measurement
from needlemg.diagnosis.finding.diagnosis import diagnosis_of
from needlemg.diagnosis.finding.jitter_study import JitterStudy, jitter_study
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.result import Diagnosis
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.grades import is_normal, seen_at_rest
from needlemg.examination.sentences import capitalized
from needlemg.examination.site import Site

SIDES = {"left": "left", "l": "left", "right": "right", "r": "right"}


@dataclass(frozen=True)
class EarlierResult:
    """A muscle as an earlier study of the same subject found it."""

    created: str
    symbols: list[str]  # the symbols of the muscle's row in the examiner's table
    words: str  # its measurements and answer
    estimate: Estimate | None


@dataclass(frozen=True, eq=False)
class ExaminedMuscle:
    """One muscle with its sites, the examiner's grades and the software's diagnosis."""

    name: str
    side: str
    rests: list[Site]
    sites: list[Site]  # the sites at which the muscle was working, in the same order as in the diagnosis
    diagnosis: Diagnosis
    discarded: Sequence[str] = ()  # the labels of sites that the examiner left out
    displaced: Sequence[str] = ()  # the labels of sites that are left out because an earlier site has the same signal
    grades: Mapping[str, str] = field(default_factory=dict)  # the examiner's own
    earlier: Sequence[EarlierResult] = ()  # the latest first
    conflicts: Sequence[str] = ()  # a sentence for each grade that denies a confirmed discharge
    jitter_sites: Sequence[Site] = ()
    lost: Sequence[str] = ()  # a sentence for each site that is left out because its file cannot be read

    @property
    def title(self) -> str:
        return f"{self.side} {self.name}".strip() or "unnamed muscle"

    @property
    def heading(self) -> str:
        return capitalized(self.title)

    @property
    def all_sites(self) -> list[Site]:
        return [*self.rests, *self.sites, *self.jitter_sites]

    @property
    def recorded(self) -> bool:
        return bool(self.rests or self.sites)

    @property
    def examined(self) -> bool:
        return bool(self.recorded or self.jitter_sites or self.grades or self.discarded or self.lost)

    @property
    def innervation(self) -> str:
        """The muscle's nerve and roots, or "" for a muscle that the anatomy does not list."""
        return found.innervation if (found := identify(self.name)) else ""

    @functools.cached_property
    def jitter(self) -> JitterStudy:
        return jitter_study([site.analysis for site in self.jitter_sites], self.name, self.diagnosis.age)

    def against_normal(self, parameter: str) -> str:
        """Return "below", "within" or "above" for the units against their normal values, or "" if not judged."""
        values = self.diagnosis.normal_values if self.diagnosis.known_muscle else ()
        return next((each.departure or each.state for each in values if each.parameter == parameter), "")

    @property
    def finding(self) -> str:
        return "no finding" if self._unjudged else self.diagnosis.finding

    @property
    def answer(self) -> str:
        if self._unjudged and not self.recorded:
            return (
                "graded normal" if is_normal(self.grades) else "jitter alone" if self.jitter_sites else "no signal kept"
            )
        return "no finding" if self._unjudged else self.diagnosis.answer

    @property
    def outside_their_ranges(self) -> list[Measurement]:
        """The clinical measures that the reason names as outside their ranges, and any other that clearly is."""
        grounds = self.diagnosis.grounds
        judged = (each for each in grounds.comparisons if grounds.judges(each.kind))
        clear = [each for compared in judged for each in compared.measurements if not each.borderline]
        return [each for each in dict.fromkeys([*self.diagnosis.evidence, *clear]) if each.clinical and each.outside]

    @property
    def tone(self) -> str:
        """The name of the colour in which the answer is shown.

        A normal finding with a caution is "cautioned", and is not shown as plainly normal.
        """
        diagnosis = self.diagnosis
        if "normal" not in diagnosis.consistent_with:
            return diagnosis.finding if len(diagnosis.consistent_with) == 1 else "abnormal"
        doubted = diagnosis.finding == "normal" and (self.outside_their_ranges or diagnosis.grounds.other_needle)
        return "cautioned" if diagnosis.caution or doubted else diagnosis.finding

    @property
    def _unjudged(self) -> bool:
        return not (self.diagnosis.known_muscle and self.recorded) and "normal" in self.diagnosis.consistent_with

    @property
    def strong_sites(self) -> list[Site]:
        """The sites at which a strong effort was asked for or was measured.

        Asking is enough, since a weak muscle may be unable to give a strong effort.
        """
        active = [site for site in self.sites if site.analysis.interference]
        return [site for site in active if site.step == "strong" or site.analysis.effort == "strong"]


def examine(
    sites: Sequence[Site],
    model: Model,
    name: str | None,
    side: str = "",
    *,
    electrode: str | None = None,
    age: float | None = None,
    grades: Mapping[str, str] | None = None,
) -> ExaminedMuscle:
    """Diagnose one muscle from its sites, and return the muscle with its sites sorted by what they recorded."""
    analyses = [site.analysis for site in sites]
    diagnosis = diagnosis_of(
        analyses, model, muscle=name, electrode=electrode, age=age, graded=seen_at_rest(grades or {})
    )
    name = subject_of(analyses, name).muscle
    if side and (others := _sides_in(analyses) - {side, ""}):
        mismatch = f"The side was given as {side}, but a recording gives it as {others.pop()}."
        diagnosis = dataclasses.replace(diagnosis, warnings=(mismatch, *diagnosis.warnings))
    return ExaminedMuscle(
        name,
        side or _stated_side(analyses, name),
        rests=[site for site in sites if site.analysis.rest],
        sites=[site for site in sites if not site.analysis.rest and not site.analysis.for_jitter],
        diagnosis=diagnosis,
        grades=grades or {},
        jitter_sites=[site for site in sites if site.analysis.for_jitter],
    )


def _sides_in(analyses: Sequence[Analysis]) -> set[str]:
    """Return the sides that the headers give, with "" for one that is neither left nor right."""
    return {SIDES.get(each.notes["side"].strip().lower(), "") for each in analyses if each.notes.get("side")}


def _stated_side(analyses: Sequence[Analysis], name: str) -> str:
    """Return the side that the headers give.

    Return "" if they give none or disagree, or if the muscle's name includes a side.
    """
    sides = _sides_in(analyses)
    return sides.pop() if len(sides) == 1 and not {"left", "right"} & set(name.lower().split()) else ""
