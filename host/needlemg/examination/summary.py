"""This module summarizes what the software measured, in a table with one row for each muscle."""

from collections import Counter
from dataclasses import dataclass, fields

import numpy as np

from needlemg.examination import suggestions
from needlemg.examination.cautions import cautions_of
from needlemg.examination.conduction import ConductionResult
from needlemg.examination.examination import Examination
from needlemg.examination.grades import COLUMNS, COMMENT
from needlemg.examination.muscle import EarlierResult, ExaminedMuscle
from needlemg.examination.sentences import plural
from needlemg.examination.site import Site
from needlemg.formats import spreadsheet
from needlemg.measurement.cursors import CLINICAL
from needlemg.measurement.recruitment import units_firing
from needlemg.measurement.spontaneous.kinds import CONFIRMED, KINDS, SUGGESTED, SYNTHETIC_ONLY
from needlemg.version import __version__

HEADINGS = (
    "Muscle",
    "Spontaneous activity",
    "Amplitude",
    "Duration",
    "Polyphasia",
    "Recruitment",
    "Interference pattern",
    "Finding",
)
KEY = (
    "A discharge with ? is not confirmed by the examiner. "
    f"{SYNTHETIC_ONLY} "
    "Amplitude is the mean of the counted units, and duration that of the simple ones, which have at most four phases "
    "and five turns. The size index allows for a unit's distance. "
    "Instability is a unit's change from one firing to the next. "
    "↑ and ↓ are beyond the normal range, in the mean or in too many outliers. "
    "Recruitment is the fastest unit's rate and the number of units firing, at a typical site of slight effort. "
    "The cloud is where healthy muscles' amplitude per turn lies."
)

_NONE = "–"
_ARROWS = {"": "", "within": "", "below": " ↓", "above": " ↑"}


@dataclass(frozen=True)
class SummaryRow:
    """One muscle's measurements and finding.

    None or an empty string means that the value was not measured. A field whose name ends in `_reference` says whether
    the value is "below", "within" or "above" the normal range.
    """

    muscle: str
    side: str
    spontaneous_activity: str
    units: int
    amplitude_uv: float | None
    amplitude_reference: str
    duration_ms: float | None
    duration_reference: str
    polyphasic_percent: float | None
    fastest_unit_hz: float | None
    units_firing: float | None
    strong_effort_measured_as: str
    turns_per_s: float | None
    amplitude_per_turn_uv: float | None
    cloud_reference: str
    finding: str
    answer: str
    caution: str
    simple_duration_ms: float | None
    duration_rule: str | None
    normal_values_used: str
    clipped: bool  # True if the signal was clipped at strong effort, so that the turns measure too small
    units_judged: bool  # False if the units are too few, or come from too strong an effort
    polyphasic_reference: str
    instability_percent: float | None
    instability_reference: str
    jitter: str
    size_index: float | None
    size_index_reference: str
    by_outliers: str  # the parameters whose mean is within its range, while too many single units are not
    uncertain_durations: int  # the number of units whose duration is uncertain

    @property
    def shows_units(self) -> bool:
        """Whether the units' measurements should be shown.

        The few units that can be found at strong effort are not a fair sample of the muscle.
        """
        return bool(self.units) and (self.units_judged or self.fastest_unit_hz is not None)

    @property
    def _of_the_units(self) -> list[str]:
        """The cells for amplitude, duration and polyphasia."""
        if not self.shows_units:
            return [_NONE] * 3
        duration = f"{self.duration_ms:.1f} ms\nnone is simple"
        if self.simple_duration_ms:
            arrow = self._arrow("duration_ms", self.duration_reference)
            duration = f"{self.simple_duration_ms:.1f} ms{arrow}\nall units {self.duration_ms:.1f}"
        if self.uncertain_durations:
            duration += f"; {self.uncertain_durations} uncertain"
        if self.duration_rule != CLINICAL:
            duration += f"; {self.duration_rule} rule"
        polyphasia = f"{self.polyphasic_percent:.0f}%{_ARROWS[self.polyphasic_reference]}"
        if self.instability_percent is not None:
            polyphasia += f"\ninstability {self.instability_percent:.1f}%{_ARROWS[self.instability_reference]}"
        count = plural(self.units, "unit") + ("" if self.units_judged else ", not judged")
        if self.size_index_reference:
            count = f"size index {self.size_index:.2f}{_ARROWS[self.size_index_reference]}; {count}"
        amplitude = f"{self.amplitude_uv:.0f} µV{self._arrow('amplitude_uv', self.amplitude_reference)}"
        return [f"{amplitude}\n{count}", duration, polyphasia]

    def _arrow(self, parameter: str, reference: str) -> str:
        return (", outliers" if parameter in self.by_outliers.split() else "") + _ARROWS[reference]

    @property
    def cells(self) -> list[str]:
        """The text under each of `HEADINGS`. The second line of a cell is a remark."""
        units = self._of_the_units
        recruitment = _NONE
        if self.units_firing:
            recruitment = f"{self.fastest_unit_hz:.0f} Hz\n{plural(round(self.units_firing), 'unit')} firing"
        pattern = _NONE
        if self.strong_effort_measured_as:
            remarks = [
                self.cloud_reference and f"{self.cloud_reference} the cloud",
                "clipped" if self.clipped else "",
            ]
            pattern = f"{self.turns_per_s:.0f} turns/s of {self.amplitude_per_turn_uv:.0f} µV\n"
            pattern += "; ".join(filter(None, remarks))
        answer = f"{self.answer}\nbut see activity at rest" if self.caution else self.answer
        return [f"{self.muscle}\n{self.side}", self.spontaneous_activity, *units, recruitment, pattern, answer]


