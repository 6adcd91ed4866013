"""Models USB serial as MicroPython's rp2 port behaves, over a loopback socket to the simulator."""

import select
import socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .clock import Clock

_TRANSMIT_BYTES = 256
_WRITE_TIMEOUT_US = 500_000
_CTRL_C = b"\x03"


class Usb:
    """Stands in for `sys.stdin`, `sys.stdout`, and the `select.poll` object that watches them."""

    POLLIN, POLLOUT = 1, 4

    def __init__(self, port: int, token: str, clock: "Clock") -> None:
        self._socket = socket.socket()
        self._socket.connect(socket.getaddrinfo("127.0.0.1", port, socket.AF_INET)[0][-1])
        self._socket.setsockopt(6, 1, 1)  # TCP_NODELAY, which MicroPython has no name for
        self._socket.send(token.encode())
        self._socket.setblocking(False)
        self._clock = clock
        self._received = b""
        self._transmit = b""
        self.buffer = self
        self.stalled = False
        self.interruptible = True
        self.write_ms = 0  # what each write costs the firmware

    def register(self, stream: object, events: int) -> None:
        """Do nothing, since both streams are always watched."""

    def ipoll(self, timeout_ms: int) -> "Iterator[tuple[Usb, int]]":
        self._clock.read_wall_clock()
        self._receive()
        self._drain()
        if self._received:
            yield self, self.POLLIN
        if len(self._transmit) < _TRANSMIT_BYTES:
            yield self, self.POLLOUT

    def readinto(self, buffer: bytearray) -> int:
        while len(self._received) < len(buffer):
            self._wait(100, to_write=False)
            self._receive()
        buffer[:] = self._received[: len(buffer)]
        self._received = self._received[len(buffer) :]
        return len(buffer)

    def write(self, data: bytes | bytearray) -> int:
        if self.write_ms:
            self._clock.sleep_ms(self.write_ms)
        written = 0
        progress_us = self._clock.now_us
        while True:
            part = bytes(data[written : written + _TRANSMIT_BYTES - len(self._transmit)])
            self._transmit += part
            written += len(part)
            self._drain()
            if part:
                progress_us = self._clock.now_us
            if written == len(data) or self._clock.now_us - progress_us >= _WRITE_TIMEOUT_US:
                return written
            if len(self._transmit) == _TRANSMIT_BYTES:
                self._clock.sleep_ms(1)

    def _receive(self) -> None:
        if len(self._received) > _TRANSMIT_BYTES:
            return
        try:
            data = self._socket.recv(_TRANSMIT_BYTES)
        except OSError as error:
            _unless_would_block(error)
            return
        if not data:
            raise SystemExit  # the simulator has gone
        self._received += data
        if self.interruptible and _CTRL_C in data:
            self._received = self._received.split(_CTRL_C)[-1]
            raise KeyboardInterrupt

    def _drain(self) -> None:
        while self._transmit and not self.stalled:
            try:
                self._transmit = self._transmit[self._socket.send(self._transmit) :]
            except OSError as error:
                _unless_would_block(error)
                if self._clock.real_time:
                    return
                self._wait(100, to_write=True)  # when not in real time, the clock stands still for a slow host

    def _wait(self, ms: int, *, to_write: bool) -> None:
        if hasattr(select, "poll"):
            poll = select.poll()
            poll.register(self._socket, select.POLLOUT if to_write else select.POLLIN)
            poll.poll(ms)
        else:  # Windows
            select.select([] if to_write else [self._socket], [self._socket] if to_write else [], [], ms / 1000)


def _unless_would_block(error: OSError) -> None:
    if error.args[0] not in (11, 35, 10035):  # EAGAIN on Linux, macOS and Windows
        raise SystemExit
