"""Measures the time, memory and number of units of `needlemg analyze` on a recording repeated for up to 20 minutes.

Run `python -m bench.long_recordings`.
"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.processes import run_needlemg
from bench.tables import data_folder, print_table
from needlemg import Recording, read
from needlemg.formats.writing import write

MINUTES = (1, 20)


def rows(header: Path) -> Iterator[tuple[object, ...]]:
    short = read(header)
    for minutes in MINUTES:
        with tempfile.TemporaryDirectory() as folder:
            long, printed = Path(folder, "long.hea"), Path(folder, "printed.json")
            write(long, Recording(np.resize(short.samples_uv, round(60 * minutes * short.rate_hz)), short.rate_hz))
            seconds, peak_mb = run_needlemg("analyze", long, "--json", output=printed)
            units = json.loads(printed.read_text())["units"]
            _, at_rest_mb = run_needlemg("analyze", long, "--rest")
        yield header.stem, minutes, f"{seconds:.0f} s", f"{peak_mb:.0f} MB", len(units), f"{at_rest_mb:.0f} MB"


def main() -> None:
    headers = (min(data_folder().glob(f"n2001/{subject}/*.hea")) for subject in ("C01", "M02"))
    print_table(
        ("Repeated", "Minutes", "Time", "Peak memory", "Units", "With --rest"),
        (row for each in headers for row in rows(each)),
    )


if __name__ == "__main__":
    main()
