"""Alter a recording to imitate another laboratory's equipment or technique.

Training on altered copies teaches a model to rely less on the measures that such differences change.
"""

import dataclasses
from collections.abc import Callable

import numpy as np
from scipy import signal

from needlemg.conditioning.resampling import bridge
from needlemg.recording import Floats, Recording

Change = Callable[[Floats, float], Floats]  # takes samples in µV and their rate in Hz, and returns altered samples


def _times_s(samples_uv: Floats, rate_hz: float) -> Floats:
    return np.arange(len(samples_uv)) / rate_hz


def scaled(gain: float) -> Change:
    return lambda samples_uv, _: gain * samples_uv


def with_noise(rms_uv: float) -> Change:
    return lambda samples_uv, _: samples_uv + np.random.default_rng(0).normal(0, rms_uv, len(samples_uv))


def filtered(high_pass_hz: float, notch_hz: float | None = None) -> Change:
    """Return a change that applies a high-pass filter and an optional notch, forward only, as an amplifier does."""

    def change(samples_uv: Floats, rate_hz: float) -> Floats:
        sections = signal.butter(2, high_pass_hz, "high", fs=rate_hz, output="sos")
        if notch_hz:
            sections = np.vstack([sections, np.hstack(signal.iirnotch(notch_hz, 30, fs=rate_hz))])
        return signal.sosfilt(sections, samples_uv - samples_uv[0])

    return change


def with_hum_and_wander(samples_uv: Floats, rate_hz: float) -> Floats:
    waves = ((50, 300), (150, 60), (0.7, 500), (2.3, 200))  # Hz, µV
    return samples_uv + sum(size_uv * np.sin(2 * np.pi * hz * _times_s(samples_uv, rate_hz)) for hz, size_uv in waves)


def drifting(period_s: float, *, gain: float = 0.5, shape: float = 0.6, phase: float = 0) -> Change:
    """Return a change that imitates a swaying needle.

    The whole signal swells and fades by the share `gain`, and its part above 700 Hz by the share `shape`.
    """

    def change(samples_uv: Floats, rate_hz: float) -> Floats:
        sway = np.sin(2 * np.pi * _times_s(samples_uv, rate_hz) / period_s + phase)
        sharp_uv = signal.sosfiltfilt(
            signal.butter(2, min(700, rate_hz / 4), "high", fs=rate_hz, output="sos"), samples_uv
        )
        return (samples_uv + shape * sway * sharp_uv) * (1 + gain * sway)

    return change


def first(seconds: float) -> Change:
    """Return a change that keeps only the first `seconds` of the signal."""
    return lambda samples_uv, rate_hz: samples_uv[: round(seconds * rate_hz)]


def altered(recording: Recording, *changes: Change) -> Recording:
    """Return a copy of the recording with the changes applied in order. Missing samples stay missing."""
    missing = np.isnan(recording.samples_uv)
    samples_uv = bridge(recording.samples_uv, missing)
    for change in changes:
        samples_uv = change(samples_uv, recording.rate_hz)
    return dataclasses.replace(
        recording, samples_uv=np.where(missing[: len(samples_uv)], np.nan, samples_uv), limits_uv=None
    )


# The changes that make each altered copy for training. Each copy is cut to the length of a site at the bedside. The
# changes are larger than the differences that two laboratories should have.
TRAINING_COPIES = tuple(
    (first(5), change) for change in (scaled(0.65), scaled(1.5), with_noise(12), filtered(30, 50), drifting(2.5))
)
