"""Lists the names and sizes of a MATLAB file's variables without unpacking them, for versions before 7.3.

SciPy's `whosmat` is not enough, since it gives no size for a structure and fails on an object. The layout is from
MathWorks' "MAT-File Format", chapter 1.
"""

import math
import struct
import zlib
from typing import BinaryIO, NamedTuple

import scipy.io

_HEADER_BYTES, _TAG_BYTES, _START_BYTES = 128, 8, 4096
_COMPRESSED = 15
_NUMERIC_CLASSES, _TEXT_CLASS, _OPAQUE_CLASS = range(6, 16), 4, 17
_DOUBLE_BYTES = 8


class Array(NamedTuple):
    name: str
    shape: tuple[int, ...] | None  # None unless it is a plain array of numbers or text
    values: int  # in a structure or a cell, the least number that its size allows


def arrays(file: BinaryIO) -> list[Array]:
    if scipy.io.matlab.matfile_version(file)[0] == 0:  # version 4 has only plain arrays
        return [Array(name, shape, math.prod(shape)) for name, shape, _ in scipy.io.whosmat(file)]
    file.seek(0)
    order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
    found, at = [], _HEADER_BYTES
    while len(tag := file.read(_TAG_BYTES)) == _TAG_BYTES:
        kind, size = struct.unpack(f"{order}II", tag)
        start = file.read(min(size, _START_BYTES))
        found.append(
            _array(zlib.decompressobj().decompress(start, _START_BYTES) if kind == _COMPRESSED else tag + start, order)
        )
        at += _TAG_BYTES + size
        file.seek(at)
    return found


def _array(start: bytes, order: str) -> Array:
    """Parse the start of an array. After its own tag come its flags, its dimensions and its name, each with a tag."""
    size, flags = struct.unpack_from(f"{order}4xI8xI", start)
    if flags & 0xFF == _OPAQUE_CLASS:  # an object, such as a date, has no dimensions
        return Array("", None, size // _DOUBLE_BYTES)
    dimensions, name_at = _element(start, 24, order)
    name = _element(start, name_at, order)[0].decode("latin-1")
    if flags & 0xFF not in (*_NUMERIC_CLASSES, _TEXT_CLASS):
        return Array(name, None, size // _DOUBLE_BYTES)
    shape = struct.unpack(f"{order}{len(dimensions) // 4}I", dimensions)
    return Array(name, shape, math.prod(shape))


def _element(content: bytes, at: int, order: str) -> tuple[bytes, int]:
    """Return an element's bytes, and where the next begins. One of up to four bytes is packed into its tag."""
    kind, size = struct.unpack_from(f"{order}II", content, at)
    if packed := kind >> 16:
        return content[at + 4 : at + 4 + packed], at + _TAG_BYTES
    return content[at + _TAG_BYTES : at + _TAG_BYTES + size], at + _TAG_BYTES + size + -size % _TAG_BYTES
