"""Fit the discriminant for one kind of evidence, on all the training muscles or with subjects held out."""

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.classifiers.single_evidence import Odds
from needlemg.diagnosis.finding.evidence import Observations
from needlemg.diagnosis.models.blended import BlendedDiscriminant
from needlemg.diagnosis.models.calibration import Calibration
from needlemg.diagnosis.models.envelope import Envelope
from needlemg.diagnosis.reference.values import DENSE, SPARSE, UNITS
from needlemg.diagnosis.training.cohort import Example
from needlemg.recording import Floats, Indices

# The half-width of the healthy range, in standard deviations. A pattern's range is wider, since effort moves its
# measures together.
_HEALTHY_WIDTHS = {UNITS: 1.5, SPARSE: 2.5, DENSE: 2.0}
_LEAST_SPREAD = 0.25  # the least spread between muscles, as a share of the spread of single observations
_INNER_FOLDS = 8
_OTHER_MUSCLES = 0.2  # the weight of other muscles in training a muscle's own classifier


@dataclass(frozen=True, eq=False)
class Case:
    """One training muscle's observations of one kind of evidence."""

    example: Example
    label: int
    copies: Sequence[Observations]  # as recorded, then each altered copy; all adjusted for age

    @property
    def muscle(self) -> str:
        return self.example.muscle

    @functools.cached_property
    def means(self) -> list[Floats]:
        return [np.average(rows, axis=0, weights=weights) for rows, weights in self.copies]

    def narrowed(self, columns: list[int]) -> "Case":
        """Return a copy of the case that has only the measures in these columns."""
        return dataclasses.replace(self, copies=[(rows[:, columns], weights) for rows, weights in self.copies])


Fold = tuple[list[Case], list[Case]]  # the cases to train on, and those that are held out


def healthy_range(kind: str, means: Floats, labels: Indices, weights: Floats, normal: int, spreads: Floats) -> Envelope:
    """Fit the healthy range to muscles' mean observations. `spreads` are standard deviations of single observations."""
    return Envelope.fit(means, labels, weights, normal, _HEALTHY_WIDTHS[kind], _LEAST_SPREAD * spreads)


def normal_in(classes: list[str]) -> int | None:
    return classes.index("normal") if "normal" in classes else None


def held_out_odds(kind: str, cases: list[Case], muscles: list[str], classes: list[str], seed: int) -> dict[Case, Odds]:
    """Return, for each case, `Odds` that were fitted without that case's subject."""
    return odds_by_fold(kind, folds_of(cases, seed), muscles, classes)


def odds_by_fold(kind: str, folds: Sequence[Fold], muscles: list[str], classes: list[str]) -> dict[Case, Odds]:
    """Return, for each case that a fold holds out, the `Odds` that were fitted on that fold's training cases."""
    held_out: dict[Case, Odds] = {}
    for (training, held), muscle in itertools.product(folds, muscles):
        fitted = fitted_odds(kind, training, muscle, normal_in(classes))
        held_out |= {case: fitted for case in held if muscle in ("", case.muscle)}
    return held_out


def _weight(case: Case, muscle: str) -> float:
    return (1 if muscle in ("", case.muscle) else _OTHER_MUSCLES) / len(case.copies)


def means_of(cases: Sequence[Case], muscle: str) -> tuple[Floats, Indices, Floats]:
    """Return the mean observation, the class and the weight of every copy of every case."""
    rows = [(mean, case.label, _weight(case, muscle)) for case in cases for mean in case.means]
    means, labels, weights = map(np.array, zip(*rows, strict=True))
    return means, labels, weights


def observations_of(cases: Sequence[Case]) -> tuple[Floats, Indices]:
    parts = [(rows, np.full(len(rows), case.label)) for case in cases for rows, _ in case.copies]
    return np.concatenate([rows for rows, _ in parts]), np.concatenate([labels for _, labels in parts])


def fitted_odds(kind: str, cases: Sequence[Case], muscle: str, normal: int | None) -> Odds:
    """Fit uncalibrated `Odds` for one muscle, or for all if `muscle` is "".

    `normal` is the number of the normal class.
    """
    # A muscle's weight is the square root of its number of observations, since they are not independent.
    counts = [each / max(each.sum(), 1) ** 0.5 * _weight(case, muscle) for case in cases for _, each in case.copies]
    discriminant = BlendedDiscriminant.fit(*observations_of(cases), np.concatenate(counts))
    healthy = None if normal is None else healthy_range(kind, *means_of(cases, muscle), normal, discriminant.spreads)
    return Odds(discriminant, healthy, Calibration())


def calibrated(odds: Odds, shape_share: float, calibration: Calibration) -> Odds:
    return Odds(dataclasses.replace(odds.discriminant, shape_share=shape_share), odds.healthy, calibration)


def folds_of(cases: Sequence[Case], seed: int) -> list[Fold]:
    """Divide the subjects evenly into folds, class by class. Return no folds if one would train without a class."""
    labels = np.array([case.label for case in cases])
    names, firsts, own = np.unique([case.example.subject for case in cases], return_index=True, return_inverse=True)
    order = np.lexsort([np.random.default_rng(seed).permutation(len(names)), labels[firsts]])
    fold_of = (np.argsort(order) % _INNER_FOLDS)[own]
    folds = [fold_of == each for each in np.unique(fold_of)]
    if any(set(labels[~held]) != set(labels) for held in folds):
        return []
    return [(list(itertools.compress(cases, ~held)), list(itertools.compress(cases, held))) for held in folds]
