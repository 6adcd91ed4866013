"""Measures jitter: how the interval between two fibres' spikes in one motor unit varies from firing to firing."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from needlemg.conditioning import Signal, windows
from needlemg.conditioning.interpolation import cut_between
from needlemg.conditioning.windows import median, robust_deviation
from needlemg.measurement import fibre_spikes, firing
from needlemg.measurement.fibre_spikes import BEFORE, MARGIN_SAMPLES, REACH_SAMPLES, Spike
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats

MIN_DISCHARGES = 50
SAME_PAIR_MS = 0.1  # two measurements of one pair's interval differ by less

_MAX_DISCHARGES = 300  # only the first firings are used, since more add nothing
_MAX_INTERVAL_SAMPLES = 4 * SAMPLES_PER_MS  # a longer interval between two spikes varies with the firing rate
_MIN_JITTER_US = 5  # less jitter means that the two spikes come from one split fibre
# Limits on the jitter that noise alone would give. Either limit adds under 3 µs to a jitter of 20 to 100 µs.
_MAX_FLOOR_US, _MAX_FLOOR_SHARE = 10, 0.2
_OUTLIER_DEVIATIONS = 4.5  # an interval further from the usual one ends at another unit's spike
_SPIKE_MISFIT = 0.08  # the greatest misfit, as a share of its energy, of a spike that is found where a firing was due
_DUE_SHARE = 0.4  # a firing that was due is sought within this share of an interval on each side
_SHOWN_SWEEPS = 30
_US_A_SAMPLE = 1e6 / RATE_HZ
_MCD_A_DEVIATION = 2 / np.sqrt(np.pi)  # the mean consecutive difference of independent standard normal values


@dataclass(frozen=True)
class FibrePair:
    """Two fibres of one motor unit, and how steadily the spike of one follows that of the other."""

    jitter_us: float  # the mean consecutive difference
    interval_ms: float
    discharges: int
    blocking: float  # the share of the firings that lack one of the two spikes
    trigger_ms: float  # when the triggering spike peaks, counted from the unit's firing
    spike_ms: float  # when the other spike peaks
    verdict: Literal["", "accept", "reject"] = ""  # the examiner's verdict on the pair

    def to_json(self) -> dict[str, float | str]:
        """Return its values. A pair that nobody judged has no `verdict`, so that earlier releases read it."""
        return {name: value for name, value in vars(self).items() if value != ""}


class _Sought(NamedTuple):
    """A time around which a firing is to be sought, within `reach` samples."""

    time: float
    reach: float
    otherwise: float | None  # the sorter's own time, for a firing that the sorter found


def pairs(signal: Signal, train: Floats, waveform_uv: Floats) -> tuple[FibrePair, ...]:
    """Return the fibre pairs of a unit, given its train in samples and its average. Often there are none."""
    if len(train) < MIN_DISCHARGES // 2 or len(places := fibre_spikes.peaks(waveform_uv)) < 2:
        return ()
    _, spikes = _discharges(signal, train, places)
    by_trigger = [[pair for other in spikes if other is not each and (pair := _pair(each, other))] for each in spikes]
    # A trigger that itself jitters or blocks would inflate every pair.
    best = min(by_trigger, key=lambda own: (-len(own), sum(round(each.jitter_us) for each in own)), default=[])
    return tuple(best)


def superimposed(signal: Signal, train: Floats, waveform_uv: Floats, pair: FibrePair) -> Floats:
    """Return some of a pair's firings with their true sign, lined up on the trigger, over the span of both spikes."""
    sweeps_uv, spikes = _discharges(signal, train, fibre_spikes.peaks(waveform_uv))
    if not spikes:
        return sweeps_uv[:0]
    trigger = min(spikes, key=lambda each: abs(median(each.times) - REACH_SAMPLES - pair.trigger_ms * SAMPLES_PER_MS))
    rows = np.flatnonzero(trigger.present)[:_SHOWN_SWEEPS]
    before = SAMPLES_PER_MS * (1 + max(pair.trigger_ms - pair.spike_ms, 0))
    starts = rows * sweeps_uv.shape[1] + trigger.times[rows] - before
    return -cut_between(sweeps_uv.ravel(), starts, SAMPLES_PER_MS * (2 + math.ceil(pair.interval_ms)))


