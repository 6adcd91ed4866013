"""Finds the potentials of a muscle at rest, and groups the occurrences of each by shape alone.

The motor-unit sorters cannot serve here: they expect a refractory period, a steady size and many firings.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from needlemg.conditioning import Signal, mains, windows
from needlemg.conditioning.peaks import spaced
from needlemg.conditioning.pieces import PIECE_S, pieces
from needlemg.conditioning.stretches import mask_of
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Indices, Mask

HALF_SAMPLES = 30 * SAMPLES_PER_MS  # half the length of an average

_SHARP, _BLUNT, _BASELINE = 1.5, 8, 50  # Gaussian widths in samples: below 1.8 kHz or 330 Hz, and above 75 Hz
_SHARP_HALF, _BLUNT_HALF = 50, 120  # samples compared either side of a peak
_WHITE_GAIN = 0.43  # the sharp band's gain for white noise
_STANDS_OUT = 5.2  # a peak of this many times the noise starts a search
_MATCHES = 4.2  # a repeat must reach this many times the noise, after a matched filter
_MIN_PEAK_UV = 10
_MAX_NOISE_UV = 6  # a baseline that is never this quiet, and does not hiss, is covered by potentials
_MAX_MISFIT = 0.15  # the greatest misfit, as a share of a potential's energy, beyond what noise explains
_SAME_SIZE = 0.28
_MIN_GAIN = 0.15
_AVERAGED = 200
_MARGIN_SAMPLES = 30
_OVERLAP_SAMPLES = RATE_HZ // 5  # how far the pieces of a long signal overlap; longer than any filter here


@dataclass(frozen=True, eq=False)
class Repeats:
    """The places in a signal at which one potential's shape recurs."""

    places: Indices  # every place that has the shape, at any size
    gains: Floats
    same_size: Indices  # the places at which it has the size of the first potential; never empty


class Potentials:
    """The potentials of a signal at rest, which are taken one shape at a time and then set aside."""

    def __init__(self, signal: Signal) -> None:
        self.rate_hz, self.seconds = signal.rate_hz, len(signal.samples_uv) / signal.rate_hz
        self.samples_uv, self.band_uv = np.empty_like(signal.samples_uv), np.empty_like(signal.samples_uv)
        for own, around, inner in _pieces(len(self.samples_uv)):
            self.samples_uv[own] = _without_false_hum(signal.samples_uv[around])[inner]
        blunt_noise_uv = self._fill_band(signal.usable)
        self._free = signal.usable.copy()
        self._free[:_BLUNT_HALF] = self._free[-_BLUNT_HALF:] = False
        self._seeds, self._blunt_seeds = self._find_seeds(blunt_noise_uv)

    def _fill_band(self, usable: Mask) -> float:
        """Set `band_uv` and `noise_uv`, and return the noise of the blunt band."""
        hiss, sharp, blunt = [], [], []
        for own, around, inner in _pieces(len(self.samples_uv)):
            sharp_uv, blunt_uv, baseline_uv = _smoothed(self.samples_uv[around], inner, _SHARP, _BLUNT, _BASELINE)
            self.band_uv[own] = sharp_uv - baseline_uv
            hiss.append(_block_levels((self.samples_uv[own] - sharp_uv)[usable[own]], 60))
            sharp.append(_block_levels(self.band_uv[own][usable[own]], 100))
            blunt.append(_block_levels((blunt_uv - baseline_uv)[usable[own]], 200))
        self.noise_uv = min(_quiet_level(sharp), max(_MAX_NOISE_UV, 1.2 * _quiet_level(hiss)))
        return min(1.15 * _quiet_level(blunt), self.noise_uv)

    def _find_seeds(self, blunt_noise_uv: float) -> tuple[Indices, set[int]]:
        """Return the peaks that stand out, the highest first, and the set of those peaks that are blunt."""
        found, found_heights, blunt_ones = [], [], set()
        for _, around, inner in _pieces(len(self.samples_uv)):
            blunt_uv, baseline_uv = _smoothed(self.samples_uv[around], slice(None), _BLUNT, _BASELINE)
            sharp_uv, blunt_uv = np.abs(self.band_uv[around]), np.abs(blunt_uv - baseline_uv)
            sharp = sharp_uv / max(_STANDS_OUT * self.noise_uv, _MIN_PEAK_UV)
            blunt = blunt_uv / max(_STANDS_OUT * blunt_noise_uv, _MIN_PEAK_UV)
            heights = np.maximum(sharp, blunt)
            above = np.flatnonzero((heights > 1) & self._free[around])
            places = _within(spaced(above, heights[above], _SHARP_HALF), inner)
            leeway_uv = np.where(blunt[places] > sharp[places], 2 * self.noise_uv, 0)
            is_blunt = blunt_uv[places] > 0.8 * sharp_uv[places] - leeway_uv
            found.append(places + around.start)
            found_heights.append(heights[places])
            blunt_ones.update(found[-1][is_blunt].tolist())
        return np.concatenate(found)[np.argsort(-np.concatenate(found_heights))], blunt_ones

    def left_s(self) -> Floats:
        """Return the times of the potentials that have not been set aside."""
        return self._seeds[self._free[self._seeds]] / self.rate_hz

    def next_repeats(self) -> Repeats | None:
        """Return the repeats of the highest potential that is left, or None if none is left."""
        self._seeds = self._seeds[self._free[self._seeds]]
        if not len(self._seeds):
            return None
        seed = self._seeds[:1]
        faint = np.abs(self.band_uv[seed[0]]) < 3 * _STANDS_OUT * self.noise_uv
        half = _BLUNT_HALF if faint and seed[0] in self._blunt_seeds else _SHARP_HALF
        repeats = Repeats(seed, np.ones(1), seed)
        for _ in range(3):
            template = windows.cut(self.band_uv, repeats.same_size[:_AVERAGED] - half, 2 * half + 1).mean(axis=0)
            repeats = self._matches(template, len(repeats.same_size)) or repeats
            if len(repeats.same_size) == 1:
                break
        self._seeds = self._seeds[1:]
        return repeats

    def sweeps_uv(self, places: Indices) -> Floats:
        """Return the wide-band signal around each place, minus the straight baseline under it."""
        sweeps = windows.cut(self.samples_uv, places[:_AVERAGED] - HALF_SAMPLES, 2 * HALF_SAMPLES + 1)
        first, last = np.median(sweeps[:, :200], axis=1), np.median(sweeps[:, -200:], axis=1)
        return sweeps - np.linspace(first, last, sweeps.shape[1], axis=1)

    def set_aside(self, repeats: Repeats, whole_runs_s: Sequence[Floats]) -> None:
        """Exclude from later searches every part of the potential at each repeat, and all that lies within the runs."""
        sweeps = windows.cut(self.band_uv, repeats.same_size[:_AVERAGED] - HALF_SAMPLES, 2 * HALF_SAMPLES + 1)
        own = np.abs(np.median(sweeps, axis=0)) > max(0.6 * _MIN_PEAK_UV, self.noise_uv * (1.5 + 3 / len(sweeps)))
        own[HALF_SAMPLES] = True
        offsets = np.flatnonzero(ndimage.maximum_filter1d(own, 2 * _MARGIN_SAMPLES + 1)) - HALF_SAMPLES
        for place in repeats.same_size:
            self._free[np.clip(place + offsets, 0, len(self._free) - 1)] = False
        for times_s in whole_runs_s:
            spans = (times_s[:, None] * self.rate_hz).astype(np.int64) + np.array([-2, 2]) * HALF_SAMPLES
            self._free &= ~mask_of(spans, len(self._free))

    def _matches(self, template: Floats, averaged: int) -> Repeats | None:
        half, energy = len(template) // 2, float(template @ template)
        gain_error = self.noise_uv / _WHITE_GAIN / energy**0.5
        least_gain, found, found_gains = max(_MIN_GAIN, min(_MATCHES * gain_error, 0.8)), [], []
        for _, around, inner in _pieces(len(self.band_uv)):
            gains = windows.filtered(np.pad(self.band_uv[around], half), template[::-1]) / energy
            above = np.flatnonzero((gains > least_gain) & self._free[around])
            places = _within(spaced(above, gains[above], half), inner)
            found.append(places + around.start)
            found_gains.append(gains[places])
        places, gains = np.concatenate(found), np.concatenate(found_gains)
        left = windows.cut(self.band_uv, places - half, len(template)) - gains[:, None] * template
        left -= left.mean(axis=1, keepdims=True)
        noise = 1.9 * len(template) * self.noise_uv**2 * (1 + gains**2 / averaged)
        alike = (left**2).sum(axis=1) < _MAX_MISFIT * gains**2 * energy + noise
        places, gains = places[alike], gains[alike]
        same_size = places[np.abs(gains - 1) < _SAME_SIZE + 2 * gain_error]
        return Repeats(places, gains, same_size) if len(same_size) else None


