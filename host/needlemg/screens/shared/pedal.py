"""Tells a single press of the foot switch from a double press, by the board's own clock."""

from collections.abc import Iterator
from typing import NamedTuple

from needlemg.recording import RATE_HZ

_DOUBLE_SAMPLES = 6 * RATE_HZ // 10


class Press(NamedTuple):
    sample: int  # the index of the sample at which the press began
    double: bool


class Pedal:
    def __init__(self) -> None:
        self._waiting: list[int] = []

    def take(self, presses: list[int], reached: float) -> Iterator[Press]:
        """Yield the single and double presses that are certain once the stream has `reached` that sample."""
        self._waiting += presses
        while waiting := self._waiting:
            double = len(waiting) > 1 and waiting[1] - waiting[0] <= _DOUBLE_SAMPLES
            # A press can arrive before its samples do.
            if reached < (waiting[1] if double else waiting[0] + _DOUBLE_SAMPLES):
                return
            self._waiting = waiting[2:] if double else waiting[1:]
            yield Press(waiting[0], double=double)
