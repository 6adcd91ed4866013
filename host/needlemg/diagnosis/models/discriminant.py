"""Classify with a linear discriminant that works with very few subjects."""

import numpy as np
from sklearn.covariance import ledoit_wolf

from needlemg.diagnosis.models.voter import Voter, spread_of
from needlemg.recording import Floats, Indices

_RIDGE = 0.05


class Discriminant(Voter):
    """A linear discriminant with equal priors, whose pooled covariance is shrunk by the Ledoit-Wolf rule."""

    def _learn(self, X: Floats, classes: Indices) -> None:
        means = np.stack([X[classes == each].mean(axis=0) for each in range(len(self.classes_))])
        within = X - means[classes]
        spreads = spread_of(within.std(axis=0))
        shrunk = ledoit_wolf(within / spreads, assume_centered=True)[0] if len(X) > 1 else 0
        covariance = (shrunk + _RIDGE * np.eye(X.shape[1])) * np.outer(spreads, spreads)
        self.weights_ = np.linalg.solve(covariance, means.T)
        self.offsets_ = -0.5 * np.einsum("cf,fc->c", means, self.weights_)

    def _scores(self, X: Floats) -> Floats:
        return X @ self.weights_ + self.offsets_
