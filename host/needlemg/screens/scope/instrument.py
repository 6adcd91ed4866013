"""The scope's instrument, which measures the board's signal, marks moments in it and records it to files."""

import itertools
import threading
import time
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from needlemg.device.electrodes import Electrodes
from needlemg.device.meter import Meter, Reading
from needlemg.device.recorder import Capture, checked_mark
from needlemg.device.timeline import MISSING_CODE, Block
from needlemg.errors import InputError
from needlemg.recording import FOOT_SWITCH, RATE_HZ, UNKNOWN
from needlemg.screens.scope.answers import (
    HeldView,
    MarkView,
    SavedView,
    ScopeState,
    ScopeView,
    capture_view,
    reading_view,
)
from needlemg.screens.scope.moments import HeldMoments, Moment, moment_in
from needlemg.screens.shared.acquisition import Epoch, Sites
from needlemg.screens.shared.history import History
from needlemg.screens.shared.instrument import READINGS_EVERY_S, Instrument

_REMEMBERED_MARKS = 1000
_DRAWN_SAMPLES = 11 * RATE_HZ  # the most signal that the page draws, which is a raster at the slowest sweep
_LISTED = 3


class _StreamMark(NamedTuple):
    stream: str
    sample: int
    name: str


@dataclass
class _Running:
    capture: Capture
    stream: str
    first_index: int | None = None  # the index in the stream of the recording's first sample, once it has one

    def has(self, mark: _StreamMark) -> bool:
        return mark.stream == self.stream and self.first_index is not None and mark.sample >= self.first_index


