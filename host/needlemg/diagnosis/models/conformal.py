"""Decide which classes remain, by conformal prediction for each class (Vovk 2012; Sadinle, Lei and Wasserman 2019).

Each cut-off is just a quantile. The libraries MAPIE and crepes are not used, because they keep that quantile inside a
fitted object, and a model file holds only plain numbers.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from needlemg.recording import Floats, Indices, Mask

_MAX_TO_REMAIN = 0.5  # a class that is at least half as likely as the likeliest class is never ruled out


@dataclass(frozen=True, eq=False)
class Cutoffs:
    """The two cut-offs of each class, as arrays with an entry for each class."""

    to_remain: Floats  # the probability that a class needs to remain, as a share of the likeliest class's
    to_stand_alone: Floats  # the probability that a class needs to be the only answer

    def remaining(self, probabilities: Floats) -> Mask:
        """Return a mask of the classes that remain.

        The runner-up remains if the likeliest cannot be the only answer.
        """
        first, second = np.argsort(-probabilities)[:2]
        kept = probabilities >= self.to_remain * probabilities[first]
        kept[second] |= kept.sum() == 1 and probabilities[first] < self.to_stand_alone[first]
        return kept

    @classmethod
    def fit(cls, probabilities: Floats, labels: Indices, misses: Floats, intrusions: Floats, usual: Self) -> Self:
        """Fit the cut-offs to held-out cases. Where the cases are too few for a quantile, keep the `usual` cut-off.

        For each class, `misses` is the share of its own cases in which it may be ruled out. `intrusions` is the share
        of the other classes' cases in which it may be the only answer.
        """
        to_remain, to_stand_alone = usual.to_remain.copy(), usual.to_stand_alone.copy()
        relative = probabilities / probabilities.max(axis=1, keepdims=True)
        for label, (miss, intrusion) in enumerate(zip(misses, intrusions, strict=True)):
            own, others = relative[labels == label, label], probabilities[labels != label, label]
            if enough(len(own), miss):
                to_remain[label] = min(_quantile(own, miss), _MAX_TO_REMAIN)
            if enough(len(others), intrusion):
                to_stand_alone[label] = _quantile(others, 1 - intrusion)
        return cls(to_remain.round(4), to_stand_alone.round(4))


def enough(cases: int, share: float) -> bool:
    """Say whether there are enough cases to estimate the quantile that cuts off this `share` of new cases."""
    return (cases + 1) * share >= 1


def _quantile(values: Floats, share: float) -> float:
    """Return a quantile by the rule that a new value falls below the k-th lowest of n with a chance of k / (n + 1)."""
    return float(np.quantile(values, share, method="weibull"))
