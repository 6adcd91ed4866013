"""Writes a board's stream to WFDB records, and starts a new record whenever one is full."""

import contextlib
import itertools
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from needlemg.device.frames import CODES
from needlemg.device.timeline import Block, Scale
from needlemg.errors import DeviceError, InputError
from needlemg.formats import marks
from needlemg.formats.wfdb.writer import WfdbWriter, record_paths
from needlemg.recording import DAMAGE_NOTE, FOOT_SWITCH, FRONT_END_NOTE, MAX_SAMPLES

MAX_MARK_CHARACTERS = 100
_MAX_MARKS = 2000  # after this many marks a new file begins, so that each header stays readable


class Digitiser(Protocol):
    """The facts about a board that go into a record's header."""

    machine: str
    serial: str
    firmware: str
    sampling: str
    simulated: bool
    scale: Scale


def board_writer(board: Digitiser, path: Path, notes: Mapping[str, str]) -> WfdbWriter:
    """Start a WFDB record that stores the board's codes without rescaling them."""
    scale = board.scale
    about = {"board": board.machine, "serial": board.serial, "firmware": board.firmware}
    about |= {"calibration": scale.calibration, FRONT_END_NOTE: scale.front_end, "scale from": scale.origin}
    about["sampling"] = board.sampling
    # Our needle's core is wired to the positive input. A simulator replays whatever sign its file has, and
    # somebody's own amplifier may invert.
    if board.simulated:
        about["simulated"] = "yes"
    elif scale.front_end == "needlemg":
        about["polarity"] = "true"
    return WfdbWriter(
        path,
        rate_hz=scale.rate_hz,
        uv_per_count=scale.uv_per_count,
        zero_count=scale.zero_count,
        bits=12,
        notes={**about, **notes},
    )


def checked_mark(name: str) -> str:
    """Return a mark's name with single spaces. Raises InputError if the name is empty or too long."""
    if not 0 < len(name := " ".join(name.split())) <= MAX_MARK_CHARACTERS:
        raise InputError(f"A mark's name needs from 1 to {MAX_MARK_CHARACTERS} characters.")
    return name


