"""Sorts potentials by their measured parameters (Pattichis et al. 1995, sections II-B to II-D).

The stages are extraction, selection and parametric pattern recognition.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from needlemg.conditioning import Signal
from needlemg.measurement import cursors
from needlemg.measurement.parameters import Parameters, measure
from needlemg.measurement.units import DURATION_LIMITS_MS, MIN_AMPLITUDE_UV
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats

HIGH_PASS_HZ = 250
EXTRACTION_UV = 40
EXTRACTION_MS = 3
BASELINE_FROM_MS = 6  # before the potential's beginning
BASELINE_MS = 3
MIN_PHASES = 2
MAX_RISE_TIME_MS = 1.5
POLYPHASIC_PHASES = 4  # a potential with more phases is exempt from the limit on rise time
MIN_SET = 3
AMPLITUDE_RATIO = 1.5
SPIKE_DURATION_RATIO = 1.2
MEDIAN_TOLERANCE = 0.2

_TAIL_MS = 20  # the paper does not say how far past its end a potential is measured


@dataclass(frozen=True)
class Potential:
    peak: int
    parameters: Parameters


def sort(signal: Signal) -> list[Floats]:
    selected = [potential for potential in extract(signal) if is_selected(potential.parameters)]
    return [np.unique([potential.peak for potential in each]).astype(np.float64) for each in group(selected)]


def extract(signal: Signal) -> Iterator[Potential]:
    """Yield each potential that crosses the extraction threshold, with its parameters."""
    from scipy import signal as filters  # slow to import, and no other method needs it

    samples_uv = signal.samples_uv
    sharp_uv = filters.sosfiltfilt(filters.butter(2, HIGH_PASS_HZ, "high", fs=RATE_HZ, output="sos"), samples_uv)
    loud = np.flatnonzero((np.abs(sharp_uv) > EXTRACTION_UV) & signal.usable)
    for burst in np.split(loud, np.flatnonzero(np.diff(loud) > EXTRACTION_MS * SAMPLES_PER_MS) + 1):
        if not len(burst) or (start := burst[0] - BASELINE_FROM_MS * SAMPLES_PER_MS) < 0:
            continue
        window_uv = samples_uv[start : burst[-1] + _TAIL_MS * SAMPLES_PER_MS]
        window_uv = window_uv - window_uv[: BASELINE_MS * SAMPLES_PER_MS].mean()
        inside = slice(burst[0] - start, burst[-1] - start + 1)
        peak = inside.start + int(np.argmin(window_uv[inside]))
        yield Potential(start + peak, measure(window_uv, *cursors.by_1995(window_uv, around=peak)))


def is_selected(parameters: Parameters) -> bool:
    return (
        parameters.phases >= MIN_PHASES
        and (parameters.rise_time_ms <= MAX_RISE_TIME_MS or parameters.phases > POLYPHASIC_PHASES)
        and parameters.amplitude_uv >= MIN_AMPLITUDE_UV
        and DURATION_LIMITS_MS[0] < parameters.duration_ms < DURATION_LIMITS_MS[1]
    )


def group(potentials: list[Potential]) -> list[list[Potential]]:
    """Group the potentials by the paper's five steps.

    Each step divides or thins the sets of the step before, and drops any set of fewer than three potentials.
    """
    steps: list[Callable[[list[Potential]], list[list[Potential]]]] = [
        lambda each: _by_ratio(each, "phases", 1),
        lambda each: _by_ratio(each, "amplitude_uv", AMPLITUDE_RATIO),
        lambda each: _by_ratio(each, "spike_duration_ms", SPIKE_DURATION_RATIO),
        lambda each: [_near_median(each, "initial_duration_ms")],
        lambda each: [_near_median(each, "duration_ms")],
    ]
    sets = [potentials]
    for step in steps:
        sets = [part for each in sets for part in step(each) if len(part) >= MIN_SET]
    return sets


def _by_ratio(potentials: list[Potential], name: str, ratio: float) -> list[list[Potential]]:
    sets: list[list[Potential]] = []
    for potential in sorted(potentials, key=lambda each: getattr(each.parameters, name)):
        if not sets or getattr(potential.parameters, name) > ratio * getattr(sets[-1][0].parameters, name):
            sets.append([])
        sets[-1].append(potential)
    return sets


def _near_median(potentials: list[Potential], name: str) -> list[Potential]:
    median = np.median([getattr(each.parameters, name) for each in potentials])
    return [each for each in potentials if abs(getattr(each.parameters, name) - median) <= MEDIAN_TOLERANCE * median]
