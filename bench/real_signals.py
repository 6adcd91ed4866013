"""Measures how well the default sorting method holds up on real signals.

The tests include a breathing diaphragm, recordings with added noise, and a comparison with another program's trains.
`python -m bench.decomposition` prints these tables after its own.
"""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import joblib
import numpy as np
from scipy import signal, stats

from bench import cases
from bench.tables import print_table
from needlemg import Recording, analyze, read
from needlemg.analysis.editing.trains import near
from needlemg.conditioning import condition, windows
from needlemg.formats import eaf
from needlemg.measurement.firing import usual_interval
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats
from needlemg.sorting.agreement import Agreement, compare

DIAPHRAGM_VARIANTS = ("as recorded", "rounded to 16 bits", "with 1% of noise", "reversed", "at 20 kHz", "inverted")
NOISE_UV, MOVED_MS = 1, 1
_BEFORE_ANNOTATION_S = 0.05
# A regular train has this many firings, and this share of its intervals within 30% of the usual interval.
_MIN_REGULAR_FIRINGS, _REGULAR_SHARE = 40, 0.7
_TOGETHER_S, _TOGETHER_SHARE, _ALIKE = 0.025, 0.15, 0.85
_HALF = 4 * SAMPLES_PER_MS


def diaphragm(data: Path, variant: str, method: str = "pursuit") -> tuple[float, float]:
    """Return the accuracy for the diaphragm's largest annotated unit, and for its second.

    The second unit is scored only in the breath in which it is annotated.
    """
    whole = read(data / "diaphragm/diaphragm.hea")
    samples_uv, rate_hz = whole.samples_uv, whole.rate_hz
    match variant:
        case "rounded to 16 bits":
            step_uv = np.abs(samples_uv).max() / 2**15
            samples_uv = np.rint(samples_uv / step_uv) * step_uv
        case "with 1% of noise":
            samples_uv = samples_uv + np.random.default_rng(0).normal(0, samples_uv.std() / 100, len(samples_uv))
        case "reversed":
            samples_uv = samples_uv[::-1]
        case "at 20 kHz":
            samples_uv, rate_hz = signal.resample_poly(samples_uv, 4, 5), 0.8 * rate_hz
        case "inverted":
            samples_uv = -samples_uv
    found = cases.firings_by(method, Recording(samples_uv, rate_hz))
    if variant == "reversed":
        found = {unit: whole.seconds - each[::-1] for unit, each in found.items()}
    largest, second = sorted(eaf.read(data / "diaphragm/diaphragm.eaf").values(), key=lambda train: train[0])
    late = {unit: each[each > second[0] - _BEFORE_ANNOTATION_S] for unit, each in found.items()}
    return compare({1: largest}, found).pairs[0].accuracy, compare({1: second}, late).pairs[0].accuracy


def after_noise(path: Path) -> list[float]:
    """Add noise, and return how many ms each counted unit's duration moves, or NaN if the unit is not found again."""
    recording = read(path)
    noise_uv = np.random.default_rng(0).normal(0, NOISE_UV, len(recording.samples_uv))
    before, after = analyze(recording), analyze(Recording(recording.samples_uv + noise_uv, recording.rate_hz))
    pairs = compare(before.firings_s, after.firings_s).pairs
    return [
        abs(after.units[pair.other - 1].duration_ms - unit.duration_ms)
        if pair.other and pair.accuracy >= cases.SAME_UNIT
        else np.nan
        for unit, pair in zip(before.units, pairs, strict=False)
        if unit.grade != "poor"
    ]


def units_when_scrambled(path: Path) -> int:
    """Return how many units are found after the spectrum's phases are randomised, which destroys every potential."""
    recording = read(path)
    spectrum = np.fft.rfft(recording.samples_uv)
    spectrum *= np.exp(2j * np.pi * np.random.default_rng(0).random(len(spectrum)))
    return len(analyze(Recording(np.fft.irfft(spectrum), recording.rate_hz)).units)


def halves(path: Path) -> int:
    """Count the pairs of units that may be two halves of one unit.

    Such units are alike and hardly ever fire together, whereas two real units sometimes fire together by chance.
    """
    count = 0
    for longer, shorter in itertools.combinations(
        sorted(analyze(read(path)).units, key=lambda e: -len(e.firings_s)), 2
    ):
        if near(shorter.firings_s, longer.firings_s, _TOGETHER_S).mean() < _TOGETHER_SHARE:
            one, other = (np.diff(each.waveform_uv) for each in (longer, shorter))
            likeness = 2 * np.correlate(one, other, "same").max() / (one @ one + other @ other)
            if likeness > _ALIKE:
                count += 1
    return count


