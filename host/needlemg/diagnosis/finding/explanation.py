"""Explaining: the reason for an answer, from the measurements beside those of healthy muscles."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.abstentions import MORE_SITES
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.decision import Decision
from needlemg.diagnosis.finding.evidence import MEASURES_OF, natural
from needlemg.diagnosis.finding.healthy_ranges import Known, known_patterns, known_units
from needlemg.diagnosis.finding.normal_ranges import FEATURE_OF, is_borderline
from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS, WORDS, listed
from needlemg.diagnosis.finding.words import answer as words_for
from needlemg.diagnosis.reference.values import DENSE, KINDS, SPARSE, UNITS
from needlemg.measurement.features import muscle_measures
from needlemg.recording import Floats

_ALWAYS_STATED = ("duration_ms_mean", *FEATURE_OF.values(), "turns_per_s", "amplitude_per_turn_uv")
# A graded measure stands for another like it, which beside it would only seem to contradict it.
_REPLACED_BY = {"duration_ms_mean": "simple_duration_ms_mean", "phases_mean": "polyphasic_share"}
# Small in a myopathy and large after reinnervation. A reason keeps to that, whatever a few training muscles showed.
_MEASURES_OF_SIZE = (
    *("duration_ms_mean", "simple_duration_ms_mean", "spike_duration_ms_mean", "thickness_ms_mean"),
    *("amplitude_uv_mean", "area_uv_ms_mean", "size_index_mean", "amplitude_per_turn_uv"),
)
_SIDE_OF_SIZE = {"myopathic": -1, "neurogenic": 1}
_MOST_TELLING = 3  # of one kind of evidence, the measurements that a reason names besides those always stated
_END_SHARE = 0.2  # of a normal range, at either end, in which a value is called low normal or high normal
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
    def words(self) -> str:
        words = WORDS[self.feature]
        state = f"borderline {self.state}" if self.borderline else self.state
        return f"the {words.name} is {state} ({words.amount(self.value)}; normal {words.span(self.low, self.high)})"


@dataclass(frozen=True, eq=False)
class Comparison:
    """One kind of a muscle's measurements, beside those of the training muscles."""

    kind: str
    count: int  # of units or of recordings
    measurements: list[Measurement]
    groups: dict[str, dict[str, Floats]]  # by measure and then by label

    @property
    def usual(self) -> list[Measurement]:
        """The measurements that a clinic always states."""
        return [each for each in self.measurements if each.feature in _ALWAYS_STATED]

    def toward(self, diseases: Collection[str]) -> list[Measurement]:
        """Return the measurements that lie on the side of one of the diseases.

        Those that are clearly abnormal come first and the borderline next, and within each the most telling.
        """
        pushes = {each: max(self._push(each, disease) for disease in diseases) for each in self.measurements}
        pushing = (each for each in pushes if pushes[each] > 0)
        return sorted(pushing, key=lambda each: (not each.outside, each.borderline, -pushes[each]))

    def _push(self, measurement: Measurement, disease: str) -> float:
        """How far it lies from health toward that disease; 0 in a measure that does not tell the two apart."""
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


@dataclass(frozen=True, eq=False)
class Explanation:
    reason: str
    next_step: str  # empty when there is a finding
    evidence: list[Measurement]  # those that the reason names, and then the technical ones that support the finding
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


def explain(finding: str, compared: list[Comparison]) -> tuple[str, list[Measurement]]:
    """Return the reason for a finding, and the measurements that it rests on.

    It never passes over a usual measure that is outside its range, even one that does not fit the finding.
    """
    if not compared:
        return f"The measurements suggest a {finding} pattern.", []
    return _explain_normal(compared) if finding == "normal" else _explain_disease(finding, compared)


def _explain_normal(compared: list[Comparison]) -> tuple[str, list[Measurement]]:
    within = [each for each in compared[0].usual if not each.outside]
    outside = _usual_and_outside(compared)
    if outside:
        closing = "The model weighs all its measures together, and still finds the pattern normal."
    else:
        closing = f"{_conclusion(within)} a normal pattern."
    return " ".join([*_sentences(compared, within + outside), closing]), within + outside


