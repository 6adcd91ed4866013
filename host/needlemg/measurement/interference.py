"""Measures the interference pattern: what a muscle's signal shows without its units being told apart.

Everything is measured between 75 and 3,500 Hz, with the mains taken out. Every EMG amplifier passes that band. Below it
lie hum and movement, which show how a recording was made and not what the muscle is like. An *epoch* here is half a
second of signal.
"""

import functools

import numpy as np
from scipy import fft

from needlemg.conditioning import Signal, mains, windows
from needlemg.conditioning.peaks import spaced
from needlemg.conditioning.pieces import pieces
from needlemg.conditioning.windows import median
from needlemg.measurement import turns
from needlemg.measurement.pattern import MEASURES, Interference
from needlemg.measurement.recurrence import recurrence
from needlemg.recording import RATE_HZ, Floats, Indices, Mask, Spectrum

BAND_HZ = (75, 3500)
PATTERN_RATE_HZ = RATE_HZ // 2  # a sampling rate that is enough for BAND_HZ

MIN_PATTERN_S = 1  # two epochs

_SHARP_BAND_HZ = (1200, 2800)  # only the nearest fibres show in this band
_PIECE_S = 5  # a longer signal's measures are means over pieces of this length, so that length changes nothing
_EPOCH_SAMPLES = PATTERN_RATE_HZ // 2  # a piece's measures are medians over epochs, so one jolt changes nothing
_PAUSE_SHARE = 0.4  # an epoch with less than this share of the stronger epochs' level is a pause
_SPECTRUM_SAMPLES = 250  # 40 Hz a bin
_OCTAVES_HZ = np.array([80, 160, 320, 640, 1280, 2560, 3520])
_WAVE_SHARE = 0.5  # a threshold for turns, as a share of the RMS, so that it follows the gain
_BRIEF_SAMPLES = PATTERN_RATE_HZ // 1000  # 1 ms
_LARGEST_PER_S = 25  # the potentials of the two or three nearest units
_POTENTIAL_SAMPLES = PATTERN_RATE_HZ // 100  # 10 ms
_MAX_CLOUD_POINTS = 40
_NOISE_KURTOSIS = 3.35  # Gaussian noise has 3 in any band; the densest recorded muscle had 3.7
_MIN_SPAN_UV = 25  # the height of a turn in a single potential
_MAINS_BEAT_SHARE = 0.5


