"""Turns a recording into the signal that a method sorts and measures."""

import dataclasses

from needlemg.conditioning import Signal, condition, mains
from needlemg.conditioning.pieces import PIECE_S, pieces
from needlemg.measurement.interference import measure_interference
from needlemg.measurement.pattern import Interference
from needlemg.recording import RATE_HZ, Recording
from needlemg.sorting.methods import method_named


def prepare(recording: Recording, method: str) -> tuple[Signal, float]:
    """Return the signal that `method` sorts and measures, and the peak of the recording's mains hum in µV.

    The hum is subtracted, except for the methods that are taken from the papers.
    """
    signal, peak_uv = condition(recording), 0.0
    for start, end in pieces(len(signal.usable), PIECE_S * RATE_HZ, "Removing hum"):
        hum_uv = mains.hum(signal.samples_uv[start:end])
        peak_uv = max(peak_uv, hum_uv.max(), -hum_uv.min())
        if peak_uv and not method_named(method).published:
            signal.samples_uv[start:end] -= hum_uv
    return signal, float(peak_uv)


def pattern_of(signal: Signal, method: str) -> Interference | None:
    """Measure the interference pattern of a signal from `prepare`.

    The pattern must not depend on the method, so the hum is subtracted here if `prepare` left it in.
    """
    if method_named(method).published:
        signal = dataclasses.replace(signal, samples_uv=signal.samples_uv - mains.hum(signal.samples_uv))
    return measure_interference(signal)
