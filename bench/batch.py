"""Measures the time and memory of `needlemg batch` on N2001, including its start-up.

It compares two cores with one, and one subject's folder with the whole set.

Run `python -m bench.batch`.
"""

import csv
import tempfile
from pathlib import Path

import numpy as np

from bench.processes import run_needlemg
from bench.tables import data_folder, print_table

_ROUNDS = 3


def timed(folder: Path, jobs: int) -> tuple[int, float, float, float]:
    """Run a batch, and return the number of recordings, their seconds of signal, the seconds taken, and the peak MB.

    The peak is that of the largest process.
    """
    with tempfile.TemporaryDirectory() as out:
        seconds, peak_mb = run_needlemg("batch", folder, "--out", out, "--jobs", jobs)
        with Path(out, "results.csv").open(encoding="utf-8-sig") as file:
            lengths_s = [float(each["seconds"]) for each in csv.DictReader(file) if each["kind"] == "recording"]
    return len(lengths_s), sum(lengths_s), seconds, peak_mb


def main() -> None:
    archive = data_folder() / "n2001"
    runs = (("All", archive, 2), ("All", archive, 1), ("M02", archive / "M02", 2))
    # The runs take turns, so that a drift in the machine's speed affects them all alike.
    rounds = np.array([[timed(folder, jobs) for _, folder, jobs in runs] for _ in range(_ROUNDS)])
    print_table(
        ("Folder", "Recordings", "Cores", "Time", "Times real time", "Largest process"),
        (
            (name, f"{count:.0f}", jobs, f"{seconds:.1f} s", f"{signal_s / seconds:.1f}", f"{peak_mb:.0f} MB")
            for (name, _, jobs), (count, signal_s, seconds, peak_mb) in zip(runs, np.median(rounds, 0), strict=True)
        ),
    )
    gains = rounds[:, 1, 2] / rounds[:, 0, 2]
    print("\nTwo cores against one, in each round:", ", ".join(f"{gain:.2f}" for gain in gains))


if __name__ == "__main__":
    main()
