"""Measures the time and memory of other processes, for the benchmarks. It works only on Linux."""

import os
import subprocess
import sys
import time
from pathlib import Path


def resident_mb(pid: int | str = "self", field: str = "VmRSS") -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024  # 0 once it has exited


def processor_ticks() -> tuple[int, int]:
    """Return the processor ticks that a hypervisor has withheld from this machine since boot, and all the ticks."""
    ticks = [int(each) for each in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[-1], sum(ticks)


def run_needlemg(*arguments: object, output: Path = Path(os.devnull)) -> tuple[float, float]:
    """Run a needlemg command, and return the seconds from its start to its exit, and its largest process's peak MB."""
    began = time.perf_counter()
    with output.open("wb") as printed:
        process = subprocess.Popen([sys.executable, "-m", "needlemg", *map(str, arguments)], stdout=printed)
    peak_mb = 0.0
    # The kernel's own figure would include what this process held when it forked.
    while process.poll() is None:
        try:
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            peak_mb = max(peak_mb, *(resident_mb(pid, "VmHWM") for pid in (str(process.pid), *children)))
        except OSError:
            pass
        time.sleep(0.05)
    if process.returncode != os.EX_OK:
        raise SystemExit(f"needlemg {arguments[0]} failed.")
    return time.perf_counter() - began, peak_mb


def processor_seconds(*arguments: object) -> float:
    """Run a needlemg command, and return its processor time, user and system together."""
    before = os.times()
    subprocess.run([sys.executable, "-m", "needlemg", *map(str, arguments)], check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system
