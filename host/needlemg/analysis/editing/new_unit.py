"""Finds the train of a new unit, starting from one spike that the user chose in the residual."""

from collections.abc import Sequence

import numpy as np

from needlemg.analysis.editing import matching
from needlemg.analysis.editing.traces import Band, Traces
from needlemg.analysis.editing.trains import near
from needlemg.errors import InputError
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats
from needlemg.sorting.pursuit.again import match_again
from needlemg.sorting.pursuit.settings import MIN_UNIT_FIRINGS
from needlemg.sorting.pursuit.tracks.rhythm import fit_rhythm

_SAME_SPIKE_S = 0.003
_FEW_HZ = 1  # if similar spikes come at a lower rate than this, they may be only the clearest spikes of a faint unit
# A faint spike may stand out in either band, and be brief or slow. Each band is given with half a template's length.
_FAINT_TRIALS: tuple[tuple[Band, int], ...] = (
    ("spikes", 2 * SAMPLES_PER_MS),
    ("spikes", 3 * SAMPLES_PER_MS),
    ("sharp", 3 * SAMPLES_PER_MS // 2),
)


def train_s(traces: Traces, units: Sequence[MotorUnit], at_s: float) -> Floats:
    """Return the times of the residual's spike at `at_s` and of all like it. Raises InputError if it is alone."""
    found_s = matching.like_spikes_s(traces, units, at_s)
    seconds = len(traces.signal.usable) / traces.signal.rate_hz
    sought_s = max(at_s - matching.SOUGHT_S, 0), min(at_s + matching.SOUGHT_S, seconds)
    if len(found_s) < max(MIN_UNIT_FIRINGS, _FEW_HZ * (sought_s[1] - sought_s[0])):
        found_s = max(found_s, _faint_train_s(traces, units, at_s, sought_s), key=len)
    found_s = found_s[(found_s >= 0) & (found_s < seconds)]
    if len(found_s) < 2:
        raise InputError(
            "No unit was made: no other spike is like this one. If its unit is faint, try another of its spikes."
        )
    return found_s


def _faint_train_s(traces: Traces, units: Sequence[MotorUnit], at_s: float, sought_s: tuple[float, float]) -> Floats:
    """Return the train of a faint unit that fires at `at_s`, or an empty train.

    Noise hides the likeness of a faint unit's spikes, and bits of noise can look alike. So a train is accepted only if
    it has the spike at `at_s` and is more regular than chance.
    """
    rate_hz = traces.signal.rate_hz
    span = sought_s[0] * rate_hz, sought_s[1] * rate_hz
    known = [unit.firings_s * rate_hz for unit in units]
    best_s: Floats = np.zeros(0)
    best_odds = 0.0
    for band, half in _FAINT_TRIALS:
        seeds_s = matching.likest_spikes_s(traces, units, at_s, band, half)
        train = match_again(traces.signal, [*known, seeds_s * rate_hz], span)[-1]
        if len(train) >= MIN_UNIT_FIRINGS and near(np.array([at_s]), train / rate_hz, _SAME_SPIKE_S)[0]:
            _, odds = fit_rhythm(train)
            if odds > best_odds:
                best_s, best_odds = train / rate_hz, odds
    return best_s
