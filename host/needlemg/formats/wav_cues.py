"""Reads and writes a WAV file's cue points and their labels, which sound editors show as markers.

libsndfile does not give the labels.
"""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from needlemg.recording import Mark

_CUE = struct.Struct("<II4sIII")  # its number, its place in the order of play, its chunk, two offsets, its sample
_MAX_CHUNKS, _MAX_CHUNK_BYTES = 1000, 1 << 22


def append(path: Path, marks: Sequence[Mark], rate_hz: float) -> None:
    samples = [round(mark.time_s * rate_hz) for mark in marks]
    cues = b"".join(_CUE.pack(number, at, b"data", 0, 0, at) for number, at in enumerate(samples, 1))
    labels = (
        struct.pack("<I", number) + mark.name.encode(errors="replace") + b"\0" for number, mark in enumerate(marks, 1)
    )
    with path.open("r+b") as file:
        file.seek(0, 2)
        file.write(_chunk(b"cue ", struct.pack("<I", len(marks)) + cues))
        file.write(_chunk(b"LIST", b"adtl" + b"".join(_chunk(b"labl", label) for label in labels)))
        size = file.tell() - 8
        file.seek(4)
        file.write(struct.pack("<I", size))


def read(path: Path, rate_hz: float) -> list[Mark]:
    """Return a mark for each cue point that is intact."""
    samples: dict[int, int] = {}
    names: dict[int, str] = {}
    with path.open("rb") as file:
        for kind, size in _chunks(file, 12, path.stat().st_size) if file.read(4) == b"RIFF" else ():
            if kind == b"cue " and size <= _MAX_CHUNK_BYTES:
                body = file.read(size)[4:]
                samples |= {cue[0]: cue[-1] for cue in _CUE.iter_unpack(body[: len(body) - len(body) % _CUE.size])}
            elif kind == b"LIST" and size <= _MAX_CHUNK_BYTES and file.read(4) == b"adtl":
                for inner, length in _chunks(file, file.tell(), file.tell() + size - 4, size):
                    if inner == b"labl" and 4 <= length <= size:
                        label = file.read(length)
                        names[int.from_bytes(label[:4], "little")] = label[4:].split(b"\0")[0].decode(errors="replace")
    return [Mark(at / rate_hz, names.get(number) or "mark") for number, at in samples.items()]


def _chunk(kind: bytes, body: bytes) -> bytes:
    return kind + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def _chunks(file: BinaryIO, start: int, end: int, most: int = _MAX_CHUNKS) -> Iterator[tuple[bytes, int]]:
    """Yield each chunk's kind and size, with the file positioned at the chunk's body."""
    for _ in range(most):
        file.seek(start)
        if start + 8 > end or len(head := file.read(8)) < 8:
            return
        kind, size = struct.unpack("<4sI", head)
        yield kind, size
        start += 8 + size + size % 2
