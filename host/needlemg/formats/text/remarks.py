"""Makes marks from the words beside a table's numbers, which are comments on a row or a table of events with their own
times.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from needlemg.formats import labels, marks
from needlemg.formats.text.body import Remark
from needlemg.formats.text.cells import number
from needlemg.formats.text.layout import Layout
from needlemg.recording import Floats, Mark

_MAX_MARKS = 10_000
_LABCHART_CHANNEL = re.compile(r"^#(\*|\d+) +")  # the channel to which a LabChart comment belongs


def as_marks(
    layout: Layout, remarks: Sequence[Remark], rows: Floats, rate_hz: float, start_s: float
) -> tuple[list[Mark], list[str]]:
    """Return the marks, and warnings that name what could not become one.

    `rows` holds the row of each sample, and NaN in a gap. `start_s` is the first sample's time on the file's clock.
    """
    headings = dict(enumerate(layout.labels + layout.beyond))
    timed = next((at for at, label in headings.items() if at >= layout.width and labels.is_time(label)), None)
    samples = np.flatnonzero(~np.isnan(rows))
    placed_rows, found, unused = rows[samples], [], []
    changes = list(itertools.islice(_changes(remarks), _MAX_MARKS + 1))
    for row, cells in changes:
        if timed is None or max(cells) < layout.width:
            sample = samples[min(int(np.searchsorted(placed_rows, row)), len(samples) - 1)]
            found.append(Mark(sample / rate_hz, _text(layout, cells, headings)))
            continue
        time, unit_s = number(cells.get(timed) or "?"), labels.seconds_per_unit(headings[timed])
        if time is None or unit_s is None:
            unused.append(_text(layout, cells, headings))
            continue
        named = {at: cell for at, cell in cells.items() if headings.get(at) in layout.vendor.event_names}
        before = {at: cell for at, cell in cells.items() if at < timed}
        found.append(Mark(time * unit_s - start_s, _text(layout, named or before, {}) or "mark"))
        if after := {at: cell for at, cell in cells.items() if at > timed}:
            unused.append(_text(layout, after, headings))
    if len(changes) > _MAX_MARKS:
        example = marks.listed([_text(layout, each.cells, headings) for each in changes[:3]])
        return [], [f"The cells beside the samples, such as {example}, are too many to be marks, and were not used."]
    inside, outside = marks.within(found, len(rows) / rate_hz)
    no_time = f"These cells beside the samples have no time, and were not used: {marks.listed(unused)}."
    return inside, [outside, no_time if unused else ""]


def _changes(remarks: Sequence[Remark]) -> Iterator[Remark]:
    """Yield the remarks, but only the first of a run that repeats on consecutive rows, as the name of a state does."""
    last = None
    for remark in remarks:
        if last != Remark(remark.row - 1, remark.cells):
            yield remark
        last = remark


def _text(layout: Layout, cells: dict[int, str], headings: dict[int, str]) -> str:
    """Join a remark's cells into the name of a mark. A number is given its heading, since it says little alone."""
    parts = [
        f"{headings.get(at, '')} {cell}".strip() if number(cell) is not None else _LABCHART_CHANNEL.sub("", cell)
        for at, cell in cells.items()
    ]
    text = ", ".join(dict.fromkeys(parts))
    if layout.vendor.escape:
        text = re.sub(layout.vendor.escape, lambda found: chr(int(found[1], 16)), text)
    return marks.on_one_line(text)
