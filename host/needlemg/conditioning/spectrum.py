"""Works out a signal's spectrum, and finds the sines in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from needlemg.conditioning.windows import hann
from needlemg.recording import Floats

_PIECE_S = 4  # a sine is taken as steady for this long
_NOISE_BINS = 1.5  # the Hann window's equivalent noise bandwidth
_TOGETHER = 4  # the processor transforms this many pieces in the time of one
_FIRST_BIN = 2  # below it lies only what the window spreads from 0 Hz


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A power spectrum, taken through a Hann window and averaged over pieces of the signal.

    A sine of amplitude A that lies on a bin has a `power` of A².
    """

    power: Floats
    bin_hz: float

    @classmethod
    def of(cls, samples: Floats, rate_hz: float) -> Self:
        """Return the spectrum of a signal, in which NaN is a lost sample."""
        count = max(1, round(len(samples) / rate_hz / _PIECE_S))
        length = fft.prev_fast_len(max(len(samples) // count, 1), real=True)
        window = hann(length + 1)[:-1]
        power, total_weight = np.zeros(length // 2 + 1), 0.0
        for first in range(0, count, _TOGETHER):
            tapered = np.zeros((_TOGETHER, length), np.float32)
            for row, piece in zip(tapered, range(first, count), strict=False):
                row[:] = samples[piece * length : (piece + 1) * length]
                total_weight += _taper(row, window) ** 2
            power += 4 * np.square(np.abs(fft.rfft(tapered))).sum(axis=0)
        return cls(power / (total_weight or 1), rate_hz / length)

    @property
    def density(self) -> Floats:
        """The mean square for each Hz, in each bin."""
        return self.power / 2 / (_NOISE_BINS * self.bin_hz)

    def mean_density(self, low_hz: float, high_hz: float) -> float:
        return float(self.density[self._bins(low_hz, high_hz)].mean())

    def floor(self, at_hz: float, within_hz: float) -> float:
        """Return the median power around a frequency."""
        return float(np.median(self.power[self._bins(at_hz - within_hz, at_hz + within_hz)]))

    def peak(self, low_hz: float = 0, high_hz: float = np.inf) -> tuple[float, float]:
        """Return the frequency and the amplitude of the largest sine in a band, or zeros if the band has none.

        The frequency may lie between bins.
        """
        bins = self._bins(low_hz, high_hz)
        if not len(band := self.power[bins]) or not band.any():
            return 0.0, 0.0
        at = bins.start + int(np.argmax(band))
        before, top, after = np.sqrt(self.power.take([at - 1, at, at + 1], mode="clip"))
        # For a Hann window, the three sizes give the sine's place exactly (Grandke 1983).
        shift = float(np.clip(2 * (after - before) / (before + 2 * top + after), -0.5, 0.5))
        return (at + shift) * self.bin_hz, float(top * (1 - shift**2) / np.sinc(shift))

    def _bins(self, low_hz: float, high_hz: float) -> slice:
        first = max(_FIRST_BIN, round(low_hz / self.bin_hz))
        return slice(first, max(first, round(min(high_hz / self.bin_hz, len(self.power)))) + 1)


def _taper(piece: Floats, window: Floats) -> float:
    """Centre and taper a piece in place, with zeros for its lost samples. Return the window's sum over the others."""
    lost = np.isnan(piece)
    piece[lost] = 0
    if lost.all():
        return 0.0
    piece -= piece.sum() / (len(piece) - np.count_nonzero(lost))
    piece[lost] = 0
    piece *= window
    return float(window.sum() - window[lost].sum())


def sine_fit(samples: Floats, rate_hz: float, frequencies_hz: Sequence[float]) -> Floats:
    """Return the sum of sines, at about the given frequencies, that lies closest to the samples.

    Each sine may be a little off its frequency, or may swell or fade.
    """
    times_s = (np.arange(len(samples)) - len(samples) / 2) / rate_hz
    present = ~np.isnan(samples)
    if not len(frequencies_hz) or not present.any():
        return np.zeros(len(samples))
    phases = 2 * np.pi * np.outer(frequencies_hz, times_s)
    waves = np.concatenate([np.sin(phases), np.cos(phases)])
    basis = np.concatenate([waves, waves * times_s, np.ones((1, len(samples)))])
    known = basis if present.all() else basis[:, present]
    weights = np.linalg.lstsq(known @ known.T, known @ samples[present], rcond=None)[0]
    return weights[:-1] @ basis[:-1]
