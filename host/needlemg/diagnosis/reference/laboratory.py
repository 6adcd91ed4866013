"""Build a laboratory's own normal values from its healthy subjects' measurements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.reference.file import OWN_SOURCE
from needlemg.diagnosis.reference.values import ADULT_YEARS, REFERENCE_MEASURES, UNITS, Value, deviations
from needlemg.recording import Floats

MIN_SUBJECTS = 3
_MIN_SUBJECTS_FOR_AGE, _MIN_AGE_SPAN_YEARS = 10, 20
_WITH_OUTLIERS = ("amplitude_uv", "duration_ms")
_OUTLIER_SHARE = 3 / 21  # where the third of 20 units lies, on average (Stålberg, Bischoff and Falck 1994)
# The least standard deviation, as a share of the mean, so that a few subjects who happen to agree cannot make the range
# too narrow.
_LEAST_SPREAD = 0.08


@dataclass(frozen=True, eq=False)
class Healthy:
    """The measurements of one muscle of a healthy subject."""

    subject: str
    muscle: str  # its standard name
    age: float | None
    # For each kind of evidence, a row for each unit or recording and a column for each of REFERENCE_MEASURES.
    measured: Mapping[str, Floats]


def build(muscles: Sequence[Healthy]) -> list[Value]:
    """Return normal values for each muscle and kind of evidence with enough subjects. Children get separate values."""
    groups: dict[tuple[str, bool, str], dict[str, list[Healthy]]] = {}
    for each in muscles:
        child = each.age is not None and each.age < ADULT_YEARS
        for kind in each.measured:
            groups.setdefault((each.muscle, child, kind), {}).setdefault(each.subject, []).append(each)
    values = []
    for (muscle, _, kind), subjects in sorted(groups.items(), key=lambda item: (*item[0][:2], item[0][2] != UNITS)):
        if len(subjects) >= MIN_SUBJECTS:
            tables = [np.concatenate([each.measured[kind] for each in sides]) for sides in subjects.values()]
            ages = np.array([sides[0].age for sides in subjects.values()], float)
            for at, measure in enumerate(REFERENCE_MEASURES[kind]):
                values.append(_value(muscle, kind, measure, [table[:, at] for table in tables], ages))
    return values


def _value(muscle: str, kind: str, measure: str, subjects: list[Floats], ages: Floats) -> Value:
    """Return one measure's normal value, from an array of measurements for each subject. An unknown age is NaN."""
    means, known = np.array([each.mean() for each in subjects]), ages[~np.isnan(ages)]
    at_age = float(known.mean()) if len(known) else None
    per_decade, ageing = None, np.zeros(len(means))
    if kind == UNITS and len(known) >= _MIN_SUBJECTS_FOR_AGE and np.ptp(known) >= _MIN_AGE_SPAN_YEARS:
        per_decade = 10 * float(np.polyfit(known, means[~np.isnan(ages)], 1)[0])
        ageing = np.nan_to_num(per_decade * (ages - known.mean()) / 10)
    mean = float(means.mean())
    sd = max(float(np.std(means - ageing, ddof=1 if per_decade is None else 2)), _LEAST_SPREAD * mean)
    sd, limits = min(sd, mean) if kind == UNITS else sd, None
    if kind == UNITS and measure in _WITH_OUTLIERS:
        thirds = np.log([np.quantile(each, [_OUTLIER_SHARE, 1 - _OUTLIER_SHARE]) for each in subjects])
        thirds -= np.log(np.maximum(1 + ageing / mean, 0.1))[:, None]
        reach = deviations(len(subjects)) * np.maximum(thirds.std(axis=0, ddof=1), 2 * _LEAST_SPREAD)
        limits = tuple(np.exp(thirds.mean(axis=0) + reach * [-1, 1]).tolist())
    span = (float(known.min()), float(known.max())) if len(known) else None
    return Value(muscle, kind, measure, mean, sd, limits, len(subjects), span, at_age, per_decade, OWN_SOURCE)
