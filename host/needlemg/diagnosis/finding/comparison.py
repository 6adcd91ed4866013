"""Compare a muscle's measurements with those of the healthy and the diseased training muscles."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.decision import Decision
from needlemg.diagnosis.finding.evidence import MEASURES_OF, natural
from needlemg.diagnosis.finding.healthy_ranges import Known, known_patterns, known_units
from needlemg.diagnosis.finding.normal_ranges import FEATURE_OF, is_borderline
from needlemg.diagnosis.finding.quantiles import means_and_quantiles
from needlemg.diagnosis.finding.words import WORDS
from needlemg.diagnosis.reference.values import DENSE, KINDS, PATTERN_MEASURES, SPARSE, UNITS
from needlemg.recording import Floats

_ALWAYS_STATED = ("duration_ms_mean", *FEATURE_OF.values(), "turns_per_s", "amplitude_per_turn_uv")
# Each key is left out when the similar, graded measure beside it is shown, since the two could seem to contradict each
# other.
_REPLACED_BY = {"duration_ms_mean": "simple_duration_ms_mean", "phases_mean": "polyphasic_share"}
# These measures are small in a myopathy and large after reinnervation. An explanation keeps to that rule, whatever a
# few training muscles showed. Spike duration is not among them, since a myopathy's polyphasic units lengthen it too.
_MEASURES_OF_SIZE = (
    *("duration_ms_mean", "simple_duration_ms_mean", "thickness_ms_mean"),
    *("thickness_ms_p15", "thickness_ms_p50", "size_index_p85"),
    *("amplitude_uv_mean", "area_uv_ms_mean", "size_index_mean", "amplitude_per_turn_uv"),
)
_SIDE_OF_SIZE = {"myopathic": -1, "neurogenic": 1}
_END_SHARE = 0.2  # the share of a normal range, at either end, that is called low normal or high normal
# A pattern's measure can be borderline low only above this share of its lower limit. A pattern's ranges are lopsided,
# so their width says little at that end.
_NEAR_LOW_LIMIT = 0.8
# A measure tells a disease from health if their medians differ by more than this many standard deviations.
_TELLING_GAP = 0.5


@dataclass(frozen=True)
class Measurement:
    """One measure of a muscle, such as its mean amplitude, with the normal range."""

    feature: str
    value: float
    low: float  # the range from `low` to `high` holds 95% of healthy muscles
    high: float

    @property
    def outside(self) -> bool:
        return not self.low <= self.value <= self.high

    @property
    def borderline(self) -> bool:
        """Whether the value is `outside` its range, but only just."""
        far_below = self.feature in PATTERN_MEASURES and self.value < _NEAR_LOW_LIMIT * self.low
        return is_borderline(self.value, self.low, self.high) and not far_below

    @property
    def clinical(self) -> bool:
        """Whether clinicians use this measure. The others are the model's technical measures."""
        return WORDS[self.feature].clinical

    def contradicts(self, disease: str) -> bool:
        """Return whether the potentials are too large for a myopathy, or too small for reinnervation."""
        side = 1 if self.value > self.high else -1
        return self.outside and self.feature in _MEASURES_OF_SIZE and side != _SIDE_OF_SIZE[disease]

    @property
    def state(self) -> str:
        words = WORDS[self.feature]
        if self.outside:
            return words.low if self.value < self.low else words.high
        place = (self.value - self.low) / (self.high - self.low or 1)
        if place < _END_SHARE and self.low != 0:  # a range that starts at zero has no lower limit to be near
            return "low normal"
        return "high normal" if place > 1 - _END_SHARE else "normal"

    @property
    def clause(self) -> str:
        """The measurement's state in words, such as "the mean amplitude is increased"."""
        state = f"borderline {self.state}" if self.borderline else self.state
        return f"the {WORDS[self.feature].name} is {state}"

    @property
    def words(self) -> str:
        """The `clause`, with the value and its normal range."""
        words = WORDS[self.feature]
        return f"{self.clause} ({words.amount(self.value)}; normal {words.span(self.low, self.high)})"


