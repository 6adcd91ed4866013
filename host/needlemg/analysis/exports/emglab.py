"""Writes a result as an EMGLAB annotation, with each template on the scale of the file that was analysed."""

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.formats import eaf
from needlemg.recording import RATE_HZ, Floats

_MAX_KEPT_NUMBER = 99  # EMGLAB makes an empty unit of every lower number that is not used


def annotation(analysis: Analysis) -> bytes:
    analysis = analysis.without_rejected()
    units, remarks = {unit.id: unit for unit in analysis.units}, analysis.remarks
    if not all(1 <= number <= _MAX_KEPT_NUMBER for number in units):
        remarks.append(f"The units {', '.join(map(str, units))} are numbered from 1 here, in that order.")
        units = dict(enumerate(units.values(), 1))
    firings_s = {number: unit.firings_s for number, unit in units.items()}
    sources = dict(analysis.channels) or {"": analysis}
    numbers = {name: each.source().file_channel.number for name, each in sources.items()}
    if len(set(numbers.values())) < len(numbers):
        numbers = {name: number for number, name in enumerate(sources, 1)}
    if analysis.channels:
        listed = ", ".join(f"{name} is channel {number}" for name, number in numbers.items())
        remarks.append(f"Here {listed}. Each unit's firings are listed once, on the channel where it is largest.")
    templates = []
    for name, source in sources.items():
        samples_uv = {
            number: _template_uv(unit.waveforms_uv.get(name, unit.waveform_uv), analysis.rate_hz, source)
            for number, unit in units.items()
        }
        uv_per_unit = source.source().file_channel.uv_per_unit
        templates.append(eaf.Templates(samples_uv, analysis.rate_hz, uv_per_unit, numbers[name]))
    channels = {number: numbers[unit.channel or ""] for number, unit in units.items()}
    return eaf.dumps(firings_s, templates, channels, remarks).encode()


def _template_uv(waveform_uv: Floats, rate_hz: float, channel: Analysis) -> Floats:
    """Return the potential at the recording's own rate and with its channel's own sign, as EMGLAB will show it."""
    half = len(waveform_uv) // 2
    reach = int(half * rate_hz / RATE_HZ)
    places = half + np.arange(-reach, reach + 1) * RATE_HZ / rate_hz
    samples_uv = np.interp(places, np.arange(len(waveform_uv)), waveform_uv)
    return -samples_uv if channel.inverted else samples_uv
