"""The steps that analyse one channel: its effort, its interference pattern and its motor units."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from needlemg.analysis import cautions, given
from needlemg.analysis.editing.saved import SavedEdits
from needlemg.analysis.preparation import pattern_of, prepare
from needlemg.analysis.provenance import Provenance, of_samples
from needlemg.analysis.residual import explained_share
from needlemg.analysis.result import Analysis
from needlemg.analysis.window import Window, firings_within, recording_within
from needlemg.conditioning import Signal
from needlemg.conditioning.stretches import mask_of
from needlemg.errors import InputError
from needlemg.formats.firings.checks import pooled
from needlemg.formats.plausibility import coarseness
from needlemg.formats.trains import Firings
from needlemg.measurement import averaging, steadiness
from needlemg.measurement.activity import Activity
from needlemg.measurement.bursts import bursts_s
from needlemg.measurement.distance import steepnesses
from needlemg.measurement.effort import STRONG_UV, activity_uv
from needlemg.measurement.interference import measure_interference
from needlemg.measurement.readings import take_readings
from needlemg.measurement.silences import with_losses_noticed
from needlemg.measurement.spontaneous.rest import listen
from needlemg.measurement.twins import with_twins_noticed
from needlemg.measurement.units import MotorUnit, describe, with_own_pairs
from needlemg.recording import RATE_HZ, STEP_NOTE, Floats, Mask, Recording
from needlemg.sorting.methods import DEFAULT_METHOD, Method, method_named

_MIN_USABLE_SAMPLES = RATE_HZ // 4
_MIN_REST_SAMPLES = RATE_HZ
_LONG_REST_SAMPLES = 3 * RATE_HZ  # the total length of rest from which `_without_long_rests` leaves the rests out
_OTHER_SIGNAL = "The edits were made on another signal, or with other options."
_EDITED_WHOLE = "The edits describe the whole recording, and the units were measured afresh in the window."
_ONLY_FIRINGS = (
    "Only the edited firings were used. They were measured afresh, without the editor's cursors and acceptances."
)


def analyze_channel(
    recording: Recording,
    method: Method,
    duration_rule: str | None,
    window: Window | None,
    *,
    rest: bool,
    trains: Firings | None,
) -> Analysis:
    """Return one channel's result, without its contractions."""
    if isinstance(trains, SavedEdits):
        if trains.is_of(recording) and method.name in (DEFAULT_METHOD, trains.analysis.method):
            edited = trains.result(recording)
            edited = edited.by_rule(duration_rule or edited.duration_rule)
            return _edited_within(edited, window) if window else edited
        trains = dataclasses.replace(trains, notes=(_OTHER_SIGNAL, *trains.notes))
    if trains is not None and trains.edited:
        trains = dataclasses.replace(trains, notes=(*trains.notes, _ONLY_FIRINGS))
    part, own = recording, trains
    if window:
        part = recording_within(recording, window)
        if trains is not None:
            own = firings_within(given.fitted(trains, recording, prepare(recording, method.name)[0]), window)
    analysis = _analyze(part, method.name, duration_rule, math.inf, rest=rest, firings=own)
    readings = take_readings(part.samples_uv, part.rate_hz)
    analysis = dataclasses.replace(
        analysis,
        signal=readings,
        warnings=(*analysis.warnings, *cautions.about_readings(readings)),
        marks=tuple(recording.marks),
        provenance=_provenance(recording, analysis, trains),
        recording=recording,
    )
    return _placed_in_recording(analysis, window) if window else analysis


def _edited_within(edited: Analysis, window: Window) -> Analysis:
    """Measure the edited trains again within a window. The examiner's acceptances, rejections and cursors are kept."""
    trains = Firings(edited.all_firings_s, (_EDITED_WHOLE,) if edited.edits else (), ours=True)
    method = method_named(edited.method)
    fires = bool(trains.between(*window))
    part = analyze_channel(
        edited.source(), method, edited.duration_rule, window, rest=False, trains=trains if fires else None
    )
    if not fires:  # the sorter then ran on the window alone, and the units that it found are not the examiner's
        part = dataclasses.replace(part, units=(), explained=0.0)
    before = {unit.id: unit for unit in edited.units}
    return dataclasses.replace(
        part,
        units=tuple(unit.judged_as(before[unit.id]) for unit in part.units),
        edits={unit.id: edited.edits[unit.id] for unit in part.units if unit.id in edited.edits},
        firings_given=edited.firings_given,
        provenance=edited.provenance.adding(**window._asdict()),
    )


def _placed_in_recording(analysis: Analysis, window: Window) -> Analysis:
    """Take a result whose times count from the window's start, and count them from the recording's first sample."""
    units = tuple(dataclasses.replace(unit, firings_s=unit.firings_s + window.start_s) for unit in analysis.units)
    rest = analysis.rest
    if rest:
        later = (dataclasses.replace(each, times_s=each.times_s + window.start_s) for each in rest.discharges)
        rest = dataclasses.replace(rest, discharges=tuple(later))
    return dataclasses.replace(
        analysis,
        units=units,
        rest=rest,
        window=window,
        seconds=analysis.source().seconds,
        marks=tuple(each for each in analysis.marks if window.start_s <= each.time_s <= window.end_s),
        activity=analysis.activity and dataclasses.replace(analysis.activity, **window._asdict()),
        provenance=analysis.provenance.adding(**window._asdict()),
    )


