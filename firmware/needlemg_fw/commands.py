"""Collects lines of text from the host, and checks each command before anything acts on it."""

import binascii

from . import wiring

_LINE_BYTES = 96
_SOURCES = ("needle", "test", "calibration", "core", "cannula", "level", "sweep")


class LineReader:
    def __init__(self) -> None:
        self._line = bytearray(_LINE_BYTES + 1)
        self._length = 0

    def push(self, byte: int) -> bytes | None:
        """Add a byte, and return the line that it ends, if any.

        An overlong line is cut, but stays too long to parse.
        """
        if byte == 10 or byte == 13:
            line = bytes(self._line[: self._length])
            self._length = 0
            return line or None
        if self._length <= _LINE_BYTES:
            self._line[self._length] = byte
            self._length += 1
        return None


def parse(line: bytes) -> tuple[int | None, str, list[str]]:
    """Return a command's tag, verb and arguments. Raise ValueError if it is malformed."""
    if len(line) > _LINE_BYTES or any(byte < 32 or byte > 126 for byte in line):
        raise ValueError("garbled command")
    words = line.decode().split()
    tag = None
    if line.startswith(b"*"):
        if len(words) < 3 or line[1:10].decode() != f"{binascii.crc32(line[10:]):08x} ":
            raise ValueError("garbled command")
        tag, words = int(words[1]), words[2:]
    if not words or not _well_formed(words[0], words[1:]):
        raise ValueError("unknown command or wrong arguments")
    return tag, words[0], words[1:]


def _well_formed(verb: str, arguments: list[str]) -> bool:
    if verb in ("identify", "status", "stop", "reference"):
        return not arguments
    if verb == "start":
        return not arguments or (len(arguments) == 1 and arguments[0] in _SOURCES)
    if verb == "sampling":
        return arguments in (["plain"], ["averaged"])
    if verb == "amplifier":
        return arguments == ["none"] or len(arguments) == 3
    if verb in ("range", "calibrate"):
        expected = 1 if verb == "range" else 4
        return len(arguments) == expected and arguments[0] in [str(name) for name in wiring.RANGES]
    return False