def _without_false_hum(samples_uv: Floats) -> Floats:
    """Return the signal without the hum that lies between its potentials.

    A regular train has harmonics near the mains' harmonics. Taking out hum removes those too, which leaves a false hum
    between the train's potentials.
    """
    for _ in range(2):
        between_uv = samples_uv - ndimage.uniform_filter1d(samples_uv, 2000)
        limit_uv = 3 * np.median(np.abs(between_uv))
        samples_uv = samples_uv - mains.hum(np.clip(between_uv, -limit_uv, limit_uv))
    return samples_uv


def _pieces(length: int) -> Iterator[tuple[slice, slice, slice]]:
    """Yield three slices: a piece, the piece with an overlap at each end, and where the first lies in the second."""
    for start, end in pieces(length, PIECE_S * RATE_HZ, "Looking for discharges"):
        first = max(0, start - _OVERLAP_SAMPLES)
        yield slice(start, end), slice(first, end + _OVERLAP_SAMPLES), slice(start - first, end - first)


def _within(places: Indices, part: slice) -> Indices:
    return places[(places >= part.start) & (places < part.stop)]


def _smoothed(samples_uv: Floats, part: slice, *widths: float) -> list[Floats]:
    return [ndimage.gaussian_filter1d(samples_uv, width)[part] for width in widths]


def _block_levels(samples_uv: Floats, block: int) -> Floats:
    blocks = samples_uv[: len(samples_uv) // block * block].reshape(-1, block)
    return np.sqrt((blocks**2).mean(axis=1))


def _quiet_level(block_levels_uv: Sequence[Floats]) -> float:
    """Return the RMS of the noise, from the quieter blocks, since a discharge may fill most of the time."""
    levels_uv = np.concatenate(block_levels_uv)
    return max(0.3, 1.2 * float(np.percentile(levels_uv, 15))) if len(levels_uv) else 0.3
