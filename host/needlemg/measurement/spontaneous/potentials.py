"""Finds each potential's repeats by its shape alone.

The motor-unit sorters cannot serve here: they expect a refractory period, a steady size and many firings.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from needlemg.conditioning import Signal, mains, windows
from needlemg.conditioning.peaks import spaced
from needlemg.conditioning.stretches import mask_of
from needlemg.recording import SAMPLES_PER_MS, Floats, Indices

HALF_SAMPLES = 30 * SAMPLES_PER_MS  # of an average

_SHARP, _BLUNT, _BASELINE = 1.5, 8, 50  # Gaussian widths in samples: below 1.8 kHz or 330 Hz, and above 75 Hz
_SHARP_HALF, _BLUNT_HALF = 50, 120  # samples compared either side of a peak
_WHITE_GAIN = 0.43  # of the sharp band, for white noise
_STANDS_OUT = 5.2  # times the noise, to start a search
_MATCHES = 4.2  # times the noise after a matched filter
_MIN_PEAK_UV = 10
_MAX_NOISE_UV = 6  # a baseline that is never this quiet, and does not hiss, is covered by potentials
_MAX_MISFIT = 0.15  # of a potential's energy, beyond what noise explains
_SAME_SIZE = 0.28
_MIN_GAIN = 0.15
_AVERAGED = 200
_MARGIN_SAMPLES = 30


@dataclass(frozen=True, eq=False)
class Repeats:
    places: Indices  # of everything with the shape, at any size
    gains: Floats
    same_size: Indices  # those of the first one's size; never empty


class Potentials:
    def __init__(self, signal: Signal) -> None:
        self.samples_uv, self.rate_hz = _without_false_hum(signal.samples_uv), signal.rate_hz
        self.seconds = len(signal.samples_uv) / signal.rate_hz
        sharp_uv, blunt_uv, baseline_uv = (
            ndimage.gaussian_filter1d(self.samples_uv, width) for width in (_SHARP, _BLUNT, _BASELINE)
        )
        self.band_uv = sharp_uv - baseline_uv
        blunt_uv -= baseline_uv
        hiss_uv = 1.2 * _quiet_level((self.samples_uv - sharp_uv)[signal.usable], 60)
        most_uv = max(_MAX_NOISE_UV, hiss_uv)
        self.noise_uv = min(_quiet_level(self.band_uv[signal.usable], 100), most_uv)
        blunt_noise_uv = min(1.15 * _quiet_level(blunt_uv[signal.usable], 200), self.noise_uv)
        self._free = signal.usable.copy()
        self._free[:_BLUNT_HALF] = self._free[-_BLUNT_HALF:] = False
        sharp = np.abs(self.band_uv) / max(_STANDS_OUT * self.noise_uv, _MIN_PEAK_UV)
        blunt = np.abs(blunt_uv) / max(_STANDS_OUT * blunt_noise_uv, _MIN_PEAK_UV)
        heights = np.maximum(sharp, blunt)
        above = np.flatnonzero((heights > 1) & self._free)
        places = spaced(above, heights[above], _SHARP_HALF)
        self._seeds = places[np.argsort(-heights[places])]
        self._blunt = np.abs(blunt_uv) > 0.8 * np.abs(self.band_uv) - 2 * self.noise_uv * (blunt > sharp)

    def left_s(self) -> Floats:
        """The potentials that have not been set aside."""
        return self._seeds[self._free[self._seeds]] / self.rate_hz

    def next_repeats(self) -> Repeats | None:
        self._seeds = self._seeds[self._free[self._seeds]]
        if not len(self._seeds):
            return None
        seed = self._seeds[:1]
        faint = np.abs(self.band_uv[seed[0]]) < 3 * _STANDS_OUT * self.noise_uv
        half = _BLUNT_HALF if faint and self._blunt[seed[0]] else _SHARP_HALF
        repeats = Repeats(seed, np.ones(1), seed)
        for _ in range(3):
            template = windows.cut(self.band_uv, repeats.same_size[:_AVERAGED] - half, 2 * half + 1).mean(axis=0)
            repeats = self._matches(template, len(repeats.same_size)) or repeats
            if len(repeats.same_size) == 1:
                break
        self._seeds = self._seeds[1:]
        return repeats

    def sweeps_uv(self, places: Indices) -> Floats:
        """Of the whole band, each less the straight baseline under it."""
        sweeps = windows.cut(self.samples_uv, places[:_AVERAGED] - HALF_SAMPLES, 2 * HALF_SAMPLES + 1)
        first, last = np.median(sweeps[:, :200], axis=1), np.median(sweeps[:, -200:], axis=1)
        return sweeps - np.linspace(first, last, sweeps.shape[1], axis=1)

    def set_aside(self, repeats: Repeats, whole_runs_s: Sequence[Floats]) -> None:
        """Every part of the potential at each repeat, and all that lies within the runs."""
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
        gains = windows.filtered(np.pad(self.band_uv, half), template[::-1]) / energy
        gain_error = self.noise_uv / _WHITE_GAIN / energy**0.5
        above = np.flatnonzero((gains > max(_MIN_GAIN, min(_MATCHES * gain_error, 0.8))) & self._free)
        places = spaced(above, gains[above], half)
        gains = gains[places]
        left = windows.cut(self.band_uv, places - half, len(template)) - gains[:, None] * template
        left -= left.mean(axis=1, keepdims=True)
        noise = 1.9 * len(template) * self.noise_uv**2 * (1 + gains**2 / averaged)
        alike = (left**2).sum(axis=1) < _MAX_MISFIT * gains**2 * energy + noise
        places, gains = places[alike], gains[alike]
        same_size = places[np.abs(gains - 1) < _SAME_SIZE + 2 * gain_error]
        return Repeats(places, gains, same_size) if len(same_size) else None


def _without_false_hum(samples_uv: Floats) -> Floats:
    """A train that keeps time has harmonics near the mains', and taking out hum leaves them between its potentials."""
    for _ in range(2):
        between_uv = samples_uv - ndimage.uniform_filter1d(samples_uv, 2000)
        limit_uv = 3 * np.median(np.abs(between_uv))
        samples_uv = samples_uv - mains.hum(np.clip(between_uv, -limit_uv, limit_uv))
    return samples_uv


def _quiet_level(samples_uv: Floats, block: int) -> float:
    """The RMS of the noise, from the quieter blocks, since a discharge may fill most of the time."""
    blocks = samples_uv[: len(samples_uv) // block * block].reshape(-1, block)
    return max(0.3, 1.2 * float(np.percentile(np.sqrt((blocks**2).mean(axis=1)), 15))) if len(blocks) else 0.3
