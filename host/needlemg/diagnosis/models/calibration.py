"""Combine the scores of a case's observations, such as a muscle's units, into calibrated log odds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import log_softmax

from needlemg.recording import Floats

# The calibration is also fitted on subsets of about these numbers of a case's observations.
_SUBSETS = 2 ** np.arange(7)
_SCALES = np.geomspace(0.1, 8, 40)
_SHARED = np.array([1, 0.7, 0.5, 0.35, 0.25, 0.18, 0.12, 0.08, 0.05])
_MIN_REPEATED_CASES = 8  # unless this many cases have several observations, a second observation is assumed not to help


@dataclass(frozen=True)
class Calibration:
    """Two numbers that make the probabilities come true about as often as they claim."""

    scale: float = 0.3  # multiplies the mean score; the cautious default is for a model that could not be tested
    shared: float = 1.0  # the share of an observation's error that is common to its whole case

    def log_odds(self, scores: Floats, weights: Floats) -> Floats:
        """Return a case's log odds, from the weighted mean of its observations' scores.

        More observations give more confidence, up to a limit that is set by the error that they share. If `weights` has
        several rows, so has the result.
        """
        count = weights.sum(axis=-1, keepdims=True)
        return weights @ scores / count * self.scale / _error_share(self.shared, count)

    @classmethod
    def fit(
        cls, scores: Sequence[Floats], weights: Sequence[Floats], labels: Sequence[int], seed: int, repeats: float = 1
    ) -> tuple[Self, float]:
        """Fit to each case's held-out scores, and return the calibration with its remaining cross-entropy.

        `repeats` is the number of cases that were made from each independent case.
        """
        random, classes, sizes = np.random.default_rng(seed), scores[0].shape[1], np.bincount(labels)
        means, counts, targets = [], [], []
        for own, weight, label in zip(scores, weights, labels, strict=True):
            order = random.permutation(len(own))
            parts = [*(len(own) // _SUBSETS[len(own) / 2 >= _SUBSETS]), 1]
            # Platt's prior: a few cases that were all told apart do not prove that the next will be.
            smoothing = 1 / (sizes[label] / repeats + 2) / classes
            target = np.where(np.arange(classes) == label, 1 - smoothing, smoothing / (classes - 1))
            for count in parts:
                starts = np.arange(count) * (len(own) // count) + np.minimum(np.arange(count), len(own) % count)
                counts.append(np.add.reduceat(weight[order], starts))
                means.append(np.add.reduceat((own * weight[:, None])[order], starts) / counts[-1][:, None])
                targets += [target * min(weight.sum(), 1) / len(parts) / count / sizes[label]] * count
        repeated = sum(len(own) > 1 for own in scores) >= _MIN_REPEATED_CASES
        factors = _SCALES[:, None] / _error_share(
            _SHARED[: None if repeated else 1, None, None], np.concatenate(counts)
        )
        log_chances = log_softmax(factors * np.concatenate(means).T.copy()[:, None, None], axis=0)
        losses = -np.einsum("chsn,nc->hs", log_chances, np.array(targets))
        # A tie goes to the calibration that gains least from more observations.
        shared, scale = np.unravel_index(np.argmin(losses.round(3)), losses.shape)
        return cls(float(_SCALES[scale]), float(_SHARED[shared])), float(losses.min())


def _error_share(shared: float | Floats, count: float | Floats) -> Floats:
    return shared + (1 - shared) / np.maximum(count, 1)
