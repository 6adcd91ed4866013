"""What a report is about: one subject's muscles, each with its needle sites and its finding."""

import datetime
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.answer import Estimate
from needlemg.diagnosis.finding.diagnosis import Diagnosis, diagnosis_of
from needlemg.diagnosis.finding.jitter_study import UNTRIED, JitterStudy, jitter_study
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.grades import is_normal, seen_at_rest
from needlemg.measurement.effort import step_of
from needlemg.measurement.spontaneous.rest import Discharge
from needlemg.recording import STEP_NOTE, TIME_NOTE, Recording, Step

SIDES = {"left": "left", "l": "left", "right": "right", "r": "right"}


@dataclass(frozen=True, eq=False)
class Site:
    label: str  # what the examiner sees it called, everywhere
    analysis: Analysis
    recording: Callable[[], Recording]  # read when it is drawn, so that only one is in memory
    step: Step
    record: str = ""  # its name in a study
    edits: Mapping[int, str] = field(default_factory=dict)  # what the examiner changed, by unit or discharge
    discharge_ids: Sequence[int] = ()  # in a study, the identity of each discharge

    @property
    def discharges(self) -> Sequence[Discharge]:
        return self.analysis.rest.discharges if self.analysis.rest else ()

    @property
    def time(self) -> str:
        """Such as "2027-01-05 10:42:07"; empty where that was not stored."""
        return self.analysis.notes.get(TIME_NOTE, "")[:19].replace("T", " ")


@dataclass(frozen=True)
class Earlier:
    """A muscle as an earlier study of the same subject found it."""

    created: str
    symbols: list[str]  # of its row in the examiner's table
    words: str  # its measurements and answer
    estimate: Estimate | None


@dataclass(frozen=True)
class Signature:
    examiner: str
    time: str  # ISO 8601, local time with its offset
    reason: str  # this and the changes are empty for the first; each later one signs an amendment
    changes: Sequence[str]

    @property
    def words(self) -> str:
        when = self.time[:16].replace("T", " ")
        return (
            f"Amended by {self.examiner} on {when}: {self.reason}"
            if self.reason
            else f"Signed by {self.examiner} on {when}."
        )


@dataclass(frozen=True, eq=False)
class ExaminedMuscle:
    name: str
    side: str
    rests: list[Site]
    sites: list[Site]  # with the muscle working, in the order that the diagnosis has them
    diagnosis: Diagnosis
    discarded: Sequence[str] = ()  # the labels of sites that the examiner left out
    grades: Mapping[str, str] = field(default_factory=dict)  # the examiner's own
    earlier: Sequence[Earlier] = ()  # the latest first
    conflicts: Sequence[str] = ()  # a sentence for each grade that denies a confirmed discharge
    jitter_sites: Sequence[Site] = ()

    @property
    def title(self) -> str:
        return f"{self.side} {self.name}".strip() or "unnamed muscle"

    @property
    def heading(self) -> str:
        return capitalized(self.title)

    @property
    def recorded(self) -> bool:
        return bool(self.rests or self.sites)

    @property
    def examined(self) -> bool:
        return bool(self.recorded or self.jitter_sites or self.grades or self.discarded)

    @property
    def innervation(self) -> str:
        """Its nerve and roots; empty for a muscle that is not listed."""
        return found.innervation if (found := identify(self.name)) else ""

    @functools.cached_property
    def jitter(self) -> JitterStudy:
        return jitter_study([site.analysis for site in self.jitter_sites], self.name, self.diagnosis.age)

    def against_normal(self, parameter: str) -> str:
        """Whether its units are "below", "within" or "above" their normal values; empty if that is not judged."""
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
    def tone(self) -> str:
        """The colour that the answer is shown in. Normal with a caution beside it is not plainly normal."""
        diagnosis = self.diagnosis
        if "normal" not in diagnosis.consistent_with:
            return diagnosis.finding if len(diagnosis.consistent_with) == 1 else "abnormal"
        return "cautioned" if diagnosis.caution else diagnosis.finding

    @property
    def _unjudged(self) -> bool:
        return not (self.diagnosis.known_muscle and self.recorded) and "normal" in self.diagnosis.consistent_with

    @property
    def strong_sites(self) -> list[Site]:
        """Those where a strong effort was asked for, which a weak muscle may not give, or else was measured."""
        active = [site for site in self.sites if site.analysis.interference]
        return [site for site in active if site.step == "strong" or site.analysis.effort == "strong"]


