"""A Lab Streaming Layer outlet."""

from needlemg.device.board import Board
from needlemg.device.timeline import Block
from needlemg.errors import InputError


class Outlet:
    """One channel in µV. A lost sample is NaN, and time stamps come from the sample count."""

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
        self._origin_s: float | None = None

    def push(self, block: Block) -> None:
        last_s = (block.first_index + len(block.codes) - 1) / block.scale.rate_hz
        if self._origin_s is None:
            self._origin_s = self._clock() - last_s
        self._outlet.push_chunk(block.samples_uv.astype("float32")[:, None], self._origin_s + last_s)
