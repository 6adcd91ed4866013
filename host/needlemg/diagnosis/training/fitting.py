"""Fit the classifiers of a model that is trained on recordings.

Every choice that is made here depends only on the given muscles, so that cross-validation is fair.
"""

import dataclasses
import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from needlemg.diagnosis.finding.classifiers.adjustment import following
from needlemg.diagnosis.finding.classifiers.combined_evidence import CombinedEvidenceClassifier
from needlemg.diagnosis.finding.classifiers.single_evidence import Odds, QuantileClassifier, SingleEvidenceClassifier
from needlemg.diagnosis.finding.evidence import MEASURES_OF
from needlemg.diagnosis.finding.model import Model, healthy_means
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.words import LABELS
from needlemg.diagnosis.models.calibration import Calibration
from needlemg.diagnosis.models.conformal import Cutoffs
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.novelty import Novelty
from needlemg.diagnosis.models.wisard import Wisard
from needlemg.diagnosis.reference import published
from needlemg.diagnosis.reference.cloud import Cloud
from needlemg.diagnosis.reference.values import DENSE, SPARSE, UNITS
from needlemg.diagnosis.training.cases import (
    Case,
    calibrated,
    fitted_odds,
    held_out_odds,
    means_of,
    normal_in,
    observations_of,
)
from needlemg.diagnosis.training.cohort import Example
from needlemg.diagnosis.training.held_out import HeldOut, error_correlation, fit_cutoffs
from needlemg.diagnosis.training.quantile_fitting import fit_quantile_classifiers
from needlemg.measurement.features import MUSCLE_MEASURES
from needlemg.recording import Floats

_SHAPE_SHARES = (0.3, 0.6, 0.9)
# A muscle teaches a kind of evidence only if that kind has this share of its recordings, since a few stray recordings
# at another effort are not typical of that effort.
_MIN_SHARE = 0.4
_MIN_OWN_SUBJECTS = 12  # the subjects of each class that a muscle needs to get its own classifier
# A classifier knows a muscle that has at least this share of the commonest muscle's number of cases.
_MIN_KNOWN_SHARE = 0.25
_ROWS_A_CLASS = 200

_ALWAYS_USED = ("duration_ms", "amplitude_uv", "rise_time_ms", "spike_duration_ms")
# The choices have all five optional measures, or omit one, or count phases and turns as the papers do.
_UNIT_CHOICES = tuple(
    [*_ALWAYS_USED, *tried]
    for tried in (
        ("instability", "phases", "turns", "thickness_ms", "firing_rate_hz"),
        ("phases", "turns", "thickness_ms", "firing_rate_hz"),
        ("instability", "papers_phases", "papers_turns", "thickness_ms", "firing_rate_hz"),
        ("instability", "phases", "turns", "firing_rate_hz"),
        ("instability", "phases", "turns", "thickness_ms"),
    )
)


def fit_model(examples: Sequence[Example], seed: int = 0) -> Model:
    """Fit a model to diagnosed muscles.

    A kind of evidence gets classifiers only if every class has that kind, since a missing class would be misnamed.
    """
    classes = [label for label in LABELS if any(each.label == label for each in examples)]
    classifiers: list[SingleEvidenceClassifier] = []
    held_out: dict[str, HeldOut] = {}
    for kind in MEASURES_OF:
        cases = _cases(examples, kind, classes)
        if len({case.label for case in cases}) == len(classes):
            measures = _best_measures(kind, cases, classes, seed)
            general, held_out[kind] = _classifiers(kind, measures, cases, [""], classes, seed)
            own, _ = _classifiers(kind, measures, cases, _well_known(cases, len(classes)), classes, seed)
            classifiers += general + own
    correlation = error_correlation(held_out.get(UNITS, {}), held_out.get(SPARSE, {}))
    with_units = [each for each in examples if UNITS in each.evidence.observations and each.evidence.units[1:]]
    with_units = _fullest(with_units, classes)
    quantiles = dict.fromkeys(name for each in classifiers if each.spread for name in each.spread.quantiles)
    names = [*(name for name in MUSCLE_MEASURES if not name.startswith("papers_")), *quantiles]
    labels = [each.label for each in with_units]
    measured = [each.unit_measures for each in with_units]
    rows = np.array([[each.get(name, np.nan) for name in names] for each in measured]).reshape(-1, len(names))
    return Model(
        CombinedEvidenceClassifier(
            classes, classifiers, healthy_means(names, labels, rows), gentle_correlation=correlation
        ),
        feature_names=names,
        labels=labels,
        features=rows,
        muscle=", ".join(sorted({each.muscle for each in examples if each.muscle})) or None,
        cloud=Cloud.fit([pattern for each in examples if each.label == "normal" for pattern in each.evidence.patterns]),
    )


