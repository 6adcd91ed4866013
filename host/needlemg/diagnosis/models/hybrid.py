"""Classify by the vote of several models (Pattichis and Schizas 1996, section IV-I)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.voter import Voter
from needlemg.diagnosis.models.wisard import Wisard
from needlemg.recording import Floats, Indices, Mask

DECISION_LEVEL = 0.55


class Hybrid(Voter):
    """A classifier that trains several other classifiers and counts their votes.

    `members` are the classifiers, of which copies are fitted. The default is a WISARD and a Kohonen map.
    `decision_level` is the share of all the members that must vote for a class. With less, `vote` gives None.
    `random_state` replaces the seed of every member.

    After `fit`, `members_` holds the fitted copies.
    """

    def __init__(
        self,
        members: tuple[Voter, ...] | None = None,
        *,
        decision_level: float = DECISION_LEVEL,
        random_state: int | None = 0,
    ) -> None:
        self.members = members
        self.decision_level = decision_level
        self.random_state = random_state

    def _learn(self, X: Floats, classes: Indices) -> None:
        members = self.members or (Wisard(thermometer=True, bleaching=True, wirings=10), KohonenMap())
        self.members_ = [seeded(member, self.random_state).fit(X, classes) for member in members]

    def _scores(self, X: Floats) -> Floats:
        return shares(np.stack([member.vote(X) for member in self.members_]), range(len(self.classes_)))

    def _decided(self, scores: Floats) -> Mask:
        return super()._decided(scores) & (scores.max(axis=1) >= self.decision_level)


def seeded(voter: Voter, seed: int | None) -> Voter:
    """Return an unfitted copy of the voter, with this seed if the voter takes a seed."""
    copy = clone(voter)
    return copy.set_params(random_state=seed) if "random_state" in copy.get_params() else copy


def shares(votes: NDArray[np.object_], classes: Sequence[object]) -> Floats:
    """Return each class's share of the votes, in shape (subjects, classes). `votes` has shape (members, subjects)."""
    return np.stack([(votes == each).mean(axis=0) for each in classes], axis=1)


def majority(votes: NDArray[np.object_], classes: Sequence[object]) -> NDArray[np.object_]:
    """Return the class whose share of the votes reaches `DECISION_LEVEL` for each subject, or None if no class does."""
    support = shares(votes, classes)
    return np.where(
        support.max(axis=1) >= DECISION_LEVEL,
        np.array(list(classes), object)[support.argmax(axis=1)],
        np.array(None),
    )
