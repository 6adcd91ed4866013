"""One recording from end to end: its effort, its interference pattern and its motor units."""

import dataclasses
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from needlemg.analysis import cautions, given, unit_table
from needlemg.conditioning import Signal, condition, mains
from needlemg.conditioning.interpolation import subtract
from needlemg.conditioning.pieces import PIECE_S, pieces
from needlemg.conditioning.spike_band import spike_band
from needlemg.errors import InputError
from needlemg.formats.firings import read as marks_in
from needlemg.formats.plausibility import coarseness
from needlemg.measurement import averaging, cursors, steadiness
from needlemg.measurement.distance import steepnesses
from needlemg.measurement.effort import STRONG_UV, Effort, activity_uv, effort_of
from needlemg.measurement.interference import MIN_PATTERN_S, measure_interference
from needlemg.measurement.pattern import Interference, at_rest_json
from needlemg.measurement.readings import Readings, take_readings
from needlemg.measurement.spontaneous.rest import Rest, listen
from needlemg.measurement.units import MotorUnit, describe, with_own_pairs
from needlemg.recording import FRONT_END_NOTE, RATE_HZ, STEP_NOTE, UNKNOWN, Floats, Force, Polarity, Recording
from needlemg.sorting.methods import DEFAULT_METHOD, Method, method_named

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Marks = Mapping[int, ArrayLike] | str | os.PathLike[str]  # seconds by unit, or a file of them
Courses = Sequence[Floats | None]  # of the units' sizes: see `steadiness.sizes`

MEASUREMENT_REVISION = 7  # goes up when a change to sorting or measuring moves the features

_UNLISTED = (
    "id",
    "firings_s",
    "waveform_uv",
    "cursors",
    "average_error_uv",
    "cursors_by_examiner",
    "clinical_counts",
    "pairs",
)
UNIT_KEYS = tuple(field.name for field in dataclasses.fields(MotorUnit) if field.name not in _UNLISTED)

_MIN_USABLE_SAMPLES = RATE_HZ // 4
_EXCERPT_MARGIN_S = 0.5  # enough to tell the hum
_MIN_REST_SAMPLES = RATE_HZ


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    name: str
    method: str
    duration_rule: str
    units: tuple[MotorUnit, ...]  # largest first
    explained: float  # the share of the power above 200 Hz that the units account for
    decomposable: bool  # False when the effort is too high
    measurable: bool  # False when the sampling is too coarse
    warnings: tuple[str, ...]
    rate_hz: float  # this and the rest describe the recording as it was given
    seconds: float
    missing_samples: int
    clipped_samples: int
    inverted: bool
    notes: dict[str, str]
    interference: Interference | None = None  # None with no muscle activity
    rest: Rest | None = None  # of a muscle that was meant to be at rest, which has no units
    signal: Readings | None = None  # of the recording as it was given; None in studies that did not store them
    firings_given: bool = False  # by marks, and not found by `method`
    force: Force | None = None  # this and the next are never stored
    recording: Recording | None = None

    def __repr__(self) -> str:
        return f"<Analysis of {self.headline}>"

    def _repr_html_(self) -> str:
        return unit_table.as_html(self.headline, self.units, self.force, self.warnings)

    @property
    def headline(self) -> str:
        by = "as marked" if self.firings_given else self.method
        return (
            f"{self.name}: {len(self.units)} motor units in {self.seconds:.1f} s, "
            f"explaining {self.explained:.0%} of the signal ({by})"
        )

    def plot(self) -> "Figure":
        """The signal, its residual, each unit's firings and potential, and any force."""
        from needlemg.analysis.picture import figure_of

        title = f"{self.name}: {len(self.units)} units explain {self.explained:.0%} of the signal"
        return figure_of(title, self.prepared(), self.seconds, self.units, self.force)

    def residual(self) -> Recording:
        """The signal less every unit's potentials: at 20 kHz, with its true sign, and NaN where it is not usable."""
        signal = self.prepared()
        left_uv = np.where(signal.usable, residual_uv(signal, self.units), np.nan)
        return Recording(left_uv, signal.rate_hz, name=f"{self.name} residual", polarity="true")

    def source(self) -> Recording:
        if self.recording is None:
            raise InputError(f"This analysis of {self.name} was stored without its recording.")
        return self.recording

    def prepared(self) -> Signal:
        """Its signal, as it was sorted and measured."""
        polarity: Polarity = "inverted" if self.inverted else "true"
        return prepare(dataclasses.replace(self.source(), polarity=polarity), self.method)[0]

    def detached(self) -> "Analysis":
        """Without its recording, for whatever holds many analyses."""
        return dataclasses.replace(self, recording=None)

    def with_force(self, force: Force | None) -> "Analysis":
        if force is None:
            return self
        units = tuple(unit.with_thresholds(force, self.seconds) for unit in self.units)
        return dataclasses.replace(self, units=units, force=force)

    @property
    def scale_known(self) -> bool:
        return self.notes.get(FRONT_END_NOTE) != UNKNOWN

    @property
    def for_jitter(self) -> bool:
        """Then the needle was placed for pairs of spikes, so it is no evidence for a finding."""
        return self.notes.get(STEP_NOTE) == "jitter"

    @property
    def effort(self) -> Effort:
        if self.rest and not self.rest.relaxed and not self.interference:
            return "slight"
        too_short = not self.rest and self.seconds - self.missing_samples / self.rate_hz < MIN_PATTERN_S
        if not self.interference and (too_short or (self.signal and self.signal.is_a_tone)):
            return "unknown"
        return effort_of(self.interference, self.explained)

    def by_rule(self, duration_rule: str) -> "Analysis":
        """With its units measured by that rule. It needs no recording."""
        if duration_rule == self.duration_rule:
            return self
        units = tuple(unit.by_rule(duration_rule, method_named(self.method).published) for unit in self.units)
        return dataclasses.replace(self, units=units, duration_rule=duration_rule)

    def to_json(self) -> dict[str, Any]:
        """What `needlemg analyze --json` prints."""
        about = ("name", "rate_hz", "seconds", "missing_samples", "clipped_samples", "inverted")
        return {
            "format": 1,
            "method": self.method,
            "duration_rule": self.duration_rule,
            "warnings": list(self.warnings),
            "recording": {name: getattr(self, name) for name in about},
            "signal": self.signal and dataclasses.asdict(self.signal),
            "effort": self.effort,
            "interference": self.interference.to_json() if self.interference else at_rest_json(),
            "explained": round(self.explained, 4),
            "decomposable": self.decomposable,
            "measurable": self.measurable,
            "firings_given": self.firings_given,
            "force": self.force and {"name": self.force.name, "unit": self.force.unit, "rate_hz": self.force.rate_hz},
            "units": [unit_json(unit) for unit in self.units],
            **(self.rest.to_json() if self.rest else {}),
        }