def measure_interference(signal: Signal) -> Interference | None:
    """Return the measures of a signal's interference pattern.

    Return None if there is no muscle activity: the signal is rest, noise or mains, or lasts under a second.
    """
    count = max(1, round(len(signal.usable) / RATE_HZ / _PIECE_S))
    spans = pieces(len(signal.usable), -(-len(signal.usable) // count), "Measuring the pattern")
    parts = [part for start, end in spans if (part := _piece(signal.samples_uv[start:end], signal.usable[start:end]))]
    if not parts:
        return None
    means = {name: float(f"{np.mean([getattr(part, name) for part in parts]):.4g}") for name in MEASURES}
    cloud = [point for part in parts for point in part.cloud]
    return Interference(**means, cloud=tuple(cloud[:: len(cloud) // (_MAX_CLOUD_POINTS + 1) + 1]))


def muscle_band(samples_uv: Floats) -> tuple[Floats, Spectrum]:
    """Return the band that is measured, and its high part as an analytic signal.

    Both are sampled at PATTERN_RATE_HZ.
    """
    size = fft.next_fast_len(-(-len(samples_uv) // 2), real=True)
    first_uv, last_uv = np.float32(samples_uv[:20].mean()), np.float32(samples_uv[-20:].mean())
    level_uv = first_uv + (last_uv - first_uv) / (len(samples_uv) - 1) * np.arange(len(samples_uv), dtype=np.float32)
    spectrum = fft.rfft(samples_uv.astype(np.float32, copy=False) - level_uv, 2 * size)[: size // 2 + 1]
    spectrum = mains.without_harmonics(spectrum, PATTERN_RATE_HZ / size)
    band, sharp_band = _gains(size)
    length = len(samples_uv) // 2
    return fft.irfft(spectrum * band, size)[:length], fft.ifft(spectrum * sharp_band, size)[:length]


@functools.lru_cache(4)
def _gains(size: int) -> tuple[Floats, Floats]:
    """Return the Butterworth magnitudes of the whole band and of its high part.

    The first is halved, since the sampling rate is halved. In the second, the analytic signal's doubling cancels that.
    """
    hz = fft.rfftfreq(size, 1 / PATTERN_RATE_HZ) + 1e-3
    band = 1 / np.sqrt((1 + (BAND_HZ[0] / hz) ** 12) * (1 + (hz / BAND_HZ[1]) ** 8))
    sharp_band = band / np.sqrt((1 + (_SHARP_BAND_HZ[0] / hz) ** 4) * (1 + (hz / _SHARP_BAND_HZ[1]) ** 8))
    return (band / 2).astype(np.float32), sharp_band.astype(np.float32)


def _piece(samples_uv: Floats, usable: Mask) -> Interference | None:
    usable = usable[: len(usable) // 2 * 2 : 2]
    count = np.count_nonzero(usable) // _EPOCH_SAMPLES
    if count < 2:
        return None
    band_uv, analytic = muscle_band(samples_uv)
    analytic[~usable] = 0
    sharp_uv = np.ascontiguousarray(analytic.real)
    epochs_uv, sharp_epochs_uv = (
        each[usable][: count * _EPOCH_SAMPLES].reshape(count, -1) for each in (band_uv, sharp_uv)
    )
    rms_uv = np.sqrt(np.einsum("en,en->e", epochs_uv, epochs_uv) / _EPOCH_SAMPLES) + np.float32(1e-6)
    active = rms_uv >= _PAUSE_SHARE * np.sort(rms_uv)[3 * count // 4]
    epochs_uv, sharp_epochs_uv, rms_uv = epochs_uv[active], sharp_epochs_uv[active], rms_uv[active]
    kurtosis, sharp_kurtosis = _kurtosis(epochs_uv), _kurtosis(sharp_epochs_uv)
    if (
        max(kurtosis, sharp_kurtosis) < _NOISE_KURTOSIS
        or median(np.ptp(epochs_uv, axis=1)) < _MIN_SPAN_UV
        or all(
            mains.beat_share(each * each, PATTERN_RATE_HZ) > _MAINS_BEAT_SHARE
            for each in (sharp_uv, np.where(usable, band_uv, 0))
        )
    ):
        return None

    baselines_uv = np.sort(np.abs(epochs_uv[:, ::4]), axis=1)[:, _EPOCH_SAMPLES // 8]
    joined_uv, levelled = epochs_uv.ravel(), (epochs_uv / rms_uv[:, None]).ravel()
    seconds = len(joined_uv) / PATTERN_RATE_HZ
    extremes = turns.extremes(joined_uv)
    willison = turns.turns(joined_uv, extremes, turns.WILLISON_UV)
    swings_uv = np.abs(np.diff(joined_uv[willison]))
    waves = turns.turns(levelled, extremes, _WAVE_SHARE)
    shares = _octave_shares(epochs_uv)
    thickness_ms, complexity = _largest_potentials(joined_uv, np.abs(levelled), round(_LARGEST_PER_S * seconds))
    fast_share, mismatch = recurrence(sharp_uv, np.abs(analytic), PATTERN_RATE_HZ)
    return Interference(
        turns_per_s=len(willison) / seconds,
        amplitude_per_turn_uv=float(swings_uv.sum()) / max(len(swings_uv), 1),
        rms_uv=median(rms_uv),
        baseline_uv=median(baselines_uv),
        fullness=median(baselines_uv / rms_uv),
        kurtosis=kurtosis,
        sharp_kurtosis=sharp_kurtosis,
        waves_per_s=len(waves) / seconds,
        brief_share=np.count_nonzero(np.diff(waves) < _BRIEF_SAMPLES) / max(len(waves), 1),
        power_80_160_hz=shares[0],
        power_320_640_hz=shares[2],
        power_640_1280_hz=shares[3],
        power_1280_2560_hz=shares[4],
        spike_thickness_ms=thickness_ms,
        spike_complexity=complexity,
        fast_firing_share=fast_share,
        spike_mismatch=mismatch,
        cloud=_cloud(willison[1:] // _EPOCH_SAMPLES, swings_uv),
    )


def _kurtosis(epochs: Floats) -> float:
    squares = np.square(epochs, dtype=np.float64)
    fourths = np.einsum("en,en->e", squares, squares) / epochs.shape[1]
    return median(fourths / (squares.mean(axis=1) ** 2 + 1e-12))


def _octave_shares(epochs_uv: Floats) -> list[float]:
    tapered = epochs_uv.reshape(len(epochs_uv), -1, _SPECTRUM_SAMPLES) * windows.hann(_SPECTRUM_SAMPLES)
    spectra = (np.abs(fft.rfft(tapered)) ** 2).sum(axis=1)
    powers = np.add.reduceat(spectra, _OCTAVES_HZ * _SPECTRUM_SAMPLES // PATTERN_RATE_HZ, axis=1)[:, :-1] + 1e-9
    return np.median(powers / powers.sum(axis=1, keepdims=True), axis=0).tolist()


def _largest_potentials(samples_uv: Floats, heights: Floats, count: int) -> tuple[float, float]:
    """Return the median thickness in ms, and the median complexity, of the `count` largest potentials."""
    places = np.flatnonzero(heights >= min(1, heights.max()))
    peaks = spaced(places, heights[places], _POTENTIAL_SAMPLES)
    starts = peaks[np.argsort(-heights[peaks])[:count]] - _POTENTIAL_SAMPLES // 2
    potentials_uv = windows.cut(samples_uv, starts, _POTENTIAL_SAMPLES + 1)
    amplitudes_uv = np.ptp(potentials_uv, axis=1) + 1e-6
    areas_uv_ms = np.abs(potentials_uv).sum(axis=1) * 1000 / PATTERN_RATE_HZ
    paths_uv = np.abs(np.diff(potentials_uv)).sum(axis=1)
    return median(areas_uv_ms / amplitudes_uv), median(paths_uv / amplitudes_uv)


def _cloud(epoch_of: Indices, swings_uv: Floats) -> tuple[tuple[float, float], ...]:
    counts, sums_uv = np.bincount(epoch_of).tolist(), np.bincount(epoch_of, swings_uv).tolist()
    per_s = PATTERN_RATE_HZ / _EPOCH_SAMPLES
    return tuple(
        (count * per_s, round(sum_uv / count, 1)) for count, sum_uv in zip(counts, sums_uv, strict=True) if count
    )
