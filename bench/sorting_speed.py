"""Compares the time of `analyze` with an earlier commit's, and its time on joined sites with that on separate ones.

Run `python -m bench.sorting_speed [COMMIT]`.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from bench import planted
from bench.tables import data_folder, print_table
from needlemg import Recording, analyze, read

_EARLIER_RELEASE = "737c3ba"
_JOINED_SITES = 10
# This script reads paths from its input, and prints the processor time that each one's analysis took.
_TIMER = """
import sys, time, needlemg
for line in sys.stdin:
    recording = needlemg.read(line.strip())
    began = time.process_time()
    needlemg.analyze(recording)
    print(time.process_time() - began, flush=True)
"""


def timer(checkout: Path) -> subprocess.Popen[str]:
    environment = {"PYTHONPATH": str(checkout / "host"), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command, pipe = [sys.executable, "-c", _TIMER], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | environment, text=True)


def seconds_in(process: subprocess.Popen[str], path: Path) -> float:
    assert process.stdin and process.stdout
    print(path, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def beside_release(commit: str, paths: list[Path]) -> tuple[float, float]:
    """Return the seconds that this checkout and an earlier commit take. They analyse each recording in turn."""
    here = Path(__file__).parents[1]
    archive = subprocess.run(["git", "archive", commit, "host"], cwd=here, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        with timer(here) as ours, timer(Path(folder)) as theirs:
            warm_up = paths[::20]  # these untimed analyses load or compile every loop
            seconds = [(seconds_in(ours, path), seconds_in(theirs, path)) for path in (*warm_up, *paths)]
    now_s, then_s = np.sum(seconds[len(warm_up) :], axis=0)
    return now_s, then_s


def joined_beside_apart(paths: list[Path]) -> tuple[float, float]:
    sites = [read(path) for path in paths]
    joined = Recording(np.concatenate([each.samples_uv for each in sites]), sites[0].rate_hz)
    analyze(sites[0])
    return _seconds(joined), sum(map(_seconds, sites))


def _seconds(recording: Recording) -> float:
    with threadpool_limits(1):
        began = time.process_time()
        analyze(recording)
        return time.process_time() - began


def main(commit: str = _EARLIER_RELEASE) -> None:
    paths = planted.recordings(data_folder())
    pairs = {f"All {len(paths)} of N2001, beside release {commit}": beside_release(commit, paths)}
    for subject in ("C01", "M02", "M05", "A03"):
        own = [path for path in paths if path.parent.name == subject][:_JOINED_SITES]
        pairs[f"{len(own)} sites of {subject} joined, beside the same apart"] = joined_beside_apart(own)
    rows = ((name, f"{one:.1f}", f"{other:.1f}", f"{one / other:.2f}") for name, (one, other) in pairs.items())
    print_table(("Analysis", "Seconds", "Beside", "Ratio"), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
