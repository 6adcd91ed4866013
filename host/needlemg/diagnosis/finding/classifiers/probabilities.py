"""Calculate a muscle's probabilities from all its evidence, and apply the cut-offs that rule classes out."""

import dataclasses
from collections.abc import Mapping

import numpy as np
from scipy.special import softmax

from needlemg.diagnosis.finding import abstentions
from needlemg.diagnosis.finding.answer import RESAMPLINGS, Answer, Estimate, by_label
from needlemg.diagnosis.finding.classifiers.protocol import Adjustment
from needlemg.diagnosis.finding.classifiers.single_evidence import SingleEvidenceClassifier
from needlemg.diagnosis.finding.evidence import Evidence
from needlemg.diagnosis.models.conformal import Cutoffs
from needlemg.diagnosis.reference.values import SPARSE, UNITS
from needlemg.recording import Floats

_MIN_TO_RESAMPLE = 3


def classify(
    classes: list[str],
    classifiers: Mapping[str, SingleEvidenceClassifier],
    adjustments: Mapping[str, Adjustment],
    evidence: Evidence,
    error_correlation: float,
) -> Answer:
    """Return the combined probabilities, the classes that remain and the stability of the likeliest class.

    The keys of `classifiers` and `adjustments` are kinds of evidence. Each adjustment covers every measure of its kind.
    `error_correlation` is between the errors of the units and of the pattern at gentle effort.
    """
    shares = evidence.shares(list(classifiers))
    if not shares:
        return Answer()
    random = np.random.default_rng(0)
    estimates, odds, resampled, at_margins = [], {}, {}, {}
    for kind in sorted(shares, key=lambda kind: -shares[kind]):
        classifier, adjusted, (rows, weights) = classifiers[kind], adjustments[kind], evidence.observations[kind]
        rows = rows - adjusted.offset
        mean = np.average(rows[:, classifier.columns], axis=0, weights=weights)
        odds[kind] = classifier.log_odds(rows, weights)
        draws = random.multinomial(len(weights), weights / weights.sum(), RESAMPLINGS) * weights.mean()
        resampled[kind] = classifier.log_odds(rows, weights, draws)
        at_margins[kind] = np.stack([classifier.log_odds(rows + side * adjusted.margin, weights) for side in (-1, 1)])
        cast = {**classifier.votes(classifier.position(mean)), "discriminant": int(odds[kind].argmax())}
        votes = {name: None if each is None else classes[each] for name, each in cast.items()}
        estimates.append(Estimate(kind, shares[kind], by_label(classes, softmax(odds[kind])), votes, mean))

    kind_weights = _kind_weights(shares, error_correlation)
    probabilities = combined(kind_weights, odds)
    stability = None
    if any(len(evidence.observations[kind][1]) >= _MIN_TO_RESAMPLE for kind in shares):
        stability = float(np.mean(combined(kind_weights, resampled).argmax(axis=-1) == probabilities.argmax()))
    own = [dataclasses.astuple(classifiers[kind].cutoffs) for kind in shares]
    cutoffs = Cutoffs(*np.average(own, axis=0, weights=list(shares.values())))

    def remaining(chances: Floats) -> tuple[str, ...]:
        return tuple(np.array(classes)[cutoffs.remaining(chances)].tolist())

    answer = Answer(by_label(classes, probabilities), frozenset(remaining(probabilities)), estimates, stability)
    others = {label for chances in combined(kind_weights, at_margins) for label in remaining(chances)} - answer.classes
    return answer.widened(abstentions.about_rough_normal_values(others))


def _kind_weights(shares: Mapping[str, float], error_correlation: float) -> dict[str, float]:
    """Return the weight of the log odds from each kind of evidence.

    The weight is that kind's share, since the kinds are not independent. The units and the pattern at gentle effort
    make partly different errors, so their mean has less variance than either. Their weights are divided by that
    relative variance.
    """
    if UNITS not in shares or SPARSE not in shares:
        return dict(shares)
    part = shares[UNITS] / (shares[UNITS] + shares[SPARSE])
    variance = 1 - 2 * part * (1 - part) * (1 - error_correlation)
    return {**shares, UNITS: shares[UNITS] / variance, SPARSE: shares[SPARSE] / variance}


def combined(kind_weights: Mapping[str, float], odds: Mapping[str, Floats]) -> Floats:
    """Return probabilities from the weighted log odds of each kind of evidence."""
    return softmax(sum(kind_weights[kind] * own for kind, own in odds.items()), axis=-1)
