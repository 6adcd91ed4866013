"""EMGLAB annotation files: the firing times of each unit."""

import math
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.decoding import decode
from needlemg.recording import Floats

_NAMESPACE = "http://ece.wpi.edu/~ted"  # the format's XML namespace


def read(path: Path) -> dict[int, Floats]:
    """Seconds, by unit. Events of unit 0, which EMGLAB leaves unassigned, are left out."""
    try:
        root = ElementTree.fromstring(decode(path.read_bytes()).lstrip())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is cut, or is not an EMGLAB annotation: {error}.") from error
    header, events = root.find("{*}emglab_spike_header"), root.find("{*}emglab_spike_events")
    fields = [field.tag.rpartition("}")[2] for field in header] if header is not None else []
    if events is None or "time" not in fields or "unit" not in fields:
        raise InputError(f"{path} is not an EMGLAB annotation: it lists no spike times and units.")
    firings: dict[int, set[float]] = {}
    for line in filter(str.strip, "".join(events.itertext()).splitlines()):
        try:
            event = dict(zip(fields, line.split(), strict=True))
            unit, time_s = int(event["unit"]), float(event["time"])
        except ValueError:
            unit, time_s = 0, math.nan
        if not math.isfinite(time_s):
            raise InputError(f"{path}: the event {line.strip()[:60]!r} is not {', '.join(fields)}.")
        if unit > 0:
            firings.setdefault(unit, set()).add(time_s)
    return {unit: np.array(sorted(firings[unit])) for unit in sorted(firings)}


def dumps(firings_s: Mapping[int, Floats]) -> str:
    root = ElementTree.Element("emglab_annotation_file", xmlns=_NAMESPACE)
    ElementTree.SubElement(root, "emglab_version").text = "0.01"
    header = ElementTree.SubElement(root, "emglab_spike_header")
    for field in ("time", "unit", "chan"):
        ElementTree.SubElement(header, field)
    events = sorted((float(time_s), unit) for unit, times_s in firings_s.items() for time_s in times_s)
    lines = "".join(f"{time_s:.6f} {unit} 1\n" for time_s, unit in events)
    ElementTree.SubElement(root, "emglab_spike_events").text = "\n" + lines
    ElementTree.indent(root, "")
    body = ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)
    return f'<?xml version="1.0" encoding="ASCII"?>\n{body}\n'
