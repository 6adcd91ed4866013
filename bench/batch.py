"""`needlemg batch` on N2001, start-up included: two cores against one, and a part against the whole."""

import csv
import tempfile
from pathlib import Path

from bench.processes import run_needlemg
from bench.tables import data_folder, print_table


def row(name: str, folder: Path, jobs: int) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as out:
        seconds, peak_mb = run_needlemg("batch", folder, "--out", out, "--jobs", jobs)
        with Path(out, "results.csv").open(encoding="utf-8") as file:
            lengths_s = [float(each["seconds"]) for each in csv.DictReader(file) if each["kind"] == "recording"]
    return name, len(lengths_s), jobs, f"{seconds:.1f} s", f"{sum(lengths_s) / seconds:.1f}", f"{peak_mb:.0f} MB"


def main() -> None:
    archive = data_folder() / "n2001"
    runs = (("All", archive, 2), ("All", archive, 1), ("M02", archive / "M02", 2))
    print_table(
        ("Folder", "Recordings", "Cores", "Time", "Times real time", "Largest process"), (row(*each) for each in runs)
    )


if __name__ == "__main__":
    main()