@dataclass(frozen=True, eq=False)
class Comparison:
    """A muscle's measurements of one kind of evidence, beside those of the training muscles."""

    kind: str
    count: int  # the number of units or of recordings
    measurements: list[Measurement]
    groups: dict[str, dict[str, Floats]]  # by measure and then by label

    @property
    def usual(self) -> list[Measurement]:
        """The measurements that a clinic always states."""
        return [each for each in self.measurements if each.feature in _ALWAYS_STATED]

    def toward(self, diseases: Collection[str]) -> list[Measurement]:
        """Return the measurements that lie on the side of one of the diseases.

        Clearly abnormal measurements come first, then borderline, then normal. Within each group, the measurement that
        points most strongly to a disease comes first.
        """
        pushes = {each: max(self._push(each, disease) for disease in diseases) for each in self.measurements}
        pushing = (each for each in pushes if pushes[each] > 0)
        return sorted(pushing, key=lambda each: (not each.outside, each.borderline, -pushes[each]))

    def _push(self, measurement: Measurement, disease: str) -> float:
        """Score how far a measurement lies from health toward a disease, or return 0 if it cannot tell them apart."""
        groups = self.groups[measurement.feature]
        if disease not in groups:
            return 0
        low, high = np.percentile(np.concatenate(list(groups.values())), [16, 84])
        spread, healthy = max((high - low) / 2, 1e-9), np.median(groups["normal"])
        gap = (np.median(groups[disease]) - healthy) / spread
        if measurement.feature in _MEASURES_OF_SIZE:
            gap = _SIDE_OF_SIZE[disease] * max(_SIDE_OF_SIZE[disease] * gap, _TELLING_GAP)
        elif abs(gap) <= _TELLING_GAP:
            return 0
        return float(gap * np.tanh((measurement.value - healthy) / spread))

    @property
    def where(self) -> str:
        return f"{self.count} motor units" if self.kind == UNITS else f"the {KINDS[self.kind]}"


def comparisons_of(decision: Decision) -> list[Comparison]:
    """Return a comparison for each main kind of evidence. The list is empty if the model has no normal subjects."""
    model, evidence, answer, norms = decision.model, decision.by_models_rule, decision.without_rest, decision.norms
    found = []
    if evidence.units[1:] and any(each.kind == UNITS for each in answer.estimates):
        known, own = known_units(model, norms), means_and_quantiles(evidence.units)
        shown = [name for name in known.ranges if name in own and _REPLACED_BY.get(name) not in known.ranges]
        uncertain = [each.feature for each in decision.normal_values if each.uncertain]
        shown = [name for name in shown if name not in uncertain]
        stated = {each.feature: (each.low, each.high) for each in decision.normal_values}
        found.append(_compared(UNITS, len(evidence.units), {name: own[name] for name in shown}, known, stated))
    # The healthy ranges of a sparse pattern are those of slight effort.
    for kind in (each.kind for each in answer.telling if each.kind == DENSE or (each.kind == SPARSE and found)):
        names = list(MEASURES_OF[kind])
        own = dict(zip(names, natural(evidence.mean(kind), names).tolist(), strict=True))
        count = len(evidence.observations[kind][1])
        cloud = decision.healthy_cloud if kind == DENSE else None
        in_cloud_uv = cloud.normal_range_uv(own["turns_per_s"]) if cloud else None
        stated = {"amplitude_per_turn_uv": in_cloud_uv} if in_cloud_uv else {}
        found.append(_compared(kind, count, own, known_patterns(model, norms, kind, names), stated))
    return [each for each in found if each.measurements]


def _compared(
    kind: str, count: int, own: Mapping[str, float], known: Known, stated: Mapping[str, tuple[float, float]]
) -> Comparison:
    """Build the comparison of a muscle's `own` measurements with their normal ranges.

    A range that is `stated` by the normal values or the cloud replaces the model's, so that a measure has only one.
    """
    ranges = {name: stated.get(name, known.ranges[name]) for name in own if name in known.ranges}
    return Comparison(kind, count, [Measurement(name, own[name], *ranges[name]) for name in ranges], known.groups)
