"""Finds the folder of public recordings, and prints the benchmarks' results as tables."""

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path


def data_folder() -> Path:
    if not os.environ.get("NEEDLEMG_DATA"):
        raise SystemExit("Set NEEDLEMG_DATA to the folder of public recordings: see docs/explanation/benchmarks.md.")
    return Path(os.environ["NEEDLEMG_DATA"])


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a line about the machine, and then a Markdown table. Each row is printed as soon as it is known."""
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    for row in (headings, ["---"] * len(headings)):
        print("| " + " | ".join(row) + " |")
    for cells in rows:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
