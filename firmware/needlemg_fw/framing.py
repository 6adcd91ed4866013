"""Builds the frames of the wire protocol. Sample and event frames are built in place and allocate nothing."""

import json
from array import array

import micropython

# Viper reads these names as pointer types; as ordinary aliases they let CPython run the same code.
ptr8 = bytearray
ptr32 = array

SAMPLES = 0x53
EVENT = 0x45
REPEAT = 0x52
MESSAGE = 0x4D

FRAME_SHIFT = 7
FRAME_SAMPLES = 1 << FRAME_SHIFT  # 6.4 ms; the packed frame fits the 256-byte USB buffer
FRAME_NUMBER_MASK = (1 << (32 - FRAME_SHIFT)) - 1  # keeps the 32-bit index in a small integer

_HEADER_BYTES = 10
_CRC_BYTES = 4


def _crc_table() -> ptr32:
    table = array("I", range(256))
    for entry in range(256):
        value = entry
        for _ in range(8):
            value = (value >> 1) ^ (0xEDB88320 if value & 1 else 0)
        table[entry] = value
    return table


_CRC_TABLE = _crc_table()


@micropython.viper
def _append_crc(frame: ptr8, end: int, table: ptr32):  # noqa: ANN202 (viper rejects `-> None`)
    # binascii.crc32 gives the same value, but as a long integer on the heap.
    crc = -1
    at = 0
    while at < end:
        crc = table[(crc ^ frame[at]) & 0xFF] ^ ((crc >> 8) & 0xFFFFFF)
        at += 1
    while at < end + 4:
        frame[at] = (crc ^ 0xFF) & 0xFF
        crc >>= 8
        at += 1


@micropython.viper
def pack(frame: ptr8, source: ptr8, at: int):  # noqa: ANN201
    """Pack the 128 little-endian 16-bit codes at byte `at` of `source`, two to three bytes."""
    out = 10
    while out < 202:
        second = source[at + 2]
        frame[out] = source[at]
        frame[out + 1] = (source[at + 1] & 0x0F) | ((second & 0x0F) << 4)
        frame[out + 2] = (second >> 4) | ((source[at + 3] & 0x0F) << 4)
        at += 4
        out += 3


@micropython.viper
def fill_test_pattern(codes: ptr8, frame_number: int):  # noqa: ANN201
    """Sample i of the pattern is (i + i // 4096) % 4096."""
    code = ((frame_number & 31) << 7) + (frame_number >> 5)
    at = 0
    while at < 256:
        codes[at] = code & 0xFF
        codes[at + 1] = (code >> 8) & 0x0F
        code += 1
        at += 2


def new_frame(kind: int, payload_bytes: int) -> bytearray:
    frame = bytearray(_HEADER_BYTES + payload_bytes + _CRC_BYTES)
    frame[:6] = bytes((0xA5, 0x5A, kind, 0, payload_bytes & 0xFF, payload_bytes >> 8))
    return frame


def seal(frame: bytearray, stream: int, frame_number: int, offset: int) -> None:
    """Stamp `frame` with the index of sample `offset` of frame `frame_number`, and with its CRC."""
    frame[3] = stream
    frame[6] = ((frame_number & 1) << FRAME_SHIFT) | offset
    frame[7] = (frame_number >> 1) & 0xFF
    frame[8] = (frame_number >> 9) & 0xFF
    frame[9] = (frame_number >> 17) & 0xFF
    _append_crc(frame, len(frame) - _CRC_BYTES, _CRC_TABLE)


def seal_event(frame: bytearray, stream: int, frame_number: int, offset: int, presses: int) -> None:
    frame[_HEADER_BYTES] = presses & 0xFF
    seal(frame, stream, frame_number, offset)


def message(stream: int, fields: dict[str, object]) -> bytearray:
    text = json.dumps(fields).encode()
    frame = new_frame(MESSAGE, len(text))
    frame[_HEADER_BYTES:-_CRC_BYTES] = text
    seal(frame, stream, 0, 0)
    return frame
