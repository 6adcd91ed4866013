"""Checks that a file's marks lie within its recording, and converts marks to and from the comments of a WFDB header.

Each comment is written when its mark is made, so marks survive a crash.
"""

import re
from collections.abc import Mapping, Sequence

from needlemg.recording import FOOT_SWITCH, Mark

FOOT_NOTE = "foot switch at sample"
_NAMED = re.compile(r"mark at sample (\d{1,12})(?: \d+)?")
_MOST_LISTED, _LISTED_CHARACTERS = 10, 60


def on_one_line(text: str) -> str:
    """Return a file's text with a space for each run of control characters, so that it can name a mark."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text).strip()


def listed(items: Sequence[str | int]) -> str:
    """Return the first few items for a message, with each text quoted, and the number of the others."""
    shown = ", ".join(
        repr(each[:_LISTED_CHARACTERS] if isinstance(each, str) else each) for each in items[:_MOST_LISTED]
    )
    return f"{shown} and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else shown


def within(found: Sequence[Mark], seconds: float) -> tuple[list[Mark], str]:
    """Return the marks that lie within a recording of this length, and a warning that names any others."""
    inside = [each for each in found if 0 <= round(each.time_s, 6) <= round(seconds, 6)]
    outside = [f"{name[:40]} at {at_s:g} s" for at_s, name in found if not 0 <= round(at_s, 6) <= round(seconds, 6)]
    warning = f"These marks lie outside the recording's {seconds:.4g} s, and were left out: {listed(outside)}."
    return inside, warning if outside else ""


def as_note(sample: int, name: str) -> tuple[str, str]:
    """Return the name and the text of the header comment that stores a mark."""
    return (FOOT_NOTE, str(sample)) if name == FOOT_SWITCH else (f"mark at sample {sample}", name)


def from_notes(notes: Mapping[str, str], rate_hz: float) -> tuple[dict[str, str], list[Mark]]:
    """Split a header's notes into the other notes and the marks.

    The foot switch's note also stays among the notes, since programs read it.
    """
    others, marks = (
        {},
        [Mark(int(each) / rate_hz, FOOT_SWITCH) for each in re.findall(r"\d{1,12}", notes.get(FOOT_NOTE, ""))],
    )
    for name, text in notes.items():
        if named := _NAMED.fullmatch(name):
            marks.append(Mark(int(named[1]) / rate_hz, text))
        else:
            others[name] = text
    return others, marks
