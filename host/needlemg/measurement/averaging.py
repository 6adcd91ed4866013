"""Averages each unit's potential on the wide-band signal. A *sweep* is the signal around one firing."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from needlemg.conditioning import windows
from needlemg.conditioning.compiled import compiled
from needlemg.conditioning.interpolation import cut_between, subtract
from needlemg.measurement import steadiness
from needlemg.recording import SAMPLES_PER_MS, Floats, Mask

PUBLISHED_HALF = 250  # half of a 25 ms window (Christodoulou and Pattichis 1999)
HALF = 22 * SAMPLES_PER_MS  # half of our own window, which has room for the longest neurogenic potentials

_BASELINE_WINDOW_SAMPLES = 2 * SAMPLES_PER_MS  # from the 1999 paper
_BASELINE_WINDOW_UV = 10
_END_SAMPLES = 4 * SAMPLES_PER_MS  # this much of each end of a sweep is taken as its baseline
_MAX_SWEEPS = 120  # averaging more gains nothing, and would blur a drifting shape
_RUN_SWEEPS = 20  # a long train is averaged from runs of this many consecutive firings
_FITTING_ROUNDS = 2  # in the first round, a unit's mean still holds the potentials of the units after it
_AROUND_SAMPLES = 2 * HALF + 8  # a potential further from a firing than this cannot reach its sweep


@dataclass(frozen=True, eq=False)
class Average:
    """A unit's averaged potential, with the sweeps that it was made from."""

    waveform_uv: Floats  # the firing's instant is in the middle
    sweeps_uv: Floats  # the single firings that were averaged, in order
    published: bool  # made by the 1999 method, so its cursors take no account of noise


def published(samples_uv: Floats, usable: Mask, trains: list[Floats]) -> list[Average]:
    """Return each train's average by the method of the 1999 paper.

    Values beyond one standard deviation are left out, and then the baseline is removed.
    """
    averages = []
    for train in trains:
        starts = np.rint(_whole(train, usable, PUBLISHED_HALF)).astype(np.int64) - PUBLISHED_HALF
        sweeps_uv = windows.cut(samples_uv, starts, 2 * PUBLISHED_HALF + 1).astype(np.float64)
        close = np.abs(sweeps_uv - sweeps_uv.mean(axis=0)) <= sweeps_uv.std(axis=0) + 1e-9
        waveform_uv = np.where(close, sweeps_uv, 0).sum(axis=0) / close.sum(axis=0)
        baseline_uv = _baseline_uv(waveform_uv)
        averages.append(Average(waveform_uv - baseline_uv, sweeps_uv - baseline_uv, published=True))
    return averages


