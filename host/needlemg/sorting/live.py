"""Runs the default sorting method on a stream, using only the samples that have arrived."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from needlemg.conditioning import condition
from needlemg.errors import InputError
from needlemg.measurement.distance import steepnesses
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Mask, Recording, check_rate
from needlemg.sorting.live_numbers import NumberedUnit, Numbers
from needlemg.sorting.live_tracks import LiveTracks
from needlemg.sorting.pursuit.blocks.moves import sudden_moves
from needlemg.sorting.pursuit.blocks.seams import break_score
from needlemg.sorting.pursuit.selecting.selection import mean_spike_uv, select
from needlemg.sorting.pursuit.settings import CONTEXT, PAUSE_SAMPLES, SHARP_BAND
from needlemg.sorting.pursuit.tracks.track import Track

_STEP_S = 0.1  # known units are followed this often, which bounds a firing's delay
_LEARNING_STEPS = 2  # new units are learnt every so many steps
_WINDOW_S = 2.5  # new units are learnt from this much signal, which holds some twenty firings of a slow unit
_SPREADS = (0.08, 0.25)  # how far the copies of a new shape may differ; successive rounds of learning alternate
_MIN_WINDOW_SAMPLES = 0.85 * RATE_HZ
_AFTER_MOVE_SAMPLES = round(0.4 * RATE_HZ)  # the time in which the units at a new site fire a few times
_MOVE_CROSSING_SHARE = 0.42  # looser than the limit for a whole recording, since here the rhythms must break too
# The mean `break_score` that shows a new site. A sway breaks a few rhythms, and a new site nearly all.
_BREAK_SCORE = 1.5
_MIN_BREAK_SCORE = 5.0  # the least total over all units, so that one unit's pause proves nothing
_EDGE_SAMPLES = 12 * SAMPLES_PER_MS  # a newer firing waits for the rest of its potential to pass the filters
_MAX_MISFIT = 0.45  # a firing that fits worse is more often false than true


@dataclass(frozen=True)
class Firing:
    """One firing of a motor unit, as the live sorter reports it."""

    unit: int  # from 1; a unit keeps its number, and no other ever gets it
    time_s: float  # from the first sample


class LiveSorter:
    """Sorts a stream of samples into motor units as it comes. Its memory does not grow with time.

    A unit is first reported when it has fired for about a second; each later firing within about 0.12 s.
    """

    def __init__(self, rate_hz: float) -> None:
        check_rate("The stream", rate_hz)
        self._rate_hz = float(rate_hz)
        self._step_samples = round(_STEP_S * rate_hz)
        self._waiting_uv: Floats = np.zeros(0)
        self._recent_uv: Floats = np.zeros(0)
        self._steps = 0
        self._tracks = LiveTracks()
        self._numbers = Numbers()
        self._numbered: dict[Track, NumberedUnit] = {}  # all times are in samples at 20 kHz
        self._reported: set[NumberedUnit] = set()

    def feed(self, samples_uv: ArrayLike) -> list[Firing]:
        """Take the next block of samples, and return the firings that have become certain.

        The block may have any length. It is in µV, with NaN for a lost sample.
        """
        block_uv = np.asarray(samples_uv, dtype=np.float64)
        if block_uv.ndim != 1 or np.isinf(block_uv).any():
            raise InputError("A block must be one channel of finite samples. Give a lost sample as NaN.")
        waiting_uv, firings = np.concatenate([self._waiting_uv, block_uv]), []
        whole = len(waiting_uv) // self._step_samples * self._step_samples
        for step_uv in waiting_uv[:whole].reshape(-1, self._step_samples):
            self._recent_uv = np.concatenate([self._recent_uv, step_uv])[-round(_WINDOW_S * self._rate_hz) :]
            self._steps += 1
            with _libraries().limit(limits=1):  # on such small products, more threads only spin
                self._follow()
                if self._steps % _LEARNING_STEPS == 0:
                    self._notice_new_site()
                    self._learn()
            firings += self._new_firings()
        self._waiting_uv = waiting_uv[whole:].copy()
        return sorted(firings, key=lambda firing: firing.time_s)

    @property
    def _now(self) -> float:
        return self._steps * self._step_samples * RATE_HZ / self._rate_hz

    def _stretch(self, seconds: float) -> tuple[Floats, Mask, float]:
        """Return up to the last `seconds` of conditioned signal, the mask of its usable samples, and its start time."""
        samples_uv = self._recent_uv[-round(seconds * self._rate_hz) :]
        signal = condition(Recording(samples_uv, self._rate_hz, polarity="true"))
        return signal.samples_uv, signal.usable, self._now - len(samples_uv) * RATE_HZ / self._rate_hz

    def _follow(self) -> None:
        followed = self._tracks.follow(*self._stretch(_STEP_S + (_EDGE_SAMPLES + CONTEXT) / RATE_HZ))
        self._numbered = {followed[track]: unit for track, unit in self._numbered.items() if track in followed}

    def _notice_new_site(self) -> None:
        """Forget the units and the signal from before a move, if the needle has moved to a new site."""
        samples_uv, usable, first = self._stretch(_WINDOW_S)
        moves = sudden_moves(samples_uv, usable, margin=_AFTER_MOVE_SAMPLES, crossing_share=_MOVE_CROSSING_SHARE)
        if moves and _stop_at(first + moves[-1], self._numbered):
            self._recent_uv = self._recent_uv[round(moves[-1] * self._rate_hz / RATE_HZ) :]
            self._tracks, self._numbered = LiveTracks(), {}
            self._numbers.retire()

    def _learn(self) -> None:
        samples_uv, usable, first = self._stretch(_WINDOW_S)
        if np.count_nonzero(usable) >= _MIN_WINDOW_SAMPLES:
            spread = _SPREADS[self._steps // _LEARNING_STEPS % len(_SPREADS)]
            self._tracks.learn(samples_uv, usable, first, spread, self._numbered)
            units = select(self._tracks.tracks, SHARP_BAND, samples_uv, first, beside=())
            steep = steepnesses([mean_spike_uv(each, samples_uv, first) for each in units])
            near = [each for each, own in zip(units, steep, strict=True) if not own.is_distant()]
            self._numbered = self._numbers.assign(self._tracks.tracks, near, self._now)
            # A unit that has been silent is reported when it comes back, unless learning has since found it unreliable.
            self._reported = {unit for each, unit in self._numbered.items() if each in near or each.train[-1] <= first}

    def _new_firings(self) -> list[Firing]:
        firings = []
        for track, unit in self._numbered.items():
            if unit in self._reported:
                sure = (track.misfits < _MAX_MISFIT) & (track.train < self._now - _EDGE_SAMPLES)
                firings += [Firing(unit.number, max(time, 0) / RATE_HZ) for time in unit.take(track.train[sure])]
        return firings


def _stop_at(move: float, units: Iterable[Track]) -> bool:
    """Say whether the units that were firing before a move stopped there, or their tracks passed to similar units."""
    parts = ((each.rhythm, each.train[each.train < move], each.train[each.train >= move]) for each in units)
    firing = [each for each in parts if (each[1] > move - PAUSE_SAMPLES).any()]
    return sum(break_score(*each) for each in firing) > max(_MIN_BREAK_SCORE, _BREAK_SCORE * len(firing))


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
