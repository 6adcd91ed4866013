"""Takes the readings that a bench instrument would take from any signal, whether or not it comes from a muscle."""

import math
from dataclasses import dataclass

import numpy as np

from needlemg.conditioning.spectrum import Spectrum, sine_fit
from needlemg.conditioning.windows import median
from needlemg.recording import Floats

_MAINS_HZ = (50, 60)
_MAINS_TOLERANCE = 0.01
_MAINS_HARMONICS = 5
_MAX_BIN_HZ = 5  # with wider bins, 50 Hz cannot be told from 60 Hz
_STANDS_OUT = 25  # a sine has at least this many times the power of the bins around it
_AROUND_BINS = 20
_MIN_SHARE = 1e-4  # a spectral line below this share of the RMS comes from rounding in the arithmetic
_MIN_HUM_UV = 0.05
_NOISE_SECONDS = 3  # the noise is measured in this many single seconds, spread from the start to the end
_CLIPPED_SD, _CLIPPING_ROUNDS = 3, 12
# The share of Gaussian noise's deviation that remains after repeated clipping at 3 deviations.
_LEFT_BY_CLIPPING = 0.9848
_PIECE_SAMPLES = 2**15  # summed at a time, to stay in the processor's cache
_PURE_SHARE = 0.95  # a signal is called a sine if one sine holds this share of its RMS


@dataclass(frozen=True)
class Readings:
    """The size, the strongest frequency, the hum and the noise of a signal."""

    rms_uv: float  # about the mean
    peak_to_peak_uv: float
    offset_uv: float  # the mean
    dominant_hz: float | None  # the frequency of the spectrum's highest peak; None for a flat line
    dominant_uv: float  # that peak's amplitude
    mains_hz: float | None  # None where no hum stands out
    hum_uv: float  # the peak of the mains' fundamental
    noise_uv: float  # the RMS between potentials, without the hum and any other sine

    @property
    def is_a_sine(self) -> bool:
        return self.dominant_uv / math.sqrt(2) > _PURE_SHARE * self.rms_uv > 0

    @property
    def is_a_tone(self) -> bool:
        """Whether the signal is a sine other than the mains' hum."""
        return self.is_a_sine and self.dominant_uv > 2 * self.hum_uv

    @property
    def words(self) -> str:
        hum = f"hum {voltage(self.hum_uv)} at {self.mains_hz:.0f} Hz" if self.mains_hz else "no hum"
        dominant = f"strongest at {self.dominant_hz:.1f} Hz" if self.dominant_hz else "flat"
        sizes = f"RMS {voltage(self.rms_uv)}, peak to peak {voltage(self.peak_to_peak_uv)}"
        return f"{sizes}, noise {voltage(self.noise_uv)}, {hum}, {dominant}"


def voltage(uv: float) -> str:
    """Return a voltage as text with its unit: in mV or V to four figures, or in µV to a tenth."""
    if abs(uv) >= 1e6:
        return f"{uv / 1e6:.4g} V"
    return f"{uv / 1000:.4g} mV" if abs(uv) >= 1000 else f"{uv:.1f} µV"


def take_readings(samples_uv: Floats, rate_hz: float, spectrum: Spectrum | None = None) -> Readings:
    """Return the readings of a signal, ignoring lost samples, which are NaN.

    Pass the signal's `spectrum` if you have it already.
    """
    lowest_uv, highest_uv = (float(each.reduce(samples_uv, initial=np.nan)) for each in (np.fmin, np.fmax))
    if not highest_uv > lowest_uv:
        return Readings(0.0, 0.0, 0.0 if math.isnan(lowest_uv) else lowest_uv, None, 0.0, None, 0.0, 0.0)
    offset_uv, rms_uv = _mean_and_deviation(samples_uv, (lowest_uv + highest_uv) / 2)
    spectrum = spectrum or Spectrum.of(samples_uv, rate_hz)
    dominant_hz, dominant_uv = spectrum.peak()
    mains_hz, hum_uv = _hum(spectrum, rms_uv)
    hum_hz = tuple(mains_hz * n for n in range(1, _MAINS_HARMONICS + 1) if 0 < mains_hz * n < rate_hz / 2)
    # Regular potentials make spectral lines too, and subtracting those would add sines between the potentials. So each
    # choice of sines is tried, and the least noise is reported.
    choices = {(), hum_hz}
    if _stands_out(spectrum, dominant_hz, dominant_uv) and all(abs(dominant_hz - each) > 0.5 for each in hum_hz):
        choices.add((*hum_hz, dominant_hz))
    return Readings(
        rms_uv=round(rms_uv, 4),
        peak_to_peak_uv=round(highest_uv - lowest_uv, 4),
        offset_uv=round(offset_uv, 4),
        dominant_hz=round(dominant_hz, 2) or None,
        dominant_uv=round(dominant_uv, 4),
        mains_hz=round(mains_hz, 1) or None,
        hum_uv=round(hum_uv, 4),
        noise_uv=round(min(_noise_uv(samples_uv, rate_hz, list(each)) for each in choices), 4),
    )


