"""A few hundred lines from throughout a large file, which show most faults without the rest being read."""

import codecs
from pathlib import Path
from typing import NamedTuple

from needlemg.formats.decoding import decode

_HEAD_BYTES, _HEAD_LINES = 1 << 17, 600
_PIECES, _PIECE_BYTES = 400, 1 << 13
_MARKS = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Extract(NamedTuple):
    head: list[str]  # the first lines
    sampled: list[str]  # lines from even distances through the rest, and the last
    estimated_lines: int  # in the whole file


def of(path: Path) -> Extract:
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(_HEAD_BYTES)
        mark = next((each for each in _MARKS if start.startswith(each)), b"")
        pieces = []
        for at in [*range(_HEAD_BYTES, size - 2 * _PIECE_BYTES, size // _PIECES + 1), size - _PIECE_BYTES]:
            file.seek(at - at % 4)  # between two characters of any encoding but UTF-8, which has no need
            pieces.append(decode(mark + file.read(_PIECE_BYTES + 4)).split("\n"))
    head = decode(start).split("\n")
    whole = [[line for line in lines[1:-1] if line.strip()] for lines in pieces]
    sampled = [lines[0] for lines in whole[:-1] if lines] + whole[-1][-1:]
    return Extract(
        head[:-1][:_HEAD_LINES] or head, sampled, sum(map(len, whole)) * size // (len(pieces) * _PIECE_BYTES)
    )
