"""Puts recordings on one scale, where several units show that the gain or the polarity differs between them.

One unit cannot show it, since another unit of the same shape and another size is common.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from needlemg.analysis.tracking.pairing import CLOSE, MIN_EVIDENCE, Cell, Pairing, pair
from needlemg.analysis.tracking.shapes import Likeness

_SAME_GAIN = math.log(1.15)  # a smaller change adds under 0.01 to a difference, and a still needle often makes it
_MIN_PAIRS = 2
_MIN_EVIDENCE = 4.3  # more than any one pair can give
_MIN_LEAD = MIN_EVIDENCE  # how much more evidence a changed gain needs than an unchanged gain


@dataclass(frozen=True)
class Link:
    """A gain between two recordings, and the pairs that it gives."""

    gain: float
    pairing: Pairing


def best_link(likeness: Likeness, *, signs_judged_apart: bool) -> Link:
    """Return an unchanged gain, unless another is clearly better.

    If one recording was turned over and the other was not, either judgement may be wrong, so the signals as they
    were stored count as unchanged too.
    """
    unchanged = max((_link(likeness, gain) for gain in ((1, -1) if signs_judged_apart else (1,))), key=_evidence)
    changed = _best_other(likeness, unchanged.gain)
    shown = len(changed.pairing.cells) >= _MIN_PAIRS and _evidence(changed) >= _MIN_EVIDENCE
    return changed if shown and _evidence(changed) >= _evidence(unchanged) + _MIN_LEAD else unchanged


def pairs_at(likeness: Likeness, gain: float) -> frozenset[Cell]:
    """Return the pairs at this gain. If another gain fits better, only those on which both agree are kept."""
    own, other = _link(likeness, gain), _best_other(likeness, gain)
    return own.pairing.cells & other.pairing.cells if _evidence(other) > _evidence(own) else own.pairing.cells


def common_scale(links: Mapping[tuple[int, int], Link], count: int) -> list[float]:
    """Return each recording's gain, from the strongest links that join the recordings without a loop.

    It is relative to the first recording with which it is joined, and is 1 for one that shares no unit.
    """
    gains, firsts = [1.0] * count, list(range(count))
    for (one, other), link in sorted(links.items(), key=lambda each: -_evidence(each[1])):
        if not link.pairing.cells or firsts[one] == firsts[other]:
            continue
        factor, kept, moved = gains[one] * link.gain / gains[other], firsts[one], firsts[other]
        if moved < kept:
            factor, kept, moved = 1 / factor, moved, kept
        for each in [at for at, first in enumerate(firsts) if first == moved]:
            gains[each], firsts[each] = gains[each] * factor, kept
    return gains


def _best_other(likeness: Likeness, gain: float) -> Link:
    """Try the gain that each pair of like shapes suggests, and then the median over the pairs that it gives."""
    ratios, links = likeness.gains, [Link(gain, Pairing(frozenset(), 0))]
    for sign in (1, -1):
        for suggested in ratios[likeness.differences_in_shape(sign) < CLOSE]:
            if cells := _link(likeness, sign * suggested).pairing.cells:
                refined = sign * math.exp(np.median([math.log(ratios[cell]) for cell in cells]))
                if refined * gain < 0 or abs(math.log(refined / gain)) > _SAME_GAIN:
                    links.append(_link(likeness, refined))
    return max(links, key=_evidence)


def _link(likeness: Likeness, gain: float) -> Link:
    return Link(gain, pair(likeness.differences(gain)))


def _evidence(link: Link) -> float:
    return link.pairing.evidence
