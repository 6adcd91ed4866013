"""Measures the live sorter's accuracy, processor load and memory when it is fed in blocks, as a board feeds it.

Run `python -m bench.live`.
"""

import time
import tracemalloc

import numpy as np

from bench import cases, drift
from bench.cases import Firings
from bench.tables import data_folder, print_table
from needlemg import LiveSorter, Recording
from needlemg.sorting.agreement import compare
from needlemg_sim import synthesize

BLOCK_S, SETTLING_S, DEADLINE_S = 0.05, 3, 0.2


def run(recording: Recording, truth: Firings) -> tuple[tuple[int, int, int], float]:
    """Return the numbers of correct, missed and false firings, and the share of a core that the sorter used.

    Firings in the first SETTLING_S are ignored. A firing is found only if it is returned within DEADLINE_S.
    """
    sorter, size = LiveSorter(recording.rate_hz), round(BLOCK_S * recording.rate_hz)
    found: dict[int, list[float]] = {}
    began = time.process_time()
    for start in range(0, len(recording.samples_uv), size):
        for firing in sorter.feed(recording.samples_uv[start : start + size]):
            if firing.time_s >= SETTLING_S and (start + size) / recording.rate_hz - firing.time_s <= DEADLINE_S:
                found.setdefault(firing.unit, []).append(firing.time_s)
    load = (time.process_time() - began) / recording.seconds
    late = {unit: each[each >= SETTLING_S] for unit, each in truth.items()}
    return compare(late, {unit: np.array(each) for unit, each in found.items()}).counts, load


def row(name: str, runs: list[tuple[Recording, Firings]]) -> tuple[str, ...]:
    counts, loads = zip(*(run(*each) for each in runs), strict=True)
    return name, f"{np.sum(counts, axis=0)[0] / np.sum(counts):.3f}", f"{np.mean(loads):.0%}"


def held_kib(recording: Recording, rounds: int) -> list[int]:
    """Feed the sorter a recording again and again, and return the sorter's memory after each round."""
    tracemalloc.start()
    sorter, held = LiveSorter(recording.rate_hz), []
    for _ in range(rounds):
        sorter.feed(recording.samples_uv)
        held.append(tracemalloc.get_traced_memory()[0] >> 10)
    tracemalloc.stop()
    return held


def main() -> None:
    data = data_folder()
    r00108 = {variant: cases.r00108(data, variant) for variant in cases.R00108_VARIANTS}
    sets = {
        "R00108": [r00108["as recorded"]],
        "R00108, its six variants": list(r00108.values())[1:],
        "R00108, gain swaying every 3 s": [drift.changed(*r00108["as recorded"], "Gain", 3, 0)],
        "R00108, in bursts": [drift.changed(*r00108["as recorded"], "Bursts", 3, 0)],
    }
    for name, options in {"Still": {}, **drift.SYNTHETIC}.items():
        emgs = [synthesize(seconds=10, units=3 + seed % 4, seed=seed, **options) for seed in drift.SYNTHETIC_SEEDS[:6]]
        sets[f"Fibre model: {name.lower()}"] = [(emg.recording, cases.truth_of(emg)) for emg in emgs]
    patterns = ("normal", "myopathic", "neurogenic")
    emgs = [
        synthesize(patterns[seed % 3], seconds=10, units=3 + seed % 4, seed=seed, moves_s=(5,))
        for seed in drift.SYNTHETIC_SEEDS
    ]
    sets["Fibre model: a jump, in health and disease"] = [(emg.recording, cases.truth_of(emg)) for emg in emgs]
    run(*r00108["as recorded"])  # loads the compiled loops
    print_table(("Stream", "Accuracy", "Of one core"), (row(*each) for each in sets.items()))
    print("\nKiB held after each minute:", held_kib(r00108["as recorded"][0], 24)[5::6])


if __name__ == "__main__":
    main()
