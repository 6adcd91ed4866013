"""Models DMA channels, as far as `rp2.DMA` shows them: a count that reloads, a ring, chaining and interrupts."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_UNPACED = 63


def address_of(buffer: "Any") -> int:
    if sys.implementation.name == "micropython":
        return _uctypes.addressof(buffer)
    return _ctypes.addressof(_ctypes.c_char.from_buffer(buffer))


if sys.implementation.name == "micropython":
    _uctypes = __import__("uctypes")
else:
    _ctypes = __import__("ctypes")


class Channel:
    """One DMA channel, which stands in for `rp2.DMA`."""

    def __init__(self, channels: "list[Channel]") -> None:
        self.channel = len(channels)
        channels.append(self)
        self._channels = channels
        self.ctrl = self.pack_ctrl()
        self.count = 0
        self.busy = False
        self.read: Any = None
        self._write: Any = None
        self._write_at = 0
        self._reload = 0
        self._handler: Callable[[Channel], None] | None = None

    @property
    def write(self) -> int:
        """The write address, as if the ring lay at the start of the chip's memory."""
        return 0x20000000 + self._write_at

    def irq(self, handler: "Callable[[Channel], None] | None", hard: bool = False) -> None:
        if handler and not hard:
            raise ValueError("the simulator models only hard interrupts")
        self._handler = handler

    def pack_ctrl(self, **fields: int) -> dict[str, int]:
        ctrl = {"enable": 1, "size": 2, "inc_read": 1, "inc_write": 1, "ring_sel": 0, "ring_size": 0}
        ctrl.update({"treq_sel": _UNPACED, "chain_to": self.channel, "irq_quiet": 1})
        if any(name not in ctrl for name in fields):
            raise TypeError("a control field that the simulator does not model")
        ctrl.update(fields)
        return ctrl

    def config(self, *, read: "Any", write: "Any", count: int, ctrl: dict[str, int], trigger: bool = False) -> None:
        if ctrl["ring_size"] and address_of(write) % (1 << ctrl["ring_size"]):
            raise ValueError("the ring is not aligned: the chip would write outside it")
        self.read, self._write, self._write_at, self._reload, self.ctrl = read, write, 0, count, ctrl
        if trigger:
            self.active(True)

    def active(self, start: bool) -> None:
        self.busy = bool(start and self.ctrl["enable"])
        if self.busy:
            self.count = self._reload
            if self.ctrl["treq_sel"] == _UNPACED:
                self._finish()

    def close(self) -> None:
        self.busy = False

    def room(self) -> int:
        """Return how many 16-bit transfers fit before the count runs out or the ring wraps."""
        ctrl = self.ctrl
        if ctrl["size"] != 1 or ctrl["inc_read"] or not (ctrl["inc_write"] and ctrl["ring_sel"]):
            raise ValueError("the simulator models only 16-bit transfers from a register to a ring")
        return min(self.count, ((1 << ctrl["ring_size"]) - self._write_at) // 2)

    def transfer(self, data: bytes) -> None:
        self._write[self._write_at : self._write_at + len(data)] = data
        self._write_at = (self._write_at + len(data)) % (1 << self.ctrl["ring_size"])
        self.count -= len(data) // 2
        if not self.count:
            self._finish()

    def _finish(self) -> None:
        self.count, self.busy = 0, False
        if self.ctrl["chain_to"] != self.channel:
            self._channels[self.ctrl["chain_to"]].active(True)
        if self._handler and not self.ctrl["irq_quiet"]:
            self._handler(self)
