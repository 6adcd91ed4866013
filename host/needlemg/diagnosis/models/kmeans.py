"""Classify by k-means with labelled clusters (Pattichis et al. 1995, section IV)."""

import numpy as np
from sklearn.cluster import KMeans

from needlemg.diagnosis.models.voter import Voter, one_hot, spread_of
from needlemg.recording import Floats, Indices


class LabelledKMeans(Voter):
    """A classifier that groups the training subjects by k-means, and gives the commonest class of the nearest group.

    `clusters` is the number of groups.
    `iterations` is the greatest number of iterations in one run of k-means.
    `units` gives a divisor for each feature. With None, each feature is divided by its standard deviation.
    `random_state` seeds the first centres.
    """

    def __init__(
        self,
        clusters: int = 3,
        *,
        iterations: int = 50,
        units: tuple[float, ...] | None = None,
        random_state: int | None = 0,
    ) -> None:
        self.clusters = clusters
        self.iterations = iterations
        self.units = units
        self.random_state = random_state

    def _learn(self, X: Floats, classes: Indices) -> None:
        self.divisors_ = spread_of(X.std(axis=0)) if self.units is None else np.array(self.units)
        clusters = min(self.clusters, len(np.unique(X, axis=0)))
        found = KMeans(clusters, max_iter=self.iterations, n_init=3, random_state=self.random_state)
        membership = one_hot(found.fit_predict(X / self.divisors_), clusters)
        self.centres_ = found.cluster_centers_
        self.members_ = membership.T @ one_hot(classes, len(self.classes_))

    def _scores(self, X: Floats) -> Floats:
        return self.members_[(((X / self.divisors_)[:, None] - self.centres_) ** 2).sum(axis=2).argmin(axis=1)]
