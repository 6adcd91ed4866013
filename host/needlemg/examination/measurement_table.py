"""This module groups a muscle's measurements under the grades that they suggest, giving each measurement once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from needlemg.diagnosis.finding.comparison import Measurement
from needlemg.diagnosis.reference.values import DENSE, KINDS, UNITS
from needlemg.examination import summary
from needlemg.examination.grades import COLUMNS, COUNTED
from needlemg.examination.measured_values import MeasuredValue, of_measurement
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.suggestions import (
    BY_NORMAL_VALUES,
    UNITS_FIRING,
    Suggestion,
    beside_normal_values,
    suggestions_for,
)
from needlemg.measurement.cursors import CLINICAL

_AT_REST = (*COUNTED.values(), "other_discharges")


@dataclass(frozen=True)
class MeasurementGroup:
    """Some measurements, with the suggested grades that they cause."""

    bears_on: list[str]  # such as the suggested grade "Amp ↑?"; empty if the values cause no suggestion
    abnormal: bool  # True if the values suggest an abnormal grade
    values: Sequence[MeasuredValue]


def clinical_groups(muscle: ExaminedMuscle) -> list[MeasurementGroup]:
    """Return the measurements that a clinician reads, grouped in the order of the examiner's table.

    The last group holds the other measurements that the finding rests on.
    """
    offered, row = suggestions_for(muscle), summary.row(muscle)
    groups = [
        *_at_rest(muscle, offered),
        *_of_the_units(muscle, offered, row),
        *_at_effort(offered, row),
        _also_weighed(muscle),
    ]
    return [each for each in groups if each.values]


def reason_in_words(muscle: ExaminedMuscle) -> str:
    """Return the reason for the finding, without the values and ranges that `clinical_groups` gives.

    If there is no single finding, return what rules out normal, if anything does. The cautions say why there is no
    single finding.
    """
    diagnosis = muscle.diagnosis
    reason = diagnosis.grounds.abnormal_measures if diagnosis.next_step else diagnosis.reason
    for compared in diagnosis.grounds.comparisons:
        for each in compared.measurements:
            reason = reason.replace(each.words, each.clause)
    return reason


def technical_values(muscle: ExaminedMuscle) -> dict[str, list[MeasuredValue]]:
    """Return, by the name of their evidence, the model's measurements that `clinical_groups` leaves out."""
    found: dict[str, list[MeasuredValue]] = {}
    for kind, each in _ungraded(muscle):
        if not _for_a_clinician(kind, each, muscle):
            found.setdefault(KINDS[kind], []).append(of_measurement(each))
    return found


def _group(offered: dict[str, Suggestion], keys: Sequence[str], values: Sequence[MeasuredValue]) -> MeasurementGroup:
    graded = [(column, offered[column.key].grade) for column in COLUMNS if column.key in keys and column.key in offered]
    return MeasurementGroup(
        [f"{column.short} {column.suggested_symbol(grade)}" for column, grade in graded],
        abnormal=any(grade != column.normal for column, grade in graded),
        values=values,
    )


def _by_causes(offered: dict[str, Suggestion], keys: Sequence[str]) -> Iterator[MeasurementGroup]:
    """Yield one group for all the grades that have the same causes."""
    sharing: dict[tuple[MeasuredValue, ...], list[str]] = {}
    for key in (each for each in keys if each in offered):
        sharing.setdefault(offered[key].causes, []).append(key)
    return (_group(offered, own, causes) for causes, own in sharing.items())


def _at_rest(muscle: ExaminedMuscle, offered: dict[str, Suggestion]) -> Iterator[MeasurementGroup]:
    yield from _by_causes(offered, _AT_REST)
    if tense := sum(not (site.analysis.rest and site.analysis.rest.relaxed) for site in muscle.rests):
        yield _group(
            offered, [], [MeasuredValue("Sites at rest that were not relaxed", f"{tense} of {len(muscle.rests)}")]
        )


