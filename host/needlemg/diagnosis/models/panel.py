"""Classify a table of features by the vote of three classifiers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from needlemg.diagnosis.models.discriminant import Discriminant
from needlemg.diagnosis.models.hybrid import seeded, shares
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.voter import Voter, spread_of
from needlemg.diagnosis.models.wisard import Wisard
from needlemg.recording import Floats, Indices, Mask

VOTERS: dict[str, Voter] = {
    "wisard": Wisard(8, tuple_size=4, thermometer=True, bleaching=True, wirings=15),
    "sofm": KohonenMap(8),
    "discriminant": Discriminant(),
}

_LINEAR_BELOW = 0.1  # features are scaled linearly below this share of their mean size, and logarithmically above it
_UNLIKE_FACTOR = 2.0


class Panel(Voter):
    """A panel of three voters, of which two must agree: a WISARD, a Kohonen map and a linear discriminant.

    The features are put on a logarithmic scale and standardised. The WISARD uses a thermometer code.

    `columns` gives the indices of the features that the voters see, or is None for all. `strangeness` always uses all.
    `random_state` seeds the voters.

    After `fit`, `voters_` holds the voters by name, and `votes` gives their separate votes.
    """

    def __init__(self, columns: tuple[int, ...] | None = None, *, random_state: int | None = 0) -> None:
        self.columns = columns
        self.random_state = random_state

    def _learn(self, X: Floats, classes: Indices) -> None:
        self.knees_ = spread_of(_LINEAR_BELOW * np.abs(X).mean(axis=0))
        logs = np.arcsinh(X / self.knees_)
        self.centres_, self.spreads_ = logs.mean(axis=0), spread_of(logs.std(axis=0))
        self.known_ = self.scaled(X)
        self.voters_ = {
            name: seeded(each, self.random_state).fit(self.inputs(X), classes) for name, each in VOTERS.items()
        }
        apart = np.sort(np.linalg.norm(self.known_[:, None] - self.known_, axis=2), axis=1)
        self.reach_ = float(_UNLIKE_FACTOR * np.quantile(apart[:, min(1, len(X) - 1)], 0.9)) or 1.0

    def scaled(self, X: Floats) -> Floats:
        """Return the standardised logarithms of the features, since amplitudes and areas vary in proportion to size."""
        return (np.arcsinh(X / self.knees_) - self.centres_) / self.spreads_

    def inputs(self, X: Floats) -> Floats:
        """Return the scaled features that the voters see."""
        return self.scaled(X) if self.columns is None else self.scaled(X)[..., list(self.columns)]

    def votes(self, X: ArrayLike) -> dict[str, NDArray[np.object_]]:
        """Return each voter's class for each row, with None for a tie."""
        scaled = self.inputs(self._checked(X))
        names: dict[int | None, object] = {None: None, **dict(enumerate(self.classes_.tolist()))}
        return {
            name: np.array([names[each] for each in voter.vote(scaled)], object) for name, voter in self.voters_.items()
        }

    def strangeness(self, X: ArrayLike) -> Floats:
        """Return each row's distance to the nearest training subject, scaled so that above 1 is unfamiliar.

        1 is twice the distance within which nine in ten training subjects have their nearest neighbour.
        """
        return np.linalg.norm(self.scaled(self._checked(X))[:, None] - self.known_, axis=2).min(axis=1) / self.reach_

    def _scores(self, X: Floats) -> Floats:
        votes = np.stack([voter.vote(self.inputs(X)) for voter in self.voters_.values()])
        return shares(votes, range(len(self.classes_)))

    def _decided(self, scores: Floats) -> Mask:
        return scores.max(axis=1) > 0.5
