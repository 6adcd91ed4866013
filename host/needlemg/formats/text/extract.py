"""Takes a few hundred lines from throughout a large file. They show most faults without the rest being read."""

import codecs
from pathlib import Path
from typing import NamedTuple

from needlemg.formats.decoding import decode

_HEAD_BYTES, _HEAD_LINES = 1 << 17, 600
_PIECES, _LINES_IN_A_PIECE, _MAX_PIECE_BYTES = 400, 40, 1 << 13
_LONG_LINE = 20_000  # characters
_NOT_ASCII = bytes(range(128, 256))
_MARKS = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Extract(NamedTuple):
    head: list[str]  # the first lines
    sampled: list[str]  # lines from even distances through the rest, and the last
    estimated_lines: int  # in the whole file


def _whole_characters(piece: bytes, *, keep_start: bool = False) -> bytes:
    """Trim the bytes that may be part of a cut character, which would make UTF-8 pass for another encoding.

    A piece with zero bytes is in a wider encoding, and is left whole.
    """
    if b"\0" in piece:
        return piece
    return (piece if keep_start else piece.lstrip(_NOT_ASCII)).rstrip(_NOT_ASCII)


def of(path: Path) -> Extract:
    """Return the first lines of a file, a sample of the rest, and an estimate of its number of lines."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(_HEAD_BYTES)
        mark = next((each for each in _MARKS if start.startswith(each)), b"")
        head = decode(_whole_characters(start, keep_start=True)).split("\n")
        piece_bytes = 4 * min(_LINES_IN_A_PIECE * len(start) // len(head) // 4 + 32, _MAX_PIECE_BYTES // 4)
        pieces = []
        for at in [*range(_HEAD_BYTES, size - 2 * piece_bytes, size // _PIECES + 1), size - piece_bytes]:
            file.seek(at - at % 4)  # between two characters of UTF-16 or UTF-32
            pieces.append(decode(mark + _whole_characters(file.read(piece_bytes + 4))).split("\n"))
    if len(head[-1]) < _LONG_LINE:  # a longer one may be all the samples
        head.pop()
    whole = [[line for line in lines[1:-1] if line.strip()] for lines in pieces]
    sampled = [lines[0] for lines in whole[:-1] if lines] + whole[-1][-1:]
    return Extract(head[:_HEAD_LINES], sampled, sum(map(len, whole)) * size // (len(pieces) * piece_bytes))
