"""Designs a filter from the signal itself, under which potentials are brief and differ most from each other."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from needlemg.conditioning import windows
from needlemg.recording import RATE_HZ, Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import Band

_WINDOW_SAMPLES = 128  # 6 ms, short enough to fall between potentials
_TAPS = 61  # 3 ms; a longer filter smears neighbours together


@dataclass(frozen=True, eq=False)
class Sharpener:
    """A whitening filter, with the scale that gives the filtered background a standard deviation of 1."""

    taps: Floats
    scale: float  # the standard deviation of the filtered background

    @classmethod
    def fit(cls, samples_uv: Floats, usable: Mask, band: Band, like: "Sharpener | None") -> tuple["Sharpener", Floats]:
        """Return a sharpener for this signal, and the sharpened signal.

        If `like` is given, its filter is reused, and only the scale is fitted.
        """
        taps = like.taps if like else _whitening_taps(samples_uv, usable, band)
        sharp = cls(taps, 1).apply(samples_uv, usable)
        sizes = np.sort(np.abs(sharp[usable][::3]))
        scale = float(
            max(sizes[len(sizes) // 2] / 0.6745, settings.NOISE_FLOOR_SHARE * sizes[int(0.999 * len(sizes))], 1e-9)
        )
        return cls(taps, scale), sharp / scale

    def apply(self, samples_uv: Floats, usable: Mask) -> Floats:
        """Return the filtered signal in units of `scale`, with zeros where it is not usable."""
        padded = np.pad((samples_uv - samples_uv.mean()).astype(np.float32), _TAPS // 2, "reflect", reflect_type="odd")
        return windows.filtered(padded, self.taps / self.scale) * usable  # the mask is multiplied in, for speed


def _whitening_taps(samples_uv: Floats, usable: Mask, band: Band) -> Floats:
    whole = len(samples_uv) // _WINDOW_SAMPLES * _WINDOW_SAMPLES
    slopes = np.diff(samples_uv, prepend=samples_uv[0])[:whole].reshape(-1, _WINDOW_SAMPLES)
    slopes = slopes[usable[:whole].reshape(-1, _WINDOW_SAMPLES).all(axis=1)].astype(np.float32)
    if not len(slopes):  # gaps all through
        slopes = np.zeros((1, _WINDOW_SAMPLES), np.float32)
    power = np.abs(fft.rfft(slopes * np.hanning(_WINDOW_SAMPLES).astype(np.float32))) ** 2
    frequencies_hz = fft.rfftfreq(_WINDOW_SAMPLES, 1 / RATE_HZ)
    power = power[np.argsort(power[:, frequencies_hz < band.low_pass_hz].sum(axis=1))]
    background = _smoothed(power[: max(1, int(settings.QUIET_SHARE * len(power)))].mean(axis=0))
    total = _smoothed(power[: max(1, int(0.99 * len(power)))].mean(axis=0))
    floor = settings.SPECTRUM_FLOOR_SHARE * total.max() + 1e-12
    background, total = background + floor, total + floor

    # What a template cannot predict is the background plus each potential's own variability.
    unpredictable = background + settings.VARIABILITY_SHARE * (1 + (frequencies_hz / settings.JITTER_HZ) ** 2) * total
    informative = np.clip(1 - background / total, 0.02, 1)
    passed = (frequencies_hz / band.high_pass_hz) ** 2
    passed = passed / np.sqrt(1 + passed**2) / np.sqrt(1 + (frequencies_hz / band.low_pass_hz) ** 8)
    gain = np.sin(np.pi * frequencies_hz / RATE_HZ) * passed * np.sqrt(informative / unpredictable)
    taper = np.hanning(_TAPS + 2)[1:-1]
    taps = np.roll(fft.irfft(gain / gain.max()), _TAPS // 2)[:_TAPS] * taper
    return (taps - taper * taps.sum() / taper.sum()).astype(np.float32)


def _smoothed(spectrum: Floats) -> Floats:
    return np.convolve(np.pad(spectrum, 2, "reflect"), np.array([1, 2, 3, 2, 1]) / 9, "valid")