def _cases(examples: Sequence[Example], kind: str, classes: list[str]) -> list[Case]:
    having = [each for each in examples if each.evidence.shares([kind]).get(kind, 0) >= _MIN_SHARE]
    cases = []
    for each in having if kind == DENSE else _fullest(having, classes):
        ageing = following(MEASURES_OF[kind], np.full(2, published.ageing(each.age) / 2))
        copies = [(rows - ageing, weights) for rows, weights in each.copies(kind)]
        cases.append(Case(each, classes.index(each.label), copies))
    return cases


def _fullest(examples: list[Example], classes: list[str]) -> list[Example]:
    """Return the muscles with enough units for a finding, or all the muscles if a class would keep under two subjects.

    A muscle with few units mostly shows the chance of one needle site.
    """
    full = [each for each in examples if len(each.evidence.units) >= MIN_UNITS and UNITS in each.evidence.observations]
    subjects = Counter(label for _, label in {(each.subject, each.label) for each in full})
    return full if all(subjects[label] > 1 for label in classes) else examples


def _well_known(cases: Sequence[Case], classes: int) -> list[str]:
    """Return the muscles with enough subjects for classifiers of their own, or none if the cases name
    only one muscle.
    """
    subjects = Counter((muscle, label) for muscle, label, _ in {(c.muscle, c.label, c.example.subject) for c in cases})
    named = sorted({case.muscle for case in cases} - {""})
    many = [name for name in named if all(subjects[name, label] >= _MIN_OWN_SUBJECTS for label in range(classes))]
    return many if named[1:] else []


def _best_measures(kind: str, cases: list[Case], classes: list[str], seed: int) -> list[str]:
    """Return the measures to use: all of a pattern's, or the choice for units that best predicts held-out subjects."""
    if kind != UNITS:
        return list(MEASURES_OF[kind])

    def loss(measures: list[str]) -> float:
        return _calibration(held_out_odds(kind, _narrowed(cases, kind, measures), [""], classes, seed), seed)[0]

    return min(_UNIT_CHOICES, key=loss)


def _narrowed(cases: list[Case], kind: str, measures: list[str]) -> list[Case]:
    return [case.narrowed([MEASURES_OF[kind].index(name) for name in measures]) for case in cases]


def _classifiers(
    kind: str, measures: list[str], cases: list[Case], muscles: list[str], classes: list[str], seed: int
) -> tuple[list[SingleEvidenceClassifier], HeldOut]:
    """Return a classifier for each of `muscles`, and the held-out log odds on which they were calibrated together.

    The name "" stands for the general classifier.
    """
    if not muscles:
        return [], {}
    narrowed = _narrowed(cases, kind, measures)
    held_out = held_out_odds(kind, narrowed, muscles, classes, seed)
    _, share, calibration = _calibration(held_out, seed)
    by_quantiles, held_out_by_quantiles = (
        fit_quantile_classifiers(cases, muscles, classes, seed) if kind == UNITS else ({}, {})
    )
    log_odds: HeldOut = {}
    for whole, case in zip(cases, narrowed, strict=True):
        if case in held_out:
            found = [calibrated(held_out[case], share, calibration).of(*copy) for copy in case.copies]
            if second := held_out_by_quantiles.get(whole):
                found = [second.added_to(own, rows) for own, (rows, _) in zip(found, whole.copies, strict=True)]
            log_odds[case.example] = np.array(found)
    cutoffs, fitted = fit_cutoffs(log_odds, classes)
    classifiers = []
    for muscle in muscles:
        odds = calibrated(fitted_odds(kind, narrowed, muscle, normal_in(classes)), share, calibration)
        classifiers.append(
            _classifier(kind, measures, narrowed, muscle, odds, by_quantiles.get(muscle), cutoffs, fitted, seed)
        )
    return classifiers, log_odds


