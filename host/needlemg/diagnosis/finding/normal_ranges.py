"""Compare a muscle's units with its normal values, by the rules that clinics use. Each measure has one range."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.evidence import Evidence
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.words import WORDS
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import UNITS, Value, deviations
from needlemg.measurement.features import MIN_GRADED_UNITS
from needlemg.measurement.units import MotorUnit

# For each graded parameter, the feature of the muscle by which it is judged.
FEATURE_OF = {
    "amplitude_uv": "amplitude_uv_mean",
    "size_index": "size_index_mean",
    "duration_ms": "simple_duration_ms_mean",
    "polyphasic": "polyphasic_share",
    "instability": "instability_median",
}
_OUTLIERS, _OF_UNITS = 2, 20  # more than 2 outliers in 20 units is abnormal (Stålberg, Bischoff and Falck 1994)
# A value is borderline if it passes a limit by no more than this share of the normal range's width. A range that holds
# 95% of healthy muscles is about four standard deviations wide, so this is 0.4 standard deviations. That is less than
# the standard error of a limit that was set from 15 healthy subjects.
BORDERLINE_SHARE = 0.1
_POLYPHASIC_RANGE = (0.0, 0.2)
_OUR_LIMIT = "needlemg's own limit, above every healthy subject's in N2001"
_MODELS_SOURCE = "The model's healthy subjects"


def is_borderline(value: float, low: float, high: float) -> bool:
    """Return whether a value lies outside its normal range, but by no more than `BORDERLINE_SHARE` of its width."""
    return 0 < round(max(low - value, value - high), 9) <= round(BORDERLINE_SHARE * (high - low), 9)


def allowed_outliers(units: int) -> int:
    """Return how many of this number of units may lie beyond one outlier limit in a healthy muscle."""
    return max(_OUTLIERS, _OUTLIERS * units // _OF_UNITS)


@dataclass(frozen=True)
class NormalValue:
    """One parameter of a muscle's units, beside its normal range.

    `below` and `above` count the single units that lie beyond the `outlier_limits`. Both are None without such limits.
    """

    muscle: str
    parameter: str
    source: str
    low: float  # the range of a healthy muscle's value
    high: float
    mean: float | None  # this muscle's value; None with no unit
    units: int  # the number of units behind `mean`
    outlier_limits: tuple[float, float] | None
    below: int | None
    above: int | None
    too_many_outliers: bool | None
    judged: bool  # False if the range is shown for information only
    uncertain: bool = False  # True if the value is not judged because its durations are uncertain

    @property
    def feature(self) -> str:
        return FEATURE_OF[self.parameter]

    @property
    def state(self) -> str:
        """Whether the value is "below", "within" or "above" its range; empty if that is not judged."""
        if not self.judged or self.mean is None:
            return ""
        return "below" if self.mean < self.low else "above" if self.mean > self.high else "within"

    @property
    def departure(self) -> str:
        """The side, "below" or "above", on which the value or too many units lie outside their limits. Otherwise ""."""
        if self.state in ("below", "above"):
            return self.state
        return ("below" if (self.below or 0) > (self.above or 0) else "above") if self.too_many_outliers else ""

    @property
    def possible_departure(self) -> str:
        """The `departure` that there would be if uncertain durations were judged as they were measured."""
        if not self.uncertain:
            return self.departure
        too_many = max(self.below or 0, self.above or 0) > allowed_outliers(self.units)
        return dataclasses.replace(self, judged=True, too_many_outliers=too_many).departure

    @property
    def borderline(self) -> bool:
        """Whether there is a `departure`, but neither the value nor the count of outliers is clearly abnormal.

        A count is borderline when one outlier fewer would have been allowed.
        """
        if self.mean is None or not self.departure:
            return False
        clearly_outside = self.state != "within" and not is_borderline(self.mean, self.low, self.high)
        outliers = max(self.below or 0, self.above or 0)
        return not clearly_outside and outliers <= allowed_outliers(self.units) + 1

    @property
    def words(self) -> str:
        words = WORDS[self.feature]
        measured = "not measured" if self.mean is None else words.amount(self.mean)
        span = words.span(self.low, self.high) + words.unit
        if self.uncertain:
            return f"The {words.name} is about {measured}. A busy baseline leaves it too uncertain to judge."
        if not self.judged:
            return f"The {words.name} is {measured}. For information only, the reference range is {span}."
        text = f"The {words.name} is {measured}, and normal is {span}."
        if self.outlier_limits:
            low, high = (words.amount(each) for each in self.outlier_limits)
            text += f" Of {self.units} units, {self.below} lie below {low} and {self.above} above {high}"
            text += ", which is too many." if self.too_many_outliers else "."
        return f"{text} That is borderline." if self.borderline else text


def normal_values(norms: Norms, evidence: Evidence, healthy: Mapping[str, tuple[float, float]]) -> list[NormalValue]:
    """Compare each graded parameter of the muscle's units with its normal range.

    `healthy` has the ranges of the model's own subjects, by measure. Nothing is judged if the units are few, or come
    from a stronger effort, at which units are larger.
    """
    if norms.source == "none":
        return []
    units = evidence.units
    enough = len(units) >= MIN_UNITS and UNITS in evidence.observations
    values = _values(norms, units, healthy, enough=enough)
    certain = _values(norms, [unit for unit in units if not unit.duration_uncertain], healthy, enough=enough)
    return [
        _unless_uncertain(value, of_certain) if value.parameter == "duration_ms" else value
        for value, of_certain in zip(values, certain, strict=True)
    ]


def _unless_uncertain(value: NormalValue, of_certain: NormalValue) -> NormalValue:
    """Mark a duration as not judged, unless the units with certain durations give the same result by themselves.

    The mean of those units may also lie just across a limit, since so small a departure is called borderline.
    """
    if not value.judged:
        return value
    if of_certain.judged and value.mean is not None and of_certain.mean is not None:
        near = abs(value.mean - of_certain.mean) <= BORDERLINE_SHARE * (value.high - value.low)
        same_outliers = of_certain.too_many_outliers == value.too_many_outliers
        if of_certain.departure == value.departure or (near and same_outliers):
            return value
    return dataclasses.replace(value, judged=False, too_many_outliers=None, uncertain=True)


def _values(
    norms: Norms, units: Sequence[MotorUnit], healthy: Mapping[str, tuple[float, float]], *, enough: bool
) -> list[NormalValue]:
    found = []
    stated = {each.measure: each for each in norms.values if each.kind == UNITS}
    own_values = {
        "amplitude_uv": [unit.amplitude_uv for unit in units],
        "duration_ms": [unit.duration_ms for unit in units if unit.simple],  # a myopathy's complex units are long
        "size_index": [unit.size_index for unit in units],
        "polyphasic": [float(unit.polyphasic) for unit in units],
        "instability": [unit.instability for unit in units if unit.instability is not None],
    }
    for parameter, own in own_values.items():
        judged, feature = enough and len(own) >= MIN_GRADED_UNITS, FEATURE_OF[parameter]
        # Amplitude depends on how the needle is placed and the units are chosen, so published values cannot judge it.
        carries_over = parameter != "amplitude_uv" or norms.source == "laboratory"
        if parameter == "polyphasic":
            found.append(_value(norms.muscle, parameter, _OUR_LIMIT, _POLYPHASIC_RANGE, own, judged))
        elif parameter in stated and (carries_over or feature not in healthy):
            found.append(_beside_stated(norms.muscle, stated[parameter], own, judged and carries_over))
        elif feature in healthy:
            found.append(_value(norms.muscle, parameter, _MODELS_SOURCE, healthy[feature], own, judged))
    return found


def _value(
    muscle: str, parameter: str, source: str, span: tuple[float, float], own: Sequence[float], judged: bool
) -> NormalValue:
    low, high = (WORDS[FEATURE_OF[parameter]].rounded(each) for each in span)
    middle = np.median if parameter == "instability" else np.mean
    mean = round(float(middle(own)), 4) if own else None
    return NormalValue(muscle, parameter, source, low, high, mean, len(own), None, None, None, None, judged)


def _beside_stated(muscle: str, stated: Value, own: Sequence[float], judged: bool) -> NormalValue:
    reach = deviations(stated.subjects) * stated.sd
    only_too_high = stated.measure == "instability"
    span = 0 if only_too_high else max(stated.mean - reach, 0), stated.mean + reach
    value = _value(muscle, stated.measure, stated.source, span, own, judged)
    if only_too_high or not stated.outlier_limits:
        return value
    low, high = (WORDS[value.feature].rounded(each) for each in stated.outlier_limits)
    below, above = sum(each < low for each in own), sum(each > high for each in own)
    too_many = judged and max(below, above) > allowed_outliers(len(own))
    return dataclasses.replace(value, outlier_limits=(low, high), below=below, above=above, too_many_outliers=too_many)
