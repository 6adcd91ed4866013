"""Checks two decompositions that are to be compared. There is no recording, so each is checked against the other."""

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.firings.checks import Span, checked, pooled
from needlemg.formats.trains import Firings
from needlemg.recording import Floats

_BIN_S = 0.001
_LARGE_OFFSET_S = 0.025  # longer than a potential
_TRIED_FIRINGS = 600  # the most firings of the shorter decomposition that are used to find a lag
_MAX_LAGS = 3_000_000
_MIN_COINCIDENCES = 8
_STANDS_OUT = 2  # a lag must have this many times the coincidences of any lag that is not near it


def checked_pair(
    names: tuple[str, str], firings: tuple[Firings, Firings], max_offset_s: float
) -> tuple[Firings, Firings, list[str]]:
    """Return both decompositions after `checked`, and the warnings.

    Raises InputError if they are on different clocks.
    """
    spans = [
        Span(f"those of {name}", float(pooled(own).max(initial=0))) for name, own in zip(names, firings, strict=True)
    ]
    first = checked(firings[0], f"The firings of {names[0]}", spans[1])
    second = checked(firings[1], f"The firings of {names[1]}", spans[0])
    warnings = [f"{name}: {note}" for name, own in zip(names, (first, second), strict=True) for note in own.notes]
    first_s, second_s = pooled(first), pooled(second)
    lags_s = _common_lags_s(first_s, second_s, max_offset_s)
    lag_s = min(lags_s, key=abs, default=None)
    if len(lags_s) > 1 and abs(lags_s[0] - lags_s[1]) > _LARGE_OFFSET_S:
        lags = " and ".join(f"{each:.3f}" for each in lags_s)
        warnings.append(f"The firings agree in part at each of the lags {lags} s. One file's clock may jump.")
    if lag_s is not None and abs(lag_s) > _LARGE_OFFSET_S:
        raise InputError(
            f"The firings of {names[1]} seem to be on another clock: they come {abs(lag_s):.3f} s "
            f"{'after' if lag_s > 0 else 'before'} those of {names[0]}. Count both from the recording's first sample."
        )
    if lag_s is not None and abs(lag_s) > max_offset_s:
        warnings.append(
            f"Many firings of the two lie {1000 * abs(lag_s):.1f} ms apart, and units pair only within "
            f"{1000 * max_offset_s:g} ms. One may mark another part of each potential."
        )
    elif lag_s is None and min(len(first_s), len(second_s)) >= _MIN_COINCIDENCES:
        warnings.append(
            f"The two have no more firings in common than chance gives. {names[0]} runs from {first_s[0]:.6g} to "
            f"{first_s[-1]:.6g} s, and {names[1]} from {second_s[0]:.6g} to {second_s[-1]:.6g} s. "
            f"They may be of different recordings, rates or clocks. {first.assumption or second.assumption}".strip()
        )
    return first, second, list(dict.fromkeys(warnings))


def _common_lags_s(one_s: Floats, other_s: Floats, near_s: float) -> list[float]:
    """Return the one or two lags of the other's firings at which far more coincide than at any other, or none."""
    if len(one_s) > len(other_s):
        return [-lag_s for lag_s in _common_lags_s(other_s, one_s, near_s)]
    tried_s = one_s[:: len(one_s) // max(1, min(_TRIED_FIRINGS, _MAX_LAGS // max(len(other_s), 1))) + 1]
    if len(tried_s) < _MIN_COINCIDENCES:
        return []
    lags_s = np.sort(other_s[:, None] - tried_s, axis=None)
    counts = np.searchsorted(lags_s, lags_s + _BIN_S) - np.arange(len(lags_s))
    found: list[float] = []
    for _ in range(2):
        best = int(counts.argmax())
        most = counts[best]
        found.append(float(lags_s[min(best + most // 2, len(lags_s) - 1)]))
        counts[np.abs(lags_s - found[-1]) <= 2 * near_s] = 0
        if most >= max(_MIN_COINCIDENCES, _STANDS_OUT * counts.max()):
            return found
    return []
