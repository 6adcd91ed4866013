"""Provides the host's end of the simulated cable: a TCP socket or a pseudo-terminal. Neither ever blocks."""

import os
import socket
import sys

from needlemg.errors import DeviceError, InputError

_CHUNK_BYTES = 4096


class TcpPort:
    """A TCP port that serves one host at a time. A second host is turned away, as by a busy serial port."""

    def __init__(self, host: str, port: int) -> None:
        try:
            self._listener = socket.create_server((host, port))
        except OSError as error:
            raise DeviceError(f"Cannot listen on {host}:{port}: {error.strerror}. Try port 0.") from error
        self._listener.setblocking(False)
        self._client: socket.socket | None = None
        self.name = f"socket://{host}:{self._listener.getsockname()[1]}"

    def readers(self) -> list[int]:
        return [self._listener.fileno(), *self.writers()]

    def writers(self) -> list[int]:
        return [self._client.fileno()] if self._client else []

    def receive(self) -> bytes:
        if self._client:
            try:
                if data := self._client.recv(_CHUNK_BYTES):
                    return data
                self.hang_up()
            except BlockingIOError:
                pass
            except OSError:
                self.hang_up()
        try:
            client, _ = self._listener.accept()
        except OSError:
            return b""
        if self._client:
            client.close()
        else:
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client = client
        return b""

    def send(self, data: bytes) -> int:
        try:
            return self._client.send(data) if self._client else len(data)
        except BlockingIOError:
            return 0
        except OSError:
            self.hang_up()
            return len(data)

    def hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def close(self) -> None:
        self.hang_up()
        self._listener.close()


class PtyPort:
    """A pseudo-terminal, which a host opens as it would a serial port."""

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals. Use --listen 127.0.0.1:0.")
        import tty

        # Holding the host's end open too keeps the terminal alive between hosts.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)

    def readers(self) -> list[int]:
        return [self._ours]

    writers = readers

    def receive(self) -> bytes:
        try:
            return os.read(self._ours, _CHUNK_BYTES)
        except BlockingIOError:
            return b""

    def send(self, data: bytes) -> int:
        try:
            return os.write(self._ours, data)
        except BlockingIOError:
            return 0

    def hang_up(self) -> None:
        """Do nothing. A terminal keeps its name only while it is open, so the host sees the board reboot instead."""

    def close(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)
