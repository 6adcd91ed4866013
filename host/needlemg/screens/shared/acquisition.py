"""Keeps a board streaming, on a thread of its own, whatever the analysis or the browsers are doing."""

import contextlib
import math
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from needlemg.device.board import Board, open_board
from needlemg.device.electrodes import Electrodes, check_electrodes
from needlemg.device.timeline import Block, Scale
from needlemg.errors import DeviceError, InputError
from needlemg.recording import RATE_HZ, Recording, Step
from needlemg.screens.shared.pedal import Pedal, Press

# The signal kept in memory: the longest epoch, plus time for a foot switch's event to arrive.
_KEPT_SAMPLES = 13 * RATE_HZ
_RETRY_S = 1.0
# A pause that lets a new site's units reach the screen before the simulator occupies the processor.
_NEEDLE_PAUSE_S = 0.3
_BOARD_TIMEOUT_S = 2.0
_CHECK_TIMEOUT_S = 15.0

# A simulated patient, which returns the recording for a site (numbered from 0) and a step.
Sites = Callable[[int, Step], Recording]


@dataclass(frozen=True, eq=False)
class Epoch:
    """An unbroken run of the board's raw samples, or codes, with its position in the stream."""

    board: Board
    codes: NDArray[np.int16]
    notes: dict[str, str]
    stream: str = ""  # the unique name of the stream that the codes came from
    first_index: int = 0  # the index of the first code in that stream
    ended_s: float = field(default_factory=time.monotonic)

    @property
    def end_index(self) -> int:
        return self.first_index + len(self.codes)


class Acquisition:
    def __init__(
        self,
        port: str,
        sites: Sites | None,
        on_block: Callable[[Block, Epoch], None],
        on_press: Callable[[Press], None],
        on_break: Callable[[str], None],
    ) -> None:
        """Prepare to stream from `port`, or from the simulated patient `sites`.

        `on_break` is called with the cause whenever a stream fails after it has begun.
        """
        self.port = port
        self.sites = sites
        self.range_uv = 2500
        self.board: Board | None = None
        self.message = "Looking for a board."
        self._on_block, self._on_press, self._on_break = on_block, on_press, on_break
        # Kept after the board has gone, so that the page's controls do not change.
        self._last_scale: Scale | None = None
        self._site = 0
        self._step: Step = "slight"
        self._notes: dict[str, str] = {}
        self._stream_name = ""
        self._blocks: deque[Block] = deque()
        self._checks: deque[Future[Electrodes]] = deque()
        self._lock = threading.Lock()
        self._restart = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="needlemg-acquisition", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._restart.set()
        self._thread.join()

    def simulate(self, sites: Sites | None) -> None:
        """Switch to a simulated patient, or with None back to the port."""
        self.sites = sites
        self._restart.set()

    @property
    def shown_range_uv(self) -> int:
        return self._last_scale.range_uv if self._last_scale and not self.own_front_end else self.range_uv

    @property
    def own_front_end(self) -> bool:
        """Whether the last board had needlemg's front end, the only one with two ranges and the electrode check."""
        return not self._last_scale or self._last_scale.front_end == "needlemg"

    def select_range(self, range_uv: int) -> None:
        """Change the board's range. This has no effect on a board with another front end than needlemg's."""
        if range_uv != self.range_uv:
            self.range_uv = range_uv
            if self.own_front_end:
                self._restart.set()

    def check_electrodes(self) -> Electrodes:
        """Measure the electrodes.

        The stream is interrupted, so that the check's tone is never shown, played or kept.
        """
        if (board := self.board) is None:
            raise InputError("There is no board to check.")
        board.check_own_front_end("electrode check")
        self._checks.append(check := Future[Electrodes]())
        self._restart.set()
        try:
            return check.result(_CHECK_TIMEOUT_S)
        except TimeoutError:
            check.cancel()
            raise InputError("The board did not answer the electrode check.") from None
        except DeviceError as error:
            raise InputError(str(error)) from error

    def move_needle(self) -> None:
        """Move a simulated patient's needle to the next site. With a real board, do nothing."""
        if self.sites:
            self._site += 1
            self._restart.set()

    def begin(self, step: Step) -> None:
        """Begin a step, and drop the signal so far, which belongs to another step or muscle."""
        with self._lock:
            self._blocks.clear()
        self._step = step
        if self.sites:
            self._restart.set()

    def latest(self, samples: int, until: int | None = None) -> Epoch | None:
        """Return up to `samples` codes that end at sample `until`, or at the present. Return None with no signal."""
        with self._lock:
            board, blocks, stream = self.board, list(self._blocks), self._stream_name
        if board is None or not blocks:
            return None
        codes = np.concatenate([block.codes for block in blocks])
        end = len(codes) if until is None else min(len(codes), max(0, until - blocks[0].first_index))
        start = max(0, end - samples)
        return Epoch(board, codes[start:end], self._notes, stream, blocks[0].first_index + start)

    def _run(self) -> None:
        while not self._closing:
            self._restart.clear()
            stream_before = self._stream_name
            try:
                with self._port() as port, open_board(port, timeout_s=_BOARD_TIMEOUT_S) as board:
                    pedal = Pedal()
                    try:
                        self._stream(board, pedal)
                    finally:
                        for press in pedal.take([], math.inf):
                            self._on_press(press)
                        with self._lock:
                            self.board = None
                            self._blocks.clear()
            except (DeviceError, InputError) as error:
                self.message = "Plug in the board." if str(error).startswith("No board found") else str(error)
            except Exception as error:  # no error may end this thread
                self.message = f"The board could not be read: {error!r}."
            else:
                continue
            if self._stream_name != stream_before:
                self._report_break()
            self._restart.wait(_RETRY_S)

    def _report_break(self) -> None:
        try:
            self._on_break(self.message)
        except Exception as error:  # no error may end this thread
            self.message += f" What it had sent could not be put in order: {error!r}."

    @contextlib.contextmanager
    def _port(self) -> Iterator[str]:
        self._notes = {}
        if not (sites := self.sites):
            yield self.port
            return
        from needlemg_sim import Simulator

        self.message = "Placing the needle in the simulated patient."
        time.sleep(_NEEDLE_PAUSE_S)
        recording = sites(self._site, self._step)
        self._notes = {"polarity": recording.polarity} if recording.polarity else {}
        with Simulator(recording) as simulator:
            yield simulator.port

    def _stream(self, board: Board, pedal: Pedal) -> None:
        while self._checks:
            if (check := self._checks.popleft()).set_running_or_notify_cancel():
                try:
                    check.set_result(check_electrodes(board))
                except (DeviceError, InputError) as error:
                    check.set_exception(error)
        board.select_range(self.range_uv if board.scale.front_end == "needlemg" else board.ranges_uv[0])
        stream = secrets.token_hex(8)
        for block in board.blocks():
            with self._lock:
                self.board, self._stream_name, self._last_scale = board, stream, board.scale
                self._blocks.append(block)
                while block.first_index - self._blocks[0].first_index - len(self._blocks[0].codes) > _KEPT_SAMPLES:
                    self._blocks.popleft()
            self._on_block(block, Epoch(board, block.codes, self._notes, stream, block.first_index))
            for press in pedal.take(list(block.presses), block.first_index + len(block.codes)):
                self._on_press(press)
            if self._restart.is_set():
                self.message = "Starting again." if not self.sites else "Moving the needle."
                return
