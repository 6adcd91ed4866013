"""EMGLAB annotation files: the firing times of each unit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import trains
from needlemg.formats.decoding import decode
from needlemg.recording import Floats

_NAMESPACE = "http://ece.wpi.edu/~ted"  # the format's XML namespace


@dataclass(frozen=True, eq=False)
class Template:
    samples_uv: Floats  # with the sign of the recording, and the firing's instant in the middle
    rate_hz: float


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


def dumps(firings_s: Mapping[int, Floats], templates: Mapping[int, Template] | None = None) -> str:
    root = ElementTree.Element("emglab_annotation_file", xmlns=_NAMESPACE)
    ElementTree.SubElement(root, "emglab_version").text = "0.01"
    header = ElementTree.SubElement(root, "emglab_spike_header")
    for field in ("time", "unit", "chan"):
        ElementTree.SubElement(header, field)
    events = sorted((float(time_s), unit) for unit, times_s in firings_s.items() for time_s in times_s)
    lines = "".join(f"{time_s:.6f} {unit} 1\n" for time_s, unit in events)
    ElementTree.SubElement(root, "emglab_spike_events").text = "\n" + lines
    if templates:
        _add_templates(ElementTree.SubElement(root, "emglab_freeform"), templates)
    ElementTree.indent(root, "")
    body = ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)
    return f'<?xml version="1.0" encoding="ASCII"?>\n{body}\n'


def _add_templates(freeform: ElementTree.Element, templates: Mapping[int, Template]) -> None:
    """As the MATLAB structure that EMGLAB keeps them in."""
    array = ElementTree.SubElement(freeform, "template", {"class": "struct", "size": f"1 {len(templates)}"})
    for at, (unit, template) in enumerate(templates.items(), 1):
        item, count = ElementTree.SubElement(array, f"I{at}"), len(template.samples_uv)
        fields = {
            "chan": ("double", "1 1", "1"),
            "unit": ("double", "1 1", str(unit)),
            "data": ("double", f"{count} 1", " ".join(f"{each:.1f}" for each in template.samples_uv)),
            "index": ("double", "1 1", str(count // 2)),
            "rate": ("double", "1 1", f"{template.rate_hz:.12g}"),
            "gain": ("double", "1 1", "1000"),  # counts a unit
            "units": ("char", "1 2", "mV"),
        }
        for name, (kind, size, text) in fields.items():
            ElementTree.SubElement(item, name, {"class": kind, "size": size}).text = text