def _mean_and_deviation(samples_uv: Floats, middle_uv: float) -> tuple[float, float]:
    """Return the mean and the standard deviation.

    The sums are taken about `middle_uv`, so that a large offset costs no precision.
    """
    count, total_uv, squares = 0, 0.0, 0.0
    for start in range(0, len(samples_uv), _PIECE_SAMPLES):
        piece_uv = samples_uv[start : start + _PIECE_SAMPLES] - np.float64(middle_uv)
        lost = np.isnan(piece_uv)
        piece_uv[lost] = 0
        count += len(piece_uv) - int(np.count_nonzero(lost))
        total_uv, squares = total_uv + float(piece_uv.sum()), squares + float(piece_uv @ piece_uv)
    return middle_uv + total_uv / count, math.sqrt(max(squares / count - (total_uv / count) ** 2, 0))


def _stands_out(spectrum: Spectrum, at_hz: float, amplitude_uv: float) -> bool:
    return amplitude_uv > 0 and amplitude_uv**2 > _STANDS_OUT * spectrum.floor(at_hz, _AROUND_BINS * spectrum.bin_hz)


def _hum(spectrum: Spectrum, rms_uv: float) -> tuple[float, float]:
    """Return the hum's frequency and amplitude, or zeros if there is no hum."""
    found = []
    for nominal_hz in _MAINS_HZ if spectrum.bin_hz <= _MAX_BIN_HZ else ():
        reach_hz = _MAINS_TOLERANCE * nominal_hz
        at_hz, amplitude_uv = spectrum.peak(
            nominal_hz - reach_hz - spectrum.bin_hz, nominal_hz + reach_hz + spectrum.bin_hz
        )
        near = abs(at_hz - nominal_hz) <= max(reach_hz, spectrum.bin_hz / 4)
        if near and amplitude_uv > max(_MIN_SHARE * rms_uv, _MIN_HUM_UV) and _stands_out(spectrum, at_hz, amplitude_uv):
            found.append((at_hz, amplitude_uv))
    return max(found, key=lambda each: each[1], default=(0.0, 0.0))


def _noise_uv(samples_uv: Floats, rate_hz: float, sines_hz: list[float]) -> float:
    """Return the RMS of the noise, after subtracting the given sines.

    Potentials are brief and large, so they are removed by repeatedly leaving out what lies beyond three deviations.
    """
    length = min(round(rate_hz), len(samples_uv))
    starts = np.linspace(0, len(samples_uv) - length, min(_NOISE_SECONDS, len(samples_uv) // length)).astype(int)
    left = [(piece := samples_uv[start : start + length]) - sine_fit(piece, rate_hz, sines_hz) for start in starts]
    present = [each[~np.isnan(each)] for each in left]
    kept_uv = np.sort(np.concatenate([each - median(each) for each in present if len(each)] or [np.zeros(1)]))
    for _ in range(_CLIPPING_ROUNDS):
        mean_uv = kept_uv.mean()
        reach_uv = _CLIPPED_SD * math.sqrt(max(kept_uv @ kept_uv / len(kept_uv) - mean_uv**2, 0)) + 1e-9
        kept_uv = kept_uv[kept_uv.searchsorted(mean_uv - reach_uv) : kept_uv.searchsorted(mean_uv + reach_uv, "right")]
    return float(kept_uv.std()) / _LEFT_BY_CLIPPING
