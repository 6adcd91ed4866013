"""Warns of problems in the signal that Keep would save, and says how to remedy them."""

import math

import numpy as np

from needlemg.analysis.cautions import HUM_UV
from needlemg.conditioning import mains
from needlemg.conditioning.resampling import bridge
from needlemg.conditioning.spike_band import spike_band
from needlemg.conditioning.stretches import stretches
from needlemg.device.amplifier import wiring_warnings
from needlemg.device.frames import CODES
from needlemg.device.timeline import MISSING_CODE, to_uv
from needlemg.recording import RATE_HZ, UNKNOWN
from needlemg.screens.shared.acquisition import Epoch

TOO_LITTLE = "Too little effort, or no unit near the needle"  # the only warning that does not spoil the signal
_SPIKE_UV = 25
_MIN_SPIKES = 3  # the fewest spikes in a second of effort; even one unit fires five times a second or more


def warnings(epoch: Epoch, *, at_rest: bool = False) -> list[str]:
    found = []
    lost, scale = epoch.codes == MISSING_CODE, epoch.board.scale
    if scale.front_end == UNKNOWN:
        found.append(
            "The amplifier's gain is unknown, so there will be no finding: "
            "end needlemg serve, and then run needlemg calibrate"
        )
    if lost.any():
        found.append(f"{lost.sum()} samples lost: check the cable")
    if ((epoch.codes == 0) | (epoch.codes == CODES - 1)).any():
        widest_uv, switches = max(epoch.board.ranges_uv), scale.front_end == "needlemg"
        remedy = (
            f"change the range to ±{widest_uv / 1000:g} mV"
            if switches and scale.range_uv < widest_uv
            else "draw the needle back"
        )
        found.append(f"Clipping in the last {math.ceil(len(epoch.codes) / RATE_HZ)} s: {remedy}")
    codes, lost = epoch.codes[-RATE_HZ:], lost[-RATE_HZ:]
    if len(codes) < RATE_HZ or lost.all():
        return found
    found += wiring_warnings(codes, scale)
    samples_uv = bridge(to_uv(codes, scale), lost)
    hum_uv = mains.hum(samples_uv)
    if np.abs(hum_uv).max() > HUM_UV:
        found.append("Mains hum: check the reference electrode, and move mains cables away")
    sizes_uv = np.abs(spike_band(samples_uv - hum_uv))
    if not at_rest and np.median(sizes_uv) < _SPIKE_UV and len(stretches(sizes_uv > _SPIKE_UV)) < _MIN_SPIKES:
        found.append(TOO_LITTLE)
    return found
