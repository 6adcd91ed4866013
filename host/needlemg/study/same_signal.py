"""This module tells whether two recordings hold the same signal, so that one signal is never counted as two sites."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from needlemg.recording import Recording

_NOTE = "stream"


@dataclass(frozen=True)
class Span:
    """Which samples of a board's stream a recording holds."""

    stream: str  # a name that no other stream has
    first: int
    end: int

    @classmethod
    def in_notes(cls, notes: Mapping[str, str]) -> Self | None:
        match notes.get(_NOTE, "").split():
            case [stream, first, end] if first.isdecimal() and end.isdecimal():
                return cls(stream, int(first), int(end))
        return None

    @property
    def notes(self) -> dict[str, str]:
        return {_NOTE: f"{self.stream} {self.first} {self.end}"}

    def overlaps(self, other: Self | None) -> bool:
        return other is not None and self.stream == other.stream and self.first < other.end and other.first < self.end


def fingerprint(recording: Recording) -> bytes:
    """Return a hash of where the signal rises and falls.

    The hash is the same whatever gain, offset or sign the file was read with.
    """
    slopes = np.nan_to_num(np.sign(np.diff(recording.samples_uv))).astype(np.int8)
    if slopes.any():
        slopes *= slopes[np.argmax(slopes != 0)]
    return hashlib.sha256(slopes.tobytes()).digest()
