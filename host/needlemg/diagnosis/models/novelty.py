"""Detect a case that is unlike the training cases, in any feature or combination of features."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from needlemg.recording import Floats, Indices

_QUANTILE, _MARGIN = 0.99, 1.2
_RIDGE = 0.05


@dataclass(frozen=True, eq=False)
class Novelty:
    """The Mahalanobis distance to the nearest class's centre, and a limit for that distance."""

    centres: Floats  # (classes, features)
    whitening: Floats
    limit: float

    def score(self, row: Floats) -> Floats:
        """Return the distance to the nearest class, as a multiple of the limit. Above 1, the case is unfamiliar.

        The limit is 1.2 times the 99th percentile of the training cases' distances.
        """
        return np.linalg.norm((row[..., None, :] - self.centres) @ self.whitening, axis=-1).min(axis=-1) / self.limit

    @classmethod
    def fit(cls, rows: Floats, labels: Indices) -> Self:
        centres = np.stack([rows[labels == each].mean(axis=0) for each in range(labels.max() + 1)])
        covariance = np.cov((rows - centres[labels]).T) + np.diag(_RIDGE * rows.var(axis=0) + 1e-6)
        whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T
        distances = cls(centres, whitening, 1).score(rows)
        return cls(centres, whitening, float(_MARGIN * np.quantile(distances, _QUANTILE)) or 1.0)