def _provenance(recording: Recording, analysis: Analysis, firings: Firings | None) -> Provenance:
    provenance = Provenance.of(recording).adding(**analysis.options)
    if firings is None:
        return provenance
    file = firings.file or of_samples("firings", pooled(firings))
    return provenance.adding([file], firings=file.name)


def analyze_as_evidence(recording: Recording, method: str, duration_rule: str | None) -> Analysis:
    """Analyse a recording for a model, and skip the work that no model uses.

    Unlike `analyze`, this takes no readings of the signal, finds no contractions, and seeks no units at strong effort.
    """
    return _analyze(recording, method, duration_rule, STRONG_UV, rest=False, firings=None)


def _analyze(
    recording: Recording,
    method: str,
    duration_rule: str | None,
    sorted_below_uv: float,
    *,
    rest: bool,
    firings: Firings | None,
) -> Analysis:
    """Find and measure the units, or the discharges at rest.

    Units are sought only at an activity below `sorted_below_uv`.
    """
    chosen = method_named(method)
    duration_rule = duration_rule or chosen.duration_rule
    if rest or (recording.notes.get(STEP_NOTE) == "rest" and firings is None):
        return _at_rest(recording, chosen.name, duration_rule)
    signal, hum_uv = prepare(recording, chosen.name)
    pattern = pattern_of(signal, chosen.name)
    imported = None if firings is None else given.fitted(firings, recording, signal)
    if imported:
        trains = [train_s * signal.rate_hz for train_s in imported.values()]
        units = measure_units(signal, trains, chosen.name, duration_rule, list(imported))
        given.check_on_potentials(signal, units, imported, recording.name)
    else:
        trains = _sorted(signal, chosen, wanted=not pattern or activity_uv(pattern) < sorted_below_uv)
        units = measure_units(signal, trains, chosen.name, duration_rule)

    courses = [steadiness.sizes(signal.samples_uv, unit.firings_s * signal.rate_hz) for unit in units]
    activity = Activity.of(signal)
    explained, size_uv = explained_share(signal, units, courses, signal.usable)
    decomposable = not cautions.too_dense(size_uv, explained)
    if not decomposable and (active := _without_long_rests(signal, activity)) is not None:
        share, size_uv = explained_share(signal, units, courses, active)
        decomposable = not cautions.too_dense(size_uv, share)
    moved = [unit for unit, course in zip(units, courses, strict=True) if course is not None]
    step = recording.notes.get(STEP_NOTE)
    warnings = (
        *cautions.about_signal(recording, signal, hum_uv),
        *(given.about_firings(units, imported) if imported else ()),
        *cautions.about_units(signal, units, moved, explained, decomposable, pattern, step, imported=bool(imported)),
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
        firings_given=bool(imported),
        activity=activity,
        **facts,
    )


def _without_long_rests(signal: Signal, activity: Activity) -> Mask | None:
    """Return a mask of the usable samples within bursts of activity, or None if the recording has little rest.

    No unit explains the noise of a long rest, so that noise would lower the share of the signal that is explained.
    """
    bursts = mask_of(np.rint(np.array(bursts_s(activity)) * signal.rate_hz).astype(np.int64), len(signal.usable))
    return bursts & signal.usable if np.count_nonzero(~bursts) >= _LONG_REST_SAMPLES else None


def _sorted(signal: Signal, method: Method, wanted: bool) -> list[Floats]:
    trains = method.sort(signal) if wanted and signal.usable.sum() >= _MIN_USABLE_SAMPLES else []
    # A method can give one unit the same firing twice, which would make an interval of 0.
    trains = [np.unique(train[(train >= 0) & (train < len(signal.usable))]) for train in trains]
    trains = [train[signal.usable[train.astype(np.int64)]] for train in trains]
    return [train for train in trains if len(train) >= 3]


def _at_rest(recording: Recording, method: str, duration_rule: str) -> Analysis:
    # The sign cannot be judged from the signal here: a positive sharp wave's steep edge is opposite to a unit's.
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
        units=(),
        explained=0.0,
        decomposable=True,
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
    """Average and measure the potentials of each train, whose firings are given in samples.

    The units take their ids from `numbers`. Without `numbers`, they are numbered from 1, largest first.
    """
    published = method_named(method).published
    averages = (averaging.published if published else averaging.peeled)(signal.samples_uv, signal.usable, trains)
    steep = steepnesses([each.waveform_uv for each in averages])
    largest_first = sorted(range(len(trains)), key=lambda at: -np.ptp(averages[at].waveform_uv))
    order = zip(numbers, range(len(trains)), strict=True) if numbers else enumerate(largest_first, 1)
    units = [describe(number, trains[at], averages[at], signal, duration_rule, steep[at]) for number, at in order]
    return with_twins_noticed([with_losses_noticed(with_own_pairs(unit, units), units, signal) for unit in units])