def row(muscle: ExaminedMuscle) -> SummaryRow:
    units = muscle.diagnosis.grounds.units
    means = _middle([(each.amplitude_uv, each.duration_ms, 100 * each.polyphasic) for each in units], 3, mean=True)
    recruitment = _middle([each for site in muscle.sites if (each := _recruitment(site))], 2)
    strong = [pattern for site in muscle.strong_sites if (pattern := site.analysis.interference)]
    turns_per_s, per_turn_uv = _middle([(each.turns_per_s, each.amplitude_per_turn_uv) for each in strong], 2)
    diagnosis = muscle.diagnosis
    cloud = diagnosis.grounds.cloud
    instability = diagnosis.added_features.get("instability_median")
    return SummaryRow(
        muscle=" ".join(muscle.name.split()) or muscle.title,
        side=muscle.side,
        spontaneous_activity=_spontaneous(muscle.rests),
        units=len(units),
        amplitude_uv=means[0],
        amplitude_reference=muscle.against_normal("amplitude_uv"),
        duration_ms=means[1],
        duration_reference=muscle.against_normal("duration_ms"),
        polyphasic_percent=means[2],
        fastest_unit_hz=recruitment[0],
        units_firing=recruitment[1],
        strong_effort_measured_as=muscle.strong_sites[-1].analysis.effort if strong else "",
        turns_per_s=turns_per_s,
        amplitude_per_turn_uv=per_turn_uv,
        cloud_reference=cloud.place(turns_per_s, per_turn_uv) if cloud and turns_per_s and per_turn_uv else "",
        finding=muscle.finding,
        units_judged=diagnosis.grounds.units_judged,
        polyphasic_reference=muscle.against_normal("polyphasic"),
        instability_percent=None if instability is None else round(100 * instability, 2),
        instability_reference=muscle.against_normal("instability"),
        size_index=_middle([(each.size_index,) for each in units], 1, mean=True)[0],
        size_index_reference=muscle.against_normal("size_index"),
        by_outliers=" ".join(e.parameter for e in diagnosis.normal_values if e.departure and e.state == "within"),
        uncertain_durations=sum(bool(each.duration_uncertain) for each in units),
        jitter=muscle.jitter.words if muscle.jitter_sites else "",
        clipped=any(site.analysis.clipped_samples for site in muscle.strong_sites),
        answer=muscle.answer,
        caution=diagnosis.caution,
        simple_duration_ms=_middle([(each.duration_ms,) for each in units if each.simple], 1, mean=True)[0],
        duration_rule=diagnosis.duration_rule,
        normal_values_used=diagnosis.reference["words"] if diagnosis.known_muscle and muscle.sites else "",
    )


