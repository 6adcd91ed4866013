"""Classify with a Kohonen self-organising feature map (Pattichis et al. 1995, section VI)."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from needlemg.diagnosis.models.voter import Voter, one_hot, spread_of
from needlemg.recording import Floats, Indices

_FINAL_RADIUS = 0.5  # the last radius of the neighbourhood, in nodes; the first is half the map's side


class KohonenMap(Voter):
    """A square grid of nodes on which similar subjects come to lie close together.

    Each training subject pulls its nearest node, and that node's neighbours, toward itself. The pull and the
    neighbourhood shrink as training goes on. Each node is then labelled with a class, and a new subject gets the class
    of its nearest node.

    `side` is the number of nodes along each side of the map.
    `gain` is the first learning rate, above 0 and at most 1.
    `epochs` is the number of passes through the subjects.
    `units` gives a divisor for each feature. With None, each feature is divided by its standard deviation.
    `random_state` seeds the first weights and the order of the subjects.

    After `fit`, `locate` gives a subject's place on the map.
    """

    def __init__(
        self,
        side: int = 8,
        *,
        gain: float = 0.5,
        epochs: int = 60,
        units: tuple[float, ...] | None = None,
        random_state: int | None = 0,
    ) -> None:
        self.side = side
        self.gain = gain
        self.epochs = epochs
        self.units = units
        self.random_state = random_state

    def locate(self, X: ArrayLike) -> Indices:
        """Return the (row, column) of the nearest node to each subject."""
        return np.column_stack(np.divmod(self._distances(self._checked(X)).argmin(axis=1), self.side))

    def _distances(self, X: Floats) -> Floats:
        return (((X / self.divisors_)[:, None] - self.weights_) ** 2).sum(axis=2)

    def _scores(self, X: Floats) -> Floats:
        return one_hot(self.node_classes_[self._distances(X).argmin(axis=1)], len(self.classes_))

    @classmethod
    def _learn_together(cls, voters: Sequence[Self], X: Floats, classes: Indices) -> None:
        first = voters[0]
        if first.side < 2 or first.epochs < 1 or not 0 < first.gain <= 1:
            raise ValueError("A Kohonen map needs a side of 2 or more, an epoch, and a gain from 0 to 1.")
        randoms = [np.random.default_rng(voter.random_state) for voter in voters]
        divisors = spread_of(X.std(axis=1)) if first.units is None else np.tile(first.units, (len(X), 1))
        centres = (X / divisors[:, None]).mean(axis=1)
        inputs = (X / divisors[:, None] - centres[:, None]).astype(np.float32)
        weights = np.stack([random.uniform(-0.05, 0.05, (X.shape[2], first.side**2)) for random in randoms], 1)
        weights = weights.astype(np.float32)  # (features, maps, nodes)
        grid = np.stack(np.divmod(np.arange(first.side**2), first.side))
        apart = ((grid[:, :, None] - grid[:, None]) ** 2).sum(axis=0)
        pulls = np.empty_like(weights)
        for left in 1 - np.arange(first.epochs) / first.epochs:
            radius = _FINAL_RADIUS * (first.side / 2 / _FINAL_RADIUS) ** left
            rates = first.gain * left * np.exp(-apart / (2 * radius**2))
            rates = np.where(rates > 1e-6, rates, 0).astype(np.float32)  # denormal numbers are slow
            shuffled = np.stack([random.permutation(rows) for random, rows in zip(randoms, inputs, strict=True)], 2)
            for subject in shuffled[..., None]:
                np.subtract(subject, weights, out=pulls)
                pulls *= rates[np.einsum("fmn,fmn->mn", pulls, pulls).argmin(axis=1)]
                weights += pulls
        for at, voter in enumerate(voters):
            voter.divisors_, voter.weights_ = divisors[at], weights[:, at].T + centres[at]
            voter._label_nodes(X[at], classes[at])

    def _label_nodes(self, X: Floats, classes: Indices) -> None:
        """Give each node the commonest class of the subjects that it wins, or else the class of its nearest subject."""
        distances = self._distances(X)
        winners = distances.argmin(axis=1)
        self.node_classes_ = classes[distances.argmin(axis=0)]
        for node in np.unique(winners):
            own = np.flatnonzero(winners == node)
            own = own[np.argsort(distances[own, node])]
            self.node_classes_[node] = classes[own[np.argmax(np.bincount(classes[own])[classes[own]])]]