def _calibration(held_out: dict[Case, Odds], seed: int) -> tuple[float, float, Calibration]:
    """Return the least loss on the held-out cases, and the blend and the calibration that give it."""
    trials = [(np.inf, _SHAPE_SHARES[0], Calibration())]
    weights, labels = [case.copies[0][1] for case in held_out], [case.label for case in held_out]
    for share in _SHAPE_SHARES if held_out else ():
        blends = (dataclasses.replace(odds.discriminant, shape_share=share) for odds in held_out.values())
        scores = [blend.scores(case.copies[0][0]) for case, blend in zip(held_out, blends, strict=True)]
        calibration, loss = Calibration.fit(scores, weights, labels, seed)
        trials.append((loss, share, calibration))
    return min(trials, key=lambda trial: trial[0])


def _classifier(
    kind: str,
    measures: list[str],
    cases: list[Case],
    muscle: str,
    odds: Odds,
    by_quantiles: QuantileClassifier | None,
    cutoffs: Cutoffs,
    cutoffs_fitted: bool,
    seed: int,
) -> SingleEvidenceClassifier:
    means, labels, weights = means_of(cases, muscle)
    projection = _projection(odds)
    # Both voters count examples, so each class gives them the same number. They would also memorise stray examples, so
    # examples that lie among another class are removed (after Wilson 1972).
    discriminant = odds.discriminant
    own_side = (discriminant.scaled(means) @ discriminant.weights + discriminant.offsets).argmax(axis=1) == labels
    weights = weights * np.where(own_side, 1, 1e-9)
    random = np.random.default_rng(seed)
    chances = [np.where(labels == each, weights, 0) for each in np.unique(labels)]
    chosen = np.concatenate([random.choice(len(own), _ROWS_A_CLASS, p=own / own.sum()) for own in chances])
    positions = odds.summary(means[chosen]) @ projection
    wisard = Wisard(32, tuple_size=6, thermometer=True, bleaching=True, wirings=4, random_state=seed)
    own = [case for case in cases if muscle in ("", case.muscle)]
    named = Counter(case.muscle for case in own if case.muscle)
    return SingleEvidenceClassifier(
        kind,
        muscles=sorted(name for name, count in named.items() if count >= _MIN_KNOWN_SHARE * max(named.values())),
        general=not muscle,
        odds=odds,
        cutoffs=cutoffs,
        novelty=Novelty.fit(*observations_of(cases)),
        projection=projection,
        wisard=wisard.fit(positions, labels[chosen]),
        sofm=KohonenMap(8, epochs=5, random_state=seed).fit(positions, labels[chosen]),
        known=np.array([case.means[0] for case in own]).round(4),
        labels=np.array([case.label for case in own]),
        measures=measures,
        cutoffs_fitted=cutoffs_fitted,
        spread=by_quantiles,
    )


def _projection(odds: Odds) -> Floats:
    """Return the voters' axes: for each pair of classes, the direction in which the regression separates them.

    In the space of all the measures, the few training muscles would lie too far apart for either voter.
    """
    weights, normal = odds.discriminant.weights, odds.healthy.label if odds.healthy else None
    nothing, axes = np.zeros(len(weights)), []
    for first, second in itertools.combinations(range(weights.shape[1]), 2):
        along = weights[:, first] - weights[:, second]
        axes.append(np.r_[nothing, along, -1] if first == normal else np.r_[along, nothing, 0])
    return np.column_stack(axes)
