"""Explaining: the reason for an answer, from the measurements beside those of healthy muscles."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.abstentions import MORE_SITES
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.decision import Decision
from needlemg.diagnosis.finding.evidence import MEASURES_OF, natural
from needlemg.diagnosis.finding.healthy_ranges import Known, known_patterns, known_units
from needlemg.diagnosis.finding.normal_ranges import FEATURE_OF, is_borderline
from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS, WORDS
from needlemg.diagnosis.finding.words import answer as words_for
from needlemg.diagnosis.reference.values import DENSE, KINDS, SPARSE, UNITS
from needlemg.measurement.features import muscle_measures
from needlemg.recording import Floats

_ALWAYS_STATED = ("duration_ms_mean", *FEATURE_OF.values(), "turns_per_s", "amplitude_per_turn_uv")
# A graded measure stands for another like it, which beside it would only seem to contradict it.
_REPLACED_BY = {"duration_ms_mean": "simple_duration_ms_mean", "phases_mean": "polyphasic_share"}
_DRIVERS = 3
_TELLING_GAP = 0.5  # between a disease's median and the healthy one, in standard deviations


@dataclass(frozen=True)
class Measurement:
    feature: str
    value: float
    low: float  # this and the next hold 95% of healthy muscles
    high: float

    @property
    def outside(self) -> bool:
        return not self.low <= self.value <= self.high

    @property
    def borderline(self) -> bool:
        """Whether the value is `outside` its range, but only just."""
        return is_borderline(self.value, self.low, self.high)

    @property
    def clinical(self) -> bool:
        """Whether clinicians use this measure. The others are the model's technical measures."""
        return WORDS[self.feature].clinical

    @property
    def state(self) -> str:
        words = WORDS[self.feature]
        if self.outside:
            return words.low if self.value < self.low else words.high
        place = (self.value - self.low) / (self.high - self.low or 1)
        return "low normal" if place < 1 / 3 else "high normal" if place > 2 / 3 else "normal"

    @property
    def words(self) -> str:
        words = WORDS[self.feature]
        shown = words.telling_apart(self.value, self.low, self.high)
        return (
            f"the {words.name} is {self.state} ({shown.amount(self.value)}; normal {shown.span(self.low, self.high)})"
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    """One kind of a muscle's measurements, beside those of the training muscles."""

    kind: str
    count: int  # of units or of recordings
    measurements: list[Measurement]
    groups: dict[str, dict[str, Floats]]  # by measure and then by label

    def drivers(self, finding: str) -> list[Measurement]:
        """Those that depart from health as that disease does, the most telling first; then any usual one that does."""
        stated = [each for each in self.measurements if each.feature in _ALWAYS_STATED]
        if finding == "normal":
            return [each for each in stated if not each.outside]
        pushes = {each: self._push(each, finding) for each in self.measurements}
        ranked = sorted(
            (each for each in pushes if pushes[each] > 0), key=lambda each: (not each.outside, -pushes[each])
        )
        chosen = [each for each in ranked[:_DRIVERS] if each.outside] or ranked[:_DRIVERS]
        return [*chosen, *(each for each in stated if each not in chosen and each.outside)]

    def _push(self, measurement: Measurement, disease: str) -> float:
        """How far it lies from health toward that disease; 0 in a measure that does not tell the two apart."""
        groups = self.groups[measurement.feature]
        if disease not in groups:
            return 0
        low, high = np.percentile(np.concatenate(list(groups.values())), [16, 84])
        spread, healthy = max((high - low) / 2, 1e-9), np.median(groups["normal"])
        gap = (np.median(groups[disease]) - healthy) / spread
        return float(gap * np.tanh((measurement.value - healthy) / spread)) if abs(gap) > _TELLING_GAP else 0

    def clause(self, chosen: list[Measurement]) -> str:
        where = f"{self.count} motor units" if self.kind == UNITS else f"the {KINDS[self.kind]}"
        clauses = [each.words for each in chosen]
        return f"In {where}, " + ", ".join(clauses[:-1]) + " and " * (len(clauses) > 1) + clauses[-1]


@dataclass(frozen=True, eq=False)
class Explanation:
    reason: str
    next_step: str  # empty when there is a finding
    evidence: list[Measurement]  # those that the reason rests on
    abnormal_measures: str  # sentences on what rules out normal; empty if it is not ruled out
    comparisons: list[Comparison]


def explanation_of(decision: Decision) -> Explanation:
    """Return the reason for a decision, and what to do next if more than one class remains."""
    answer, at_rest, compared = decision.without_rest, decision.at_rest.abnormal, _comparisons(decision)
    named: list[Measurement] = []
    if at_rest and "normal" in answer.classes and len(answer.classes) < len(LABELS):
        reason = f"By the contraction alone it would be {words_for(answer.classes)}."
        next_step = "Such activity occurs in both myopathy and denervation. Sample other muscles."
    elif answer.finding != INCONCLUSIVE:
        (reason, named), next_step = explain(answer.finding, compared), ""
    elif answer.abstention:
        reason, next_step = answer.abstention.reason, answer.abstention.next_step
    else:
        reason, next_step = explain_several(answer), MORE_SITES
    abnormal = f"{at_rest} {_abnormal_measures(answer, compared)}".strip()
    return Explanation(f"{at_rest} {reason}".strip(), next_step, named, abnormal, compared)


def _abnormal_measures(answer: Answer, compared: list[Comparison]) -> str:
    if "normal" in answer.classes or not answer.likeliest:
        return ""
    clauses, named = clauses_for(answer.likeliest, compared)
    together = "" if any(each.outside for each in named) else " No one measure is abnormal; it is their combination."
    return f"{'. '.join(clauses) or 'No single measure stands out'}.{together}"


def _comparisons(decision: Decision) -> list[Comparison]:
    """Return one for each kind of evidence that tells, or none where the model has no normal subjects."""
    model, evidence, answer, norms = decision.model, decision.by_models_rule, decision.without_rest, decision.norms
    found = []
    if evidence.units[1:] and any(each.kind == UNITS for each in answer.estimates):
        known, own = known_units(model, norms), muscle_measures(evidence.units)
        shown = [name for name in known.ranges if name in own and _REPLACED_BY.get(name) not in known.ranges]
        stated = {each.feature: (each.low, each.high) for each in decision.normal_values}
        found.append(_compared(UNITS, len(evidence.units), {name: own[name] for name in shown}, known, stated))
    # The healthy ranges of a sparse pattern are those of slight effort.
    for kind in (each.kind for each in answer.telling if each.kind == DENSE or (each.kind == SPARSE and found)):
        names = list(MEASURES_OF[kind])
        own = dict(zip(names, natural(evidence.mean(kind), names).tolist(), strict=True))
        count = len(evidence.observations[kind][1])
        found.append(_compared(kind, count, own, known_patterns(model, norms, kind, names), {}))
    return [each for each in found if each.measurements]


def _compared(
    kind: str, count: int, own: Mapping[str, float], known: Known, stated: Mapping[str, tuple[float, float]]
) -> Comparison:
    """A range that the normal values have `stated` comes before the model's, so that a measure has only one."""
    ranges = {name: stated.get(name, known.ranges[name]) for name in own if name in known.ranges}
    return Comparison(kind, count, [Measurement(name, own[name], *ranges[name]) for name in ranges], known.groups)


def clauses_for(finding: str, compared: list[Comparison]) -> tuple[list[str], list[Measurement]]:
    """One for each kind of evidence that has something to say, and the measurements that they name."""
    clauses, named = [], []
    for at, comparison in enumerate(compared):
        chosen = comparison.drivers(finding)
        if at:  # a further view adds only what is abnormal in it
            chosen = [each for each in chosen if each.outside and finding != "normal"][:2]
        if chosen:
            clauses.append(comparison.clause(chosen))
            named += chosen
    return clauses, named


def explain(finding: str, compared: list[Comparison]) -> tuple[str, list[Measurement]]:
    """The reason for a finding, and the measurements that it names."""
    clauses, named = clauses_for(finding, compared)
    if not clauses:
        return f"The measurements suggest a {finding} pattern.", []
    subtle = finding != "normal" and not any(each.outside for each in named)
    if len(named) == 1:
        closing = "That alone could be healthy, but with the other measures it makes" if subtle else "That suggests"
    else:
        closing = "Each alone could be healthy, but together they make" if subtle else "Together these make"
    return f"{'. '.join(clauses)}. {closing} a {finding} pattern.", named


def explain_several(answer: Answer) -> str:
    """Why more than one class remains, where the probabilities are the only reason."""
    first, *others = answer.consistent_with
    ruled_out = [label for label in LABELS if label not in answer.classes]
    opening = f"The measurements rule out a {ruled_out[0]} pattern. " if ruled_out else ""
    return f"{opening}The likeliest pattern is {first}, but they also fit a {' or a '.join(others)} one."
