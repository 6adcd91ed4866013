"""Measures the time and memory that it takes to refuse each outsized or unreadable file. It works only on Linux.

Each case is read in a process of its own, whose start and imports are counted.

Run `python -m bench.refusals [WORD ...]`. With words, only the cases whose titles contain one of them are run.
"""

import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import openpyxl

from bench import files_of_others as others
from bench.tables import print_table

MOST_S, MOST_MB = 2, 300
LARGE_BYTES = 250_000_000
CODES = np.random.default_rng(0).integers(-999, 999, 40_000)

_CHILD = """
import re, sys, time
from pathlib import Path
from needlemg import InputError, read
path = Path(sys.argv[1])
try:
    {statement}
except InputError as error:
    peak_kb = re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]
    print(time.process_time(), int(peak_kb) * 1024 / 1e6, str(error), sep="\\n")
"""


class Case(NamedTuple):
    title: str
    file: str
    write: Callable[[Path], object]
    words: str  # words that the message must contain, which show that the file was refused for the right reason
    statement: str = "read(path)"  # one line of Python that reads `path`


def repeated(head: str, rows: str, size: int = LARGE_BYTES) -> Callable[[Path], None]:
    """Return a writer of `head`, and then of `rows` again and again."""

    def write(path: Path) -> None:
        piece = (rows * (1_000_000 // len(rows) + 1)).encode()
        with path.open("wb") as file:
            file.write(head.encode())
            for _ in range(size // len(piece)):
                file.write(piece)

    return write


def padded(content: bytes, size: int) -> Callable[[Path], None]:
    """Return a writer of `content`, and then of zeros that take no room on the disk."""

    def write(path: Path) -> None:
        with path.open("wb") as file:
            file.write(content)
            file.truncate(size)

    return write


def jumping_times(path: Path, rows: int = 40_000) -> None:
    with path.open("w") as file:
        file.write("time_s,emg_uv\n")
        file.writelines(f"{row / 20_000 + (7000 if row > rows // 2 else 0):.5f},{row % 97}\n" for row in range(rows))


def jumping_counter(path: Path) -> None:
    counts = np.arange(len(CODES)) + np.where(np.arange(len(CODES)) > 30_000, 100_000_000, 0)
    counts[-100:] -= counts[-100]
    np.savetxt(path, np.column_stack([counts, CODES]), "%d", ",", header="count,EMG (uV)", comments="")


def wfdb_gap(path: Path) -> None:
    path.write_text("a/3 1 20000\npart 40000\n~ 140000000\npart 40000\n")
    path.with_name("part.hea").write_text("part 1 20000 40000\npart.dat 16 1/uV\n")
    CODES.astype("<i2").tofile(path.with_name("part.dat"))


def wfdb_long(path: Path) -> None:
    path.write_text("a 1 20000\na.dat 16 1/uV\n")
    padded(b"", 1 << 30)(path.with_suffix(".dat"))


def npy(samples: int) -> Callable[[Path], object]:
    return lambda path: np.lib.format.open_memmap(path, "w+", np.int16, (samples,))


def matlab_zeros(values: int, *, in_cell: bool = False) -> Callable[[Path], None]:
    """Return a writer of one compressed variable, "data", which is a vector of zeros or a cell that holds one."""

    def start(kind: int, length: int, name: bytes, size: int) -> bytes:
        return struct.pack("<10I", 14, 40 + size, 6, 8, kind, 0, 5, 8, length, 1) + struct.pack("<HH4s", 1, 4, name)

    def write(path: Path) -> None:
        content = start(6, values, b"data", 8 + 8 * values) + struct.pack("<II", 9, 8 * values)
        content = start(1, 1, b"data", len(content) + 8 * values) + content if in_cell else content
        packer, zeros = zlib.compressobj(1), bytes(8_000_000)
        packed = packer.compress(content) + b"".join(packer.compress(zeros) for _ in range(values // 1_000_000))
        packed += packer.flush()
        path.write_bytes(b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed)

    return write


def matlab_7_3(path: Path) -> None:
    others.mat73(path, {"fs": 10_000, "unit": "uV"})
    with h5py.File(path, "r+") as file:
        file.create_dataset("data", (1, 100_000_000), "f8", chunks=True)


def unknown_muscles(path: Path) -> None:
    path.write_text("muscle,fibs\n" + "".join(f"flexor of {number} things,2+\n" for number in range(10_000)))


def long_workbook(path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["muscle", "fibs"], *[["TA", "2+"]] * 100_000]:
        sheet.append(row)
    book.save(path)


_NUMBERS = "".join(f"{each}\n" for each in CODES[:997])
_PAIRS = "".join(f"{each}.5,{-each}\n" for each in CODES[:997])
_FOR_A_SITE = "from needlemg.formats import read_among_many; read_among_many(path, max_seconds=300)"
_GRADES = "from needlemg.examination.typed_table import read_table; read_table(path)"
_FIRINGS = "from needlemg.formats import firings; firings.read(path)"
_NORMAL_VALUES = "from needlemg.diagnosis.reference import file; file.load(path)"
_SUBJECTS = "from needlemg.diagnosis.training.table import read_table; read_table(path)"
_STALE_WAV = others.wav(CODES)
_PAUSED_EDF = others.edf(CODES[:2000], [[b"+0\x14\x14"], [b"+7000\x14\x14"]], kind="EDF+D")


def _long(kind: str, records: int) -> bytes:
    return others.edf(CODES[:1000], [[b"+0\x14\x14"]], kind=kind, records=records)


CASES = [
    Case("CSV of 40,000 rows whose time jumps by 7,000 s", "a.csv", jumping_times, "almost all gap"),
    Case(
        "CSV of 3 million rows with that jump, for a site",
        "a.csv",
        lambda path: jumping_times(path, 3_000_000),
        "300 s",
        _FOR_A_SITE,
    ),
    Case(
        "CSV whose counter skips 100 million", "a.csv", jumping_counter, "gap", "read(path, channel=2, rate_hz=20_000)"
    ),
    Case("250 MB of prose", "a.txt", repeated("", "The needle was moved 2 mm, and then again.\n"), "no table"),
    Case("250 MB of prose on one line", "a.txt", repeated("", "and so on "), "line"),
    Case("250 MB of zeros", "a.txt", padded(b"", LARGE_BYTES), "line"),
    Case("250 MB of numbers among words", "a.txt", repeated("uV\n", _NUMBERS + "no sample\n" * 200), "too many lines"),
    Case("250 MB of numbers with no unit", "a.txt", repeated("EMG\n", _NUMBERS), "--unit"),
    Case("250 MB of numbers with no rate", "a.txt", repeated("EMG (uV)\n", _NUMBERS), "--rate"),
    Case("250 MB with no channel chosen", "a.csv", repeated("a (uV),b (uV)\n", _PAIRS), "--channel"),
    Case("250 MB of text that lasts 15 hours", "a.txt", repeated("Rate: 1000 Hz\nEMG (uV)\n", _NUMBERS), "7200 s"),
    Case("Text of 1 GiB", "a.txt", padded(b"1\n2\n", 1 << 30), "256 MiB"),
    Case("EDF+D with a pause of 7,000 s", "a.edf", lambda path: path.write_bytes(_PAUSED_EDF), "almost all gap"),
    Case("EDF of 1 GiB", "a.edf", padded(_long("EDF+C", -1), 1 << 30), "limits"),
    Case("BDF of 1 GiB", "a.bdf", padded(_long("BDF+C", -1), 1 << 30), "limits"),
    Case("BDF of 200 MB that is cut", "a.bdf", padded(_long("BDF+C", 70_000), 200_000_000), "is cut"),
    Case(
        "Spike2 with a pause of 7,000 s",
        "a.smr",
        lambda path: path.write_bytes(others.smr([(0, CODES[:9000]), (140_000_000, CODES[:9000])])),
        "almost all gap",
    ),
    Case("WFDB with an empty segment of 7,000 s", "a.hea", wfdb_gap, "almost all gap"),
    Case("WFDB of 1 GiB", "a.hea", wfdb_long, "limits"),
    Case("WAV of 1 GiB that was never closed", "a.wav", padded(_STALE_WAV, 1 << 30), "limits", "read(path, unit='uV')"),
    Case("NumPy of 1 GB", "a.npy", npy(500_000_000), "limits", "read(path, unit='uV', rate_hz=20_000)"),
    Case("NumPy of 200 MB with no unit", "a.npy", npy(100_000_000), "--unit", "read(path, rate_hz=20_000)"),
    Case("MATLAB with 800 MB of packed zeros and no unit", "a.mat", matlab_zeros(100_000_000), "--unit"),
    Case("MATLAB with 1.2 GB packed into a cell", "a.mat", matlab_zeros(150_000_000, in_cell=True), "announces"),
    Case("MATLAB 7.3 that lasts 10,000 s", "a.mat", matlab_7_3, "limits"),
    Case("Table of 3 million grades", "a.csv", repeated("muscle,fibs\n", "TA,0\n", 16_000_000), "rows", _GRADES),
    Case("Table of grades on one line", "a.csv", repeated("muscle,fibs\n", "TA,0,", 16_000_000), "line", _GRADES),
    Case("Table of 10,000 unknown muscles", "a.csv", unknown_muscles, "50 problems", _GRADES),
    Case("Table of 100,000 grades in a workbook", "a.xlsx", long_workbook, "limit", _GRADES),
    Case("Table of 9 million firings", "a.csv", repeated("unit,time\n", "1,0.25\n", 64_000_000), "rows", _FIRINGS),
    Case("Table of firings of 1 GiB", "a.csv", padded(b"unit,time\n", 1 << 30), "64 MiB", _FIRINGS),
    Case("Table of 60 million empty rows", "a.csv", repeated("unit,time\n", "\n", 60_000_000), "rows", _FIRINGS),
    Case(
        "Table of a million normal values",
        "a.csv",
        repeated("muscle,measure,mean,sd\n", "TA,turns,3,1\n", 16_000_000),
        "rows",
        _NORMAL_VALUES,
    ),
    Case(
        "Table of a million subjects",
        "a.csv",
        repeated("subject,label,path\n", "a,normal,a\n", 16_000_000),
        "rows",
        _SUBJECTS,
    ),
]


def refusal(case: Case) -> tuple[float, float]:
    """Write a case's file, have a new process refuse it, and return that process's processor seconds and peak MB."""
    with tempfile.TemporaryDirectory() as folder:
        case.write(path := Path(folder, case.file))
        command = [sys.executable, "-c", _CHILD.format(statement=case.statement), str(path)]
        said = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    if case.words not in said:
        sys.exit(f"{case.title}: no refusal with {case.words!r}, but {said!r}.")
    seconds, peak_mb = map(float, said.split("\n")[:2])
    return seconds, peak_mb


def rows(words: list[str]) -> Iterator[tuple[str, ...]]:
    for case in CASES:
        if not words or any(word.lower() in case.title.lower() for word in words):
            seconds, peak_mb = refusal(case)
            within = seconds < MOST_S and peak_mb < MOST_MB
            yield case.title, f"{seconds:.2f} s", f"{peak_mb:.0f} MB", "yes" if within else "NO"


if __name__ == "__main__":
    print_table(("Refused", "Processor time", "Peak memory", f"Under {MOST_S} s and {MOST_MB} MB"), rows(sys.argv[1:]))
