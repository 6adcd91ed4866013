"""Decodes the frames and encodes the commands of the wire protocol. See docs/reference/protocol.md."""

import struct
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PROTOCOL = 1
SAMPLES, EVENT, REPEAT, MESSAGE = b"SERM"
INDEX_PERIOD = 1 << 32
CODES = 4096

_SYNC = b"\xa5\x5a"
_HEADER = struct.Struct("<2xBBHI")
_CRC_BYTES = 4
_CRC_RESIDUE = 0x2144DF1C  # the CRC-32 of any message followed by its own CRC-32
_MAX_PAYLOAD_BYTES = 1024


class Frame(NamedTuple):
    kind: int
    stream: int
    sample_index: int
    payload: bytes


class FrameDecoder:
    """Finds the intact frames in a byte stream, however it is cut or damaged. Holds at most one frame."""

    def __init__(self) -> None:
        self._held = b""

    def feed(self, chunk: bytes) -> list[Frame]:
        data = self._held + chunk
        frames = []
        unfinished = None
        position = 0
        while (start := data.find(_SYNC, position)) >= 0:
            position = start + 1
            end = start + _HEADER.size
            if end <= len(data):
                kind, stream, length, index = _HEADER.unpack_from(data, start)
                if length > _MAX_PAYLOAD_BYTES:
                    continue
                end += length + _CRC_BYTES
            if end > len(data):
                # It may be a cut frame that will never finish, so whole frames behind it must not wait.
                unfinished = start if unfinished is None else unfinished
            elif zlib.crc32(data[start:end]) == _CRC_RESIDUE:
                frames.append(Frame(kind, stream, index, data[start + _HEADER.size : end - _CRC_BYTES]))
                position, unfinished = end, None
        self._held = data[max(position, len(data) - 1) if unfinished is None else unfinished :]
        return frames


def unpack(payload: bytes) -> NDArray[np.int16]:
    """Return the 12-bit codes in a sample frame's payload, or in several payloads joined together."""
    low, middle, high = np.frombuffer(payload, np.uint8).astype(np.int16).reshape(-1, 3).T
    return np.stack([low | (middle & 0x0F) << 8, middle >> 4 | high << 4], axis=1).ravel()


def encode_command(tag: int, command: str) -> bytes:
    """Return a command with its tag and checksum.

    The leading line end discards whatever an earlier host left half sent.
    """
    body = f"{tag} {command}".encode()
    return b"\r*%08x %s\r" % (zlib.crc32(body), body)


def pattern_codes(first_index: int, count: int) -> NDArray[np.int16]:
    """Return the codes of the test pattern that the board sends after `start test`."""
    indices = first_index + np.arange(count, dtype=np.int64)
    return ((indices + indices // CODES) % CODES).astype(np.int16)
