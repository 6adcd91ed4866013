"""Classify with WISARD, a network of random-access memories (Pattichis, Schizas, Sergiou and Schnorrenberg)."""

import numpy as np
from sklearn.utils import Tags

from needlemg.diagnosis.models.voter import Voter, spread_of
from needlemg.recording import Floats, Indices

_MAX_TUPLE_SIZE = 12


class Wisard(Voter):
    """A classifier that draws the features as pixels, and remembers which small groups of pixels each class has shown.

    The grid of pixels, called the retina, has a column for each feature. A feature's value lights a pixel in its
    column, which spans the training range. Values beyond that range are clipped. The pixels are divided at random into
    tuples, and a class scores a point for each tuple whose pattern it saw in training. The defaults are the paper's.

    `rows` is the number of pixels in each column.
    `tuple_size` is the number of pixels in a tuple, from 1 to 12.
    `thermometer` lights every pixel up to the value, so that close values share pixels.
    `bleaching` breaks a tie by counting only the patterns that were seen more often.
    `wirings` is the number of random divisions into tuples, whose scores are added.
    `random_state` seeds those divisions.
    """

    def __init__(
        self,
        rows: int = 8,
        *,
        tuple_size: int = 2,
        thermometer: bool = False,
        bleaching: bool = False,
        wirings: int = 1,
        random_state: int | None = 0,
    ) -> None:
        self.rows = rows
        self.tuple_size = tuple_size
        self.thermometer = thermometer
        self.bleaching = bleaching
        self.wirings = wirings
        self.random_state = random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = not self.thermometer  # on two features, a retina has only 16 pixels
        return tags

    def _learn(self, X: Floats, classes: Indices) -> None:
        if self.rows < 2 or self.wirings < 1 or not 1 <= self.tuple_size <= _MAX_TUPLE_SIZE:
            raise ValueError(f"WISARD needs 2 rows or more, a wiring, and tuples of 1 to {_MAX_TUPLE_SIZE} pixels.")
        self.low_, self.span_ = X.min(axis=0), spread_of(np.ptp(X, axis=0))
        random = np.random.default_rng(self.random_state)
        pixels = self.rows * X.shape[1]
        wired = -(-pixels // self.tuple_size) * self.tuple_size
        orders = [np.resize(random.permutation(pixels), wired) for _ in range(self.wirings)]
        self.wiring_ = np.reshape(orders, (-1, self.tuple_size))
        self.memory_ = np.zeros((len(self.classes_), len(self.wiring_), 1 << self.tuple_size), np.int64)
        np.add.at(self.memory_, (classes[:, None], np.arange(len(self.wiring_)), self._addresses(X)), 1)

    def _addresses(self, X: Floats) -> Indices:
        levels = np.clip(np.floor((X - self.low_) / self.span_ * self.rows), 0, self.rows - 1)[..., None]
        retina = np.arange(self.rows) <= levels if self.thermometer else np.arange(self.rows) == levels
        return retina.reshape(len(X), -1)[:, self.wiring_] @ (1 << np.arange(self.tuple_size))

    def _scores(self, X: Floats) -> Floats:
        seen = self.memory_[:, np.arange(len(self.wiring_)), self._addresses(X)].transpose(1, 0, 2)
        scores = (seen > 0).sum(axis=2).astype(np.float64)
        for threshold in range(1, int(seen.max()) if self.bleaching else 0):
            tied = ~self._decided(scores)
            if not tied.any():
                break
            leading = scores[tied] == scores[tied].max(axis=1, keepdims=True)
            scores[tied] = np.where(leading, (seen[tied] > threshold).sum(axis=2), -1)
        return scores
