"""Warns of a recording whose samples are implausible, damaged or too coarse, before any analysis."""

from collections.abc import Iterator

import numpy as np

from needlemg.recording import CORRUPT_NOTE, DAMAGE_NOTE, FRONT_END_NOTE, UNKNOWN, UNKNOWN_SCALE, Recording

MIN_MEASURING_RATE_HZ = 8000  # a rise time of 0.25 ms needs two samples
_CHECK_UNIT = "Check its unit. If the file holds an amplifier's output in volts, --unit says what a volt stands for."
_JUDGED_SAMPLES = 1_000_000
_MAX_STEP_UV = 15
_PLAUSIBLE_SPAN_UV = (20, 50_000)


def about_samples(recording: Recording) -> Iterator[str]:
    """Yield a warning for each problem with the recording's scale, amplitude, integrity or resolution."""
    if recording.notes.get(FRONT_END_NOTE) == UNKNOWN:
        yield UNKNOWN_SCALE
    span_uv = np.fmax.reduce(recording.samples_uv) - np.fmin.reduce(recording.samples_uv)
    if span_uv and not np.isnan(span_uv) and not _PLAUSIBLE_SPAN_UV[0] <= span_uv <= _PLAUSIBLE_SPAN_UV[1]:
        yield f"The signal spans {span_uv:.3g} µV, an implausible amplitude for needle EMG. {_CHECK_UNIT}"
    if lines := recording.notes.get(CORRUPT_NOTE):
        yield f"Damaged values were taken as missing samples, at line {lines} of the text."
    if damage := recording.notes.get(DAMAGE_NOTE):
        yield damage
    if coarse := coarseness(recording):
        yield coarse


def too_large(recording: Recording) -> bool:
    """Say whether the signal spans more than any muscle gives, even without its few largest samples."""
    samples_uv = recording.samples_uv[:: len(recording.samples_uv) // _JUDGED_SAMPLES + 1]
    samples_uv = samples_uv[~np.isnan(samples_uv)]
    return len(samples_uv) > 0 and bool(np.ptp(np.percentile(samples_uv, [0.5, 99.5])) > _PLAUSIBLE_SPAN_UV[1])


def coarseness(recording: Recording) -> str:
    """Return the reason why the sampling is too coarse to measure potentials, or "" if it is fine enough."""
    if recording.rate_hz < MIN_MEASURING_RATE_HZ:
        return f"A sampling rate of {recording.rate_hz:g} Hz is too low to measure rise times, turns and amplitudes."
    steps_uv = np.abs(np.diff(recording.samples_uv[:100_000]))
    steps_uv = steps_uv[steps_uv > 0]
    if len(steps_uv) and steps_uv.min() > _MAX_STEP_UV:
        return f"Steps of {steps_uv.min():.3g} µV are too coarse to find where a potential begins and ends."
    return ""