def as_csv(examination: Examination) -> str:
    """Return the examination as CSV, with a row of measurements and grades for each muscle."""
    before = {"subject": examination.subject, "date": examination.date, "simulated": examination.simulated}
    signed = examination.signatures[-1] if examination.signatures and not examination.amending else None
    after = {
        "examiners_conclusion": examination.conclusion,
        "age": examination.age,
        "signed": "yes" if signed else "being amended" if examination.amending else "no",
        "signed_by": signed and signed.examiner,
        "signed_on": signed and signed.when,
    }
    last = {"weeks": examination.weeks, "conduction_results": "; ".join(examination.conduction_words)}
    return spreadsheet.dumps(
        [
            {**before, **vars(row(each)), **_graded(each), **after, **_qualifications(each), **last}
            for each in examination.muscles
        ]
    )


def conduction_as_csv(examination: Examination) -> str:
    """Return the conduction table, in the columns that `localize --conduction` reads."""
    columns = [each.name for each in fields(ConductionResult)]
    return spreadsheet.dumps([vars(each) for each in examination.conduction_results], columns)


def _qualifications(muscle: ExaminedMuscle) -> dict[str, str]:
    return {
        "conflicts": " ".join(muscle.conflicts),
        "warnings": " ".join(each.words for each in cautions_of(muscle)),
        "needlemg_version": __version__,
    }


def _graded(muscle: ExaminedMuscle) -> dict[str, str]:
    offered = suggestions.suggested(muscle)
    graded = {f"graded_{key}": muscle.grades.get(key, "") for key in (*(each.key for each in COLUMNS), COMMENT)}
    return graded | {f"suggested_{each.key}": offered.get(each.key, "") for each in COLUMNS}


def measured(muscle: ExaminedMuscle) -> str:
    """Return the muscle's main measurements as one line of text."""
    found, parts = row(muscle), []
    if found.units and found.shows_units:
        duration_ms = found.simple_duration_ms or found.duration_ms
        parts.append(f"{plural(found.units, 'unit')} of {found.amplitude_uv:.0f} µV and {duration_ms:.1f} ms")
        if found.uncertain_durations:
            parts.append(f"{plural(found.uncertain_durations, 'duration')} uncertain")
    if found.turns_per_s is not None:
        pattern = f"{found.turns_per_s:.0f} turns/s of {found.amplitude_per_turn_uv:.0f} µV"
        parts.append(f"{pattern}, clipped" if found.clipped else pattern)
    return "; ".join(parts)


def as_earlier(muscle: ExaminedMuscle, created: str) -> EarlierResult:
    """Return the muscle as a later study shows it for comparison. `created` is the date of the muscle's own study."""
    answer = f"suggested {muscle.answer}" if muscle.sites else ""
    words = "; ".join(filter(None, [measured(muscle), answer, muscle.grades.get(COMMENT)]))
    return EarlierResult(
        created, [cell.symbol for cell in suggestions.cells(muscle)], words, muscle.diagnosis.grounds.lead
    )


def _spontaneous(rests: list[Site]) -> str:
    """Return the cell for activity at rest, which names each kind of discharge and how many sites have it."""
    if not rests:
        return "not examined"
    found: Counter[tuple[str, str]] = Counter()
    for site in rests:
        standings = {(each.kind, each.standing) for each in site.discharges}
        for kind in KINDS:
            if standing := next((each for each in (CONFIRMED, SUGGESTED) if (kind, each) in standings), None):
                found[KINDS[kind], standing] += 1
    tense = sum(not (site.analysis.rest and site.analysis.rest.relaxed) for site in rests)
    named = [
        f"{words}{'?' if standing == SUGGESTED else ''} at {plural(sites, 'site')}"
        for (words, standing), sites in found.items()
    ]
    if not named and tense == len(rests):
        return "not relaxed"
    examined = f"{plural(len(rests), 'site')} examined" + (f", {tense} not relaxed" if tense else "")
    return f"{', '.join(named) or 'none'}\n{examined}"


def _recruitment(site: Site) -> tuple[float, float] | None:
    steady = units_firing(site.analysis.units)
    rates_hz = [each.firing_rate_hz for each in steady if not each.flaw]
    gentle = site.step == "slight" and site.analysis.decomposable and site.analysis.effort != "strong"
    return (max(rates_hz), len(steady)) if rates_hz and gentle and site.analysis.measurable else None


def _middle(rows: list[tuple[float, ...]], columns: int, *, mean: bool = False) -> list[float | None]:
    """Return each column's median, or its mean, or None for each column if there are no rows.

    A mean keeps the decimals that it has beside its normal values, since a value rounded twice could read differently.
    """
    return (np.mean(rows, 0).round(4) if mean else np.median(rows, 0).round(1)).tolist() if rows else [None] * columns
