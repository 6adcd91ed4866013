"""Firings that somebody else has marked: whether they fit the recording."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from needlemg.conditioning import Signal, windows
from needlemg.conditioning.spike_band import spike_band
from needlemg.errors import InputError
from needlemg.measurement.averaging import spread
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats, Recording

_MIN_CONSISTENCY = 0.25  # of a unit's shape; marks that fall at random give an average that explains no firing
_MIN_JUDGED_FIRINGS = 8
_SOUGHT_SAMPLES = 200 * SAMPLES_PER_MS  # either side of the marks, for where their potentials lie
_STANDS_OUT = 8  # times the median size of the average


def checked(firings_s: Mapping[int, ArrayLike], recording: Recording) -> dict[int, Floats]:
    """In order, and without the units that have none. Raises InputError for a time that is not in the recording."""
    try:
        trains_s = {int(number): np.unique(np.asarray(each, float)) for number, each in firings_s.items()}
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError("The firings must map each unit's number to its times in seconds.") from error
    trains_s = {number: each for number, each in sorted(trains_s.items()) if len(each)}
    if not trains_s:
        raise InputError("The marks hold no firing.")
    times_s = np.concatenate(list(trains_s.values()))
    if not np.isfinite(times_s).all():
        raise InputError("A firing's time is not a number.")
    if outside := np.count_nonzero((times_s < 0) | (times_s > recording.seconds)):
        raise InputError(
            f"The marks do not fit {recording.name}, which lasts {recording.seconds:.2f} s: "
            f"{outside} of {len(times_s)} lie outside it, as they run from {times_s.min():.6g} to {times_s.max():.6g}. "
            f"{_remedy(times_s, recording)}"
        )
    return trains_s


def check_on_potentials(signal: Signal, units: Sequence[MotorUnit], name: str) -> None:
    """Raises InputError if no unit's marks fall on like potentials."""
    judged = [unit for unit in units if len(unit.firings_s) >= _MIN_JUDGED_FIRINGS]
    if not judged or any(map(_on_potentials, judged)):
        return
    longest = max(judged, key=lambda unit: len(unit.firings_s))
    starts = np.rint(spread(longest.firings_s, 100) * signal.rate_hz).astype(np.int64) - _SOUGHT_SAMPLES
    sizes_uv = np.abs(spike_band(np.median(windows.cut(signal.samples_uv, starts, 2 * _SOUGHT_SAMPLES), axis=0)))
    lag_ms = (int(sizes_uv.argmax()) - _SOUGHT_SAMPLES) / SAMPLES_PER_MS
    how = "They may be another recording's or channel's, or be for another rate."
    if sizes_uv.max() > 2 * _STANDS_OUT * np.median(sizes_uv):
        side = "after" if lag_ms > 0 else "before"
        how = f"The potentials of unit {longest.id} lie {abs(lag_ms):.1f} ms {side} its marks."
    raise InputError(f"The marks do not fit {name}: no unit's marks fall on like potentials. {how}")


def about_marks(units: Sequence[MotorUnit]) -> list[str]:
    astray = [str(unit.id) for unit in units if len(unit.firings_s) >= _MIN_JUDGED_FIRINGS and not _on_potentials(unit)]
    return [f"The marks of unit {', '.join(astray)} do not fall on like potentials. Check them."] if astray else []


def _on_potentials(unit: MotorUnit) -> bool:
    return unit.shape_consistency >= _MIN_CONSISTENCY


def _remedy(times_s: Floats, recording: Recording) -> str:
    for unit, per_s in (("milliseconds", 1000), ("samples", recording.rate_hz)):
        if times_s.min() >= 0 and recording.seconds / 4 < times_s.max() / per_s <= recording.seconds:
            return f"They seem to be in {unit}; give them in seconds."
    return "They may be another recording's, or begin at another moment."
