"""Remembers the times at which the user placed or removed a single firing, so that no search or merge reverses the
edit.
"""

from collections.abc import Mapping

import numpy as np

from needlemg.analysis.editing.firing_edits import (
    AddFiring,
    DeleteFiring,
    FiringEdit,
    MoveFiring,
    ReassignFiring,
    SplitUnit,
)
from needlemg.analysis.editing.trains import near
from needlemg.recording import Floats, Mask

# The sorted times of manual edits, in seconds, by each unit's number. A unit that is gone keeps its entry.
Moments = Mapping[int, Floats]

REACH_S = 0.004  # within this distance of a manual edit, the firings are left as the user decided

_SAME_MOMENT_S = 1e-6
_NONE = np.zeros(0)


def after_correction(moments: Moments, edit: FiringEdit, trains_s: Mapping[int, Floats]) -> Moments:
    """Return the moments after the edit. `trains_s` are the units' firings after it."""
    after = dict(moments)
    if isinstance(edit, AddFiring | DeleteFiring | MoveFiring | ReassignFiring):
        for change in edit.changes:
            after[change.unit] = np.union1d(moments.get(change.unit, _NONE), [*change.added_s, *change.removed_s])
    elif isinstance(edit, SplitUnit):
        # A firing that was placed goes with its part. One that was taken away was taken from both parts.
        own_s, new = moments.get(edit.unit, _NONE), edit.changes[-1].unit
        after[edit.unit] = own_s[~near(own_s, trains_s[new], _SAME_MOMENT_S)]
        after[new] = own_s[~near(own_s, trains_s[edit.unit], _SAME_MOMENT_S)]
    return after


def after_merge(moments: Moments, kept: int, other: int, lag_s: float) -> Moments:
    """Return the moments after a merge that moved the firings of `other` by `lag_s`."""
    return {**moments, kept: np.union1d(moments.get(kept, _NONE), moments.get(other, _NONE) + lag_s)}


def placed(moments: Moments, unit: int, train_s: Floats) -> Mask:
    """Return which of a unit's firings the user placed."""
    return near(train_s, moments.get(unit, _NONE), _SAME_MOMENT_S)


def taken_away_s(moments: Moments, unit: int, train_s: Floats) -> Floats:
    """Return the moments at which the user took a firing from the unit, and left none."""
    own_s = moments.get(unit, _NONE)
    return own_s[~near(own_s, train_s, _SAME_MOMENT_S)]


def of_all_units_s(moments: Moments) -> Floats:
    return np.unique(np.concatenate([_NONE, *moments.values()]))
