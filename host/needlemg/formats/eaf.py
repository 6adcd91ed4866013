"""Reads and writes EMGLAB annotation files (.eaf), which list the firing times of each unit."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import trains
from needlemg.formats.decoding import decode
from needlemg.recording import Floats

_NAMESPACE = "http://ece.wpi.edu/~ted"  # the format's XML namespace
_UNIT_NAMES = {1.0: "uV", 1e3: "mV", 1e6: "V"}


@dataclass(frozen=True, eq=False)
class Templates:
    """One channel's templates: all of one length, with that channel's sign and the firing's instant in the middle."""

    samples_uv: Mapping[int, Floats]  # by unit
    rate_hz: float
    uv_per_unit: float  # the µV in one unit of the recording's file, since EMGLAB converts no units
    channel: int


def read(path: Path, channel: str | None = None) -> trains.Firings:
    """Return the firings of one channel, or of all. Events of unit 0, which EMGLAB leaves unassigned, are left out."""
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", decode(path.read_bytes())))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is cut, or is not an EMGLAB annotation: {error}.") from error
    header, events = root.find("{*}emglab_spike_header"), root.find("{*}emglab_spike_events")
    fields = [field.tag.rpartition("}")[2] for field in header] if header is not None else []
    if events is None or "time" not in fields or "unit" not in fields:
        raise InputError(f"{path} is not an EMGLAB annotation: it lists no spike times and units.")
    firings: dict[tuple[str, int], list[float]] = {}
    unassigned = 0
    for line in filter(str.strip, "".join(events.itertext()).splitlines()):
        try:
            event = dict(zip(fields, line.split(), strict=True))
            number, unit, time_s = int(event.get("chan", 1)), int(event["unit"]), float(event["time"])
        except ValueError:
            number, unit, time_s = 0, 0, math.nan
        if not math.isfinite(time_s):
            raise InputError(f"{path}: the event {line.strip()[:60]!r} is not {', '.join(fields)}.")
        if unit > 0:
            firings.setdefault((str(number), unit), []).append(time_s)
        else:
            unassigned += 1
    trains_s, notes = trains.of_channels(str(path), {key: np.sort(each) for key, each in firings.items()}, channel)
    if unassigned:
        notes.append(f"{unassigned} events that EMGLAB has assigned to no unit were left out.")
    if unused := [field for field in fields if field not in ("time", "unit", "chan")]:
        notes.append(f"These fields of the events were not used: {', '.join(unused)}.")
    return trains.Firings(trains_s, tuple(notes))


def dumps(
    firings_s: Mapping[int, Floats],
    templates: Sequence[Templates] = (),
    channels: Mapping[int, int] | None = None,
    remarks: Sequence[str] = (),
) -> str:
    """Return the text of an EMGLAB annotation.

    Units are numbered from 1, and are on channel 1 unless `channels` gives each unit's channel. EMGLAB reads the
    `remarks` as the annotation's `infotext`.
    """
    root = ElementTree.Element("emglab_annotation_file", xmlns=_NAMESPACE)
    ElementTree.SubElement(root, "emglab_version").text = "0.01"
    if remarks:
        printable = ("".join(filter(str.isprintable, each)).replace("µ", "u") for each in remarks)
        information = ElementTree.SubElement(root, "emglab_general_information")
        ElementTree.SubElement(information, "infotext").text = "\n".join(printable)
    header = ElementTree.SubElement(root, "emglab_spike_header")
    for field in ("time", "unit", "chan"):
        ElementTree.SubElement(header, field)
    events = sorted((float(time_s), unit) for unit, times_s in firings_s.items() for time_s in times_s)
    lines = "".join(f"{time_s:.6f} {unit} {channels[unit] if channels else 1}\n" for time_s, unit in events)
    ElementTree.SubElement(root, "emglab_spike_events").text = "\n" + lines
    if any(each.samples_uv for each in templates):
        _add_templates(ElementTree.SubElement(root, "emglab_freeform"), templates)
    ElementTree.indent(root, "")
    body = ElementTree.tostring(root, encoding="us-ascii", short_empty_elements=False).decode()
    return f'<?xml version="1.0" encoding="ASCII"?>\n{body}\n'


def _add_templates(freeform: ElementTree.Element, templates: Sequence[Templates]) -> None:
    """Add the MATLAB structure that EMGLAB keeps templates in.

    EMGLAB gives a channel's i-th template to unit i, whatever its `unit` says, so a number that no unit has gets a flat
    one. It divides `data` by `gain`, and takes the result to be in the signal's own unit (`emgunit.m`, `emgsignal.m`).
    """
    slots = [(each, unit) for each in templates for unit in range(1, max(each.samples_uv) + 1)]
    array = ElementTree.SubElement(freeform, "template", {"class": "struct", "size": f"1 {len(slots)}"})
    for position, (own, unit) in enumerate(slots, 1):
        item = ElementTree.SubElement(array, f"I{position}")
        samples_uv = own.samples_uv.get(unit, np.zeros_like(own.samples_uv[max(own.samples_uv)]))
        unit_name = _UNIT_NAMES.get(round(own.uv_per_unit, 6), "as recorded")
        fields = {
            "chan": ("double", "1 1", str(own.channel)),
            "unit": ("double", "1 1", str(unit)),
            "data": ("double", f"{len(samples_uv)} 1", " ".join(f"{each:.1f}" for each in samples_uv)),
            "index": ("double", "1 1", str(len(samples_uv) // 2)),
            "rate": ("double", "1 1", f"{own.rate_hz:.12g}"),
            "gain": ("double", "1 1", f"{own.uv_per_unit:.12g}"),
            "units": ("char", f"1 {len(unit_name)}", unit_name),
        }
        for name, (kind, size, text) in fields.items():
            ElementTree.SubElement(item, name, {"class": kind, "size": size}).text = text
