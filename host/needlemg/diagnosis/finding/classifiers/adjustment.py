"""Rescale a muscle's measurements to the muscles that a classifier knows, by the ratio of their normal values."""

import math
import statistics
from collections.abc import Mapping, Sequence

import numpy as np

from needlemg.diagnosis.finding.classifiers.protocol import Adjustment
from needlemg.diagnosis.finding.classifiers.single_evidence import SingleEvidenceClassifier
from needlemg.diagnosis.finding.evidence import logarithm
from needlemg.diagnosis.reference import published
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import UNITS
from needlemg.recording import Floats

_SIZE_AND_LENGTH = ("amplitude_uv", "duration_ms")
# For each measure, how much its logarithm changes with the logarithm of the potentials' size, and with that of their
# length. Factors that do not follow from a definition were measured by amplifying and slowing the healthy recordings of
# N2001 and Algiers, and then rounded.
_FOLLOWS = {
    "amplitude_uv": (1, 0), "duration_ms": (0, 1), "thickness_ms": (0, 1), "rise_time_ms": (0, 1),
    "spike_duration_ms": (0.3, 1), "papers_phases": (0.25, 0), "papers_turns": (0.25, 0), "simple_duration_ms": (0, 1),
    "area_uv_ms": (1, 1), "spike_area_uv_ms": (1.2, 1), "size_index": (0.87, 1.5),
    "rms_uv": (1, 0), "turns_per_s": (0.6, 0), "amplitude_per_turn_uv": (0.5, 0), "spike_thickness_ms": (0, 0.45),
    "waves_per_s": (0, -0.35), "brief_share": (0, -1), "power_80_160_hz": (0, 0.9), "power_320_640_hz": (0, -1.2),
    "power_640_1280_hz": (0, -1.6), "power_1280_2560_hz": (0, -1.8),
}  # fmt: skip


def adjustment(
    classifier: SingleEvidenceClassifier, norms: Norms, names: Sequence[str], healthy: Mapping[str, Mapping[str, float]]
) -> Adjustment:
    """Return how the measures in `names` are expected to differ between this muscle and the classifier's, in health.

    A laboratory's own normal values are preferred to published values. `healthy` has the means of the model's healthy
    muscles, by kind of evidence and then by measure.
    """
    ratios, margins = _published_ratios(classifier.muscles, norms.muscle)
    # No healthy old subject was measured here, so from none to all of the usual ageing may show.
    margins += norms.ageing / 2
    if classifier.allows_for_age:
        ratios += norms.ageing / 2
    own = {kind: _own_ratios(healthy[kind], kind, norms) for kind in {UNITS, classifier.kind}}
    for at, measure in enumerate(_SIZE_AND_LENGTH):
        if measure in own[UNITS]:
            ratios[at], margins[at] = own[UNITS][measure], 0
    offset, margin = (following(names, each) for each in (ratios, margins))
    for at, name in enumerate(names):
        if name in own[classifier.kind]:
            offset[at], margin[at] = own[classifier.kind][name], 0
    return Adjustment(offset, margin)


def following(names: Sequence[str], size_and_length: Floats) -> Floats:
    """Return the change in each measure's logarithm, given the changes in the logarithms of size and length."""
    return np.array([_FOLLOWS.get(name, (0, 0)) for name in names], float) @ size_and_length


def _published_ratios(known: Sequence[str], muscle: str) -> tuple[Floats, Floats]:
    """Return the log ratios of `muscle` to the `known` muscles in amplitude and duration, and the ratios' margins."""
    if not muscle or not known or muscle in known:
        return np.zeros(2), np.zeros(2)
    ratios, margins = np.zeros((2, 2))
    for at, measure in enumerate(_SIZE_AND_LENGTH):
        any_limb = published.of_any_limb(muscle, measure).mean
        usual = statistics.geometric_mean(published.mean_of(each, measure) or any_limb for each in known)
        if mean := published.mean_of(muscle, measure):
            # Published values come from other ways of choosing units, so from none to all of a difference may show.
            ratios[at] = math.log(mean / usual) / 2
            margins[at] = abs(ratios[at])
        else:
            ratios[at], margins[at] = math.log(any_limb / usual) / 2, published.spread_between_muscles(measure)
    return ratios, margins


def _own_ratios(healthy: Mapping[str, float], kind: str, norms: Norms) -> dict[str, float]:
    """Return the log ratio of the laboratory's healthy mean to the model's healthy mean, for each measure."""
    values = [each for each in norms.values if each.kind == kind and each.measure in healthy]
    if norms.source != "laboratory" or not values:
        return {}
    pairs = np.array([[each.mean for each in values], [healthy[each.measure] for each in values]])
    ours, models = logarithm(pairs, [each.measure for each in values])
    return {each.measure: float(ratio) for each, ratio in zip(values, ours - models, strict=True)}
