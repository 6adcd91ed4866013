"""Define the base class that gives every classifier scikit-learn's interface, and a vote that can be withheld."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from needlemg.recording import Floats, Indices


class Voter(ClassifierMixin, BaseEstimator):
    """A scikit-learn classifier that can also decline to choose a class.

    A subclass implements `_scores`, and either `_learn` or `_learn_together`. Those methods number the classes from 0.
    Fitted state must be plain data, so that a model file can store it.
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Train on `X`, which has a row of features for each subject, and on the subjects' classes `y`."""
        fit_together([self], [(X, y)])
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Return a class for every row, even in a tie, as scikit-learn requires.

        Use `vote` to detect undecided rows.
        """
        winners = self._scores(self._checked(X)).argmax(axis=1)
        return self.classes_[winners]

    def vote(self, X: ArrayLike) -> NDArray[np.object_]:
        """Return the class of each row, or None where the classifier is undecided, as in a tie."""
        scores = self._scores(self._checked(X))
        return np.where(self._decided(scores), self.classes_.astype(object)[scores.argmax(axis=1)], np.array(None))

    def _decided(self, scores: Floats) -> NDArray[np.bool_]:
        return (scores == scores.max(axis=1, keepdims=True)).sum(axis=1) == 1

    def _checked(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, dtype=np.float64)

    def _scores(self, X: Floats) -> Floats:
        raise NotImplementedError

    def _learn(self, X: Floats, classes: Indices) -> None:
        raise NotImplementedError

    @classmethod
    def _learn_together(cls, voters: Sequence[Self], X: Floats, classes: Indices) -> None:
        """Train several voters, each on its own data. `X` has shape (voters, subjects, features)."""
        for voter, rows, numbers in zip(voters, X, classes, strict=True):
            voter._learn(rows, numbers)


def fit_together(voters: Sequence[Voter], training_sets: Sequence[tuple[ArrayLike, ArrayLike]]) -> None:
    """Fit copies of one model that differ only in seed and data, each exactly as `fit` would.

    Learning one subject at a time is mostly NumPy's overhead, so it is faster to train the copies side by side.
    """
    alike: dict[tuple[int, ...], list[tuple[Voter, Floats, Indices]]] = {}
    for voter, (X, y) in zip(voters, training_sets, strict=True):
        rows, labels = validate_data(voter, X, y, dtype=np.float64)
        check_classification_targets(labels)
        voter.classes_, numbers = np.unique(labels, return_inverse=True)
        alike.setdefault((*rows.shape, len(voter.classes_)), []).append((voter, rows, numbers))
    for group in alike.values():
        members, tables, classes = zip(*group, strict=True)
        type(members[0])._learn_together(members, np.stack(tables), np.stack(classes))


def one_hot(classes: Indices, count: int) -> Floats:
    return np.eye(count)[classes]


def spread_of(values: Floats) -> Floats:
    """Return the values with each zero replaced by 1, so that they are safe to divide by."""
    return np.where(values == 0, 1.0, values)
