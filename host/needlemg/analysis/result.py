"""The result of analysing one recording.

The terminal's tables, the JSON, every exported file and the tables of `needlemg batch` are all made from it.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from needlemg.analysis import unit_table
from needlemg.analysis.contractions.by_unit import in_contractions
from needlemg.analysis.contractions.cautions import about_force, about_gaps
from needlemg.analysis.contractions.finding import Contraction, Timeline, find_contractions, gaps_s
from needlemg.analysis.methods_text import methods_paragraph
from needlemg.analysis.preparation import prepare
from needlemg.analysis.provenance import Provenance
from needlemg.analysis.residual import residual_uv
from needlemg.analysis.window import Window
from needlemg.conditioning import Signal, condition
from needlemg.errors import InputError
from needlemg.formats.trains import Firings, own_firings
from needlemg.measurement.activity import Activity
from needlemg.measurement.effort import Effort, effort_of
from needlemg.measurement.interference import MIN_PATTERN_S
from needlemg.measurement.pattern import Interference, at_rest_json
from needlemg.measurement.readings import Readings
from needlemg.measurement.spontaneous.kinds import SUGGESTED
from needlemg.measurement.spontaneous.rest import Rest
from needlemg.measurement.units import MotorUnit
from needlemg.recording import FRONT_END_NOTE, STEP_NOTE, UNKNOWN, Floats, Force, Mark, Polarity, Recording
from needlemg.sorting.methods import method_named
from needlemg.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The fields of a unit that `UNIT_KEYS` leaves out.
_UNLISTED = (
    "id",
    "firings_s",
    "waveform_uv",
    "cursors",
    "average_error_uv",
    "cursors_by_examiner",
    "clinical_counts",
    "pairs",
    "contractions",
    "amplitudes_uv",
    "waveforms_uv",
    "channel_ids",
)
UNIT_KEYS = (
    *(each.name for each in dataclasses.fields(MotorUnit) if each.name not in _UNLISTED),
    "duration_uncertain",
    "plain_interval_cv",
)

_EXCERPT_MARGIN_S = 0.5  # the margin on each side of an excerpt, which is long enough to estimate the mains hum


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The motor units and the other measurements of one recording, as `needlemg.analyze` returns them.

    `units` holds a `MotorUnit` for each unit that was found, and `firings_s` gives their firing times by each unit's
    number. `effort` says how hard the muscle worked, `interference` describes its interference pattern, and
    `contractions` lists its periods of effort. A muscle that was analysed at rest has no units, and `rest` holds its
    spontaneous discharges.

    Read `warnings` before you trust the numbers. `explained` is the share of the signal's power above 200 Hz that the
    units account for. `decomposable` is False when the effort is too high for the units to be told apart, and
    `measurable` is False when the sampling is too coarse to measure them.

    `plot()` draws the result, `to_json()` returns it as plain data, and `residual()` returns the signal that the units
    leave unexplained. `provenance` records the files and options that were used, and `methods` is a paragraph for a
    paper. In a notebook, an analysis displays itself as tables.

    Times are in seconds from the recording's first sample, even if only a window was analysed. If several channels were
    analysed, `channels` holds each channel's own analysis by the channel's name.
    """

    name: str
    method: str
    duration_rule: str
    units: tuple[MotorUnit, ...]  # largest first
    explained: float  # the share of the power above 200 Hz that the units account for
    decomposable: bool  # False when the effort is too high
    measurable: bool  # False when the sampling is too coarse
    warnings: tuple[str, ...]
    # The fields from `rate_hz` to `notes` describe the recording as it was given.
    rate_hz: float
    seconds: float
    missing_samples: int
    clipped_samples: int
    inverted: bool
    notes: dict[str, str]
    interference: Interference | None = None  # None if there is no muscle activity
    rest: Rest | None = None  # the findings in a muscle that was meant to be at rest, which has no units
    signal: Readings | None = None  # readings of the unprocessed signal; None in studies that did not store them
    firings_given: bool = False  # True if the user supplied the firings, so that `method` did not find them
    marks: tuple[Mark, ...] = ()  # the recording's events
    # A description of the edits to each unit, by its number, or to each discharge, by its position in the list.
    edits: Mapping[int, str] = field(default_factory=dict)
    provenance: Provenance = field(default_factory=Provenance)
    window: Window | None = None  # the window that was analysed, or None for the whole recording
    # The remaining fields are never stored.
    force: Force | None = None
    recording: Recording | None = None  # the whole recording, even if only a window was analysed
    activity: Activity | None = None
    timeline: Timeline | None = None  # None until `with_contractions`, and for a muscle at rest
    contraction_warnings: tuple[str, ...] = ()  # the entries of `warnings` that `with_contractions` added
    channels: Mapping[str, "Analysis"] = field(default_factory=dict)  # each channel's result, if there are several

    def __repr__(self) -> str:
        return "\n".join([f"<Analysis of {self.headline}>", *(f"Warning: {each}" for each in self.warnings)])

    def _repr_html_(self) -> str:
        return unit_table.as_html(self.headline, self.tables, self.remarks)

    @property
    def span(self) -> Window:
        """The part of the recording that was analysed: the window, or else the whole recording."""
        return self.window or Window(0.0, self.seconds)

    @property
    def span_words(self) -> str:
        """The analysed part in words, such as "in 10.0 s" or "from 2 to 5 s"."""
        if self.window:
            return f"from {self.window.start_s:.6g} to {self.window.end_s:.6g} s"
        return f"in {self.seconds:.1f} s"

    @property
    def contractions(self) -> tuple[Contraction, ...]:
        return self.timeline.contractions if self.timeline else ()

    @property
    def headline(self) -> str:
        """A summary of the result in one line."""
        by = "firings as given" if self.firings_given else self.method
        return (
            f"{self.name}: {len(self.units)} motor units {self.span_words}, "
            f"explaining {self.explained:.0%} of the signal ({by})"
        )

    @property
    def tables(self) -> list[unit_table.Table]:
        """The tables that a terminal, a notebook or a page shows."""
        return unit_table.tables(self.units, self.timeline)

    @property
    def edit_sentences(self) -> list[str]:
        return [f"{kind.capitalize()} {number}: {words}." for kind, number, words in self._edited()]

    @property
    def remarks(self) -> list[str]:
        """The lines that a page or a picture prints under the result."""
        return [*(f"Warning: {each}" for each in self.warnings), *self.edit_sentences, f"needlemg {__version__}"]

    @property
    def methods(self) -> str:
        """A paragraph for a paper's methods, which says how this result was made."""
        return methods_paragraph([self])

    @property
    def options(self) -> dict[str, Any]:
        """The options that the provenance records, before any firings or force are added."""
        chosen = {"method": self.method, "duration_rule": self.duration_rule, "rest": bool(self.rest)}
        return {**chosen, "firings": None, "force": None}

    @property
    def firings_s(self) -> dict[int, Floats]:
        """Each unit's firing times, by its number, without the units that were rejected."""
        return self.kept_firings.trains_s

    @property
    def all_firings_s(self) -> dict[int, Floats]:
        """Each unit's firing times, by its number, including the units that were rejected."""
        return {unit.id: unit.firings_s for unit in self.units}

    @property
    def kept_firings(self) -> Firings:
        """The firings of the units that were not rejected, with a note for each unit that was."""
        return own_firings(
            self.all_firings_s, [unit.id for unit in self.units if unit.rejected], edited=bool(self.edits)
        )

    def without_rejected(self) -> "Analysis":
        """Return the result without its rejected units, for a format that cannot flag them.

        A warning names each one.
        """
        units = tuple(unit for unit in self.units if not unit.rejected)
        return dataclasses.replace(self, units=units, warnings=(*self.warnings, *self.kept_firings.notes))

    def _edited(self) -> list[tuple[str, int, str]]:
        """Return the kind, the number and a description of each edited unit or discharge.

        Discharges are numbered from 1, in the order in which they are listed.
        """
        if not self.rest:
            return [("unit", number, words) for number, words in sorted(self.edits.items())]
        return [
            ("discharge", at + 1, "; ".join(filter(None, [self.edits.get(at), discharge.standing])))
            for at, discharge in enumerate(self.rest.discharges)
            if discharge.standing != SUGGESTED
        ]

    def plot(self) -> "Figure":
        """Return the figure that `--out` writes: the signal, any force, and each unit's firings and potential."""
        from needlemg.analysis.figures.decomposition import figure_of

        return figure_of(self)

    def residual(self) -> Recording:
        """Return the signal minus every unit's potentials, at 20 kHz and with its true sign.

        Unusable samples are NaN.
        """
        signal = self.prepared()
        left_uv = np.where(signal.usable, residual_uv(signal, self.units), np.nan)
        return Recording(left_uv, signal.rate_hz, name=f"{self.name} residual", polarity="true")

    def source(self) -> Recording:
        """Return the recording that was analysed. Raise InputError if the analysis was stored without it."""
        if self.recording is None:
            raise InputError(f"This analysis of {self.name} was stored without its recording.")
        return self.recording

    def prepared(self) -> Signal:
        """Return the signal as it was sorted and measured.

        The signal has the recording's whole length, but only the window is flagged as usable. Raise InputError if the
        analysis has several channels.
        """
        if self.channels:
            raise InputError("Each channel has its own signal and residual. Use analysis.channels[name].")
        polarity: Polarity = "inverted" if self.inverted else "true"
        signal = prepare(dataclasses.replace(self.source(), polarity=polarity), self.method)[0]
        if self.window:
            first, end = (round(each * signal.rate_hz) for each in self.window)
            signal.usable[:first] = signal.usable[end:] = False
        return signal

    def detached(self) -> "Analysis":
        """Return a copy without the recording and the channels' results, to save memory when many analyses are held."""
        return dataclasses.replace(self, recording=None, channels={})

    def with_contractions(self, force: Force | None) -> "Analysis":
        """Return the result with its contractions, and with each unit's measurements in each contraction."""
        if self.rest:
            return self
        activity = self.activity or Activity.of(self.prepared())
        timeline = find_contractions(activity, force, self._whole_activity() if force and self.window else None)
        if timeline.found_from == "signal" and not (self.units or self.interference):
            timeline = dataclasses.replace(timeline, contractions=())
        units = tuple(in_contractions(unit, self._as_seen_by(unit, timeline)) for unit in self.units)
        warnings = (*about_gaps(timeline), *about_force(timeline, units, self.seconds))
        provenance = self.provenance.with_force(force) if force else self.provenance
        return dataclasses.replace(
            self,
            units=units,
            force=force,
            activity=activity,
            timeline=timeline,
            warnings=(*self.without_contractions().warnings, *warnings),
            contraction_warnings=warnings,
            provenance=provenance.adding(contractions_from=timeline.found_from),
        )

    def without_contractions(self) -> "Analysis":
        """Return the result without its contractions, which are not stored because they depend on the force and the
        edits.
        """
        return dataclasses.replace(
            self,
            units=tuple(dataclasses.replace(unit, contractions=()) for unit in self.units),
            timeline=None,
            warnings=tuple(each for each in self.warnings if each not in self.contraction_warnings),
            contraction_warnings=(),
        )

    def _whole_activity(self) -> Activity:
        channels = self.channels.values() or [self]
        return Activity.summed([Activity.of(prepare(each.source(), self.method)[0]) for each in channels])

    def _as_seen_by(self, unit: MotorUnit, timeline: Timeline) -> Timeline:
        """Return the timeline with the gaps of the channels on which a unit was found, if there are several."""
        own = [activity for name in unit.channel_ids if (activity := self.channels[name].activity)]
        return dataclasses.replace(timeline, gaps_s=gaps_s(Activity.summed(own))) if own else timeline

    @property
    def scale_known(self) -> bool:
        """Whether the signal's size in µV is known.

        It is unknown if the board's amplifier was not recognised or stated.
        """
        return self.notes.get(FRONT_END_NOTE) != UNKNOWN

    @property
    def for_jitter(self) -> bool:
        """Whether the recording was made at the Jitter step.

        The needle is then placed to record pairs of spikes, so the recording is not evidence for a finding.
        """
        return self.notes.get(STEP_NOTE) == "jitter"

    @property
    def effort(self) -> Effort:
        """How hard the muscle worked, as judged from the signal.

        It is "unknown" for a very short signal or a pure sine.
        """
        if self.rest and not self.rest.relaxed and not self.interference:
            return "slight"
        too_short = not self.rest and self.span.seconds - self.missing_samples / self.rate_hz < MIN_PATTERN_S
        if not self.interference and (too_short or (self.signal and self.signal.is_a_tone)):
            return "unknown"
        return effort_of(self.interference, self.explained)

    def by_rule(self, duration_rule: str) -> "Analysis":
        """Return the result with its units measured by another duration rule. The recording is not needed for this."""
        if duration_rule == self.duration_rule:
            return self
        units = tuple(unit.by_rule(duration_rule, method_named(self.method).published) for unit in self.units)
        provenance = self.provenance.adding(duration_rule=duration_rule)
        return dataclasses.replace(self, units=units, duration_rule=duration_rule, provenance=provenance)

    def to_json(self) -> dict[str, Any]:
        """Return the result as the plain data that `needlemg analyze --json` prints."""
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
            "window": self.window and self.window._asdict(),
            "channels": list(self.channels),
            "force": self._force_json(),
            "contractions_from": self.timeline and self.timeline.found_from,
            "contractions": [rounded(vars(each)) for each in self.contractions],
            "units": [unit_json(unit) for unit in self.units],
            **(self.rest.to_json() if self.rest else {}),
            "marks": [mark._asdict() for mark in self.marks],
            "edits": [{kind: number, "change": words} for kind, number, words in self._edited()],
            "provenance": self.provenance.to_json(),
        }

    def _force_json(self) -> dict[str, Any] | None:
        if not (self.force and self.timeline and (scale := self.timeline.scale)):
            return None
        about = {"name": self.force.name, "unit": self.force.unit, "rate_hz": self.force.rate_hz}
        return {**about, **rounded({"mvc": self.force.mvc, "offset": scale.offset, "direction": scale.direction})}