def unit_json(unit: MotorUnit) -> dict[str, Any]:
    values = {name: getattr(unit, name) for name in ("id", *UNIT_KEYS)}
    rounded = {name: round(value, 4) if isinstance(value, float) else value for name, value in values.items()}
    pairs = [dataclasses.asdict(pair) for pair in unit.pairs]
    return {**rounded, "pairs": pairs, "firings_s": np.round(unit.firings_s, 6).tolist()}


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
    explained, size_uv = _explained(signal, units, courses)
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


def prepare(recording: Recording, method: str) -> tuple[Signal, float]:
    """The signal that `method` sorts and measures, and the peak of the mains hum that was in it, in µV."""
    signal, peak_uv = condition(recording), 0.0
    for start, end in pieces(len(signal.usable), PIECE_S * RATE_HZ, "Removing hum"):
        hum_uv = mains.hum(signal.samples_uv[start:end])
        peak_uv = max(peak_uv, hum_uv.max(), -hum_uv.min())
        if peak_uv and not method_named(method).published:
            signal.samples_uv[start:end] -= hum_uv
    return signal, float(peak_uv)


def excerpt_uv(recording: Recording, analysis: Analysis, start_s: float, seconds: float) -> Floats:
    """A stretch as the analysis saw it, at 20 kHz, with NaN where it is not usable. The rest is not worked on."""
    first = max(0, round((start_s - _EXCERPT_MARGIN_S) * recording.rate_hz))
    part_uv = recording.samples_uv[first : round((start_s + seconds + _EXCERPT_MARGIN_S) * recording.rate_hz)]
    part = dataclasses.replace(recording, samples_uv=part_uv, polarity="inverted" if analysis.inverted else "true")
    signal = condition(part) if analysis.rest else prepare(part, analysis.method)[0]
    offset = max(0, round((start_s - first / recording.rate_hz) * signal.rate_hz))
    return np.where(signal.usable, signal.samples_uv, np.nan)[offset : offset + round(seconds * signal.rate_hz)]


def pattern_of(signal: Signal, method: str) -> Interference | None:
    """Of a signal from `prepare`. It is the same whatever the method, so hum comes out here if it is still in."""
    if method_named(method).published:
        signal = dataclasses.replace(signal, samples_uv=signal.samples_uv - mains.hum(signal.samples_uv))
    return measure_interference(signal)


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


def residual_uv(signal: Signal, units: Sequence[MotorUnit]) -> Floats:
    """The signal less every unit's average at each of its firings, scaled where the needle moved."""
    courses = [steadiness.sizes(signal.samples_uv, unit.firings_s * signal.rate_hz) for unit in units]
    return _less_units(signal, units, courses, 0, len(signal.usable))


def _less_units(signal: Signal, units: Sequence[MotorUnit], courses: Courses, start: int, end: int) -> Floats:
    left_uv = signal.samples_uv[start:end].astype(np.float32)
    for unit, course in zip(units, courses, strict=True):
        gains = None if course is None else steadiness.gains(course)
        subtract(left_uv, unit.firings_s * signal.rate_hz - start, unit.waveform_uv, gains)
    return left_uv


def _explained(signal: Signal, units: Sequence[MotorUnit], courses: Courses) -> tuple[float, float]:
    """The share of the spike band's power that the units account for, and that band's median size in µV."""
    power, left, sizes_uv = 0.0, 0.0, []
    for start, end in pieces(len(signal.usable), PIECE_S * RATE_HZ, "Measuring the units"):
        usable = signal.usable[start:end]
        spikes_uv = spike_band(signal.samples_uv[start:end])[usable]
        left_uv = spike_band(_less_units(signal, units, courses, start, end))[usable]
        power, left = power + float(spikes_uv @ spikes_uv), left + float(left_uv @ left_uv)
        sizes_uv += [np.sort(np.abs(spikes_uv[::7]))[len(spikes_uv) // 14]] if len(spikes_uv) else []
    return max(0.0, 1 - left / power) if power else 0.0, float(np.median(sizes_uv or [0]))