class Capture:
    """Writes blocks to PATH, then PATH-2 and so on as each reaches the limit. Any thread may add a mark."""

    def __init__(self, board: Digitiser, path: Path, notes: Mapping[str, str] | None = None) -> None:
        self.paths: list[Path] = []  # the header of each record so far
        self.samples = self.missing_samples = self.clipped_samples = self.marks = 0
        self._board, self._notes = board, dict(notes or {})
        self._first_path = record_paths(path)[0].with_suffix("")
        self._lock = threading.RLock()
        self._waiting: list[tuple[int, str]] = []  # marks at samples of the capture that are not written yet
        self._closed = False
        self._origin: int | None = None  # the stream's index of the first sample
        self._begin_file(self._first_path, {})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def seconds(self) -> float:
        return self.samples / self._board.scale.rate_hz

    def add(self, block: Block) -> None:
        """Write a block of samples, or raise OSError. After an error, what was already written can still be read."""
        with self._lock:
            if self._origin is None:
                self._origin = block.first_index
            self._waiting += [(index - self._origin, FOOT_SWITCH) for index in block.presses if index >= self._origin]
            codes = block.codes
            while len(codes):
                if self._writer.samples == MAX_SAMPLES or self._marks_in_file >= _MAX_MARKS:
                    self._next_file()
                room = MAX_SAMPLES - self._writer.samples
                self._write(codes[:room], block.missing)
                codes = codes[room:]

    def mark(self, name: str = "mark", index: int | None = None) -> None:
        """Add a mark at sample `index` of the stream, or by default at the newest sample that has arrived."""
        name = checked_mark(name)
        with self._lock:
            if self._closed:
                raise InputError("The recording has ended, so it takes no more marks.")
            self._waiting.append((max(0, self.samples - 1) if index is None else index - (self._origin or 0), name))
            self._write_marks()

    def close(self) -> None:
        with self._lock:
            if not self._closed:
                self._closed = True
                self._writer.close()
                self.paths = [path for path in self.paths if path.exists()]

    def note_cut_short(self, cause: str) -> None:
        """Put the cause in the last record's header, so that whoever reads that record is warned."""
        with self._lock, contextlib.suppress(OSError):  # a full disk may be the cause, and the caller reports it
            if self._writer.samples:
                self._writer.note(DAMAGE_NOTE, f"The recording was cut short. {cause}")

    def failure(self, error: OSError) -> DeviceError:
        """Note the error in the record, and return it with what was saved before it."""
        cause = error if isinstance(error, DeviceError) else f"Cannot write {self._first_path}: {error.strerror}."
        self.note_cut_short(str(cause))
        written = self._file_start + self._writer.samples
        if not written:
            return DeviceError(f"{cause}\nNothing was saved.")
        lost = f", with {self.missing_samples} samples missing" if self.missing_samples else ""
        where = " to ".join(map(str, dict.fromkeys([self.paths[0], self.paths[-1]])))
        return DeviceError(
            f"{cause}\nThe first {written / self._board.scale.rate_hz:.2f} s are saved in {where}{lost}."
        )

    def _write(self, codes: NDArray[np.int16], missing: bool) -> None:
        self._writer.append(codes)
        self.samples += len(codes)
        self.missing_samples += len(codes) if missing else 0
        self.clipped_samples += int(np.count_nonzero((codes == 0) | (codes == CODES - 1)))
        self._write_marks()

    def _write_marks(self) -> None:
        """Write each waiting mark whose sample has been written.

        A press that arrives before its sample keeps waiting. A press that arrives after its file was closed goes into
        that file.
        """
        for sample, name in [each for each in self._waiting if each[0] < self.samples]:
            self._waiting.remove((sample, name))
            if sample >= self._file_start:
                self._writer.note(*marks.as_note(sample - self._file_start, name))
                self._marks_in_file += 1
            else:
                self._previous[0].note(*marks.as_note(max(0, sample - self._previous[1]), name))
            self.marks += 1

    def _begin_file(self, path: Path, notes: Mapping[str, str]) -> None:
        self._writer: WfdbWriter = board_writer(self._board, path, {**self._notes, **notes})
        self._file_start: int = self.samples
        self._marks_in_file = 0
        self.paths.append(self._writer.header_path)

    def _next_file(self) -> None:
        names = (
            self._first_path.with_name(f"{self._first_path.name}-{n}") for n in itertools.count(len(self.paths) + 1)
        )
        path = next(each for each in names if not any(each.with_suffix(end).exists() for end in (".hea", ".dat")))
        self._previous = full, _ = self._writer, self._file_start
        self._begin_file(path, {"continues": full.header_path.stem, "first sample of the capture": str(self.samples)})
        full.note("continued in", path.name)
        full.close()


class BackgroundCapture:
    """A capture that runs in a thread while the caller does something else. `Board.record` returns one."""

    def __init__(
        self, board: Digitiser, path: Path, blocks: Iterator[Block], stop: Callable[[], object], *, endless: bool
    ) -> None:
        """Start writing `blocks` to `path`. `stop` is a function that ends the board's stream."""
        first = next(blocks)  # so that a mark made at once has a sample, and a failure is raised here
        self._capture, self._endless = Capture(board, path), endless
        self._stopping, self._errors = threading.Event(), list[BaseException]()

        def run() -> None:
            try:
                for block in blocks:
                    self._capture.add(block)
                    if self._stopping.is_set():
                        stop()
                        break
            except OSError as error:
                self._errors.append(self._capture.failure(error))

        self._capture.add(first)
        self._thread = threading.Thread(target=run, name="needlemg-capture", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, raised: object, *_: object) -> None:
        if self._endless or raised:
            self._stopping.set()
        try:
            self._thread.join()
        finally:
            self._stopping.set()
            self._thread.join()
            self._capture.close()
        if self._errors and not raised:
            raise self._errors[0]

    @property
    def paths(self) -> list[Path]:
        return list(self._capture.paths)

    @property
    def seconds(self) -> float:
        return self._capture.seconds

    def mark(self, name: str = "mark") -> None:
        if self._errors:
            raise self._errors[0]
        self._capture.mark(name)
