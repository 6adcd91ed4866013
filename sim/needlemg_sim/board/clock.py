"""Models the board's time, which is the wall clock or else a count that moves only while the firmware waits."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TICKS_PERIOD = 1 << 30  # as on the rp2 port


def _wall_us() -> int:
    if hasattr(time, "ticks_us"):
        return time.ticks_us()  # 62 bits wide in the 64-bit MicroPython
    return time.monotonic_ns() // 1000


class Clock:
    """The board's clock, which also stands in for the `time` module."""

    def __init__(self, real_time: bool, error_ppm: float) -> None:
        self.real_time = real_time
        self.on_time: Callable[[], None] = lambda: None
        self.busy: Callable[[], bool] = lambda: False
        self.now_us = 0
        self._speed = 1 + error_ppm / 1e6
        self._origin_us = _wall_us()

    def sleep_ms(self, ms: int) -> None:
        if self.real_time or not self.busy():  # even when not in real time, an idle board must not spin
            time.sleep(ms / 1000)
        if self.real_time:
            self.read_wall_clock()
        else:
            self.now_us += ms * 1000
            self.on_time()

    def read_wall_clock(self) -> None:
        if self.real_time:
            self.now_us = int((_wall_us() - self._origin_us) * self._speed)
            self.on_time()

    def ticks_ms(self) -> int:
        return self.now_us // 1000 % _TICKS_PERIOD

    def ticks_us(self) -> int:
        return self.now_us % _TICKS_PERIOD

    def ticks_add(self, ticks: int, delta: int) -> int:
        return (ticks + delta) % _TICKS_PERIOD

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2
