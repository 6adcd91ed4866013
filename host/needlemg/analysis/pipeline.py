"""One recording from end to end: its effort, its interference pattern and its motor units."""

import dataclasses
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from needlemg.analysis import cautions, given
from needlemg.analysis.preparation import pattern_of, prepare
from needlemg.analysis.residual import explained_share
from needlemg.analysis.result import Analysis
from needlemg.conditioning import Signal
from needlemg.errors import InputError
from needlemg.formats.firings import read as marks_in
from needlemg.formats.plausibility import coarseness
from needlemg.measurement import averaging, cursors, steadiness
from needlemg.measurement.distance import steepnesses
from needlemg.measurement.effort import STRONG_UV, activity_uv
from needlemg.measurement.interference import measure_interference
from needlemg.measurement.readings import take_readings
from needlemg.measurement.spontaneous.rest import listen
from needlemg.measurement.units import MotorUnit, describe, with_own_pairs
from needlemg.recording import RATE_HZ, STEP_NOTE, Floats, Force, Recording
from needlemg.sorting.methods import DEFAULT_METHOD, Method, method_named

Marks = Mapping[int, ArrayLike] | str | os.PathLike[str]  # seconds by unit, or a file of them

MEASUREMENT_REVISION = 7  # goes up when a change to sorting or measuring moves the features

_MIN_USABLE_SAMPLES = RATE_HZ // 4
_MIN_REST_SAMPLES = RATE_HZ


def analyze(
    recording: Recording,
    method: str = DEFAULT_METHOD,
    *,
    duration_rule: str | None = None,
    rest: bool = False,
    firings: Marks | None = None,
    force: Force | None = None,
) -> Analysis:
    """Measure the effort and the interference pattern, and find and measure the motor units, if there are any.

    `duration_rule` is "clinical", "1995" or "1999"; by default, the method's own. With `rest`, or for a recording
    that an examination kept at rest, it names spontaneous discharges in place of units. With `firings`, it measures
    those and sorts nothing. With `force`, each unit gets its thresholds.
    """
    if recording.other_unit is not None:
        raise InputError(f"That channel of {recording.name} is no EMG.")
    if rest and (firings is not None or force):
        raise InputError("A muscle at rest has no motor units, so it takes neither firings nor a force.")
    if isinstance(firings, str | os.PathLike):
        firings = marks_in(Path(firings), None, recording.rate_hz)
    analysis = _analyze(recording, method, duration_rule, math.inf, rest, firings)
    readings = take_readings(recording.samples_uv, recording.rate_hz)
    warnings = (*analysis.warnings, *cautions.about_readings(readings))
    return dataclasses.replace(analysis, signal=readings, warnings=warnings, recording=recording).with_force(force)


def analyze_as_evidence(recording: Recording, method: str, duration_rule: str | None) -> Analysis:
    """As `analyze`, but sparing what no model uses: the readings, and the search for units at strong effort."""
    return _analyze(recording, method, duration_rule, STRONG_UV, False, None)


def _analyze(
    recording: Recording,
    method: str,
    duration_rule: str | None,
    sorted_below_uv: float,
    rest: bool,
    firings: Mapping[int, ArrayLike] | None,
) -> Analysis:
    chosen = method_named(method)
    duration_rule = duration_rule or chosen.duration_rule
    if duration_rule not in cursors.RULES:
        raise InputError(f"Unknown duration rule {duration_rule!r}: choose {', '.join(cursors.RULES)}.")
    if rest or (recording.notes.get(STEP_NOTE) == "rest" and firings is None):
        return _at_rest(recording, chosen.name, duration_rule)
    signal, hum_uv = prepare(recording, chosen.name)
    pattern = pattern_of(signal, chosen.name)
    marked = None if firings is None else given.fitted(firings, recording, signal)
    if marked:
        trains = [train_s * signal.rate_hz for train_s in marked.values()]
        units = measure_units(signal, trains, chosen.name, duration_rule, list(marked))
        given.check_on_potentials(signal, units, marked, recording.name)
    else:
        trains = _sorted(signal, chosen, wanted=not pattern or activity_uv(pattern) < sorted_below_uv)
        units = measure_units(signal, trains, chosen.name, duration_rule)

    courses = [steadiness.sizes(signal.samples_uv, unit.firings_s * signal.rate_hz) for unit in units]
    explained, size_uv = explained_share(signal, units, courses)
    decomposable = not cautions.too_dense(size_uv, explained)
    moved = [unit for unit, course in zip(units, courses, strict=True) if course is not None]
    step = recording.notes.get(STEP_NOTE)
    warnings = (
        *cautions.about_signal(recording, signal, hum_uv),
        *(given.about_marks(units, marked) if marked else ()),
        *cautions.about_units(signal, units, moved, explained, decomposable, pattern, step, marked=bool(marked)),
    )
    facts = _facts(recording, signal)
    return Analysis(
        recording.name,
        chosen.name,
        duration_rule,
        units,
        explained,
        decomposable,
        warnings=warnings,
        interference=pattern,
        firings_given=bool(marked),
        **facts,
    )


def _sorted(signal: Signal, method: Method, wanted: bool) -> list[Floats]:
    trains = method.sort(signal) if wanted and signal.usable.sum() >= _MIN_USABLE_SAMPLES else []
    trains = [train[(train >= 0) & (train < len(signal.usable))] for train in trains]
    trains = [train[signal.usable[train.astype(np.int64)]] for train in trains]
    return [train for train in trains if len(train) >= 3]


def _at_rest(recording: Recording, method: str, duration_rule: str) -> Analysis:
    # The sign cannot be judged from the signal here: a positive sharp wave is steep the other way than a unit.
    signal, hum_uv = prepare(dataclasses.replace(recording, polarity=recording.polarity or "true"), DEFAULT_METHOD)
    if signal.usable.sum() < _MIN_REST_SAMPLES:
        raise InputError(f"{recording.name} has under 1 s of usable signal: too little to judge a muscle at rest.")
    rest = listen(signal, sign_known=recording.polarity is not None)
    warnings = (*cautions.about_signal(recording, signal, hum_uv), *cautions.about_rest(recording, rest))
    pattern = None if rest.relaxed else measure_interference(signal)
    facts = _facts(recording, signal)
    return Analysis(
        recording.name,
        method,
        duration_rule,
        (),
        0.0,
        True,
        warnings=warnings,
        interference=pattern,
        rest=rest,
        **facts,
    )


def _facts(recording: Recording, signal: Signal) -> dict[str, Any]:
    return {
        "measurable": not coarseness(recording),
        "rate_hz": recording.rate_hz,
        "seconds": recording.seconds,
        "missing_samples": signal.missing_samples,
        "clipped_samples": signal.clipped_samples,
        "inverted": signal.inverted,
        "notes": dict(recording.notes),
    }


def measure_units(
    signal: Signal, trains: list[Floats], method: str, duration_rule: str, numbers: Sequence[int] = ()
) -> tuple[MotorUnit, ...]:
    """Unless they have their `numbers`, they are numbered from 1, largest first."""
    published = method_named(method).published
    averages = (averaging.published if published else averaging.peeled)(signal.samples_uv, signal.usable, trains)
    steep = steepnesses([each.waveform_uv for each in averages])
    largest_first = sorted(range(len(trains)), key=lambda at: -np.ptp(averages[at].waveform_uv))
    order = zip(numbers, range(len(trains)), strict=True) if numbers else enumerate(largest_first, 1)
    units = [describe(number, trains[at], averages[at], signal, duration_rule, steep[at]) for number, at in order]
    return tuple(with_own_pairs(unit, units) for unit in units)
