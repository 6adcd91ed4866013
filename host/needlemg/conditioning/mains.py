"""Finds and removes interference from the mains: hum, and spikes that are locked to the mains cycle."""

import numpy as np
from scipy import fft, ndimage

from needlemg.conditioning.windows import hann, median
from needlemg.recording import RATE_HZ, Floats, Spectrum

_MAINS_HZ = (50, 60)
_TOLERANCE = 0.006  # the share by which the mains may be off its nominal frequency
_BLOCK_SAMPLES = 10  # hum is estimated on means of this many samples: 2 kHz
_HARMONICS = 7
_STANDS_OUT = 5.0  # hum has at least this many times the median amplitude of the neighbouring frequencies
_MAX_PIECE_S = 4.0  # hum is taken as steady for this long
_LINE_HZ = 1.0  # the width of a harmonic in a few seconds of signal
_DRIFT = 0.0006  # the share by which the frequency drifts in a few seconds, which widens the high harmonics
_FLOOR_HZ = 25  # the level around a harmonic is the median over a band of this width
_LINE_POWER = 3.5  # a harmonic has this many times the level around it, which chance seldom reaches
_MIN_HARMONICS = 3


def hum(samples_uv: Floats) -> Floats:
    """Return the mains sinusoids in a 20 kHz signal, for the caller to subtract.

    The result is 0 where none stands out.
    """
    pieces = np.array_split(samples_uv, max(1, int(np.ceil(len(samples_uv) / RATE_HZ / _MAX_PIECE_S))))
    return np.concatenate([_steady_hum(piece) for piece in pieces])


def _steady_hum(samples_uv: Floats) -> Floats:
    found_uv = np.zeros_like(samples_uv)
    if len(samples_uv) < RATE_HZ // 2:
        return found_uv
    coarse = samples_uv[: len(samples_uv) // _BLOCK_SAMPLES * _BLOCK_SAMPLES].reshape(-1, _BLOCK_SAMPLES)
    coarse = coarse @ np.full(_BLOCK_SAMPLES, 1 / _BLOCK_SAMPLES, np.float32)
    coarse_s = (np.arange(len(coarse)) * _BLOCK_SAMPLES + (_BLOCK_SAMPLES - 1) / 2) / RATE_HZ
    taper = hann(len(coarse))
    tapered = (coarse - coarse.mean()) * taper * 2 / taper.sum()
    size = fft.next_fast_len(4 * len(coarse), real=True)
    spectrum = np.abs(fft.rfft(tapered.astype(np.float32, copy=False), size))
    bins_hz = fft.rfftfreq(size, _BLOCK_SAMPLES / RATE_HZ)

    def floor(at_hz: float) -> float:
        return median(spectrum[slice(*np.searchsorted(bins_hz, [at_hz - 10, at_hz + 10]))])

    for nominal_hz in _MAINS_HZ:
        near = np.flatnonzero(np.abs(bins_hz - nominal_hz) <= max(_TOLERANCE * nominal_hz, bins_hz[1]))
        peak = near[np.argmax(spectrum[near])]
        before, top, after = np.log(spectrum[peak - 1 : peak + 2] + 1e-12)
        if spectrum[peak] <= _STANDS_OUT * floor(nominal_hz) or top <= max(before, after):
            continue
        mains_hz = bins_hz[peak] + bins_hz[1] * (before - after) / (2 * (before - 2 * top + after))
        for line_hz in mains_hz * np.arange(1, _HARMONICS + 1):
            phasor = tapered @ np.exp(-2j * np.pi * line_hz * coarse_s)
            if abs(phasor) > _STANDS_OUT * floor(line_hz):
                amplitude_uv = abs(phasor) / np.sinc(line_hz * _BLOCK_SAMPLES / RATE_HZ)
                phases = 2 * np.pi * line_hz / RATE_HZ * np.arange(len(samples_uv)) + np.angle(phasor)
                found_uv += amplitude_uv * np.cos(phases)
    return found_uv


def locked_to_mains(firings_s: Floats) -> bool:
    """Say whether a train keeps time with the mains, as no motor unit can."""
    intervals_s = np.diff(firings_s)
    intervals_s = intervals_s[intervals_s < 0.3]
    if len(intervals_s) < 8:
        return False
    for mains_hz in _MAINS_HZ:
        # A rectifier makes a spike in each half cycle. Intervals, unlike phases, tolerate a drifting frequency.
        half_cycles = intervals_s * 2 * mains_hz
        on_time = np.abs(half_cycles - np.rint(half_cycles)) < 0.02 + _TOLERANCE * half_cycles / 2
        # A unit fired by a stimulator is on time too, so the train must also be faster than a unit can be.
        if on_time.mean() > 0.6 and (median(intervals_s) < 0.045 or len(set(np.rint(half_cycles))) > 2):
            return True
    return False


def without_harmonics(spectrum: Spectrum, bin_hz: float) -> Spectrum:
    """Return the spectrum with the mains' harmonics lowered to the level around them.

    This removes what `hum` leaves: the high harmonics of mains spikes, and hum that is not steady.
    """
    power = spectrum.real**2 + spectrum.imag**2
    width = max(3, round(_LINE_HZ / bin_hz)) | 1
    lines = ndimage.uniform_filter1d(power, width)
    block = round(_FLOOR_HZ / bin_hz)
    floors = np.sort(lines[: len(lines) // block * block].reshape(-1, block))[:, block // 2]
    floor = floors.repeat(block).take(np.arange(len(power)), mode="clip")
    standing = np.flatnonzero(lines > _LINE_POWER * floor)
    standing_hz = standing * bin_hz
    candidates_hz = np.outer(_MAINS_HZ, 1 + np.linspace(-_TOLERANCE, _TOLERANCE, 25)).reshape(-1, 1)
    harmonics = np.maximum(np.rint(standing_hz / candidates_hz), 1)
    on_line = np.abs(standing_hz - harmonics * candidates_hz) < _LINE_HZ + _DRIFT * standing_hz
    best = np.argmax(on_line.sum(axis=1))
    found = np.unique(harmonics[best, on_line[best]])
    if 1 not in found and (len(found) < _MIN_HARMONICS or on_line[best].mean() < 0.5):
        return spectrum  # a unit that fires like a clock makes lines too, but most of them elsewhere
    bins = np.unique(np.clip(standing[on_line[best], None] + np.arange(width) - width // 2, 0, len(power) - 1))
    lowered = spectrum.copy()
    lowered[bins] *= np.minimum(1, np.sqrt(floor[bins] / (power[bins] + 1e-12)))
    return lowered


def beat_share(power: Floats, rate_hz: float) -> float:
    """Return how much of a signal's instantaneous power beats with the mains: 1 for mains spikes, near 0
    for a muscle.
    """
    block = round(rate_hz / 1000)
    coarse = power[: len(power) // block * block].reshape(-1, block) @ np.ones(block, power.dtype)
    size = fft.next_fast_len(2 * len(coarse), real=True)
    beats, bins_hz = np.abs(fft.rfft(coarse - coarse.mean(), size)), fft.rfftfreq(size, block / rate_hz)
    lines_hz = np.outer(_MAINS_HZ, (1, 2, 6)).reshape(-1, 1)  # rectifiers of a half wave, a full one, and three phases
    return float(
        beats[(np.abs(bins_hz / lines_hz - 1) < _TOLERANCE).any(axis=0)].max(initial=0) / (coarse.sum() + 1e-9)
    )
