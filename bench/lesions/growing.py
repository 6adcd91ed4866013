"""Tests whether the leading answer stays alone in the lead when an abnormal muscle that it explains is added."""

import random
from collections.abc import Iterator

from bench.lesions import examining, patients
from needlemg.lesion import advice
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.figures import EXPECTED_SHARE
from needlemg.lesion.findings import Examined
from needlemg.lesion.ranking import Ranking

_FEWEST_MUSCLES, _ADDED_TO_EACH = 4, 10


def unfinished_tables(count: int, seed: int) -> list[Examined]:
    """Return tables of every kind of lesion, each cut off after a random number of needles."""
    chance = random.Random(seed)
    cases = (
        each for kind, share in patients.KINDS.values() for each in patients.drawn(kind, round(count * share), seed)
    )
    whole = (examining.by_a_fixed_list(each).muscles for each in cases)
    cut = (Examined(each[: chance.randint(_FEWEST_MUSCLES, len(each))]) for each in whole)
    return [each for each in cut if each.abnormal]


def spoilt_leads(examined: Examined) -> Iterator[bool]:
    """Add muscles, one at a time, to a table whose leader explains it all, and yield whether each spoilt the lead.

    A lead is spoilt if it becomes a tie with an answer that leaves a muscle unexplained.
    """
    leader = Ranking(examined).sole_leader
    if not leader or len(leader.explains) < len(examined.abnormal):
        return
    grades = patients.MYOPATHIC if leader.named.title == "myopathy" else patients.NEUROGENIC
    others = (Sampled(path.name, side, grades) for path, side in advice.unsampled(examined))
    explained = [each for each in others if leader.named.share(examined.of_a_muscle(each)) >= EXPECTED_SHARE]
    for muscle in random.Random(0).sample(explained, min(_ADDED_TO_EACH, len(explained))):
        after = Ranking(examined.adding(muscle))
        yield len(after.leading) > 1 and any(
            len(each.explains) < len(after.examined.abnormal) for each in after.leading
        )