class Scope(Instrument):
    def __init__(self, folder: Path, port: str, sites: Sites | None) -> None:
        super().__init__(port, sites)
        self.folder = folder
        self._history = History[None]()
        self._held = HeldMoments()
        self._meter, self._read_at = Meter(), 0.0
        self._reading: Reading | None = None
        self._newest: Epoch | None = None
        self._lost_samples = self._breaks = 0
        self._lock = threading.RLock()
        self._running: _Running | None = None
        self._marks: deque[_StreamMark] = deque(maxlen=_REMEMBERED_MARKS)
        self._saved: deque[str] = deque(maxlen=_LISTED)
        self._results: list[SavedView] = []

    def close(self) -> None:
        super().close()
        self.stop_capture()

    def state(self) -> ScopeState:
        state, board = super().state(), self.acquisition.board
        if time.monotonic() - self._read_at > READINGS_EVERY_S:
            self._reading, self._read_at = self._meter.read() if board else None, time.monotonic()
        reading, running = self._reading if board else None, self._running
        warnings = [self._unknown_scale()] if board and board.scale.front_end == UNKNOWN else []
        own: ScopeView = {
            "board": board.machine if board else "",
            "scale_from": board.scale.origin if board else "",
            "reading": reading_view(reading, self._lost_samples) if reading else None,
            "lost_samples": self._lost_samples,
            "breaks": self._breaks,
            "has_signal": self._newest is not None,
            "marks": self._marks_before(self._newest) if self._newest else [],
            "capture": capture_view(running.capture) if running else None,
            "folder": str(self.folder),
            "saved": list(self._saved),
            "results": list(self._results),
        }
        return {**state, "warnings": [*warnings, *(reading.warnings if reading else ())], "bench": own}

    def select_range(self, range_uv: int) -> None:
        if self._running:
            raise InputError("A recording has one range. Stop it first.")
        super().select_range(range_uv)

    def check_electrodes(self) -> Electrodes:
        if self._running:
            raise InputError("The check interrupts the signal. Stop the recording first.")
        return super().check_electrodes()

    def start_capture(self) -> None:
        """Start recording to a file. If a recording is already running, it carries on."""
        with self._lock:
            if not self._running:
                epoch, path = self._present(), self._new_path(_timed_name("capture"))
                self._running = _Running(Capture(epoch.board, path, epoch.notes), epoch.stream)

    def stop_capture(self) -> None:
        self._end_capture("")

    def hold(self, end_index: int) -> HeldView:
        """Hold the moment at which a window's trace ends, so that the window can mark it or save its last minute."""
        moment = moment_in(self._history.segments(), end_index)
        self._held.add(moment)
        return {
            "moment": moment.name,
            "reading": reading_view(moment.reading(), self._lost_samples),
            "marks": self._marks_before(moment.latest),
        }

    def mark(self, name: str, held: str | None = None) -> tuple[MarkView, bool]:
        """Mark the present, or the `held` moment. Return the mark, and whether a running recording has it too."""
        with self._lock:
            epoch = self._held.named(held).latest if held else self._present()
            self._marks.append(mark := _StreamMark(epoch.stream, epoch.end_index - 1, checked_mark(name)))
            running = self._running if self._running and (not held or self._running.has(mark)) else None
            if running:
                running.capture.mark(mark.name, mark.sample if running.has(mark) else None)
            return {"sample": mark.sample, "name": mark.name}, running is not None

    def save_minute(self, held: str | None = None) -> list[Path]:
        """Save the minute before now, or before the `held` moment. Each stream in it gets a file, the oldest first."""
        moment = self._held.named(held) if held else moment_in(self._history.segments())
        stem = _timed_name("minute")
        captures = [self._save(epoch, stem) for epoch in moment.minute]
        self._announce(captures, _lost_in(moment), "")
        return [capture.paths[0] for capture in captures]

    def _save(self, epoch: Epoch, stem: str) -> Capture:
        with self._lock:
            capture, marks = Capture(epoch.board, self._new_path(stem), epoch.notes), list(self._marks)
        with capture:
            capture.add(Block(epoch.first_index, epoch.codes, epoch.board.scale))
            for each in marks:
                if each.stream == epoch.stream and epoch.first_index <= each.sample < epoch.end_index:
                    capture.mark(each.name, each.sample)
        return capture

    def _marks_before(self, epoch: Epoch) -> list[MarkView]:
        """Return the marks that are visible on a trace that ends with this epoch."""
        return [
            {"sample": each.sample, "name": each.name}
            for each in list(self._marks)
            if each.stream == epoch.stream and 0 < epoch.end_index - each.sample <= _DRAWN_SAMPLES
        ]

    def _unknown_scale(self) -> str:
        port = "" if self.acquisition.port == "auto" else f" --port {self.acquisition.port}"
        return (
            "The amplifier's gain is unknown, so these are not µV. "
            f"End the scope with Ctrl-C, and then run needlemg calibrate{port} --gain G"
        )

    def _present(self) -> Epoch:
        if not (epoch := self.acquisition.latest(1)):
            raise InputError("There is no signal yet.")
        return epoch

    def _new_path(self, stem: str) -> Path:
        names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        return next(self.folder / name for name in names if not (self.folder / f"{name}.dat").exists())

    def _end_capture(self, cut_short_by: str) -> None:
        with self._lock:
            if not self._running:
                return
            capture, self._running = self._running.capture, None
            try:
                capture.close()
            except OSError as error:
                cut_short_by = cut_short_by or _not_written(error)
            if cut_short_by:
                capture.note_cut_short(cut_short_by)
            self._announce([capture], capture.missing_samples, cut_short_by)

    def _announce(self, captures: list[Capture], lost_samples: int, cut_short_by: str) -> None:
        names = [path.name for capture in captures for path in capture.paths]
        lost = f", with {lost_samples} samples lost" if lost_samples else ""
        files = f"{', '.join(names)}: {sum(capture.seconds for capture in captures):.1f} s{lost}."
        if not names:
            words = f"Nothing was saved. {cut_short_by}".strip()
        elif cut_short_by:
            words = f"Cut short: {files} {cut_short_by}"
        else:
            words = f"Saved {files}" + (" The stream began again between the files." if captures[1:] else "")
        with self._lock:
            self._saved.extendleft(names)
            results: list[SavedView] = [{"files": names, "cut_short": cut_short_by, "words": words}, *self._results]
            self._results = [each for at, each in enumerate(results) if at < _LISTED or each["cut_short"]]
        self._tell(words, good=not cut_short_by)

    def _on_block(self, block: Block, epoch: Epoch) -> None:
        self._history.add(None, epoch)
        super()._on_block(block, epoch)
        self._meter.add(block)
        self._lost_samples += len(block.codes) if block.missing else 0
        with self._lock:
            self._newest = epoch
            self._marks.extend(_StreamMark(epoch.stream, index, FOOT_SWITCH) for index in block.presses)
            if self._running and self._running.stream != epoch.stream:
                self._end_capture("The board's stream began again.")
            elif self._running:
                self._record(self._running, block)

    def _record(self, running: _Running, block: Block) -> None:
        if running.first_index is None:
            running.first_index = block.first_index
        try:
            running.capture.add(block)
        except OSError as error:
            self._end_capture(_not_written(error))

    def _on_break(self, cause: str) -> None:
        self._breaks += 1
        self._end_capture(cause)


def _timed_name(kind: str) -> str:
    return f"{kind}-{datetime.now():%Y%m%d-%H%M%S}"


def _lost_in(moment: Moment) -> int:
    return sum(int((epoch.codes == MISSING_CODE).sum()) for epoch in moment.minute)


def _not_written(error: OSError) -> str:
    return f"The file could not be written: {error.strerror}."
