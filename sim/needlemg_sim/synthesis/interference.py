"""Makes the signals that a needle picks up from sources other than muscle.

Each function returns `length` samples in µV.
"""

import numpy as np
from scipy import signal

from needlemg.recording import RATE_HZ, Floats

_NOISE_BAND_HZ = 8000
# For each of the ECG's P, Q, R, S and T waves: its time from R and its width, in seconds, and its height relative to R
_HEARTBEAT = ((-0.17, 0.025, 0.12), (-0.03, 0.008, -0.15), (0, 0.009, 1), (0.03, 0.009, -0.25), (0.27, 0.05, 0.25))


def noise(length: int, rms_uv: float, random: np.random.Generator) -> Floats:
    white = signal.sosfilt(signal.butter(4, _NOISE_BAND_HZ, fs=RATE_HZ, output="sos"), random.normal(size=length))
    return rms_uv * white / np.sqrt(2 * _NOISE_BAND_HZ / RATE_HZ)


def hum(length: int, peak_uv: float, mains_hz: float, random: np.random.Generator) -> Floats:
    return peak_uv * np.sin(2 * np.pi * (mains_hz * np.arange(length) / RATE_HZ + random.random()))


def mains_spikes(length: int, peak_uv: float, random: np.random.Generator) -> Floats:
    """Return a dimmer's or a rectifier's ringing, once or twice in each cycle."""
    rate_hz = random.choice([50, 60, 100, 120]) * (1 + random.uniform(-0.002, 0.002))
    since_s = (np.arange(length) / RATE_HZ + random.random()) % (1 / rate_hz)
    ringing = np.exp(-since_s / random.uniform(0.0002, 0.001)) * np.sin(2 * np.pi * random.uniform(600, 2500) * since_s)
    return peak_uv * ringing / ringing.max()


def heartbeat(length: int, peak_uv: float, random: np.random.Generator) -> Floats:
    times_s, samples_uv = np.arange(length) / RATE_HZ, np.zeros(length)
    intervals_s = random.uniform(0.55, 1.1) * random.normal(1, 0.02, int(2 * times_s[-1]) + 2)
    for beat_s in np.cumsum(intervals_s) - random.random():
        near = slice(*np.searchsorted(times_s, [beat_s - 0.3, beat_s + 0.5]))
        for at_s, width_s, height in _HEARTBEAT:
            samples_uv[near] += peak_uv * height * np.exp(-0.5 * ((times_s[near] - beat_s - at_s) / width_s) ** 2)
    return random.choice([-1, 1]) * samples_uv


def needle_movement(length: int, peak_uv: float, random: np.random.Generator) -> Floats:
    """Return a few steps of the electrode's offset, which die away through the amplifier's high-pass filter."""
    times_s, samples_uv = np.arange(length) / RATE_HZ, np.zeros(length)
    for at_s in random.uniform(0, times_s[-1], random.integers(1, 5)):
        since_s = np.maximum(times_s - at_s, 0)
        step = np.exp(-since_s / random.uniform(0.01, 0.08)) * (1 - np.exp(-since_s / 10 ** random.uniform(-3.5, -1.7)))
        samples_uv += random.choice([-1, 1]) * random.uniform(0.3, 1) * peak_uv * step / step.max()
    return samples_uv
