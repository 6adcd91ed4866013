"""Ensure that moving further outside one class's range, such as the healthy range, cannot make that class likelier.

A discriminant weighs features against each other, so one extreme value can cancel another. The discriminant's odds for
that class are therefore taken at the nearest point inside the range. Each feature that lies outside the range then
subtracts a separate penalty.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import logsumexp

from needlemg.recording import Floats, Indices

_SLOPE_SHARE = 0.35  # the penalty's slope, as a share of the slope that an independent feature would have
_MAX_GAP = 3.0  # the widest gap between classes that a few cases can show, in standard deviations


@dataclass(frozen=True, eq=False)
class Envelope:
    """The range of the class `label` in each feature, and the penalties for lying outside that range."""

    label: int
    lows: Floats
    highs: Floats
    slopes_below: Floats  # log odds lost for each unit of excess; 0 on a side where no other class lies
    slopes_above: Floats

    def excess(self, row: Floats) -> Floats:
        return row - np.clip(row, self.lows, self.highs)

    def penalty(self, row: Floats) -> Floats:
        excess = self.excess(row)
        return np.maximum(excess, 0) @ self.slopes_above - np.minimum(excess, 0) @ self.slopes_below

    def bounded(self, log_odds: Floats, log_odds_inside: Floats, penalty: Floats) -> Floats:
        """Return log odds in which this class's odds come from `log_odds_inside`, less the `penalty`.

        `log_odds` still decides between the other classes.
        """
        result = log_odds - self._others(log_odds)[..., None]
        result[..., self.label] = log_odds_inside[..., self.label] - self._others(log_odds_inside) - penalty
        return result

    def _others(self, log_odds: Floats) -> Floats:
        return logsumexp(np.delete(log_odds, self.label, axis=-1), axis=-1)

    @classmethod
    def fit(cls, rows: Floats, labels: Indices, weights: Floats, label: int, width: float, least: Floats) -> Self:
        """Fit a range of `width` standard deviations either side of the mean of the class `label`.

        `least` is the smallest standard deviation that each feature may be given.
        """
        members = [labels == each for each in range(labels.max() + 1)]
        means = np.stack([np.average(rows[own], axis=0, weights=weights[own]) for own in members])
        squares = (rows - means[labels]) ** 2
        own = np.average(squares[members[label]], axis=0, weights=weights[members[label]])
        spreads = np.maximum(np.sqrt((own + np.average(squares, axis=0, weights=weights)) / 2), least)
        slopes = _SLOPE_SHARE * np.clip((means - means[label]) / spreads, -_MAX_GAP, _MAX_GAP) / spreads
        limits = means[label] - width * spreads, means[label] + width * spreads
        return cls(label, *limits, -slopes.min(axis=0), slopes.max(axis=0))
