"""Sends commands and receives frames over one open serial port."""

import json
import secrets
import time
from typing import Any

from needlemg.device import ports
from needlemg.device.frames import MESSAGE, Frame, FrameDecoder, encode_command
from needlemg.errors import DeviceError

_READ_BYTES = 1 << 16
_POLL_S = 1 / 60  # as often as a screen is drawn; waking for every frame would slow a running analysis
_ATTEMPTS = 4
_REPL_PROMPT = b">>> "
_LEAVE_RAW_REPL = b"\x02"  # the raw REPL shows no prompt; running firmware takes this for a garbled command
_SOFT_RESET = b"\x03\x04"  # clear the line, then Ctrl-D


class SilenceError(DeviceError):
    """The port is open, but no answer came."""


class Link:
    """An open port, on which each command has a tag that identifies its reply."""

    def __init__(self, port: str, timeout_s: float) -> None:
        self.port = port
        self._timeout_s = timeout_s
        self._serial = ports.open_port(port, timeout_s)
        self._decoder = FrameDecoder()
        self._tag = secrets.randbelow(1 << 20)  # random, so that a reply to an earlier host does not match
        self._unclaimed: list[Frame] = []
        self._recent = b""
        self._may_restart = True

    def close(self) -> None:
        self._serial.close()

    def frames(self) -> list[Frame]:
        """Return the frames that have arrived. If no bytes have arrived, wait briefly before returning."""
        if self._unclaimed:
            frames, self._unclaimed = self._unclaimed, []
            return frames
        try:
            data = self._serial.read(_READ_BYTES)
        except OSError as error:
            raise self._broken() from error
        if not data:
            time.sleep(_POLL_S)
        self._recent = (self._recent + data[-256:])[-256:]
        return self._decoder.feed(data)

    def ask(self, command: str) -> dict[str, Any]:
        """Send a command, and return the board's reply.

        The command is sent again if the reply is lost. Frames that arrive before the reply are dropped.
        """
        for attempt in range(_ATTEMPTS):
            self._tag += 1
            self._send(encode_command(self._tag, command))
            reply = self._await_reply(time.monotonic() + self._timeout_s / _ATTEMPTS)
            if reply and "error" in reply:
                raise DeviceError(f"The board on {self.port} refused `{command}`: {reply['error']}.")
            if reply:
                self._may_restart = False
                return reply
            if self._may_restart and self._recent.endswith(_REPL_PROMPT):
                # mpremote, or a stray Ctrl-C, leaves the board at the REPL with the firmware stopped.
                self._may_restart = False
                self._send(_SOFT_RESET)
                return self.ask(command)
            if self._may_restart and attempt == 0:
                self._send(_LEAVE_RAW_REPL)
        raise SilenceError(f"The board on {self.port} does not answer `{command}`. Unplug it and try again.")

    def _await_reply(self, deadline: float) -> dict[str, Any] | None:
        while time.monotonic() < deadline:
            frames = self.frames()
            for position, frame in enumerate(frames):
                if (fields := message_fields(frame)).get("tag") == self._tag:
                    self._unclaimed = frames[position + 1 :]
                    return fields
        return None

    def _send(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._broken() from error

    def _broken(self) -> DeviceError:
        return DeviceError(f"The link to {self.port} broke: the board was unplugged or reset, or is busy.")


def message_fields(frame: Frame) -> dict[str, Any]:
    """Return a message frame's JSON object, or an empty dict for any other frame."""
    try:
        fields = json.loads(frame.payload) if frame.kind == MESSAGE else {}
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}
