"""Reads the .mat files that LabChart, Spike2 and AcqKnowledge export.

Each program has its own variables for the rate and the unit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels
from needlemg.formats.options import pause_warning
from needlemg.recording import Floats, Mark


@dataclass(frozen=True, eq=False)
class Channel:
    title: str
    variable: str  # the variable's name, by which the channel can also be chosen
    values: Floats
    rate_hz: float | None
    unit: str | None
    warning: str = ""
    start_s: float = 0  # on the file's clock
    marks: Sequence[Mark] = ()


def is_export(names: Sequence[str]) -> bool:
    """Say whether variables with these names may come from LabChart, Spike2 or AcqKnowledge."""
    return any(each in ("datastart", "isi") or each.endswith(".values") for each in names)


def channels(name: str, variables: dict[str, Any]) -> list[Channel]:
    """Return the channels of an export, or an empty list if the file comes from none of the three programs."""
    try:
        if {"data", "datastart", "dataend"} <= variables.keys():
            return _of_labchart(name, variables)
        if {"data", "isi", "isi_units"} <= variables.keys():
            return _of_acqknowledge(variables)
        return _of_spike2(variables)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        raise InputError(f"{name} looks like a recorder's export, but its variables do not fit together.") from error


def _texts(value: Any) -> list[str]:
    return [str(each).strip() for each in np.ravel(value)]


def _of_labchart(name: str, variables: dict[str, Any]) -> list[Channel]:
    """Return a LabChart export's channels.

    All blocks of all channels lie end to end in `data`, and the other variables have a row for each channel.
    """
    titles = _texts(variables["titles"]) if "titles" in variables else [""] * len(np.atleast_1d(variables["datastart"]))
    data, units = np.ravel(variables["data"]), _texts(variables.get("unittext", []))

    def table(variable: str, default: float) -> Floats:
        shape = len(titles), np.size(variables["datastart"]) // len(titles)
        return np.reshape(variables[variable], shape) if variable in variables else np.full(shape, default)

    found = []
    columns = (
        ("datastart", 0),
        ("dataend", 0),
        ("samplerate", 0),
        ("unittextmap", 0),
        ("scaleunits", 1),
        ("scaleoffset", 0),
    )
    for title, *rows in zip(titles, *(table(*each) for each in columns), strict=True):
        blocks = [block for block in zip(*rows, strict=True) if block[0] > 0]  # an empty one starts at -1
        if not blocks:
            continue
        if len({block[2:4] for block in blocks}) > 1:
            raise InputError(f"{name} has blocks with different rates or units. Export each to a file of its own.")
        if any(not start <= end <= len(data) for start, end, *_ in blocks):
            raise ValueError("a block lies outside the data")
        parts = [
            (data[int(start) - 1 : int(end)] + float(offset)) * scale for start, end, _, _, scale, offset in blocks
        ]
        rate_hz, unit = float(blocks[0][2]) or None, int(blocks[0][3])
        joins_s = np.cumsum([len(part) for part in parts[:-1]]) / (rate_hz or np.nan)
        warning = pause_warning(joins_s.tolist()) if parts[1:] else ""
        starts_s = dict(zip(np.flatnonzero(rows[0] > 0).tolist(), [0, *joins_s.tolist()], strict=True))
        try:
            comments = list(_comments_of_labchart(variables, starts_s))
        except (ValueError, LookupError, TypeError, ArithmeticError):
            comments, warning = [], f"{warning} The file's comments are damaged, and were left out.".strip()
        found.append(
            Channel(
                title,
                "data",
                np.concatenate(parts),
                rate_hz,
                units[unit - 1] if unit > 0 else None,
                warning,
                0,
                comments,
            )
        )
    return found


def _comments_of_labchart(variables: dict[str, Any], starts_s: dict[int, float]) -> Iterator[Mark]:
    """Yield LabChart's comments as marks.

    `starts_s` has the start of each block, counted from 0, in which the channel was recorded. A row of `com` holds a
    channel, a block, a position in ticks, a type, and the number of a row of `comtext`.
    """
    if not {"com", "comtext", "tickrate"} <= variables.keys():
        return
    texts, ticks_hz = _texts(variables["comtext"]), np.ravel(variables["tickrate"])
    for _, block, tick, _, text in np.reshape(variables["com"], (-1, 5)).astype(np.int64).tolist():
        if block - 1 in starts_s:
            yield Mark(starts_s[block - 1] + tick / float(ticks_hz[block - 1]), texts[text - 1] or "mark")


def _of_acqknowledge(variables: dict[str, Any]) -> list[Channel]:
    columns = np.reshape(variables["data"], (len(variables["data"]), -1)).T
    titles, units = (_texts(variables.get(each, [""] * len(columns))) for each in ("labels", "units"))
    seconds = labels.seconds_per_unit(str(variables["isi_units"]))
    rate_hz = round(1 / float(variables["isi"]) / seconds, 6) if seconds else None
    return [
        Channel(title, f"data:{number}" if columns[1:].size else "data", values, rate_hz, unit or None)
        for number, (title, values, unit) in enumerate(zip(titles, columns, units, strict=True), 1)
    ]


def _of_spike2(variables: dict[str, Any]) -> list[Channel]:
    """Return a Spike2 export's channels, each of which is a structure.

    A channel's scale and offset apply only if its values were exported as whole counts.
    """
    found = []
    for variable in (each for each in variables if each.endswith(".values")):
        fields = {each.rpartition(".")[2]: value for each, value in variables.items() if each.startswith(variable[:-6])}
        values = np.asarray(fields["values"])
        if "interval" in fields and "codes" not in fields and values.squeeze().ndim == 1:
            if values.dtype.kind in "iu":
                values = values * float(fields.get("scale", 1)) + float(fields.get("offset", 0))
            title, unit = (each if isinstance(each := fields.get(key), str) else "" for key in ("title", "units"))
            rate_hz = round(1 / float(fields["interval"]), 6)
            start_s = float(fields.get("start", 0))
            found.append(Channel(title.strip(), variable, values.ravel(), rate_hz, unit.strip() or None, "", start_s))
    return found
