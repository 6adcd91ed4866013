"""Puts a stream's frames in place by their sample index, so that lost samples leave a gap of the true size."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from needlemg.device.frames import EVENT, INDEX_PERIOD, REPEAT, SAMPLES, Frame, unpack
from needlemg.recording import UNKNOWN, UNKNOWN_SCALE, Floats

MISSING_CODE = -32768  # WFDB's value for a missing sample
_MAX_GAP_BLOCK_SAMPLES = 1 << 16  # a long gap comes in pieces, to bound memory


@dataclass(frozen=True)
class Scale:
    """A stream's sampling rate, and how its ADC codes convert to µV."""

    rate_hz: float
    range_uv: int
    uv_per_count: float
    zero_count: int
    calibration: str  # "measured", "stated", "nominal" or "unreadable"
    front_end: str = "needlemg"  # or "amplifier", for somebody's own, or "unknown"
    gain: float | None = None  # the gain and the reference are set only for a user's own amplifier
    reference_volts: float | None = None

    @property
    def origin(self) -> str:
        """Where the scale came from, in words for the user."""
        if self.front_end == UNKNOWN:
            return "nowhere, since the amplifier is unknown"
        if self.front_end == "amplifier":
            return f"a {self.calibration} gain of {self.gain:.5g}, with a reference of {self.reference_volts:.5g} V"
        return "the front end's calibration" if self.calibration == "measured" else "the front end's nominal gain"

    @property
    def warnings(self) -> list[str]:
        if self.front_end == UNKNOWN:
            return [UNKNOWN_SCALE]
        unreadable = self.calibration == "unreadable"
        return ["The board's calibration is unreadable, so its nominal scale was used."] if unreadable else []


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive samples, all received or all lost. Each block begins where the last one ended."""

    first_index: int
    codes: NDArray[np.int16]
    scale: Scale
    presses: tuple[int, ...] = ()  # sample indices at which the foot switch closed, maybe in another block

    @property
    def missing(self) -> bool:
        return bool(self.codes[0] == MISSING_CODE)

    @property
    def samples_uv(self) -> Floats:
        """The samples in µV, with NaN for each lost sample."""
        return to_uv(self.codes, self.scale)


def to_uv(codes: NDArray[np.int16], scale: Scale) -> Floats:
    """Convert ADC codes to µV, with NaN for each lost sample."""
    return np.where(codes == MISSING_CODE, np.nan, (codes - float(scale.zero_count)) * scale.uv_per_count)


class Timeline:
    """Turns one stream's frames into consecutive blocks, and reports each press of the foot switch once."""

    def __init__(self, stream: int, scale: Scale, next_index: int = 0) -> None:
        self.next_index = next_index
        self._stream = stream
        self._scale = scale
        self._presses: list[int] = []
        self._latest_press: tuple[int, bytes] | None = None

    def place(self, frames: Iterable[Frame]) -> Iterator[Block]:
        run: list[bytes] = []
        expected = self.next_index
        for kind, stream, index, payload in frames:
            if stream != self._stream:
                continue
            ahead = (index - expected + INDEX_PERIOD // 2) % INDEX_PERIOD - INDEX_PERIOD // 2
            if kind in (EVENT, REPEAT) and (index, payload) != self._latest_press:
                self._latest_press = index, payload
                self._presses.append(expected + ahead)
            elif kind == SAMPLES and ahead >= 0 and payload and len(payload) % 3 == 0:
                if ahead:
                    yield from self._received(run)
                    yield from self._lost(ahead)
                run.append(payload)
                expected += ahead + len(payload) // 3 * 2
        yield from self._received(run)

    def _received(self, run: list[bytes]) -> Iterator[Block]:
        if run:
            codes = unpack(b"".join(run))
            run.clear()
            yield self._block(codes)

    def _lost(self, count: int) -> Iterator[Block]:
        for start in range(0, count, _MAX_GAP_BLOCK_SAMPLES):
            yield self._block(np.full(min(_MAX_GAP_BLOCK_SAMPLES, count - start), MISSING_CODE, np.int16))

    def _block(self, codes: NDArray[np.int16]) -> Block:
        block = Block(self.next_index, codes, self._scale, tuple(self._presses))
        self.next_index += len(codes)
        self._presses.clear()
        return block
