"""Writes samples in WFDB format 16 as they arrive.

The record is valid at every moment, so a crash loses only the end.
"""

import contextlib
import os
import re
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from needlemg.errors import InputError
from needlemg.formats import files

FORMAT_NOTE = "needlemg format"
FORMAT = 1
LIMITS_NOTE = "clips at uv"
_SYNC_EVERY_S = 0.5
_MISSING_CODE = -32768


def record_paths(path: Path) -> tuple[Path, Path]:
    """Return the paths of a new record's header and signal file. Raises InputError if either exists."""
    name = re.sub(r"\.(hea|dat)$", "", path.name, flags=re.IGNORECASE)
    if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise InputError(f"{name!r} cannot name a WFDB record. Use only letters A to Z, digits, _ and -.")
    paths = path.with_name(f"{name}.hea"), path.with_name(f"{name}.dat")
    for each in paths:
        if os.path.lexists(each):
            raise InputError(f"{each} exists, and a recording is never overwritten. Choose another name.")
    return paths


class WfdbWriter:
    """Writes one record, from the board's unsigned 12-bit codes or from signed 16-bit codes.

    `zero_count` is subtracted from each code, because EMGLAB ignores a header's baseline.
    """

    def __init__(
        self,
        path: Path,
        *,
        rate_hz: float,
        uv_per_count: float,
        zero_count: int,
        bits: int,
        notes: Mapping[str, str],
    ) -> None:
        self.header_path, self._signal_path = record_paths(path)
        self._record_line = f"{self.header_path.stem} 1 {rate_hz:.12g}"
        gain = np.format_float_positional(1 / uv_per_count, 12, fractional=False, trim="-")
        middle = (0 if bits == 16 else 1 << (bits - 1)) - zero_count
        self._zero_count = zero_count
        self._signal_line = f"{self._signal_path.name} 16 {gain}(0)/uV {bits} {middle}"
        self._comments = "".join(_comment(*note) for note in {FORMAT_NOTE: str(FORMAT), **notes}.items())
        self._bytes = 0
        self._synced_at = time.monotonic()
        self.header_path.parent.mkdir(parents=True, exist_ok=True)
        self._signal = self._signal_path.open("xb", buffering=0)
        try:
            # With no sample count in the header, a reader takes the length from the signal file.
            _write_durably(self.header_path, "x", f"{self._record_line}\n{self._signal_line}\n{self._comments}")
        except OSError as error:
            self._signal.close()
            files.remove(self._signal_path)
            if not isinstance(error, FileExistsError):
                files.remove(self.header_path)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def samples(self) -> int:
        return self._bytes // 2

    def append(self, codes: NDArray[np.int16]) -> None:
        data = memoryview(np.where(codes == _MISSING_CODE, codes, codes - self._zero_count).astype("<i2").tobytes())
        try:
            while data:
                data = data[self._signal.write(data) :]
        finally:
            self._bytes = self._signal.tell()
        if time.monotonic() - self._synced_at >= _SYNC_EVERY_S:
            files.flush_to_drive(self._signal.fileno())
            self._synced_at = time.monotonic()

    def note(self, name: str, text: str) -> None:
        self.note_all([(name, text)])

    def note_all(self, notes: Iterable[tuple[str, str]]) -> None:
        """Add comments to the header, each as a name and a text. This also works after the record is closed."""
        if comments := "".join(_comment(*note) for note in notes):
            self._comments += comments
            _write_durably(self.header_path, "a", comments)

    def close(self) -> None:
        with self._signal:
            self._bytes = self._signal.tell()
            self._signal.truncate(2 * self.samples)
            files.flush_to_drive(self._signal.fileno())
        if not self.samples:
            files.remove(self._signal_path)
            files.remove(self.header_path)
            return
        finished = self.header_path.with_name(f".{self.header_path.name}.new")
        text = f"{self._record_line} {self.samples}\n{self._signal_line} {self._checks()} 0 EMG\n{self._comments}"
        with contextlib.suppress(OSError):  # on a full disk the first header stays, and is valid
            _write_durably(finished, "w", text)
            files.move(finished, self.header_path)
        files.remove(finished)

    def _checks(self) -> str:
        """Return WFDB's initial value and checksum, computed from the samples that reached the disk."""
        with self._signal_path.open("rb") as file:
            first = total = int.from_bytes(file.read(2), "little", signed=True)
            while chunk := file.read(1 << 20):
                total += int(np.frombuffer(chunk, "<i2").sum(dtype=np.int64))
        return f"{first} {(total + 32768) % 65536 - 32768}"


def _comment(name: str, text: str) -> str:
    """Return a header comment on one line, whatever the text holds, so that it cannot become a header field."""
    return "# " + " ".join("".join(c if c.isprintable() else " " for c in f"{name}: {text}").split()) + "\n"


def _write_durably(path: Path, mode: str, text: str) -> None:
    with files.retrying(lambda: path.open(mode, encoding="utf-8", newline="\n")) as file:
        file.write(text)
        file.flush()
        files.flush_to_drive(file.fileno())