def _of_the_units(
    muscle: ExaminedMuscle, offered: dict[str, Suggestion], row: summary.SummaryRow
) -> Iterator[MeasurementGroup]:
    if not row.shows_units:
        return
    for key, (parameters, _) in BY_NORMAL_VALUES.items():
        judged = offered[key].causes if key in offered else beside_normal_values(muscle, parameters)
        values = list(judged or _without_a_range(key, row))
        if key == "duration":
            values.append(MeasuredValue(f"Mean duration of all units{_by_rule(row)}", f"{row.duration_ms:.1f} ms"))
            if row.uncertain_durations:
                count = f"{row.uncertain_durations} of {row.units}"
                values.append(MeasuredValue("Units whose duration a busy baseline leaves uncertain", count))
        yield _group(offered, [key], values)


def _without_a_range(key: str, row: summary.SummaryRow) -> Iterator[MeasuredValue]:
    """Yield a column's measurements for a muscle that has no normal values."""
    if key == "amplitude":
        yield MeasuredValue("Mean amplitude", f"{row.amplitude_uv:.0f} µV")
    elif key == "duration" and row.simple_duration_ms:
        yield MeasuredValue(f"Mean duration of the simple units{_by_rule(row)}", f"{row.simple_duration_ms:.1f} ms")
    elif key == "polyphasia":
        yield MeasuredValue("Share of polyphasic units", f"{row.polyphasic_percent:.0f}%")
    elif key == "stability" and row.instability_percent is not None:
        yield MeasuredValue("Instability of the units", f"{row.instability_percent:.1f}%")


def _by_rule(row: summary.SummaryRow) -> str:
    return "" if row.duration_rule == CLINICAL else f", by the {row.duration_rule} rule"


def _at_effort(offered: dict[str, Suggestion], row: summary.SummaryRow) -> Iterator[MeasurementGroup]:
    early = "recruitment" in offered and offered["recruitment"].grade == "early"
    slight = list(offered["recruitment"].causes) if early else []
    if row.units_firing:
        if not early:
            slight.append(MeasuredValue(UNITS_FIRING, f"{row.units_firing:g}"))
        slight.append(MeasuredValue("Rate of the fastest unit there", f"{row.fastest_unit_hz:.0f} Hz"))
    yield _group(offered, ["recruitment"] if early else [], slight)
    yield from _by_causes(offered, ["pattern"] if early else ["recruitment", "pattern"])
    if "pattern" not in offered and row.strong_effort_measured_as:
        name = f"Amplitude per turn at strong effort, at {row.turns_per_s:.0f} turns/s"
        yield _group(offered, [], [MeasuredValue(name, f"{row.amplitude_per_turn_uv:.0f} µV")])


def _also_weighed(muscle: ExaminedMuscle) -> MeasurementGroup:
    values = [
        of_measurement(each, "" if kind == UNITS else f"in the {KINDS[kind]}")
        for kind, each in _ungraded(muscle)
        if _for_a_clinician(kind, each, muscle)
    ]
    return MeasurementGroup(["Also weighed"], abnormal=False, values=values)


def _ungraded(muscle: ExaminedMuscle) -> Iterator[tuple[str, Measurement]]:
    """Yield the model's measurements that stand under no grade, each with its kind of evidence."""
    diagnosis = muscle.diagnosis
    graded = {each.feature for each in diagnosis.normal_values} if summary.row(muscle).shows_units else set()
    for compared in diagnosis.grounds.comparisons:
        yield from ((compared.kind, each) for each in compared.measurements if each.feature not in graded)


def _said_by_the_pattern(measurement: Measurement, muscle: ExaminedMuscle) -> bool:
    """Return whether the suggested pattern already shows this measure against its healthy range, with
    the same verdict.
    """
    pattern, verdict = suggestions_for(muscle).get("pattern"), of_measurement(measurement).verdict
    causes = pattern.causes if pattern else ()
    return any((each.feature, each.verdict) == (measurement.feature, verdict) for each in causes)


def _for_a_clinician(kind: str, measurement: Measurement, muscle: ExaminedMuscle) -> bool:
    """Return whether the measure is a clinical one that the finding names, or that is judged outside its range."""
    diagnosis = muscle.diagnosis
    telling = measurement in diagnosis.evidence or (diagnosis.grounds.judges(kind) and measurement.outside)
    return measurement.clinical and telling and not (kind == DENSE and _said_by_the_pattern(measurement, muscle))
