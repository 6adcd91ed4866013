"""Measures how long a fresh process takes over a small job, and how soon a server gives its address on a first run.

Run `python -m bench.start_up`.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from bench.bedside_rig import wait_until_prepared
from bench.tables import data_folder, print_table
from needlemg.analysis.warm_up import warm_up

_ROUNDS = 3
_NEEDLEMG = (sys.executable, "-m", "needlemg")
_GRADES = "muscle,side,fibrillations\ntriceps,right,2+\nflexor carpi radialis,right,1+\ndeltoid,right,0\n"


class Times(NamedTuple):
    clock_s: float
    processor_s: float


def _of_command(arguments: list[str], status: int) -> Times:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "grades.csv").write_text(_GRADES)
        Path(folder, "bad.csv").write_text("words,and\nmore,words\n")
        began, before = time.perf_counter(), os.times()
        done = subprocess.run([*_NEEDLEMG, *arguments], cwd=folder, capture_output=True, text=True)
        clock_s, after = time.perf_counter() - began, os.times()
    if done.returncode != status:
        raise SystemExit(f"needlemg {arguments[0]} ended with status {done.returncode}: {done.stderr}")
    return Times(clock_s, after.children_user + after.children_system - before.children_user - before.children_system)


def _of_server(arguments: list[str], *, first_run: bool) -> Times:
    """Return the time until the address on a first run, and until the server is ready on a later one."""
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | ({"NUMBA_CACHE_DIR": folder} if first_run else {})
        command, began = [*_NEEDLEMG, *arguments, "--listen", "127.0.0.1:0"], time.perf_counter()
        with subprocess.Popen(
            command, cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            assert server.stdout
            if not (url := server.stdout.readline().strip()):
                raise SystemExit(f"needlemg {arguments[0]} gave no address.")
            if not first_run:
                wait_until_prepared(url)
            clock_s, used = time.perf_counter() - began, psutil.Process(server.pid).cpu_times()
            server.terminate()
    return Times(clock_s, used.user + used.system)


def _round(recording: Path) -> Iterator[tuple[str, Times]]:
    record, firings = str(recording), str(recording.with_suffix(".eaf"))
    yield "`analyze`", _of_command(["analyze", record], 0)
    yield "`localize`, a table", _of_command(["localize", "grades.csv"], 0)
    yield "`compare`", _of_command(["compare", firings, firings], 0)
    yield "`convert`, to WAV", _of_command(["convert", record, "out.wav"], 0)
    for name in ("analyze", "diagnose"):
        yield f"`{name}` refuses a file", _of_command([name, "bad.csv"], 2)
    servers = (
        ["serve", "--port", "/dev/needlemg-absent", "--studies", "studies"],
        ["scope", "--port", "/dev/needlemg-absent"],
        ["view", record, "--edits", "a.edits.jsonl"],
    )
    for arguments in servers:
        yield f"`{arguments[0]}` gives its address, on a first run", _of_server(arguments, first_run=True)
    yield "`serve` is ready, on a later run", _of_server(servers[0], first_run=False)


def main() -> None:
    warm_up()
    rounds = [dict(_round(data_folder().resolve() / "r00108" / "R00108.hea")) for _ in range(_ROUNDS)]
    medians = {
        name: Times(*map(statistics.median, zip(*(each[name] for each in rounds), strict=True))) for name in rounds[0]
    }
    analyze_s = medians["`analyze`"].processor_s
    print_table(
        ("A fresh process", "Clock s", "Processor s", "Share of `analyze`'s processor time"),
        (
            (name, f"{times.clock_s:.1f}", f"{times.processor_s:.1f}", f"{times.processor_s / analyze_s:.2f}")
            for name, times in medians.items()
        ),
    )


if __name__ == "__main__":
    main()
