"""Measures how much the potentials of two recordings' units differ, once they are aligned.

The difference of two potentials is the energy of one less the other, as a share of the sum of their energies. It is 0
for equal potentials and near 1 for unrelated ones. It is taken in two bands and averaged: the slow band holds the
whole unit's wave, and the fast band the spikes of its nearest fibres. Two different units seldom agree in both.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from needlemg.conditioning.windows import robust_deviation
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats

BANDS_HZ = ((80, 700), (1000, 3000))  # each has a first-order high-pass and a second-order low-pass
_HALF = 10 * SAMPLES_PER_MS  # half the length of the window around the firing
_TAPER = np.sin(np.pi / 2 * np.minimum((_HALF - np.abs(np.arange(-_HALF, _HALF + 1))) / (0.4 * _HALF), 1)) ** 2
_FILTER_SAMPLES = 2048
_SAMPLES = 640  # the window, and room to shift it
_STEPS_PER_SAMPLE = 4  # a spike is too steep to be aligned on whole samples
_LAGS_MS = fft.fftfreq(_SAMPLES * _STEPS_PER_SAMPLE) * _SAMPLES / SAMPLES_PER_MS
_SHARED_SHARE = 0.35  # every recording holds the frequencies below this share of the lowest sampling rate
_LEAST_ENERGY = 1e-12  # so that a flat average is like nothing


@dataclass(frozen=True, eq=False)
class Shapes:
    """The potentials of one recording's units, in the two bands."""

    spectra: NDArray[np.complex128]  # (units, bands, channels, frequencies), with an energy of 1 in each band
    sizes: Floats  # (units, bands): the root of the energy that was divided out
    noise_shares: Floats  # (units,): the share of the fast band's energy that is the noise left in the average

    @classmethod
    def of(cls, potentials_uv: Sequence[Floats], lowest_rate_hz: float) -> Self:
        """Filter the potentials into the bands.

        Each is (channels, samples) at 20 kHz, with the firing in the middle.
        """
        if not potentials_uv:
            return cls(np.zeros((0, len(BANDS_HZ), 1, 1), complex), np.zeros((0, len(BANDS_HZ))), np.zeros(0))
        filtered_uv = [_in_bands(each, lowest_rate_hz) for each in potentials_uv]
        windows_uv = np.array([_around_the_firing(each) for each in filtered_uv])
        energies = np.maximum((windows_uv**2).sum(axis=(2, 3)), _LEAST_ENERGY)
        noise_uv2 = np.array([sum(robust_deviation(own) ** 2 for own in each[-1]) for each in filtered_uv])
        spectra = fft.rfft(windows_uv, _SAMPLES) / np.sqrt(energies)[..., None, None]
        return cls(spectra, np.sqrt(energies), noise_uv2 * (_TAPER @ _TAPER) / energies[:, -1])


def _in_bands(potential_uv: Floats, lowest_rate_hz: float) -> Floats:
    hz = fft.rfftfreq(_FILTER_SAMPLES, 1 / RATE_HZ)
    shared = 1 / np.sqrt(1 + (hz / (_SHARED_SHARE * lowest_rate_hz)) ** 16)
    responses = np.array([shared * hz / np.hypot(hz, low) / np.sqrt(1 + (hz / high) ** 4) for low, high in BANDS_HZ])
    return fft.irfft(fft.rfft(potential_uv, _FILTER_SAMPLES) * responses[:, None])[..., : potential_uv.shape[-1]]


def _around_the_firing(potential_uv: Floats) -> Floats:
    middle = potential_uv.shape[-1] // 2
    return potential_uv[..., middle - _HALF : middle + _HALF + 1] * _TAPER


@dataclass(frozen=True, eq=False)
class Likeness:
    """Every unit of one recording, in the rows, against every unit of another, in the columns.

    A gain is the size of the second recording's potentials over the first's. It is negative if they are upside down.
    """

    correlations: Floats  # (signs, rows, columns, bands); the second sign is with one recording turned over
    delays_ms: Floats  # (signs, rows, columns): how much later than the row's potential the column's comes
    size_ratios: Floats  # (rows, columns, bands): the column's size over the row's

    @classmethod
    def between(cls, first: Shapes, second: Shapes) -> Self:
        size_ratios = second.sizes[None] / first.sizes[:, None]
        correlations, delays_ms = np.zeros((2, *size_ratios.shape)), np.zeros((2, *size_ratios.shape[:2]))
        columns = np.arange(len(second.sizes))
        for row, spectrum in enumerate(first.spectra if len(columns) else ()):
            cross = (second.spectra * spectrum.conj()).sum(axis=2)
            by_lag = fft.irfft(cross, len(_LAGS_MS)) * _STEPS_PER_SAMPLE
            for side, signed in enumerate((by_lag, -by_lag)):
                best = signed.sum(axis=1).argmax(axis=1)
                correlations[side, row], delays_ms[side, row] = signed[columns, :, best], _LAGS_MS[best]
        return cls(correlations, delays_ms, size_ratios)

    def transposed(self) -> "Likeness":
        return Likeness(
            self.correlations.swapaxes(1, 2), -self.delays_ms.swapaxes(1, 2), 1 / self.size_ratios.swapaxes(0, 1)
        )

    def differences(self, gain: float) -> Floats:
        ratios = self.size_ratios / abs(gain)
        return np.maximum(1 - 2 * self.correlations[_side(gain)] / (ratios + 1 / ratios), 0).mean(axis=-1)

    def differences_in_shape(self, gain: float) -> Floats:
        """Return the differences with each pair of potentials brought to one size. Only the gain's sign counts."""
        return np.maximum(1 - self.correlations[_side(gain)], 0).mean(axis=-1)

    def delay_ms(self, row: int, column: int, gain: float) -> float:
        return float(self.delays_ms[_side(gain), row, column])

    @property
    def gains(self) -> Floats:
        """The gain that would bring each pair of potentials to one size."""
        return np.exp(np.log(self.size_ratios).mean(axis=-1))


def _side(gain: float) -> int:
    return 1 if gain < 0 else 0