@dataclass(frozen=True, eq=False)
class Examination:
    muscles: Sequence[ExaminedMuscle]
    subject: str = ""
    date: str = ""
    notes: str = ""
    conclusion: str = ""  # the examiner's own
    signatures: Sequence[Signature] = ()
    signed: bool = False  # only the report that is fixed at signing is
    amending: str = ""  # when an amendment began, and why
    age: float | None = None  # as it was given for the subject
    planned: Sequence[str] = ()  # muscles of the protocol that were never chosen
    misdated: Sequence[str] = ()  # a sentence for each signature that is dated before what it follows
    of_a_simulation: bool = False  # even if it has no signal
    referral: str = ""
    conduction: str = ""  # from another machine

    @property
    def about(self) -> dict[str, str]:
        """For the top of the first page. Recordings that belong to no study have no date."""
        dated = {"Date": self.date} if self.date else {"Reported on": str(datetime.date.today())}
        given = {"Subject": self.subject, "Age": "" if self.age is None else f"{self.age:g}", **dated}
        return {name: text for name, text in given.items() if text}

    @property
    def remarks(self) -> list[str]:
        """What must be read with the examiner's table."""
        remarks = [f"Conflict: {each}" for muscle in self.muscles for each in muscle.conflicts]
        if left := [*(each.title for each in self.muscles if not each.examined), *self.planned]:
            remarks.append(f"Not examined: {', '.join(left)}.")
        if self.age is None and any(each.diagnosis.age is not None for each in self.muscles):
            remarks.append("The study gives no age. The normal values are for the age in its recordings' headers.")
        return remarks

    @property
    def about_jitter(self) -> str:
        return UNTRIED if any(muscle.jitter_sites for muscle in self.muscles) else ""

    @property
    def standing(self) -> str:
        """What a reader must know of a report that is not a signed one; empty for one that is."""
        if self.amending:
            return f"Not signed: an amendment is under way since {self.amending}"
        return "" if self.signed else "This copy is not the signed report." if self.signatures else "Not signed."

    @property
    def running_head(self) -> str:
        """For every page."""
        return " · ".join(filter(None, ["SIMULATED" * self.simulated, self.subject or "No subject code", self.date]))

    @property
    def simulated(self) -> bool:
        return self.of_a_simulation or any(muscle.diagnosis.simulated for muscle in self.muscles)


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves "C7" and "EDB" as they are."""
    return text[:1].upper() + text[1:]


def labels(at_rest: Iterable[bool]) -> list[str]:
    """Of a muscle's sites, in the order kept."""
    kinds = ["Rest" if each else "Site" for each in at_rest]
    return [f"{kind} {kinds[: at + 1].count(kind)}" for at, kind in enumerate(kinds)]


def sites_of(analyses: Sequence[Analysis], recordings: Iterable[Callable[[], Recording]]) -> list[Site]:
    """For recordings that belong to no study."""
    return [
        Site(label, analysis, recording, _step(analysis))
        for label, analysis, recording in zip(
            labels(bool(each.rest) for each in analyses), analyses, recordings, strict=True
        )
    ]


def _step(analysis: Analysis) -> Step:
    if analysis.rest or analysis.for_jitter:
        return "rest" if analysis.rest else "jitter"
    return "strong" if analysis.notes.get(STEP_NOTE) == "strong" else step_of(analysis.effort)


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
    diagnosis = diagnosis_of(
        [site.analysis for site in sites],
        model,
        muscle=name,
        electrode=electrode,
        age=age,
        graded=seen_at_rest(grades or {}),
    )
    analyses = [site.analysis for site in sites]
    name = subject_of(analyses, name).muscle
    return ExaminedMuscle(
        name,
        side or _stated_side(analyses, name),
        rests=[site for site in sites if site.analysis.rest],
        sites=[site for site in sites if not site.analysis.rest and not site.analysis.for_jitter],
        diagnosis=diagnosis,
        grades=grades or {},
        jitter_sites=[site for site in sites if site.analysis.for_jitter],
    )


def _stated_side(analyses: Sequence[Analysis], name: str) -> str:
    """Empty unless the headers that give a side agree, and the muscle's name gives none."""
    sides = {SIDES.get(each.notes["side"].strip().lower(), "") for each in analyses if each.notes.get("side")}
    return sides.pop() if len(sides) == 1 and not {"left", "right"} & set(name.lower().split()) else ""
