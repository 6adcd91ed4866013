"""The base class of the bedside screen and the scope: a streaming board and the browser windows that watch it."""

import asyncio
import struct
import time

from needlemg.device.electrodes import Electrodes
from needlemg.device.timeline import Block
from needlemg.screens.shared.acquisition import Acquisition, Epoch, Sites
from needlemg.screens.shared.answers import InstrumentView, Notice
from needlemg.screens.shared.live_analysis import NO_ACTIVITY, LiveAnalysis
from needlemg.screens.shared.pedal import Press

# The blocks queued for a window, about a second; a stalled window then misses blocks without delaying the others.
_BACKLOG_BLOCKS = 60
READINGS_EVERY_S = 0.4


class Instrument:
    def __init__(self, port: str, sites: Sites | None) -> None:
        self.acquisition = Acquisition(port, sites, self._on_block, self._on_press, self._on_break)
        self.pattern: str | None = None  # the pattern of the simulated patient that the screen started, if any
        self._analysis = LiveAnalysis()
        self._windows: set[asyncio.Queue[bytes]] = set()
        self._notice = Notice(number=0, text="", good=False)

    @property
    def revision(self) -> int:
        """A number whose change makes the server send the state to the windows at once."""
        return 0

    def start(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._analysis.start()
        self.acquisition.start()

    def close(self) -> None:
        self.acquisition.close()
        self._analysis.close()

    def watch(self) -> asyncio.Queue[bytes]:
        """Return a queue that receives the stream for one window.

        Each item is the first sample's index as a float64, and then the samples in µV as float32.
        """
        self._windows.add(window := asyncio.Queue[bytes](_BACKLOG_BLOCKS))
        return window

    def leave(self, window: asyncio.Queue[bytes]) -> None:
        self._windows.discard(window)

    def state(self) -> InstrumentView:
        board = self.acquisition.board
        return {
            "connected": board is not None,
            "simulated": board.simulated if board else self.acquisition.sites is not None,
            "pattern": self.pattern,
            "message": "" if board else self.acquisition.message,
            "range_uv": self.acquisition.shown_range_uv,
            "own_front_end": self.acquisition.own_front_end,
            "warnings": [],
            "heard": self._analysis.latest if board else NO_ACTIVITY,
            "notice": self._notice,
        }

    def select_range(self, range_uv: int) -> None:
        if board := self.acquisition.board:
            board.check_own_front_end("range switching")
        self.acquisition.select_range(range_uv)

    def check_electrodes(self) -> Electrodes:
        return self.acquisition.check_electrodes()

    def _tell(self, text: str, *, good: bool = False) -> None:
        """Show a notice in every window, whatever the window is showing."""
        self._notice = Notice(number=time.time_ns() // 1_000_000, text=text, good=good)

    def _on_block(self, block: Block, epoch: Epoch) -> None:
        self._analysis.offer(block)
        if self._windows:
            message = struct.pack("<d", block.first_index) + block.samples_uv.astype("<f4").tobytes()
            self._loop.call_soon_threadsafe(self._broadcast, message)

    def _broadcast(self, message: bytes) -> None:
        for window in self._windows:
            if window.full():
                window.get_nowait()
            window.put_nowait(message)

    def _on_press(self, press: Press) -> None:
        """Act on the foot switch, once it is known whether it was pressed once or twice."""

    def _on_break(self, cause: str) -> None:
        """Act on the failure of a stream, such as an unplugged or silent board."""
