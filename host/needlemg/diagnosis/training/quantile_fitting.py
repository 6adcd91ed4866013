"""Fit the discriminant that reads a few quantiles of a muscle's units, choosing the quantiles on held-out subjects."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from needlemg.diagnosis.finding.classifiers.single_evidence import Odds, QuantileClassifier
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.quantiles import QUANTILES, observed_quantiles
from needlemg.diagnosis.models.calibration import Calibration
from needlemg.diagnosis.reference.values import UNITS
from needlemg.diagnosis.training.cases import Case, calibrated, fitted_odds, folds_of, normal_in, odds_by_fold

_CHOICES = (
    ["thickness_ms_p50", "size_index_p85"],
    ["thickness_ms_p15", "size_index_p85"],
    ["thickness_ms_p50", "size_index_p85", "turns_p85"],
    ["thickness_ms_p15", "size_index_p85", "turns_p85"],
    ["thickness_ms_p15", "size_index_p85", "turns_p85", "spike_duration_ms_p85"],
)
_SHARE = 0.5  # the weight of the quantiles in the units' log odds
_SHAPE_SHARE = 0.6
_DRAWN_UNITS = 40
_SPARED_UNITS = (0, 4, 8, 12, 16, 20)  # for each draw from a patient's muscle, how many of its units are healthy


def fit_quantile_classifiers(
    cases: Sequence[Case], muscles: list[str], classes: list[str], seed: int
) -> tuple[dict[str, QuantileClassifier], dict[Case, QuantileClassifier]]:
    """Return a classifier for each of `muscles`, and for each case one that was fitted without its subject.

    Both are empty without healthy subjects, or if too few muscles have enough units for any to be held out.
    """
    cases = [case for case in cases if len(case.copies[0][0]) >= MIN_UNITS]
    normal = normal_in(classes)
    if normal is None or len({case.label for case in cases}) < len(classes):
        return {}, {}
    random = np.random.default_rng(seed)
    drawn = _all_drawn(cases, normal, random)
    # Each fold draws its training cases anew, so that no held-out healthy muscle lends them its units.
    folds = [(_all_drawn(training, normal, random), held) for training, held in folds_of(cases, seed)]
    trials = []
    for names in _CHOICES:
        narrowed = _narrowed(drawn, names)
        narrowed_folds = [
            (list(_narrowed(training, names).values()), [narrowed[case] for case in held]) for training, held in folds
        ]
        if not (held_out := odds_by_fold(UNITS, narrowed_folds, muscles, classes)):
            return {}, {}
        trials.append((*_calibration(held_out, seed), names, narrowed, held_out))
    calibration, _, names, narrowed, held_out = min(trials, key=lambda trial: trial[1])

    def classifier(odds: Odds) -> QuantileClassifier:
        return QuantileClassifier(names, calibrated(odds, _SHAPE_SHARE, calibration), _SHARE)

    return (
        {muscle: classifier(fitted_odds(UNITS, list(narrowed.values()), muscle, normal)) for muscle in muscles},
        {case: classifier(held_out[own]) for case, own in narrowed.items() if own in held_out},
    )


def _narrowed(drawn: dict[Case, Case], names: list[str]) -> dict[Case, Case]:
    columns = [list(QUANTILES).index(name) for name in names]
    return {case: own.narrowed(columns) for case, own in drawn.items()}


def _all_drawn(cases: Sequence[Case], normal: int, random: np.random.Generator) -> dict[Case, Case]:
    """Return the draws from each case. Only the healthy muscles among these cases lend their units."""
    healthy = [case for case in cases if case.label == normal]
    return {case: _drawn(case, healthy, random) for case in cases}


def _drawn(case: Case, healthy: list[Case], random: np.random.Generator) -> Case:
    """Return the case with a new set of copies, each of which holds the quantiles of one random draw of units.

    Up to half of a patient's units are replaced by a healthy muscle's. That imitates early disease, which the few
    training patients do not show.
    """
    donors = [case] if case in healthy else [each for each in healthy if each.muscle == case.muscle] or healthy
    draws = []
    for at, (rows, _) in enumerate(case.copies):
        for spared in _SPARED_UNITS:
            copies = donors[random.integers(len(donors))].copies
            healthy_rows, _ = copies[at % len(copies)]
            draws.append([*random.choice(rows, _DRAWN_UNITS - spared), *random.choice(healthy_rows, spared)])
    quantiles = observed_quantiles(np.array(draws), list(QUANTILES))
    return dataclasses.replace(case, copies=[(row[None], np.ones(1)) for row in quantiles])


def _calibration(held_out: dict[Case, Odds], seed: int) -> tuple[Calibration, float]:
    """Return the calibration that fits every held-out draw, and the loss that it leaves."""
    scores, labels = [], []
    for case, odds in held_out.items():
        blend = dataclasses.replace(odds.discriminant, shape_share=_SHAPE_SHARE)
        scores += list(blend.scores(np.array([row for row, _ in case.copies])))
        labels += [case.label] * len(case.copies)
    return Calibration.fit(scores, [np.ones(1)] * len(scores), labels, seed, repeats=len(scores) / len(held_out))
