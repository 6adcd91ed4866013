"""Measures the accuracy of decomposition while the needle moves.

Real recordings are altered to sway in gain and shape, and simulated recordings move the needle among the fibres.

Run `python -m bench.drift`.
"""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from bench import cases
from bench.cases import Firings
from bench.tables import data_folder, print_table
from needlemg import Recording, analyze, read
from needlemg.diagnosis.training.alterations import altered, drifting
from needlemg.recording import Floats
from needlemg_sim import synthesize

# Each change gives the sway of the gain, the sway of the signal above 700 Hz, and whether the signal comes in bursts.
CHANGES = {
    "Gain": (0.5, 0.0, False),
    "Shape": (0.0, 0.6, False),
    "Gain and shape": (0.5, 0.6, False),
    "Bursts": (0.0, 0.0, True),
    "Bursts, gain and shape": (0.5, 0.6, True),
}
SWAYS = tuple(itertools.product((1.5, 2, 3, 4), (0.0, 2.0, 4.0)))  # period in s, phase
SYNTHETIC: dict[str, dict[str, Any]] = {
    "Sway of 0.15 mm every 3 s": {"drift_mm": 0.15},
    "Sway of 0.3 mm every 3 s": {"drift_mm": 0.3},
    "The same, in bursts": {"drift_mm": 0.3, "bursts": (1.6, 3)},
    "A jump to a new site": {"moves_s": (5,)},
}
SYNTHETIC_SEEDS = range(2000, 2024)  # tuning used seeds under 200
_BURST_S, _CYCLE_S, _EDGE_S = 1.6, 3, 0.02
_PAUSE_NOISE_UV = 3


def changed(
    recording: Recording, truth: Firings, change: str, period_s: float, phase: float
) -> tuple[Recording, Firings]:
    """Return a recording and its true firings after one of the CHANGES."""
    gain, shape, in_bursts = CHANGES[change]
    recording = altered(recording, drifting(period_s, gain=gain, shape=shape, phase=phase))
    if not in_bursts:
        return recording, truth

    def gate(times_s: Floats) -> Floats:
        return np.interp((times_s + phase) % _CYCLE_S, [0, _EDGE_S, _BURST_S - _EDGE_S, _BURST_S], [0, 1, 1, 0])

    times_s = np.arange(len(recording.samples_uv)) / recording.rate_hz
    noise_uv = np.random.default_rng(0).normal(0, _PAUSE_NOISE_UV, len(times_s)) * (1 - gate(times_s))
    gated = Recording(recording.samples_uv * gate(times_s) + noise_uv, recording.rate_hz)
    return gated, {unit: each[gate(each) > 0.5] for unit, each in truth.items()}


def counts(recording: Recording, truth: Firings) -> tuple[int, int, int]:
    """Return the numbers of correct, missed and false firings that the default method gives."""
    return cases.agreement(truth, "pursuit", recording).counts


def r00108_counts(data: Path, change: str, period_s: float, phase: float) -> tuple[int, int, int]:
    return counts(*changed(*cases.r00108(data, "as recorded"), change, period_s, phase))


def n2001_counts(path: Path, change: str, period_s: float, phase: float) -> tuple[int, int, int]:
    """Score an altered recording against the units, other than distant ones, that are found in the unaltered one."""
    recording = read(path)
    near = {unit.id: unit.firings_s for unit in analyze(recording).units if not unit.distant}
    return counts(*changed(recording, near, change, period_s, phase))


def synthetic_counts(seed: int, options: dict[str, Any]) -> tuple[int, int, int]:
    pattern = ("normal", "myopathic", "neurogenic")[seed % 3]
    emg = synthesize(pattern, seconds=10, units=3 + seed % 4, seed=seed, **options)
    return counts(emg.recording, cases.truth_of(emg))


def accuracies(work: Iterator[Any]) -> str:
    """Run the jobs, and format the accuracy over all firings, with that of the worst recording in brackets."""
    found = np.array(joblib.Parallel(n_jobs=-1)(work))
    return f"{found[:, 0].sum() / found.sum():.3f} ({(found[:, 0] / np.maximum(found.sum(axis=1), 1)).min():.2f})"


def main() -> None:
    data = data_folder()
    paths = sorted(data.glob("n2001/[ACM]*/*.hea"))[3::10]
    rows = (
        (
            change,
            accuracies(joblib.delayed(r00108_counts)(data, change, *sway) for sway in SWAYS),
            accuracies(
                joblib.delayed(n2001_counts)(path, change, *sway) for path, sway in zip(paths, itertools.cycle(SWAYS))
            ),
        )
        for change in CHANGES
    )
    print_table(("Change", f"R00108, {len(SWAYS)} sways", f"{len(paths)} of N2001"), rows)
    synthetic = (
        (name, accuracies(joblib.delayed(synthetic_counts)(seed, options) for seed in SYNTHETIC_SEEDS))
        for name, options in SYNTHETIC.items()
    )
    print_table(("The fibre model", f"{len(SYNTHETIC_SEEDS)} recordings"), synthetic)


if __name__ == "__main__":
    main()
