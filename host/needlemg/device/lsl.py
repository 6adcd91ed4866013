"""Publishes a board's samples to other programs, as a Lab Streaming Layer (LSL) outlet."""

from collections import deque

from needlemg.device.board import Board
from needlemg.device.timeline import Block
from needlemg.errors import InputError

_MEMORY_S = 20
_MAX_SLEW = 3e-4  # more than two crystals differ by, and too little to disturb the samples' spacing


class Stamps:
    """Converts a sample's time on the board's clock to the host's clock.

    The board's crystal drifts from the host's by about 0.1 s an hour. A block can arrive late but never early, so the
    least delay in recent seconds gives the offset between the clocks.
    """

    def __init__(self) -> None:
        # Pairs of the board's time and the host's offset from it, in order of rising offset.
        self._origins: deque[tuple[float, float]] = deque()
        self._origin_s: float | None = None
        self._last_s = 0.0

    def stamp(self, board_s: float, arrived_s: float) -> float:
        while self._origins and self._origins[-1][1] >= arrived_s - board_s:
            self._origins.pop()
        self._origins.append((board_s, arrived_s - board_s))
        while self._origins[0][0] < board_s - _MEMORY_S:
            self._origins.popleft()
        aim_s, reach_s = self._origins[0][1], _MAX_SLEW * (board_s - self._last_s)
        self._origin_s = (
            aim_s if self._origin_s is None else min(max(aim_s, self._origin_s - reach_s), self._origin_s + reach_s)
        )
        self._last_s = board_s
        return self._origin_s + board_s


class Outlet:
    """An LSL stream of one channel in µV.

    A lost sample is NaN. Time stamps come from the sample count, and are on the host's clock.
    """

    def __init__(self, board: Board, name: str) -> None:
        try:
            import pylsl
        except (ImportError, RuntimeError) as error:
            raise InputError("--lsl needs pylsl and its library. Install needlemg with its `lsl` extra.") from error
        info = pylsl.StreamInfo(name, "EMG", 1, board.scale.rate_hz, "float32", f"needlemg-{board.serial}")
        channel = info.desc().append_child("channels").append_child("channel")
        channel.append_child_value("label", "EMG").append_child_value("unit", "microvolts")
        self._outlet = pylsl.StreamOutlet(info)
        self._clock = pylsl.local_clock
        self._stamps = Stamps()

    def push(self, block: Block) -> None:
        last_s = (block.first_index + len(block.codes) - 1) / block.scale.rate_hz
        self._outlet.push_chunk(block.samples_uv.astype("float32")[:, None], self._stamps.stamp(last_s, self._clock()))
