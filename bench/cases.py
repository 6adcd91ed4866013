"""Provides recordings whose firings are known, and scores decompositions against those firings.

The benchmarks use these cases, and so do the tests that require a minimum accuracy.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from scipy import signal

from needlemg import Recording, analyze, read
from needlemg.analysis.result import Analysis
from needlemg.formats import eaf, firings
from needlemg.measurement import cursors
from needlemg.measurement.parameters import measure
from needlemg.recording import Floats
from needlemg.sorting.agreement import Agreement, compare
from needlemg_sim.synthesis import SyntheticEmg, synthesize

Firings = dict[int, Floats]
Sorter = Callable[[Recording], Firings]
R00108_VARIANTS = ("as recorded", "inverted", "rescaled", "reversed", "resampled", "slowed", "hum and wander")
PAIRS = 40  # the number of pairs of recordings that are added together
FOUND_AT = 0.8  # the accuracy at which a unit is considered found
SAME_UNIT = 0.5  # the accuracy at which two trains are one unit's
_FAINT_ANNOTATED_S = 2
_SLOWED = 1.4


def r00108(data: Path, variant: str) -> tuple[Recording, Firings]:
    """Return the recording R00108 and its annotated firings, altered as one of R00108_VARIANTS."""
    samples_uv, rate_hz = read(data / "r00108/R00108.hea").samples_uv, 10_000.0
    truth = eaf.read(data / "r00108/R00108.eaf").trains_s
    times_s = np.arange(len(samples_uv)) / rate_hz
    match variant:
        case "inverted":
            samples_uv = -samples_uv
        case "rescaled":
            samples_uv = 0.15 * samples_uv
        case "reversed":
            samples_uv, truth = samples_uv[::-1], {unit: times_s[-1] - each[::-1] for unit, each in truth.items()}
        case "resampled":
            samples_uv, rate_hz = signal.resample_poly(samples_uv, 4, 5), 8000
        case "slowed":
            rate_hz, truth = rate_hz / _SLOWED, {unit: _SLOWED * each for unit, each in truth.items()}
        case "hum and wander":
            for hz, amplitude_uv in ((60, 300), (180, 60), (0.7, 1000)):
                samples_uv = samples_uv + amplitude_uv * np.sin(2 * np.pi * hz * times_s)
    return Recording(samples_uv, rate_hz), truth


def as_recorded(found: Firings, variant: str, recording: Recording) -> Firings:
    """Convert the firings that were found in a variant of R00108 to their times in the original recording."""
    if variant == "reversed":
        return {unit: recording.seconds - each[::-1] for unit, each in found.items()}
    return {unit: each / _SLOWED for unit, each in found.items()} if variant == "slowed" else found


def synthetic(seed: int) -> SyntheticEmg:
    """Return a simulated recording whose pattern, number of units and noise all follow from the seed."""
    pattern = ("normal", "myopathic", "neurogenic")[seed % 3]
    return synthesize(pattern, units=2 + seed % 5, noise_uv=3 + seed % 4, seed=seed)


def truth_of(emg: SyntheticEmg) -> Firings:
    return dict(enumerate(unit.firings_s for unit in emg.units))


def firings_by(method: str | Sorter, recording: Recording) -> Firings:
    return analyze(recording, method).firings_s if isinstance(method, str) else method(recording)


def agreement(truth: Firings, method: str | Sorter, recording: Recording) -> Agreement:
    """Decompose a recording with a named method or another sorter, and score the result against the true firings."""
    if not isinstance(method, str):
        return compare(truth, method(recording))
    return beside_annotation(truth, analyze(recording, method))


def beside_annotation(truth: Firings, analysis: Analysis) -> Agreement:
    """Score an analysis against an annotation, allowing for the faint units that annotations leave out.

    An unmatched unit is not scored as false if it is distant, or if it does not count and is smaller than every
    annotated unit.
    """
    paired = {pair.other for pair in compare(truth, analysis.firings_s).pairs if pair.accuracy >= SAME_UNIT}
    least_uv = min((unit.amplitude_uv for unit in analysis.units if unit.id in paired), default=0)
    faint = [unit for unit in analysis.units if unit.distant or (unit.flaw and unit.amplitude_uv < least_uv)]
    scored = [unit for unit in analysis.units if unit.id in paired or unit not in faint]
    return compare(truth, {unit.id: unit.firings_s for unit in scored})


def faint_units(data: Path, found: Firings) -> list[float]:
    """Return the accuracy for each of R00108's two faint units over the first 2 s, where they are annotated."""
    truth = firings.read(data / "r00108/faint-units.csv")
    early = {unit: each[each < _FAINT_ANNOTATED_S] for unit, each in found.items()}
    return [pair.accuracy for pair in compare(truth, early).pairs[: len(truth)]]


def score_synthetic(cases: Sequence[SyntheticEmg], method: str | Sorter) -> dict[str, float]:
    """Return the accuracy over all firings, the share of units found, and those units' median errors of measurement."""
    counts, found, errors = np.zeros(3), 0, []
    for emg in cases:
        analysis = analyze(emg.recording, method) if isinstance(method, str) else None
        scored = (
            beside_annotation(truth_of(emg), analysis) if analysis else agreement(truth_of(emg), method, emg.recording)
        )
        counts += scored.counts
        found += scored.units_reaching(FOUND_AT)
        for true, pair in zip(emg.units, scored.pairs, strict=False):
            if analysis and pair.other and pair.accuracy >= FOUND_AT:
                unit = analysis.units[pair.other - 1]
                expected = measure(true.template_uv, *cursors.place(analysis.duration_rule, true.template_uv, None))
                errors.append(
                    (unit.amplitude_uv / expected.amplitude_uv - 1, unit.duration_ms / expected.duration_ms - 1)
                )
    amplitude_error, duration_error = np.median(np.abs(errors), axis=0) if errors else (np.nan, np.nan)
    return {
        "accuracy": counts[0] / counts.sum(),
        "found": found / sum(len(emg.units) for emg in cases),
        "amplitude_error": amplitude_error,
        "duration_error": duration_error,
    }


def n2001_pairs(data: Path, count: int, groups: str = "ACM") -> list[tuple[Path, Path]]:
    """Return random pairs of N2001 recordings, in which no recording is used twice.

    `groups` chooses the subjects by their initial: A for ALS, C for control and M for myopathy.
    """
    headers = sorted(data.glob(f"n2001/[{groups}]*/*.hea"))
    chosen = np.random.default_rng(2).permutation(len(headers))[: 2 * min(count, len(headers) // 2)].reshape(-1, 2)
    return [(headers[first], headers[second]) for first, second in chosen]


def added(paths: tuple[Path, Path]) -> tuple[Agreement, Analysis]:
    """Analyse the sum of two recordings, and return its agreement with the truth, and the analysis.

    The truth is the units that count when each recording is analysed alone.
    """
    first, second = map(read, paths)
    alone = [unit.firings_s for each in (first, second) for unit in analyze(each).units if not unit.flaw]
    together = analyze(Recording(first.samples_uv + second.samples_uv, first.rate_hz))
    return Agreement(compare(dict(enumerate(alone)), together.firings_s).pairs[: len(alone)]), together