def _explain_disease(disease: str, compared: list[Comparison]) -> tuple[str, list[Measurement]]:
    supporting, technical = _supporting([disease], compared), _technical([disease], compared)
    others = [each for each in _usual_and_outside(compared) if each not in supporting]
    named = supporting or [each for each in compared[0].usual if not each.outside]
    sentences = _sentences(compared, named)
    if _any_clearly_abnormal(supporting):
        sentences.append(f"{_conclusion(supporting)} a {disease} pattern.")
    else:
        sentences.append(f"No clinical measure is clearly {disease}. The finding rests on {_otherwise(technical)}.")
    if contrary := [each for each in others if each.contradicts(disease)]:
        sentences += [*_sentences(compared, contrary), f"That is not typical of a {disease} pattern."]
    if incidental := [each for each in others if each not in contrary]:
        sentences += [*_sentences(compared, incidental), "The finding does not rest on that."]
    return " ".join(sentences), named + others + technical


def _abnormal_measures(answer: Answer, compared: list[Comparison]) -> str:
    if "normal" in answer.classes or not answer.likeliest:
        return ""
    named = list(dict.fromkeys(_supporting(answer.classes, compared) + _usual_and_outside(compared)))
    sentences = _sentences(compared, named)
    if not _any_clearly_abnormal(named):
        technical = _technical(answer.classes, compared)
        sentences.append(f"No clinical measure is clearly abnormal. Normal is ruled out by {_otherwise(technical)}.")
    return " ".join(sentences)


def _supporting(diseases: Collection[str], compared: list[Comparison]) -> list[Measurement]:
    """Return the clinical measurements outside their ranges toward a disease: the most telling, and any usual one."""
    found = []
    for comparison in compared:
        outside = [each for each in comparison.toward(diseases) if each.clinical and each.outside]
        found += [each for at, each in enumerate(outside) if at < _MOST_TELLING or each in comparison.usual]
    return found


def _technical(diseases: Collection[str], compared: list[Comparison]) -> list[Measurement]:
    """Return the most telling of the technical measurements that lie outside their ranges toward a disease."""
    found = []
    for comparison in compared:
        found += [each for each in comparison.toward(diseases) if each.outside and not each.clinical][:_MOST_TELLING]
    return found


def _usual_and_outside(compared: list[Comparison]) -> list[Measurement]:
    """Return each such measure once, since a moderate effort is compared with both the gentler and the stronger."""
    found: dict[str, Measurement] = {}
    for comparison in compared:
        for each in comparison.usual:
            if each.outside:
                found.setdefault(each.feature, each)
    return list(found.values())


def _any_clearly_abnormal(measurements: list[Measurement]) -> bool:
    return any(each.outside and not each.borderline for each in measurements)


def _otherwise(technical: list[Measurement]) -> str:
    """Return what an abnormal answer rests on, when no clinical measure is clearly abnormal."""
    aspects = list(dict.fromkeys(WORDS[each.feature].aspect for each in technical if not each.borderline))
    if aspects:
        return f"the model's technical measures of {listed(aspects)}, which are abnormal"
    return "the combination of all the model's measures, and not any one of them"


def _conclusion(named: list[Measurement]) -> str:
    return "Together these make" if named[1:] else "That suggests"


def _sentences(compared: list[Comparison], named: list[Measurement]) -> list[str]:
    """Return a sentence for each kind of evidence that has any of these measurements."""
    sentences = []
    for comparison in compared:
        if clauses := [each.words for each in named if each in comparison.measurements]:
            sentences.append(f"In {comparison.where}, {listed(clauses)}.")
    return sentences


def explain_several(answer: Answer) -> str:
    """Why more than one class remains, where the probabilities are the only reason."""
    first, *others = answer.consistent_with
    ruled_out = [label for label in LABELS if label not in answer.classes]
    opening = f"The measurements rule out a {ruled_out[0]} pattern. " if ruled_out else ""
    return f"{opening}The likeliest pattern is {first}, but they also fit a {' or a '.join(others)} one."
