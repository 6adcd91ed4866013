"""Checks the firings that a user supplies against the signal, and aligns them with the signal's potentials."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from needlemg.analysis import realignment
from needlemg.conditioning import Signal, windows
from needlemg.conditioning.spike_band import spike_band
from needlemg.errors import InputError
from needlemg.formats.firings import checks
from needlemg.formats.tables.account import listed
from needlemg.formats.trains import Firings
from needlemg.measurement.averaging import spread
from needlemg.measurement.units import MotorUnit
from needlemg.recording import CLOCK_NOTE, SAMPLES_PER_MS, Recording

# The least `shape_consistency` of a real unit. Firings that fall at random give an average that explains none of them.
_MIN_CONSISTENCY = 0.25
_MIN_JUDGED_FIRINGS = 8
_SOUGHT_SAMPLES = 200 * SAMPLES_PER_MS  # how far on either side of the firings their potentials are sought
_NEAR_MS = 2  # a potential is expected within this distance of its firing
_STANDS_OUT = 8  # a potential's peak must be more than twice this multiple of the average's median size
# Firings are read on the file's clock only if that raises the power of the units' averages by more than this factor.
_BETTER_CLOCK = 1.5


def fitted(given: Mapping[int, ArrayLike], recording: Recording, signal: Signal) -> Firings:
    """Return the firings on the recording's clock, corrected where the signal shows how, with a note for each change.

    Raise InputError if the firings cannot belong to this recording.
    """
    span = checks.Span(recording.name, recording.seconds, recording.rate_hz)
    firings = checks.checked(given, "The firings", span)
    if not firings:
        raise InputError("No firing was given.")
    firings = _on_the_recordings_clock(firings, recording, signal)
    times_s = checks.pooled(firings)
    if outside := np.count_nonzero((times_s < 0) | (times_s > recording.seconds)):
        remedy = checks.other_unit(times_s, span) or _about_lag(signal, firings)
        remedy = remedy or "They may be another recording's, or begin at another moment."
        raise InputError(
            f"The firings do not fit {recording.name}, which lasts {recording.seconds:.2f} s: "
            f"{outside} of {len(times_s)} lie outside it, as they run from {times_s[0]:.6g} to {times_s[-1]:.6g}. "
            f"{remedy} {firings.assumption}".strip()
        )
    return firings if firings.ours else _on_the_potentials(firings, signal)


def _on_the_recordings_clock(firings: Firings, recording: Recording, signal: Signal) -> Firings:
    """Return the firings as times from the recording's first sample.

    If the recording's file has a clock that does not start at 0, the firings may have been given on that clock. They
    are shifted when the shifted times fit the recording better.
    """
    try:
        start_s = float(recording.notes.get(CLOCK_NOTE, 0))
    except ValueError:
        start_s = 0
    if firings.ours or not start_s:
        return firings
    note = f"The firings were read on the clock of the recording's file, which starts at {start_s:g} s."
    trains_s = {unit: train_s - start_s for unit, train_s in firings.items()}
    shifted = dataclasses.replace(firings, trains_s=trains_s, notes=(*firings.notes, note))

    def share_inside(each: Firings) -> float:
        times_s = checks.pooled(each)
        return float(np.mean((times_s >= 0) & (times_s <= recording.seconds)))

    if min(share_inside(firings), share_inside(shifted)) < 0.5:
        return max(firings, shifted, key=share_inside)
    as_given, when_shifted = (realignment.power_of_averages(signal, each) for each in (firings, shifted))
    return shifted if when_shifted > _BETTER_CLOCK * as_given else firings


def _on_the_potentials(firings: Firings, signal: Signal) -> Firings:
    """Align uncertain firings, remove false doublets, and note any stretch in which the firings have no potentials."""
    notes, trains_s = list(firings.notes), firings.trains_s
    if any(own_s.any() for own_s in firings.uncertainty_s.values()):
        trains_s = realignment.aligned(signal, trains_s, firings.uncertainty_s)
        notes.append("The uncertain firings were aligned with their potentials before the units were measured.")
    real_s = realignment.without_false_doublets(signal, trains_s)
    if counts := [
        f"{len(own) - len(real_s[unit])} of unit {unit}"
        for unit, own in trains_s.items()
        if len(own) > len(real_s[unit])
    ]:
        notes.append(f"Some firings were doubled, with no second potential, and were counted once: {listed(counts)}.")
    if astray := realignment.stretch_astray(signal, real_s):
        notes.append(
            f"From {astray[0]:.1f} to {astray[1]:.1f} s, most firings lack the potential their unit has elsewhere. "
            "Their clock may jump there, or the needle may have moved. Check that before you use the measurements."
        )
    return dataclasses.replace(firings, trains_s=real_s, notes=tuple(notes))


def check_on_potentials(signal: Signal, units: Sequence[MotorUnit], firings: Firings, name: str) -> None:
    """Raise InputError if no unit's firings fall on potentials of a consistent shape."""
    judged = [unit for unit in units if len(unit.firings_s) >= _MIN_JUDGED_FIRINGS]
    if not judged or any(map(_on_potentials, judged)):
        return
    how = _about_lag(signal, firings) or (
        "They may be another recording's or channel's, have another rate or clock, or mix several units."
    )
    raise InputError(
        f"The firings do not fit {name}: no unit's firings fall on like potentials. {how} {firings.assumption}".strip()
    )


def _about_lag(signal: Signal, firings: Firings) -> str:
    """Return a sentence on how far the longest train's potentials lie from its firings, or "" if no lag is clear."""
    unit = max(firings, key=lambda each: len(firings[each]))
    train = firings[unit] * signal.rate_hz
    train = train[(train >= 0) & (train < len(signal.usable))]
    if len(train) < _MIN_JUDGED_FIRINGS:
        return ""
    starts = np.rint(spread(train, 100)).astype(np.int64) - _SOUGHT_SAMPLES
    sizes_uv = np.abs(spike_band(np.median(windows.cut(signal.samples_uv, starts, 2 * _SOUGHT_SAMPLES), axis=0)))
    lag_ms = (int(sizes_uv.argmax()) - _SOUGHT_SAMPLES) / SAMPLES_PER_MS
    if sizes_uv.max() <= 2 * _STANDS_OUT * np.median(sizes_uv) or abs(lag_ms) <= _NEAR_MS:
        return ""
    return f"The potentials of unit {unit} lie {abs(lag_ms):.1f} ms {'after' if lag_ms > 0 else 'before'} its firings."


def about_firings(units: Sequence[MotorUnit], firings: Firings) -> list[str]:
    """Return the notes on the given firings, and a warning for units whose potentials have no consistent shape."""
    astray = [str(unit.id) for unit in units if len(unit.firings_s) >= _MIN_JUDGED_FIRINGS and not _on_potentials(unit)]
    warning = f"The firings of unit {', '.join(astray)} do not fall on like potentials. Check them."
    return [*firings.notes, *([warning] if astray else [])]


def _on_potentials(unit: MotorUnit) -> bool:
    return unit.shape_consistency >= _MIN_CONSISTENCY
