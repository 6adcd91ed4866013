"""Score single observations for each class, by a logistic regression blended with a Student's t for each class."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from needlemg.recording import Floats, Indices

_PENALTY = 0.5  # scikit-learn's C
_CLIP = 3.0  # features are clipped at this many standard deviations, so that none can outweigh the rest
# The share of a class's covariance that is its own; the rest is pooled, since classes have few members.
_OWN_SHAPE = 0.5
_RIDGE = 0.1
_FREEDOM = 10  # the degrees of freedom of Student's t, whose heavy tails keep an outlier from being strong evidence


@dataclass(frozen=True, eq=False)
class BlendedDiscriminant:
    """A fitted logistic regression, and a fitted multivariate t distribution for each class."""

    centres: Floats
    spreads: Floats
    weights: Floats  # (features, classes)
    offsets: Floats
    means: Floats  # (classes, features), scaled
    whitenings: Floats  # (classes, features, features)
    shape_share: float = 0.0  # the weight of the t distributions in the scores; the regression has the rest

    def scaled(self, observations: Floats) -> Floats:
        return np.clip((observations - self.centres) / self.spreads, -_CLIP, _CLIP)

    def scores(self, observations: Floats) -> Floats:
        """Return each class's log odds, up to an added constant, in an array of shape (..., classes)."""
        rows = self.scaled(observations)
        squares = np.stack(
            [(((rows - m) @ w) ** 2).sum(-1) for m, w in zip(self.means, self.whitenings, strict=True)], -1
        )
        shapes = np.linalg.slogdet(self.whitenings)[1] - (_FREEDOM + rows.shape[-1]) / 2 * np.log1p(squares / _FREEDOM)
        return (1 - self.shape_share) * (rows @ self.weights + self.offsets) + self.shape_share * shapes

    @classmethod
    def fit(cls, observations: Floats, labels: Indices, counts: Floats) -> Self:
        """Fit to labelled observations.

        `counts` weights the observations within a class, and the classes weigh the same.
        """
        from sklearn.linear_model import LogisticRegression

        totals = np.bincount(labels, counts)
        counts = counts * totals.mean() / totals[labels]
        centres, spreads = observations.mean(axis=0), observations.std(axis=0)
        spreads[spreads < 1e-9] = 1
        rows = np.clip((observations - centres) / spreads, -_CLIP, _CLIP)
        fitted = LogisticRegression(C=_PENALTY, solver="newton-cholesky").fit(rows, labels, counts)
        weights, offsets = fitted.coef_.T, fitted.intercept_
        if len(totals) == 2:
            weights, offsets = weights * [-0.5, 0.5], offsets * [-0.5, 0.5]
        members = [labels == each for each in range(len(totals))]
        means = np.stack([np.average(rows[own], axis=0, weights=counts[own]) for own in members])
        shapes = np.stack([np.cov(rows[own].T, aweights=counts[own], ddof=0) for own in members])
        shapes = _OWN_SHAPE * shapes + (1 - _OWN_SHAPE) * shapes.mean(axis=0) + _RIDGE * np.eye(rows.shape[1])
        whitenings = np.linalg.inv(np.linalg.cholesky(shapes)).transpose(0, 2, 1)
        return cls(centres, spreads, weights, offsets, means, whitenings)
