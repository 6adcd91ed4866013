"""Chooses the firings of a unit that several channels found."""

from typing import NamedTuple

from needlemg.analysis.channels.coincidence import Train
from needlemg.analysis.channels.grouping import Group
from needlemg.recording import Floats

_UNJUDGED_ACCURACY = 0.5  # stands in for the estimate of a train that is too short to have one


class Chosen(NamedTuple):
    train: Train
    firings_s: Floats  # on the group's clock


def chosen_train(group: Group) -> Chosen:
    """A train that the user corrected comes first, then one that the user judged, and then the most accurate."""
    best = max(group.lags_s, key=_rank)
    return Chosen(best, group.firings_s(best))


def _rank(train: Train) -> tuple[bool, bool, bool, float]:
    accuracy = _UNJUDGED_ACCURACY if train.unit.estimated_accuracy is None else train.unit.estimated_accuracy
    return not train.unit.rejected, train.given, bool(train.edits), accuracy * len(train.unit.firings_s)
