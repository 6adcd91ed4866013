"""Over many blocks a unit is sometimes lost and found again under a new number. This joins the pieces."""

import numpy as np

from needlemg.measurement.firing import REFRACTORY_S
from needlemg.recording import RATE_HZ, Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.selection import mean_sweep_uv

_REACHES = settings.SAME_FIRING, REFRACTORY_S * RATE_HZ  # between which two firings clash


def reunited(trains: list[Floats], samples_uv: Floats) -> list[Floats]:
    """Pieces join only while the needle stays: some train must run through both. Scraps beside long trains go."""
    kept: list[tuple[Floats, Floats]] = []
    for train in sorted(trains, key=len, reverse=True):
        slopes = np.diff(mean_sweep_uv(samples_uv, train))
        beside = [other for other, _ in kept if _overlap(train, other)]
        matches = [(settings.PIECE_LIKENESS, 0, -1)]
        for at, (other, theirs) in enumerate(kept):
            near = [np.diff(other.searchsorted([train - reach, train + reach]), axis=0) for reach in _REACHES]
            if (
                any(_overlap(other, each) for each in beside)
                and np.mean(near[1] > near[0]) < settings.PIECE_CLASH_SHARE
            ):
                likeness = 2 * np.correlate(slopes, theirs, "same") / (slopes @ slopes + theirs @ theirs)
                matches.append((likeness.max(), int(likeness.argmax()) - len(slopes) // 2, at))
        _, lag, at = max(matches)
        if at >= 0:
            kept[at] = np.sort(np.concatenate([kept[at][0], train + lag])), kept[at][1]
        else:
            kept.append((train, slopes))
    return [
        train
        for train, slopes in kept
        if len(train) >= settings.MIN_TRAIN_SHARE * max(len(other) for other, _ in kept if _overlap(train, other))
        or slopes @ slopes >= max(theirs @ theirs for other, theirs in kept if _overlap(train, other))
    ]


def _overlap(train: Floats, other: Floats) -> bool:
    return bool(train[0] <= other[-1] and other[0] <= train[-1])
