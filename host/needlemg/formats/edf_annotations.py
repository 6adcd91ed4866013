"""Parses the annotations of an EDF+ or BDF+ file, by section 2.2 of the specification (Kemp and Olivan, 2003).

edfio is not used for this, because it skips a list whose text has a line break, and refuses a file whose text is not
UTF-8.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from needlemg.formats import marks

_END_OF_TEXT, _END_OF_LIST = b"\x14", b"\0"
# The specification asks for a sign and a decimal point, but some writers omit the sign or use a comma.
_SECONDS = rb"(?:\d{1,15}(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d\d?)?"
_TIMING = re.compile(rb" *([-+]?%b) *(?:\x15 *(\+?%b)? *)?" % (_SECONDS, _SECONDS))
_SIGNED_TIMING = re.compile(rb"[-+]%b(?:\x15%b)?" % (_SECONDS, _SECONDS))


class Annotation(NamedTuple):
    onset_s: float  # from the header's time of day, as the records' starts are
    duration_s: float
    text: str


@dataclass
class Annotations:
    timed: list[Annotation] = field(default_factory=list)
    malformed: list[str] = field(default_factory=list)  # as they stand in the file
    record_starts_s: list[float | None] = field(default_factory=list)  # None where a record does not say


def parse(records: Iterable[Sequence[bytes]]) -> Annotations:
    """Return a file's annotations. Each data record is given as the bytes of each of its annotation signals."""
    found = Annotations()
    for signals in records:
        start_s = None
        for number, signal in enumerate(signals):
            lists = [each for each in signal.rstrip(_END_OF_LIST).split(_END_OF_LIST) if each.strip()]
            for place, content in enumerate(lists):
                timing, *texts = content.split(_END_OF_TEXT)
                onset_s = _take_list(timing, texts, found)
                # The first list of a record keeps its time, and begins with an empty text.
                if number == place == 0 and not any(texts[:1]):
                    start_s = onset_s
        found.record_starts_s.append(start_s)
    return found


def _take_list(timing: bytes, texts: list[bytes], found: Annotations) -> float | None:
    """Add one time-stamped list's annotations to `found`, and return its onset."""
    if not texts or not (times := _TIMING.fullmatch(timing)):
        found.malformed.append(_decoded(b" ".join([timing, *texts])))
        return None
    first_s = _seconds(times[1])
    for place, text in enumerate(texts):
        # Some writers leave out the zero after the list that keeps the time, so another list follows its empty text.
        if place and not texts[place - 1] and any(texts[place + 1 :]) and _SIGNED_TIMING.fullmatch(text):
            times = _TIMING.fullmatch(text) or times
        elif decoded := _decoded(text):
            found.timed.append(Annotation(_seconds(times[1]), _seconds(times[2] or b"0"), decoded))
    return first_s


def _seconds(digits: bytes) -> float:
    return float(digits.replace(b",", b"."))


def _decoded(text: bytes) -> str:
    """Return the text on one line. Whatever is not UTF-8 is taken as Windows-1252, which includes Latin-1's letters."""
    try:
        decoded = text.decode()
    except UnicodeDecodeError:
        decoded = text.decode("cp1252", errors="replace")
    return marks.on_one_line(decoded)