def _discharges(signal: Signal, train: Floats, places: list[int]) -> tuple[Floats, list[Spike]]:
    """Return the high-passed sweeps of a unit's firings, and the spikes in them.

    A sorter may miss or misplace a firing that blocks or jitters much, so such firings are sought again.
    """
    train = _on_usable_signal(signal, train[:_MAX_DISCHARGES])
    if len(train) < MIN_DISCHARGES // 2:
        return np.zeros((0, 2 * REACH_SAMPLES + 1)), []
    sweeps_uv = fibre_spikes.upright_sweeps(signal.samples_uv, train)
    spikes = fibre_spikes.spikes(sweeps_uv, places)
    if len(spikes) < 2:
        return sweeps_uv, spikes
    whole = np.all([spike.present for spike in spikes], axis=0)
    sought = [_Sought(time, REACH_SAMPLES, time) for time in train[~whole].tolist()] + _due(train)
    if not sought:
        return sweeps_uv, spikes
    found = (_discharge_near(signal.samples_uv, each, spikes) for each in sought)
    train = _on_usable_signal(signal, np.union1d(train[whole], [each for each in found if each]))
    sweeps_uv = fibre_spikes.upright_sweeps(signal.samples_uv, train)
    return sweeps_uv, fibre_spikes.spikes(sweeps_uv, places)


def _on_usable_signal(signal: Signal, train: Floats) -> Floats:
    starts, length = train.astype(np.int64) - REACH_SAMPLES, 2 * REACH_SAMPLES
    whole = windows.cut(signal.usable, starts, length) & ~windows.cut(signal.clipped, starts, length)
    return train[whole.all(axis=1) & (starts >= 0) & (starts + length < len(signal.usable))]


def _due(train: Floats) -> list[_Sought]:
    """Return the times at which the train seems to lack a firing."""
    ratios, due = firing.relative_intervals(train), []
    for at in np.flatnonzero((ratios > firing.LONG_INTERVAL) & (ratios < firing.PAUSE_INTERVAL)).tolist():
        beats = round(ratios[at])
        interval = (train[at + 1] - train[at]) / beats
        due += [_Sought(train[at] + beat * interval, _DUE_SHARE * interval, None) for beat in range(1, beats)]
    return due


def _discharge_near(samples_uv: Floats, sought: _Sought, spikes: list[Spike]) -> float | None:
    """Return the time near `sought` at which the most spikes fit, or `sought.otherwise` if none fits."""
    first, last = round(sought.time - sought.reach), round(sought.time + sought.reach)
    misfits = []
    for spike in spikes:
        start = round(median(spike.times)) - REACH_SAMPLES - BEFORE - MARGIN_SAMPLES
        length = last - first + len(spike.shape_uv) + 2 * MARGIN_SAMPLES
        upright_uv = fibre_spikes.upright(windows.cut(samples_uv, np.array([first + start]), length)[0])
        stretches_uv = sliding_window_view(upright_uv, len(spike.shape_uv))
        # A peak falls between samples, so each stretch is also tried halfway to the next.
        trials_uv = np.stack([stretches_uv[:-1], (stretches_uv[:-1] + stretches_uv[1:]) / 2])
        misfits.append(np.square(trials_uv - spike.shape_uv).sum(axis=-1).min(axis=0) / np.square(spike.shape_uv).sum())
    nearby = ndimage.minimum_filter1d(np.array(misfits), 2 * fibre_spikes.MAX_WANDER_SAMPLES - 1)
    fitting = np.count_nonzero(nearby <= _SPIKE_MISFIT, axis=0)
    if not fitting.any():
        return sought.otherwise
    exact = np.minimum(misfits, 1).sum(axis=0)
    return first + float(np.argmin(np.where(fitting == fitting.max(), exact, np.inf)))


def _pair(trigger: Spike, other: Spike) -> FibrePair | None:
    fired = trigger.present | other.present
    intervals = (other.times - trigger.times)[trigger.clean & other.clean]
    if np.count_nonzero(fired) < MIN_DISCHARGES or len(intervals) < MIN_DISCHARGES // 2:
        return None
    usual = median(intervals)
    spread = robust_deviation(intervals - usual)
    intervals = intervals[np.abs(intervals - usual) <= _OUTLIER_DEVIATIONS * spread]
    jitter_us = float(np.abs(np.diff(intervals)).mean()) * _US_A_SAMPLE
    floor_us = _MCD_A_DEVIATION * np.hypot(trigger.error, other.error) * _US_A_SAMPLE
    if abs(usual) > _MAX_INTERVAL_SAMPLES or floor_us > max(_MAX_FLOOR_US, _MAX_FLOOR_SHARE * jitter_us):
        return None
    if jitter_us**2 - floor_us**2 < _MIN_JITTER_US**2:
        return None
    trigger_ms, spike_ms = ((median(each.times) - REACH_SAMPLES) / SAMPLES_PER_MS for each in (trigger, other))
    return FibrePair(
        jitter_us=round(jitter_us, 1),
        interval_ms=round(abs(usual) / SAMPLES_PER_MS, 3),
        discharges=int(np.count_nonzero(fired)),
        blocking=round(float(np.mean((trigger.present != other.present)[fired])), 3),
        trigger_ms=round(trigger_ms, 3),
        spike_ms=round(spike_ms, 3),
    )