def _baseline_uv(waveform_uv: Floats) -> float:
    spans_uv = np.ptp(sliding_window_view(waveform_uv, _BASELINE_WINDOW_SAMPLES), axis=1)
    quiet = np.flatnonzero(spans_uv <= _BASELINE_WINDOW_UV) + _BASELINE_WINDOW_SAMPLES // 2
    centre = len(waveform_uv) // 2
    begin = quiet[quiet < centre].max(initial=_BASELINE_WINDOW_SAMPLES // 2)
    end = quiet[quiet > centre].min(initial=len(waveform_uv) - _BASELINE_WINDOW_SAMPLES // 2)
    return float(np.concatenate([waveform_uv[:begin], waveform_uv[end:]]).mean())


def peeled(
    samples_uv: Floats, usable: Mask, trains: list[Floats], known: Sequence[tuple[Floats, Floats]] = ()
) -> list[Average]:
    """Return each train's average, with its firings aligned between samples and the other units' potentials subtracted.

    The potentials to subtract are fitted together, by least squares, one unit at a time. A unit whose size drifts is
    averaged where it is sharpest. `known` are further units that are subtracted but need no new average. Each is a
    train and its waveform.
    """
    length = 2 * HALF + 1
    courses = [steadiness.sizes(samples_uv, train) for train in trains]
    chosen = [
        _averaged_firings(train if course is None else train[steadiness.sharpest(course)], usable)
        for train, course in zip(trains, courses, strict=True)
    ]
    if not chosen:
        return []
    excerpts = _Excerpts(samples_uv, np.sort(np.concatenate(chosen)))
    for train, waveform_uv in known:
        places = excerpts.place_of(train)
        subtract(excerpts.samples_uv, places[places >= 0], waveform_uv)
    residual_uv, starts = excerpts.samples_uv, [excerpts.place_of(firings) - HALF for firings in chosen]
    placed = [excerpts.place_of(train) for train in trains]
    gains = [None if course is None else steadiness.gains(course) for course in courses]
    fitted_uv = np.zeros((len(trains), length), np.float32)
    for _, unit in itertools.product(range(_FITTING_ROUNDS), range(len(trains))):
        missing_uv = _levelled(cut_between(residual_uv, starts[unit], length).mean(axis=0))
        subtract(residual_uv, placed[unit], missing_uv, gains[unit])
        fitted_uv[unit] += missing_uv
    averages = []
    for own_starts, own_uv in zip(starts, fitted_uv, strict=True):
        sweeps_uv = _levelled(cut_between(residual_uv, own_starts, length) + own_uv)
        waveform_uv = _levelled(_mid_mean(sweeps_uv)).astype(np.float64)
        averages.append(Average(waveform_uv, sweeps_uv, published=False))
    return averages


class _Excerpts:
    """A copy of only the signal around some moments, joined end to end, since most of a long recording
    is not averaged.
    """

    def __init__(self, samples_uv: Floats, moments: Floats) -> None:
        apart = np.flatnonzero(np.diff(moments) > 2 * _AROUND_SAMPLES)
        self._starts = np.maximum(moments[np.r_[0, apart + 1]].astype(np.int64) - _AROUND_SAMPLES, 0)
        self._ends = np.minimum(moments[np.r_[apart, -1]].astype(np.int64) + _AROUND_SAMPLES, len(samples_uv))
        self._left_out = self._ends - np.cumsum(self._ends - self._starts)
        parts_uv = [samples_uv[start:end] for start, end in zip(self._starts, self._ends, strict=True)]
        self.samples_uv = np.concatenate(parts_uv, dtype=np.float32)

    def place_of(self, train: Floats) -> Floats:
        """Return a train's times as positions in the excerpts.

        A time that is in no excerpt gets a place before them all.
        """
        excerpt = np.maximum(self._starts.searchsorted(train, "right") - 1, 0)
        inside = (train >= self._starts[excerpt]) & (train < self._ends[excerpt])
        return np.where(inside, train - self._left_out[excerpt], -_AROUND_SAMPLES)


def _averaged_firings(train: Floats, usable: Mask) -> Floats:
    """Return the firings to average.

    From a long train they are taken in consecutive runs, since jiggle and jitter compare each firing with the next.
    """
    if len(train) > 2 * _MAX_SWEEPS:
        runs = _MAX_SWEEPS // _RUN_SWEEPS
        firsts = np.arange(runs) * (len(train) - _RUN_SWEEPS) // (runs - 1)
        train = train[(firsts[:, None] + np.arange(_RUN_SWEEPS)).ravel()]
    return spread(_whole(train, usable, HALF), _MAX_SWEEPS)


def _whole(train: Floats, usable: Mask, half: int) -> Floats:
    """Return the firings whose whole window is usable signal, or all the firings if there is no such firing."""
    starts = np.rint(train).astype(np.int64) - half
    inside = (starts >= 0) & (starts + 2 * half < len(usable))
    inside &= windows.cut(usable, starts, 2 * half + 1).all(axis=1)
    return train[inside] if inside.any() else train


def spread(train: Floats, count: int) -> Floats:
    """Return up to `count` of a train's firings, taken evenly from its whole length."""
    return train if len(train) <= count else train[np.arange(count) * (len(train) - 1) // (count - 1)]


def levelled_mid_mean(sweeps_uv: Floats) -> Floats:
    """Return a trimmed mean of single-precision sweeps. Each sweep's baseline is removed in place."""
    return _mid_mean(_levelled(sweeps_uv))


def _levelled(sweeps_uv: Floats) -> Floats:
    """Subtract from each sweep the straight line between its ends.

    The sweeps are single precision, and change in place.
    """
    _level(sweeps_uv.reshape(-1, sweeps_uv.shape[-1]))
    return sweeps_uv


@compiled
def _level(sweeps_uv: Floats) -> None:
    length = sweeps_uv.shape[1]
    for row in range(len(sweeps_uv)):
        sweep_uv, first_uv, last_uv = sweeps_uv[row], 0.0, 0.0
        for at in range(_END_SAMPLES):
            first_uv += sweep_uv[at] / _END_SAMPLES
            last_uv += sweep_uv[length - 1 - at] / _END_SAMPLES
        slope = (last_uv - first_uv) / (length - _END_SAMPLES)
        for at in range(length):
            sweep_uv[at] -= first_uv + slope * (np.int32(at) - (_END_SAMPLES - 1) / 2)


def _mid_mean(sweeps_uv: Floats) -> Floats:
    trim, columns_uv = (len(sweeps_uv) + 2) // 5, sweeps_uv.T.copy()
    columns_uv.sort()
    kept = len(sweeps_uv) - 2 * trim
    return columns_uv[:, trim : trim + kept] @ np.full(kept, 1 / kept, np.float32)
