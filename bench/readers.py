"""Measures each reader's time and memory on 5 s and on 50 s of signal, and how soon it refuses an outsized file.

Run `python -m bench.readers`.
"""

import contextlib
import functools
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bench import files_of_others as others
from bench.tables import print_table
from needlemg import InputError, Recording, read
from needlemg.formats import MAX_FILE_BYTES
from needlemg.formats.writing import write
from needlemg.recording import Indices

SECONDS = (5, 50)
BARE = {"rate_hz": 20_000, "unit": "uV"}


def ours(path: Path, codes: Indices) -> None:
    write(path, Recording(codes.astype(float), 20_000))


WRITERS: dict[str, tuple[Callable[[Path, Indices], object], dict[str, Any]]] = {
    **{f"a{suffix}": (ours, {}) for suffix in (".hea", ".edf", ".wav", ".mat", ".csv")},
    "a.npy": (ours, BARE),
    "v73.mat": (lambda path, codes: others.mat73(path, {"emg_uv": codes, "fs": 20_000}), {}),
    "line.asc": (lambda path, codes: path.write_text("".join(f"{each:11.4f}" for each in codes)), BARE),
    "natus.txt": (lambda path, codes: path.write_bytes(others.natus([codes / 1000])), {}),
    "a.smr": (
        lambda path, codes: path.write_bytes(
            others.smr([(at, codes[at : at + 5000]) for at in range(0, len(codes), 5000)])
        ),
        {},
    ),
}


def cost(path: Path, options: dict[str, Any]) -> tuple[float, float]:
    """Return the least processor time of three readings of a file, and the peak MB."""
    seconds = []
    for _ in range(3):
        began = time.process_time()
        read(path, **options)
        seconds.append(time.process_time() - began)
    tracemalloc.start()
    read(path, **options)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return min(seconds), peak_mb


def refusal_s(path: Path, options: dict[str, Any]) -> float:
    """Grow the file past the limit on size, and return the seconds that the reader takes to refuse it."""
    with path.open("r+b") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    began = time.perf_counter()
    with contextlib.suppress(InputError):
        read(path, **options)
        sys.exit(f"{path.name} was not refused.")
    return time.perf_counter() - began


def rows() -> Iterator[tuple[str, ...]]:
    for name, (writer, options) in WRITERS.items():
        with tempfile.TemporaryDirectory() as folder:
            costs = []
            for seconds in SECONDS:
                (path := Path(folder, str(seconds), name)).parent.mkdir()
                writer(path, np.random.default_rng(0).integers(-999, 999, 20_000 * seconds))
                costs.append(cost(path, options))
            (short_s, short_mb), (long_s, long_mb) = costs
            ratios = f"{long_s / short_s:.1f}", f"{long_mb / short_mb:.1f}"
            yield (
                name,
                f"{1000 * long_s:.0f} ms, {long_mb:.0f} MB",
                *ratios,
                f"{1000 * refusal_s(path, options):.1f} ms",
            )


def times_loadtxt() -> float:
    """Return the time to read 50 s of CSV, as a multiple of the time that `numpy.loadtxt` takes."""
    with tempfile.TemporaryDirectory() as folder:
        ours(path := Path(folder, "a.csv"), np.random.default_rng(0).integers(-999, 999, 20_000 * SECONDS[-1]))
        plain = functools.partial(np.loadtxt, path, delimiter=",", skiprows=1)
        return cost(path, {})[0] / min(timeit.repeat(plain, timer=time.process_time, repeat=3, number=1))


if __name__ == "__main__":
    print(f"CSV takes {times_loadtxt():.1f} times as long as numpy.loadtxt.")
    print_table(("File", "50 s", "Time, times that of 5 s", "Memory, times", "Refusal"), rows())
