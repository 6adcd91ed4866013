"""Reads a WFDB header strictly.

The wfdb package fills a missing rate, gain or unit with a default, and drops the µ of "µV", leaving volts.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats.decoding import decode

_MAX_BYTES = 1 << 20
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
_RECORD = re.compile(
    rf"[^\s/]+(?:/(?P<segments>\d{{1,6}}))?\s+(?P<signals>\d{{1,6}})"
    rf"(?:\s+(?P<rate>{_NUMBER})(?:/\S+)?(?:\s+(?P<length>\d{{1,30}})(?:\s.*)?)?)?",
    re.ASCII,
)
_SIGNAL = re.compile(
    rf"(?P<file>\S+)\s+(?:(?P<format>\d{{1,3}})(?:x(?P<per_frame>[1-9]\d{{0,5}}))?(?::(?P<skew>\d{{1,9}}))?"
    rf"(?:\+(?P<offset>\d{{1,30}}))?)"
    rf"(?:\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>-?\d{{1,10}})\))?(?:/(?P<unit>\S+))?"
    r"(?:\s+(?P<bits>\d{1,2})(?:\s+(?P<zero>-?\d{1,10})"
    r"(?:\s+(?P<first>-?\d{1,10})(?:\s+(?P<checksum>-?\d{1,10})(?:\s+\d+(?:\s+(?P<label>.*))?)?)?)?)?)?)?",
    re.ASCII,
)
_NOTE = re.compile(r"#\s*<?([^:<>]{1,40})>?\s*:\s*(.*)")
_PLACED = re.compile(r"(\w+ needle) electrode placed in (.{1,60}) muscle")  # how PhysioNet's headers say it


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: int
    per_frame: int
    skew: int  # the number of frames by which the signal was stored late
    offset: int
    gain: float  # 0: not calibrated
    baseline: int
    unit: str | None
    bits: int
    zero: int
    first: int
    checksum: int | None
    label: str


@dataclass(frozen=True)
class Header:
    rate_hz: float | None
    frames: int | None
    signals: list[SignalLine]
    notes: dict[str, str]
    # The name and the frames of each segment of a multi-segment record, which has no signals of its own.
    segments: list[tuple[str, int]]


def read_header(path: Path) -> Header:
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path} is too large for a WFDB header (over 1 MiB).")
    lines = [line.strip() for line in decode(path.read_bytes()).split("\n")]
    fields = [line for line in lines if line and not line.startswith("#")]
    record = _RECORD.fullmatch(fields[0]) if fields else None
    if not record:
        raise InputError(f"{path} is not a WFDB header: it does not begin with a record line.")
    count = int(record["segments"] or record["signals"])
    if len(fields) <= count:
        what = "segments" if record["segments"] else "signals"
        raise InputError(f"{path} is cut: it announces {count} {what} and describes {len(fields) - 1}.")
    notes: dict[str, str] = {}
    for note in filter(None, map(_NOTE.fullmatch, lines)):
        name = note[1].strip().lower()
        if name in notes and name.startswith("mark at sample"):  # a name may hold a comma, so two are not joined
            name = f"{name} {len(notes)}"
        notes[name] = f"{notes[name]}, {note[2]}" if name in notes else note[2]
    for note in filter(None, map(_PLACED.search, lines)):
        notes.setdefault("electrode", note[1])
        notes.setdefault("muscle", note[2])
    return Header(
        rate_hz=float(record["rate"]) if record["rate"] else None,
        frames=int(record["length"] or 0) or None,
        signals=[] if record["segments"] else [_signal_line(path, line) for line in fields[1 : count + 1]],
        segments=[_segment_line(path, line) for line in fields[1 : count + 1]] if record["segments"] else [],
        notes=notes,
    )


def _segment_line(path: Path, line: str) -> tuple[str, int]:
    if not (parts := re.fullmatch(r"([\w-]{1,200}|~)\s+(\d{1,30})", line, re.ASCII)):
        raise InputError(f"{path} has a segment line that is not WFDB: {line[:80]!r}.")
    return parts[1], int(parts[2])


def _signal_line(path: Path, line: str) -> SignalLine:
    parts = _SIGNAL.fullmatch(line)
    if not parts:
        raise InputError(f"{path} has a signal line that is not WFDB: {line[:80]!r}.")
    return SignalLine(
        file=parts["file"],
        format=int(parts["format"]),
        per_frame=int(parts["per_frame"] or 1),
        skew=int(parts["skew"] or 0),
        offset=int(parts["offset"] or 0),
        gain=float(parts["gain"] or 0),
        baseline=int(parts["baseline"] or parts["zero"] or 0),
        unit=parts["unit"],
        bits=int(parts["bits"] or 0),
        zero=int(parts["zero"] or 0),
        first=int(parts["first"] or 0),
        checksum=int(parts["checksum"] or 0) or None,  # writers put 0 when they have none
        label=parts["label"] or "",
    )


def parts_of(path: Path, nested: bool = False) -> list[Path]:
    """Return the signal files and the segments that a header names, or an empty list if it cannot be read."""
    try:
        header = read_header(path)
    except (InputError, OSError):
        return []
    segments = [] if nested else [path.with_name(f"{name}.hea") for name, _ in header.segments if name != "~"]
    signal_files = [path.parent / Path(signal.file).name for signal in header.signals]
    return [*signal_files, *segments, *(part for each in segments for part in parts_of(each, nested=True))]
