"""Turns every set of recordings into trials, which score a change to the default sorting method in about a minute.

`bench.mechanisms` runs these trials.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from bench import cases, drift, planted, real_signals
from bench.cases import Firings
from needlemg import Recording, analyze, read
from needlemg.recording import Floats
from needlemg.sorting.agreement import compare

Scores = dict[str, list[float]]  # by measure; a measure is the mean of its values over all the trials
Trial = Callable[[], Scores]

SECONDS = "N2001, seconds"
_PLANTED_TRIALS, _ADDED_PAIRS, _JOINED_SITES, _REPEATS, _LONG_REPEATS = 16, 16, 4, 4, 16


def trials(data: Path) -> Iterator[Trial]:
    """Yield every trial, as a function that returns its scores.

    A truth that comes from analysing separate sites is worked out here, before the method is changed, so that it stays
    the same for every change.
    """
    paths, donors = planted.recordings(data), planted.donors(data)
    for subject in sorted({path.parent.name for path in paths}):
        sites = [read(path) for path in paths if path.parent.name == subject][:_JOINED_SITES]
        yield partial(_known_trains, "Sites joined", *joined(sites, [_counted(each) for each in sites]))
        recording, truth = joined(sites[:1] * _REPEATS, [_counted(sites[0])] * _REPEATS, same_units=True)
        yield partial(_known_trains, "A site repeated", recording, truth)
    yield from (partial(_long, next(path for path in paths if path.parent.name == each)) for each in ("C01", "C04"))
    yield from (partial(_diaphragm, data, variant) for variant in real_signals.DIAPHRAGM_VARIANTS)
    yield from (partial(_r00108, data, variant) for variant in cases.R00108_VARIANTS)
    yield from (partial(_swaying, data, change, sway) for change in drift.CHANGES for sway in drift.SWAYS[::4])
    for options in drift.SYNTHETIC.values():
        yield from (partial(_fibre_model, seed, options) for seed in drift.SYNTHETIC_SEEDS)
    for pair in cases.n2001_pairs(data, _ADDED_PAIRS):
        first, second = map(read, pair)
        truth = dict(enumerate([*_counted(first), *_counted(second)]))
        yield partial(_known_trains, "Two added", Recording(first.samples_uv + second.samples_uv, first.rate_hz), truth)
    for pattern in planted.PATTERNS:
        yield from (partial(_planted, data, donors, pattern, seed) for seed in range(_PLANTED_TRIALS))
    yield from (partial(_as_recorded, path) for path in paths)


def joined(
    sites: list[Recording], trains_s: list[list[Floats]], *, same_units: bool = False
) -> tuple[Recording, Firings]:
    """Join recordings end to end, and return the result with their trains shifted to its times."""
    starts_s = np.cumsum([0, *(each.seconds for each in sites)])
    shifted = [[train + start_s for train in own] for own, start_s in zip(trains_s, starts_s, strict=False)]
    trains = map(np.concatenate, zip(*shifted, strict=True)) if same_units else (t for own in shifted for t in own)
    return Recording(np.concatenate([each.samples_uv for each in sites]), sites[0].rate_hz), dict(enumerate(trains))


def _counted(recording: Recording) -> list[Floats]:
    return [unit.firings_s for unit in analyze(recording).units if not unit.flaw]


def _known_trains(measure: str, recording: Recording, truth: Firings) -> Scores:
    return {measure: [pair.accuracy for pair in compare(truth, analyze(recording).firings_s).pairs[: len(truth)]]}


def _long(path: Path) -> Scores:
    """Score the number of units in a recording, as a share of the number found when it is repeated many times."""
    once = read(path)
    repeated = Recording(np.tile(once.samples_uv, _LONG_REPEATS), once.rate_hz)
    return {"No units added by length": [min(1, len(analyze(once).units) / len(analyze(repeated).units))]}


def _diaphragm(data: Path, variant: str) -> Scores:
    largest, second = real_signals.diaphragm(data, variant)
    return {"Diaphragm 1": [largest], "Diaphragm 2": [second]}


def _r00108(data: Path, variant: str) -> Scores:
    recording, truth = cases.r00108(data, variant)
    analysis = analyze(recording)
    faint = cases.faint_units(data, cases.as_recorded(analysis.firings_s, variant, recording))
    return {"R00108": [cases.beside_annotation(truth, analysis).accuracy], "Faint units": faint}


def _swaying(data: Path, change: str, sway: tuple[float, float]) -> Scores:
    counts = drift.r00108_counts(data, change, *sway)
    return {"R00108 swaying": [counts[0] / sum(counts)]}


def _fibre_model(seed: int, options: dict[str, object]) -> Scores:
    counts = drift.synthetic_counts(seed, options)
    return {"Simulated jump" if "moves_s" in options else "Simulated sway": [counts[0] / sum(counts)]}


def _planted(data: Path, donors: list[planted.Donor], pattern: str, seed: int) -> Scores:
    measure = f"Planted {pattern}" if pattern in ("irregular", "doublets") else "Planted regular"
    return {measure: [planted.trial(data, donors, pattern, seed).accuracy]}


def _as_recorded(path: Path) -> Scores:
    began = time.process_time()
    back = np.isfinite(real_signals.after_noise(path))
    return {SECONDS: [(time.process_time() - began) / 2], "Back after noise": list(back)}
