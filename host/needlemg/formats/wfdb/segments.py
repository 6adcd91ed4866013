"""Reads multi-segment WFDB records, which join other records end to end. A segment that lacks the signal is a gap."""

import dataclasses
from collections.abc import Callable
from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import marks
from needlemg.formats.options import ReadOptions
from needlemg.formats.wfdb.header import Header, read_header
from needlemg.recording import Mark, Recording

_NULL = "~"


def join(
    path: Path, header: Header, options: ReadOptions, read: Callable[[Path, Header, ReadOptions], Recording]
) -> Recording:
    total = sum(frames for _, frames in header.segments)
    if header.frames not in (None, total):
        raise InputError(f"{path} announces {header.frames:,} samples, and its segments add up to {total:,}.")
    headers = {name: _segment(path, name) for name in dict(header.segments) if name != _NULL}
    # In a variable layout a first segment of no length lists the signals, and the others are searched by label.
    signals = next(iter(headers.values())).signals if headers else []
    position = options.pick_channel(str(path), [signal.label for signal in signals])
    variable, per_frame = header.segments[0][1] == 0, signals[position].per_frame
    rate_hz = options.rate(str(path), header.rate_hz and header.rate_hz * per_frame)
    positions = {}  # where the signal is in each segment that has it
    for name, frames in header.segments:
        labels = [signal.label for signal in headers[name].signals] if name != _NULL and frames else []
        if signals[position].label in labels if variable else labels:
            positions[name] = labels.index(signals[position].label) if variable else position
    held = sum(frames for name, frames in header.segments if name in positions)
    if not held:
        raise InputError(f"No segment of {path} holds that signal.")
    options.check_size(str(path), total * per_frame, rate_hz, held=held * per_frame)

    segments = {}
    for name, at in positions.items():
        # The channel goes by its position, since a label may itself look like a number.
        own = dataclasses.replace(
            headers[name], signals=[dataclasses.replace(s, label="") for s in headers[name].signals]
        )
        segments[name] = read(
            path.with_name(f"{name}.hea"), own, dataclasses.replace(options, rate_hz=rate_hz, channel=at + 1)
        )
    for name, frames in header.segments:
        if (part := segments.get(name)) and (len(part.samples_uv) != frames * per_frame or part.rate_hz != rate_hz):
            raise InputError(f"The segment {name} does not have the length or the rate that {path} gives it.")
    notes, marked = marks.from_notes(header.notes, rate_hz)
    samples_uv, start, parts = np.full(total * per_frame, np.nan), 0, list(segments.values())
    for name, frames in header.segments:
        if part := segments.get(name):
            samples_uv[start : start + frames * per_frame] = part.samples_uv
            marked += [Mark(start / rate_hz + at_s, text) for at_s, text in part.marks]
        start += frames * per_frame
    limits_uv = parts[0].limits_uv if len({part.limits_uv for part in parts}) == 1 else None
    return Recording(
        samples_uv,
        rate_hz,
        name=path.stem,
        polarity=parts[0].polarity,
        limits_uv=limits_uv,
        notes={**parts[0].notes, **notes},
        marks=marked,
        other_unit=parts[0].other_unit,
    )


def _segment(path: Path, name: str) -> Header:
    if not (file := path.with_name(f"{name}.hea")).is_file():
        raise InputError(f"{path} needs the header of its segment, {file.name}, beside it.")
    if (header := read_header(file)).segments:
        raise InputError(f"The segment {name} of {path} has segments itself, which WFDB does not allow.")
    return header
