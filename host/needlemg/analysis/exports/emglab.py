"""A result as an EMGLAB annotation, with each template on the scale of the file that was analysed."""

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.formats import eaf
from needlemg.measurement.units import MotorUnit
from needlemg.recording import RATE_HZ, Floats

_MAX_KEPT_NUMBER = 99  # EMGLAB makes an empty unit of every lower number that is not used


def annotation(analysis: Analysis) -> bytes:
    analysis = analysis.without_rejected()
    units, remarks = {unit.id: unit for unit in analysis.units}, analysis.remarks
    if not all(1 <= number <= _MAX_KEPT_NUMBER for number in units):
        remarks.append(f"The units {', '.join(map(str, units))} are numbered from 1 here, in that order.")
        units = dict(enumerate(units.values(), 1))
    firings_s = {number: unit.firings_s for number, unit in units.items()}
    samples_uv = {number: _template_uv(unit, analysis) for number, unit in units.items()}
    channel = analysis.source().file_channel
    templates = eaf.Templates(samples_uv, analysis.rate_hz, channel.uv_per_unit)
    return eaf.dumps(firings_s, templates, channel.number, remarks).encode()


def _template_uv(unit: MotorUnit, analysis: Analysis) -> Floats:
    """Return the unit's potential at the recording's own rate and with its own sign, as EMGLAB will show it."""
    half = len(unit.waveform_uv) // 2
    reach = int(half * analysis.rate_hz / RATE_HZ)
    places = half + np.arange(-reach, reach + 1) * RATE_HZ / analysis.rate_hz
    samples_uv = np.interp(places, np.arange(len(unit.waveform_uv)), unit.waveform_uv)
    return -samples_uv if analysis.inverted else samples_uv
