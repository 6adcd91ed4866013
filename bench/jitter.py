"""Measures the error in the jitter of simulated fibres, recorded through the simulated circuit and the RP2040's ADC.

Run `python -m bench.jitter`.
"""

from collections.abc import Iterator

import joblib
import numpy as np

from bench.tables import print_table
from needlemg import Recording, analyze
from needlemg.measurement.jitter import FibrePair
from needlemg.recording import RATE_HZ
from needlemg_sim import front_end
from needlemg_sim.synthesis.junctions import TruePair, synthesize_pairs

JITTERS_US = (10, 20, 40, 60, 80, 100)
SEEDS = range(100, 120)  # the design used seeds under 20
_CONVERSIONS = 16  # the number of conversions that the firmware averages into a sample


def through_the_board(recording: Recording) -> Recording:
    gain = front_end.GAINS[0]
    pieces = front_end.conversions(front_end.through_circuit(recording.samples_uv), gain, "RP2040", _CONVERSIONS)
    codes = np.rint(np.concatenate(list(pieces)).reshape(-1, _CONVERSIONS).mean(axis=1))
    step_uv = front_end.REFERENCE_UV / front_end.CODES / gain
    return Recording((codes - front_end.CODES / 2) * step_uv, RATE_HZ, polarity="true")


def measured(jitter_us: float, seed: int) -> tuple[TruePair, list[FibrePair]]:
    recording, (truth,) = synthesize_pairs([jitter_us], noise_uv=0, seed=seed)
    return truth, [pair for unit in analyze(through_the_board(recording)).units for pair in unit.pairs]


def rows() -> Iterator[tuple[object, ...]]:
    for jitter_us in JITTERS_US:
        sites = joblib.Parallel(n_jobs=-1)(joblib.delayed(measured)(jitter_us, seed) for seed in SEEDS)
        found = [(pair, truth) for truth, pairs in sites for pair in pairs]
        errors = np.array([(pair.jitter_us - truth.jitter_us, pair.blocking - truth.blocking) for pair, truth in found])
        if not found:
            yield jitter_us, 0, "", "", "", ""
            continue
        worst_us, worst_blocking = np.abs(errors).max(axis=0)
        within = np.count_nonzero(np.abs(errors[:, 0]) <= 3)
        yield jitter_us, len(found), within, f"{errors[:, 0].mean():+.1f}", f"{worst_us:.1f}", f"{worst_blocking:.0%}"


def main() -> None:
    headings = (
        f"Pairs found, of {len(SEEDS)}",
        "Within 3 µs",
        "Mean error, µs",
        "Worst, µs",
        "Worst error in blocking",
    )
    print_table(("Jitter, µs", *headings), rows())


if __name__ == "__main__":
    main()
