"""The warnings that a reader should see before trusting the analysis of one recording."""

from collections.abc import Iterator, Sequence

import numpy as np

from needlemg.conditioning import Signal
from needlemg.formats.plausibility import about_samples
from needlemg.measurement import steadiness
from needlemg.measurement.interference import MIN_PATTERN_S
from needlemg.measurement.pattern import Interference
from needlemg.measurement.readings import Readings, voltage
from needlemg.measurement.spontaneous.rest import Rest
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Recording

HUM_UV = 25  # mains hum with a higher peak than this gets a warning
_ACTIVE_UV = 12  # a spike band whose median size is above this is never quiet; at rest the size is a few µV
_WINDOW_SLACK_S = 0.05  # a length that is read off a table is rounded to a tenth of a second
_MIN_EXPLAINED = 0.5  # the share of a dense signal's power that the units must explain
_MOVED_SHARE = 0.25  # the share of the units that must change size to show that the needle moved; fewer prove nothing


def too_dense(spike_band_uv: float, explained: float) -> bool:
    """Say whether a signal is too dense to decompose: its baseline is never quiet, and the units explain
    little of it.
    """
    return explained < _MIN_EXPLAINED and spike_band_uv > _ACTIVE_UV


def about_readings(readings: Readings) -> Iterator[str]:
    """Yield a warning if the signal is a pure sine, which no muscle makes."""
    if readings.is_a_tone:
        size = voltage(2 * readings.dominant_uv)
        yield f"The signal is a sine of {readings.dominant_hz:.1f} Hz and {size} peak to peak, from no muscle."


def about_signal(recording: Recording, signal: Signal, hum_uv: float) -> Iterator[str]:
    """Yield warnings about implausible, missing, clipped or corrupt samples, and about mains hum."""
    yield from about_samples(recording)
    if signal.missing_samples:
        seconds = signal.missing_samples / recording.rate_hz
        many = f"{signal.missing_samples} samples ({_seconds(seconds)}) are missing; the gaps were left out."
        yield "One sample is missing, and was left out." if signal.missing_samples == 1 else many
    if signal.clipped_samples:
        yield f"{signal.clipped_samples} samples are clipped."
    if signal.artefact_samples:
        seconds = signal.artefact_samples / recording.rate_hz
        yield f"{_seconds(seconds)} of saturated, flat or corrupt signal were left out."
    if hum_uv > HUM_UV:
        yield f"Mains hum of {hum_uv:.0f} µV. Check the reference electrode."


def _seconds(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.001 else f"{1000 * seconds:.2g} ms"


def about_window(recording: Recording, end_s: float | None) -> Iterator[str]:
    """Yield a warning if the chosen window ends after the recording does."""
    if end_s is not None and end_s > recording.seconds + _WINDOW_SLACK_S:
        yield f"The window was to end at {end_s:g} s, but the recording ends at {recording.seconds:g} s."


def about_rest(recording: Recording, rest: Rest) -> Iterator[str]:
    """Yield warnings if a muscle at rest is not relaxed, or if its discharges were judged with an unknown polarity."""
    if not rest.relaxed:
        yield "The muscle is not relaxed: voluntary units are firing, and may hide spontaneous activity."
    if rest.discharges and not recording.polarity:
        yield "The file does not state its polarity, so its sign was taken as true. Give --polarity if it is not."


def _enough_moved(units: Sequence[MotorUnit], moved: Sequence[MotorUnit]) -> bool:
    """Say whether enough units changed size to show that the needle moved.

    A flawed train can change size because it mixes units. So if any unit has no flaw, at least one such unit must have
    changed size.
    """
    sound = any(not unit.flaw for unit in moved) or all(unit.flaw for unit in units)
    return sound and len(moved) >= max(1, _MOVED_SHARE * len(units))


def about_units(
    signal: Signal,
    units: Sequence[MotorUnit],
    moved: Sequence[MotorUnit],
    explained: float,
    decomposable: bool,
    pattern: Interference | None,
    step: str | None,
    *,
    imported: bool,
) -> Iterator[str]:
    """Yield warnings if the needle moved, if no units were found, or if the units do not count toward a finding.

    `moved` lists the units whose size changed during the recording. `imported` says that the user gave the firings.
    """
    if steadiness.jumped([unit.firings_s * signal.rate_hz for unit in units]):
        yield "The needle moved to a new site: the units before and after are listed apart."
    elif decomposable and _enough_moved(units, moved):
        listed = ("units " if moved[1:] else "unit ") + ", ".join(str(unit.id) for unit in moved)
        yield f"The needle moved, which changed the size of {listed}. Hold it still."
    if not pattern and np.count_nonzero(signal.usable) < MIN_PATTERN_S * signal.rate_hz:
        yield f"There is under {MIN_PATTERN_S} s of usable signal: too short to judge the effort."
    elif not pattern and not units:
        yield "No motor units were found: the muscle is at rest, or the signal is only noise, mains or a flat line."
    elif step == "strong":
        return  # no units are expected
    elif not decomposable and imported:
        yield f"The imported units explain only {explained:.0%} of the signal, and do not count toward a finding."
    elif not decomposable:
        yield f"The effort is too high to decompose: units explain {explained:.0%} of the signal, and do not count."
    elif not units:
        yield "No motor units were found."
