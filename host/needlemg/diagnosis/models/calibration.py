"""From the scores of a case's observations, such as a muscle's units, to log odds that come true."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import log_softmax

from needlemg.recording import Floats

_SUBSETS = 2 ** np.arange(7)  # of a case's observations, on which the calibration is fitted
_SCALES = np.geomspace(0.1, 8, 40)
_SHARED = np.array([1, 0.7, 0.5, 0.35, 0.25, 0.18, 0.12, 0.08, 0.05])
_MIN_REPEATED_CASES = 8  # with fewer, nothing shows that a second observation helps, and it is taken not to


@dataclass(frozen=True)
class Calibration:
    scale: float = 0.3  # the default is for a model that could not be tried out, and stays unsure
    shared: float = 1.0  # of an observation's error, the share that all those of its case have in common

    def log_odds(self, scores: Floats, weights: Floats) -> Floats:
        """More observations make it surer, but never beyond what they do not share. `weights` may have many rows."""
        count = weights.sum(axis=-1, keepdims=True)
        return weights @ scores / count * self.scale / _error_share(self.shared, count)

    @classmethod
    def fit(
        cls, scores: Sequence[Floats], weights: Sequence[Floats], labels: Sequence[int], seed: int, repeats: float = 1
    ) -> tuple[Self, float]:
        """From each case's held-out scores. Also the cross-entropy that is left.

        `repeats` is the number of cases that were made from each independent one.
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
        shared, scale = np.unravel_index(np.argmin(losses.round(3)), losses.shape)  # a tie gains least from more
        return cls(float(_SCALES[scale]), float(_SHARED[shared])), float(losses.min())


def _error_share(shared: float | Floats, count: float | Floats) -> Floats:
    return shared + (1 - shared) / np.maximum(count, 1)
