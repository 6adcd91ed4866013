"""Decides which of a unit's firings belong to which contraction.

A unit begins to fire a little before the force rises, and may go on a little after it has fallen. So a contraction has
the firings within it, and those just outside that continue the same train.
"""

from typing import NamedTuple

import numpy as np

from needlemg.analysis.contractions.finding import Timeline
from needlemg.measurement.firing import PAUSE_S
from needlemg.recording import Floats, Indices

_REACH_S = 1.0  # how far a train may extend beyond a contraction; a train that goes on for longer is firing at rest


class Members(NamedTuple):
    """The firings of one unit in one contraction, which are `firings_s[first:end]`."""

    first: int
    end: int
    fired_before: bool  # the unit fired through the rest before the contraction, so it was not recruited in it
    fired_after: bool


def members(firings_s: Floats, timeline: Timeline) -> list[Members]:
    """Return the firings that belong to each contraction. No firing belongs to two contractions."""
    contractions, found = timeline.contractions, []
    pauses = np.flatnonzero(np.diff(firings_s) > PAUSE_S) + 1
    run_edges = np.concatenate([[0], pauses, [len(firings_s)]])  # the bounds of the runs of firings that have no pause
    for at, contraction in enumerate(contractions):
        last_end_s = contractions[at - 1].end_s if at else -np.inf
        next_start_s = contractions[at + 1].start_s if at + 1 < len(contractions) else np.inf
        first, end = firings_s.searchsorted([contraction.start_s, contraction.end_s]).tolist()
        if first == end:
            found.append(Members(first, end, fired_before=False, fired_after=False))
            continue
        run_first = int(run_edges[run_edges.searchsorted(first, "right") - 1])
        run_end = int(run_edges[run_edges.searchsorted(end, "left")])
        before = bool(firings_s[run_first] < max(contraction.start_s - _REACH_S, last_end_s))
        after = bool(firings_s[run_end - 1] >= min(contraction.end_s + _REACH_S, next_start_s))
        found.append(Members(first if before else run_first, end if after else run_end, before, after))
    return found


def contraction_of_each(firings_s: Floats, timeline: Timeline) -> Indices:
    """Return the contraction that each firing belongs to, counted from 1, or 0 for a firing at rest."""
    numbers = np.zeros(len(firings_s), np.int64)
    for number, own in enumerate(members(firings_s, timeline), 1):
        numbers[own.first : own.end] = number
    return numbers
