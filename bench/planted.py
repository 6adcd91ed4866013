"""Measures how accurately the sorter finds a real potential that is planted at known times in another recording.

The potential and the recording come from different N2001 subjects. The firing times, and the small changes of size from
one firing to the next, are drawn at random.

Run `python -m bench.planted`.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import joblib
import numpy as np

from bench.tables import data_folder, print_table
from needlemg import Recording, analyze, read
from needlemg.conditioning import condition
from needlemg.conditioning.interpolation import subtract
from needlemg.recording import RATE_HZ, Floats
from needlemg.sorting.agreement import compare

PATTERNS = ("regular", "irregular", "from part-way", "doublets")
TRIALS = 60  # the number of trials for each pattern of firing
_RATES_HZ = (7, 14)
_VARIATION = {"irregular": 0.45}  # the coefficient of variation of the intervals between firings
_USUAL_VARIATION = 0.13
_LEAST_INTERVAL_S = 0.025
_DOUBLET_EVERY, _DOUBLET_S = 6, (0.008, 0.015)
_SIZE_VARIATION = 0.04
_EDGE_S = 0.05
# A user would trust an estimate of _TRUSTED or more, and is misled if the true accuracy is under _UNTRUSTWORTHY.
_TRUSTED, _UNTRUSTWORTHY = 0.95, 0.85


class Donor(NamedTuple):
    """A real potential that can be planted, and the subject it came from."""

    subject: str
    waveform_uv: Floats


class Trial(NamedTuple):
    accuracy: float
    estimate: float | None  # the sorter's own estimate of the accuracy


def recordings(data: Path) -> list[Path]:
    """Return the headers of N2001's recordings of ALS, control and myopathy subjects."""
    return sorted(data.glob("n2001/[ACM]*/*.hea"))


def donors(data: Path) -> list[Donor]:
    """Return the largest counted unit of every sixth recording."""
    found = []
    for path in recordings(data)[2::6]:
        counted = [unit for unit in analyze(read(path)).units if not unit.flaw]
        found += [Donor(path.parent.name, unit.waveform_uv) for unit in counted[:1]]
    return found


def train_s(pattern: str, seconds: float, random: np.random.Generator) -> Floats:
    interval_s, variation = 1 / random.uniform(*_RATES_HZ), _VARIATION.get(pattern, _USUAL_VARIATION)
    intervals_s = random.gamma(variation**-2, interval_s * variation**2, round(2 * seconds / interval_s))
    start_s = random.uniform(0.4, 0.7) * seconds if pattern == "from part-way" else _EDGE_S
    times_s = start_s + np.cumsum(np.maximum(intervals_s, _LEAST_INTERVAL_S))
    if pattern == "doublets":
        firsts_s = times_s[::_DOUBLET_EVERY]
        times_s = np.union1d(times_s, firsts_s + random.uniform(*_DOUBLET_S, len(firsts_s)))
    return times_s[times_s < seconds - _EDGE_S]


def planted(data: Path, given: Sequence[Donor], pattern: str, seed: int) -> tuple[Recording, Floats]:
    """Return a recording with one donor's train added to it, and that train."""
    random = np.random.default_rng([seed, PATTERNS.index(pattern)])
    donor = given[int(random.integers(len(given)))]
    hosts = [path for path in recordings(data) if path.parent.name != donor.subject]
    samples_uv = condition(read(hosts[random.integers(len(hosts))])).samples_uv.astype(np.float32)
    times_s = train_s(pattern, len(samples_uv) / RATE_HZ, random)
    subtract(samples_uv, times_s * RATE_HZ, -donor.waveform_uv, random.normal(1, _SIZE_VARIATION, len(times_s)))
    return Recording(samples_uv.astype(np.float64), RATE_HZ, polarity="true"), times_s


def trial(data: Path, given: Sequence[Donor], pattern: str, seed: int) -> Trial:
    """Plant one train, decompose the recording, and return the train's true and estimated accuracy."""
    recording, times_s = planted(data, given, pattern, seed)
    analysis = analyze(recording)
    pair = compare({1: times_s}, analysis.firings_s).pairs[0]
    return Trial(pair.accuracy, analysis.units[pair.other - 1].estimated_accuracy if pair.other else None)


def row(name: str, trials: Sequence[Trial]) -> tuple[str, ...]:
    accuracies = np.array([each.accuracy for each in trials])
    trusted = accuracies[[(each.estimate or 0) >= _TRUSTED for each in trials]]
    misplaced = f"{np.sum(trusted < _UNTRUSTWORTHY)} of {len(trusted)}"
    return name, f"{accuracies.mean():.3f}", f"{np.median(accuracies):.3f}", misplaced


def main() -> None:
    data = data_folder()
    given, parallel = donors(data), joblib.Parallel(n_jobs=-1)
    trials = {
        pattern: parallel(joblib.delayed(trial)(data, given, pattern, seed) for seed in range(1000, 1000 + TRIALS))
        for pattern in PATTERNS
    }
    headings = (
        "Firing",
        "Mean accuracy",
        "Median",
        f"Estimated at {_TRUSTED} or more, and truly under {_UNTRUSTWORTHY}",
    )
    print_table(headings, (row(*each) for each in trials.items()))


if __name__ == "__main__":
    main()
