"""Finds a recording's contractions: from its force, or without one from the bursts of its signal."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from needlemg.analysis.contractions.force_course import ForceCourse, course_of
from needlemg.conditioning.stretches import stretches
from needlemg.measurement.activity import Activity
from needlemg.measurement.bursts import bursts_s
from needlemg.recording import Floats, Force

_LEAST_SHOWN_S = 0.1  # a contraction that the window cuts is listed only if this much of it remains
_LEAST_GAP_CELLS = 3  # the shortest gap, in cells of 10 ms; a few lost samples affect at most two cells


@dataclass(frozen=True)
class Contraction:
    start_s: float
    end_s: float
    peak_force: float | None = None  # the force's own reading at the greatest effort
    peak_percent_mvc: float | None = None


@dataclass(frozen=True, eq=False)
class ForceScale:
    """A force, with what is needed to turn its readings into effort."""

    force: Force
    course: ForceCourse

    @property
    def direction(self) -> int:
        return self.course.direction

    @property
    def offset(self) -> float | None:
        """The reading at rest, as it was given or found; None if it is not known."""
        return self.course.offset if self.force.offset is None else self.force.offset

    def problem_at(self, time_s: float) -> str:
        """Say what is wrong with the force at a moment, as in "missing", or return "" if it can be read there."""
        reading = float(self.force.at(np.array(time_s)))
        if np.isnan(reading):
            return "missing"
        if any(start_s <= time_s <= end_s for start_s, end_s in self.course.dips_s):
            return "far below its resting level"
        clipped = self.course.clipped_at is not None and np.isclose(reading, self.course.clipped_at, rtol=1e-9, atol=0)
        return "clipped" if clipped else ""

    def above_rest(self, readings: Floats) -> Floats:
        """Return how far each reading lies from the resting offset, in the direction of effort."""
        return self.direction * (readings - (self.offset or 0))

    def percent_mvc(self, reading: float | None) -> float | None:
        if reading is None or self.force.mvc is None:
            return None
        return float(100 * self.above_rest(np.array(reading)) / self.force.mvc)

    def readings(self, start_s: float, end_s: float) -> Floats:
        """Return the force's samples between two times, without those that were lost."""
        first, last = (max(0, round((each - self.force.start_s) * self.force.rate_hz)) for each in (start_s, end_s))
        values = self.force.values[first : last + 1]
        return values[~np.isnan(values)]


@dataclass(frozen=True, eq=False)
class Timeline:
    """The contractions of a recording, in order, within the stretch that was analysed."""

    contractions: tuple[Contraction, ...]
    start_s: float
    end_s: float
    found_from: Literal["force", "signal"]
    scale: ForceScale | None
    gaps_s: Floats  # the stretches of unusable signal, as the function `gaps_s` returns them

    def has_gap(self, start_s: float, end_s: float) -> bool:
        return bool(self.gaps_s[:, 1].searchsorted(start_s, "right") < self.gaps_s[:, 0].searchsorted(end_s))


def find_contractions(activity: Activity, force: Force | None, whole: Activity | None = None) -> Timeline:
    """Find the contractions from the force, or from the signal's bursts if the force is absent or steady throughout.

    If `activity` covers only a window, `whole` is the activity of the whole recording.
    """
    scale = ForceScale(force, course_of(force, whole or activity)) if force else None
    by_force = _within(scale.course.spans_s, activity) if scale else []
    contractions = tuple(_contraction(*span, scale) for span in by_force or bursts_s(activity))
    found_from: Literal["force", "signal"] = "force" if by_force else "signal"
    return Timeline(contractions, activity.start_s, activity.end_s, found_from, scale, gaps_s(activity))


def gaps_s(activity: Activity) -> Floats:
    """Return the start and the end of each stretch of unusable signal that could hide a firing, in rows."""
    gaps = stretches(np.isnan(activity.power_uv2))
    return activity.edges_s[gaps[np.diff(gaps)[:, 0] >= _LEAST_GAP_CELLS]]


def _within(spans_s: list[tuple[float, float]], activity: Activity) -> list[tuple[float, float]]:
    cut_s = [(max(start_s, activity.start_s), min(end_s, activity.end_s)) for start_s, end_s in spans_s]
    return [(start_s, end_s) for start_s, end_s in cut_s if end_s - start_s >= _LEAST_SHOWN_S]


def _contraction(start_s: float, end_s: float, scale: ForceScale | None) -> Contraction:
    start_s, end_s = round(start_s, 6), round(end_s, 6)
    if not scale or not len(readings := scale.readings(start_s, end_s)):
        return Contraction(start_s, end_s)
    peak = float(readings[scale.above_rest(readings).argmax()])
    return Contraction(start_s, end_s, peak, scale.percent_mvc(peak))
