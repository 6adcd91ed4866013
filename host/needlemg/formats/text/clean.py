"""Reads a long table that has no faults quickly, in one pass of NumPy's parser."""

import dataclasses
import io

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.text.body import Body
from needlemg.formats.text.table import Table, parse

_MIN_CHARACTERS = 200_000  # below this, reading line by line is quick enough
_HEAD_CHARACTERS = 20_000
_SAMPLED_LINES = 400


def parse_clean(name: str, text: str) -> Table | None:
    """Return the table, or None if the text is short or any line needs the slower reader.

    The layout is found in the usual way, from the first lines and a sample of the rest.
    """
    head = text[: text.rfind("\n", 0, _HEAD_CHARACTERS) + 1]
    if len(text) < _MIN_CHARACTERS or head.count("\n") < _SAMPLED_LINES // 4:
        return None
    starts = (text.find("\n", at) + 1 for at in range(len(head), len(text), len(text) // _SAMPLED_LINES))
    sampled = [text[start : text.find("\n", start) + 1] for start in starts if start]
    try:
        table = parse(name, head + "".join(sampled), extract_of_rows=len(text) // max(map(len, [" ", *sampled])))
        layout = table.layout
        if table.body.corrupt_lines or table.body.blocks or table.clocks_in_text or not layout.separator:
            return None
        if layout.rows[0] >= head.count("\n"):
            return None
        rows = text[sum(len(line) + 1 for line in head.split("\n")[: layout.rows[0]]) :].rstrip("\n")
        rows = rows if layout.separator == "," else rows.replace(",", ".")
        first, separator = rows[: rows.find("\n")], layout.separator.strip(" ") or "\0"
        if first.endswith(separator):
            rows = rows.replace(f"{separator}\n", "\n").removesuffix(separator)
        if first.startswith(separator):  # a first column that is empty
            rows = "nan" + rows.replace(f"\n{separator}", f"\nnan{separator}")
        delimiter = None if layout.separator == " " else layout.separator
        values = np.loadtxt(io.BytesIO(rows.encode("ascii")), delimiter=delimiter, comments=None, ndmin=2)
    except (InputError, ValueError):
        return None
    if values.shape[1] != layout.width or np.isinf(values).any():
        return None
    return dataclasses.replace(table, body=Body(list(np.ascontiguousarray(values.T)), []))