class Missed(NamedTuple):
    recording: str
    train: int
    firings: int
    amplitude_uv: int
    slope_uv_ms: int
    locked_to_a_unit: bool


def regular_trains(opinion: Path, data: Path) -> tuple[int, list[Missed]]:
    """Return how many of the other program's trains are regular, and those of them that needlemg did not find."""
    recording = read(next(data.glob(f"n2001/[ACM]*/{opinion.stem}.hea")))
    ours, samples_uv = cases.firings_by("pursuit", recording), condition(recording).samples_uv
    theirs = {
        number: train
        for number, train in eaf.read(opinion).items()
        if len(train) >= _MIN_REGULAR_FIRINGS and usual_interval(train)[1] >= _REGULAR_SHARE
    }
    missed = []
    for number, train in theirs.items():
        if compare({number: train}, ours).pairs[0].hits < len(train) / 2:
            mean_uv = windows.cut(samples_uv, np.rint(train * RATE_HZ).astype(np.int64) - _HALF, 2 * _HALF).mean(axis=0)
            slope = np.abs(np.gradient(mean_uv)).max() * SAMPLES_PER_MS
            locked = any(_locked(train, each) for each in ours.values())
            missed.append(Missed(opinion.stem, number, len(train), round(np.ptp(mean_uv)), round(slope), locked))
    return len(theirs), missed


def _locked(train_s: Floats, other_s: Floats) -> bool:
    """Say whether a train follows another as a satellite potential would.

    Half of the train's firings must lie at one fixed lag, of up to 40 ms, from the other train's.
    """
    shifted = (compare({1: train_s + lag_s}, {1: other_s}) for lag_s in np.arange(-0.04, 0.041, 0.008))
    return any(each.counts[0] >= len(train_s) / 2 for each in shifted)


def rows(data: Path, paths: Sequence[Path]) -> Iterator[tuple[str, str]]:
    parallel = joblib.Parallel(n_jobs=-1)
    scores = np.array(parallel(joblib.delayed(diaphragm)(data, each) for each in DIAPHRAGM_VARIANTS))
    for name, (first, *others) in zip(("largest", "second"), scores.T, strict=True):
        yield f"Diaphragm, the {name} annotated unit", f"{first:.2f} ({min(others):.2f} to {max(others):.2f})"
    moves_ms = np.concatenate(parallel(joblib.delayed(after_noise)(path) for path in paths))
    back = np.isfinite(moves_ms)
    yield f"Of {len(back)} counted units, those that come back after {NOISE_UV} µV of noise", f"{back.mean():.1%}"
    yield f"Of those, durations that move by over {MOVED_MS} ms", f"{np.mean(moves_ms[back] > MOVED_MS):.1%}"
    yield "Units that may be another's second half", str(sum(parallel(joblib.delayed(halves)(path) for path in paths)))
    few = paths[::10]
    found = sum(parallel(joblib.delayed(units_when_scrambled)(path) for path in few))
    yield f"Units in {len(few)} recordings with their phases scrambled", str(found)
    sums = parallel(
        joblib.delayed(cases.added)(each) for each in cases.n2001_pairs(data, 3 * cases.PAIRS)[-cases.PAIRS :]
    )
    pairs = [(pair, analysis) for agreement, analysis in sums for pair in agreement.pairs]
    accuracy = Agreement(tuple(pair for pair, _ in pairs)).accuracy
    yield f"Two recordings added, on the {len(pairs)} units that count in each", f"{accuracy:.3f}"
    true, estimated = np.transpose(
        [
            (pair.accuracy, own.units[pair.other - 1].estimated_accuracy)
            for pair, own in pairs
            if pair.other and pair.accuracy > 0.2 and own.units[pair.other - 1].estimated_accuracy is not None
        ]
    )
    figures = f"{stats.spearmanr(true, estimated).statistic:.2f}; {np.median(np.abs(true - estimated)):.2f}"
    yield "Their estimated accuracy against the true: rank correlation; median error", figures
    for words, own in (("0.9 or more", estimated >= 0.9), ("under 0.8", estimated < 0.8)):
        yield f"The true accuracy of the {own.sum()} that are estimated at {words}", f"{true[own].mean():.2f}"


def report(data: Path) -> None:
    print_table(("Real signals", "pursuit"), rows(data, sorted(data.glob("n2001/[ACM]*/*.hea"))))
    counts, missed = zip(
        *(regular_trains(each, data) for each in sorted(data.glob("n2001-second-*/*.eaf"))), strict=True
    )
    headings = (
        f"Missed, of {sum(counts)} regular trains",
        "Train",
        "Firings",
        "µV",
        "Steepest µV/ms",
        "Locked to a unit",
    )
    print_table(headings, (each for some in missed for each in some))
