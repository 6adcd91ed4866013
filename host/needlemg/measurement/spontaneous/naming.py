"""Names the kind of discharge, such as a fibrillation, from all the occurrences of one potential.

Rhythm decides first, as it does for an examiner's ear. Shape then chooses among the kinds that have that rhythm.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from needlemg.conditioning import windows
from needlemg.measurement.spontaneous import rhythm
from needlemg.measurement.spontaneous.kinds import Kind
from needlemg.measurement.spontaneous.potentials import Potentials, Repeats
from needlemg.measurement.spontaneous.shape import Shape, shape_of, turns_in
from needlemg.recording import Floats

Name = Kind | Literal["voluntary", "artefact", "unnamed"]

_MIN_AMPLITUDE_UV = 20
_MAX_RISE_MS = 4.0  # slower waves are the heart's, or movement
_MAX_FIBRE_MS = 7.0  # a fibre's potential lasts up to the textbook's 5 ms, and this adds a margin
_MIN_UNIT_MS = 2.5
_MAINS_HZ = np.array([50, 60, 100, 120, 150, 180, 300, 360])
_MAX_FIBRILLATION_HZ = 17  # most fibrillations fire at up to 10 Hz
_MIN_VOLUNTARY_HZ = 3.6
_REGULAR = 0.05  # the greatest variation of a fibrillation's intervals; a voluntary unit's is 0.10 to 0.25
_SLOW_REGULAR = 0.09  # the same limit, for a train that is slower than any voluntary unit
_EXACTLY_REGULAR = 0.015  # no voluntary unit comes near a variation this small
_VOLUNTARY = 0.3
_FASTER_THAN_VOLUNTARY_S, _MANY = 0.04, 15
_WAXES = 1.12  # the least ratio of a myotonic run's fastest rate to its slowest
_COMPLEX_SWINGS = 3  # the fewest swings from turn to turn in a complex discharge; one fibre makes two
_RINGING_MS = 4
_MIN_END_PLATE_HZ = 2.5


@dataclass(frozen=True, eq=False)
class Source:
    """One source of repeated potentials, and the name that it was given."""

    kind: Name
    times_s: Floats
    rate_hz: float
    amplitude_uv: float
    unmistakable: bool = False  # it is reported even among voluntary units
    fills_its_span: bool = False  # every potential within its runs is taken to be its own


def name(potentials: Potentials, repeats: Repeats, sign_known: bool) -> list[Source]:
    """Return the named sources of a potential's repeats.

    There is usually one source, but there are more where fibres of one shape and size keep different times.
    """
    times_s = repeats.same_size / potentials.rate_hz
    shape = shape_of(potentials.sweeps_uv(repeats.same_size), potentials.noise_uv)
    if shape.amplitude_uv < _MIN_AMPLITUDE_UV or shape.rise_ms > _MAX_RISE_MS:
        return [Source("artefact", times_s, 0, shape.amplitude_uv)]
    if found := _myotonic(potentials, repeats, shape):
        return [found]
    if interval_s := rhythm.burst_interval_s(times_s):
        unmistakable = interval_s < _FASTER_THAN_VOLUNTARY_S and len(times_s) > _MANY
        return [Source("myokymic", times_s, 1 / interval_s, shape.amplitude_uv, unmistakable=unmistakable)]
    if found := _repetitive(potentials, times_s, shape):
        return [found]
    if found := _steady(times_s, shape, sign_known):
        return [found]
    sources = []
    while len(train := rhythm.hidden_regular_train(times_s)) and (found := _regular(times_s[train], shape, sign_known)):
        sources.append(found)
        times_s = np.delete(times_s, train)
    if sources:
        return [*sources, *filter(None, [_regular(times_s, shape, sign_known)])]
    return [_irregular(times_s, shape, potentials.seconds, sign_known)]


def _repetitive(potentials: Potentials, times_s: Floats, shape: Shape) -> Source | None:
    """Return a complex repetitive discharge, or an artefact of the mains, if the times repeat exactly as one does."""
    if not (cycle := rhythm.exact_cycle(times_s)):
        return None
    period_s, beats_s = cycle
    length = round(period_s * potentials.rate_hz)
    starts = np.rint(beats_s[:200] * potentials.rate_hz).astype(np.int64) - length // 2
    cycle_uv = np.median(windows.cut(potentials.samples_uv, starts, length), axis=0)
    turns_ms = turns_in(cycle_uv, potentials.noise_uv / len(starts) ** 0.5)
    several = np.count_nonzero(np.diff(turns_ms) < _MAX_RISE_MS) >= _COMPLEX_SWINGS
    beats_hz = len(times_s) / len(beats_s) / period_s
    on_mains = any(np.abs(_MAINS_HZ / each - 1).min() < 0.008 for each in (1 / period_s, beats_hz))
    if on_mains and (np.ptp(times_s) > 0.9 * potentials.seconds or not several or np.ptp(turns_ms) < _RINGING_MS):
        return Source("artefact", times_s, 1 / period_s, shape.amplitude_uv)
    if several:
        return Source(
            "complex_repetitive",
            beats_s,
            1 / period_s,
            shape.amplitude_uv,
            unmistakable=len(beats_s) > 8,
            fills_its_span=True,
        )
    return None


def _myotonic(potentials: Potentials, repeats: Repeats, shape: Shape) -> Source | None:
    times_s = repeats.places / potentials.rate_hz
    runs = rhythm.runs(times_s)
    if not runs or sum(map(len, runs)) < 0.4 * len(times_s):
        return None
    intervals_s = [np.diff(times_s[run]) for run in runs]
    jitter = np.median(np.concatenate([np.abs(np.diff(np.log(each), 2)) for each in intervals_s]))
    slowest_s, fastest_s = np.percentile(np.concatenate(intervals_s), [95, 5])
    if jitter > 0.09 or slowest_s / fastest_s < _WAXES + 2 * jitter:
        return None
    if (interval_s := rhythm.burst_interval_s(times_s)) and max(map(len, runs)) * interval_s < 0.5:
        return None
    rate_hz = 1 / float(np.median(np.concatenate(intervals_s)))
    firing = np.minimum(np.diff(times_s, prepend=-1), np.diff(times_s, append=np.inf)) < 0.07
    return Source("myotonic", times_s[firing], rate_hz, shape.amplitude_uv, unmistakable=True, fills_its_span=True)


def _steady(times_s: Floats, shape: Shape, sign_known: bool) -> Source | None:
    if found := _regular(times_s, shape, sign_known):
        return found
    usual_s, on_time, variation = rhythm.steadiness(times_s)
    if len(times_s) < 8 or not _MIN_VOLUNTARY_HZ < 1 / usual_s < 40:
        return None
    # End-plate spikes can fall in step by chance, so their shape needs the firmer evidence.
    end_plate = shape.first_negative and shape.duration_ms < _MAX_FIBRE_MS
    if not rhythm.paced(times_s) and (end_plate or on_time < 0.8 or variation > _VOLUNTARY):
        return None
    return Source("voluntary" if variation > _EXACTLY_REGULAR else "unnamed", times_s, 1 / usual_s, shape.amplitude_uv)


def _regular(times_s: Floats, shape: Shape, sign_known: bool) -> Source | None:
    """Return a fibrillation or a positive sharp wave, if the times and the shape are those of a fibre
    firing by itself.
    """
    usual_s, on_time, variation = rhythm.steadiness(times_s)
    sharp_wave = shape.sharp_wave or (shape.mirrored_sharp_wave and not sign_known)
    if on_time < 0.85 or not 0.3 < 1 / usual_s < _MAX_FIBRILLATION_HZ:
        return None
    limit = _REGULAR if 1 / usual_s > _MIN_VOLUNTARY_HZ else _SLOW_REGULAR
    if variation > limit or not (sharp_wave or shape.duration_ms < _MAX_FIBRE_MS):
        return None
    if 1 / usual_s > _MIN_VOLUNTARY_HZ and len(times_s) < (8 if variation < _EXACTLY_REGULAR else 14):
        return None  # a voluntary unit can keep time for a few beats
    unmistakable = variation < _EXACTLY_REGULAR and len(times_s) >= 7
    kind: Kind = "positive_sharp_wave" if sharp_wave else "fibrillation"
    return Source(kind, times_s, 1 / usual_s, shape.amplitude_uv, unmistakable=unmistakable)


def _irregular(times_s: Floats, shape: Shape, seconds: float, sign_known: bool) -> Source:
    rate_hz = float((len(times_s) - 1) / np.ptp(times_s)) if len(times_s) > 4 else len(times_s) / seconds
    fibre = shape.duration_ms < (_MAX_FIBRE_MS if shape.first_negative else _MIN_UNIT_MS)
    kind: Name = "unnamed"
    if fibre and (shape.first_negative or not sign_known) and len(times_s) >= 8 and rate_hz > _MIN_END_PLATE_HZ:
        kind = "end_plate"
    elif shape.duration_ms >= _MIN_UNIT_MS and shape.settles and shape.amplitude_uv >= 2 * _MIN_AMPLITUDE_UV:
        # A step of the electrode's offset is steep on one side alone.
        kind = "artefact" if shape.one_sided else "fasciculation"
    return Source(kind, times_s, rate_hz, shape.amplitude_uv)