def unit_json(unit: MotorUnit) -> dict[str, Any]:
    return {
        **rounded({name: getattr(unit, name) for name in ("id", *UNIT_KEYS)}),
        "amplitudes_uv": rounded(unit.amplitudes_uv),
        "channel_ids": dict(unit.channel_ids),
        "contractions": [rounded(vars(each)) for each in unit.contractions],
        "pairs": [pair.to_json() for pair in unit.pairs],
        "firings_s": np.round(unit.firings_s, 6).tolist(),
    }


def rounded(values: Mapping[str, Any]) -> dict[str, Any]:
    """Round each float to four decimals, or to six if its name ends in `_s`.

    A force keeps six significant digits instead, since its unit may be large.
    """

    def one(name: str, value: float) -> float:
        if name.endswith(("_force", "mvc", "offset")) and "percent" not in name:
            return float(f"{value:.6g}")
        return round(value, 6 if name.endswith("_s") else 4)

    return {name: one(name, value) if isinstance(value, float) else value for name, value in values.items()}


def excerpt_uv(recording: Recording, analysis: Analysis, start_s: float, seconds: float) -> Floats:
    """Return a part of the signal as the analysis saw it, at 20 kHz, with NaN for unusable samples.

    Only that part and a short margin are processed.
    """
    first = max(0, round((start_s - _EXCERPT_MARGIN_S) * recording.rate_hz))
    part_uv = recording.samples_uv[first : round((start_s + seconds + _EXCERPT_MARGIN_S) * recording.rate_hz)]
    part = dataclasses.replace(recording, samples_uv=part_uv, polarity="inverted" if analysis.inverted else "true")
    signal = condition(part) if analysis.rest else prepare(part, analysis.method)[0]
    offset = max(0, round((start_s - first / recording.rate_hz) * signal.rate_hz))
    return np.where(signal.usable, signal.samples_uv, np.nan)[offset : offset + round(seconds * signal.rate_hz)]
