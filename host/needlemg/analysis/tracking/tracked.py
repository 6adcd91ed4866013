"""Defines the types for the recordings of a series, and for the units that were followed through them."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from needlemg.analysis.editing.saved import digest
from needlemg.analysis.result import Analysis
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats

_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class TrackedRecording:
    """One recording of a series, with its analysis and its gain relative to the others."""

    analysis: Analysis
    path: str | None = None  # as it was given, with forward slashes; None if no path was given
    gain: float = 1.0  # its potentials were divided by this; negative if they were turned over

    @property
    def label(self) -> str:
        """The path or the name, with the window if only part of the recording was analysed."""
        name = self.path or self.analysis.name
        return f"{name} {self.analysis.span_words}" if self.analysis.window else name

    @property
    def units(self) -> list[MotorUnit]:
        """The units that were not rejected."""
        return [unit for unit in self.analysis.units if not unit.rejected]

    @property
    def edits_files(self) -> list[str]:
        """The names of the edits files that its analysis used."""
        channels = self.analysis.channels.values() or [self.analysis]
        return [name for each in channels if (name := each.provenance.options.get("edits"))]

    @functools.cached_property
    def digests(self) -> set[str]:
        """A hash of each channel's samples, where the analysis still has them."""
        channels = self.analysis.channels.values() or [self.analysis]
        return {digest(each.recording) for each in channels if each.recording}

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.analysis.name,
            "path": self.path,
            "window": self.analysis.window and self.analysis.window._asdict(),
            "units": len(self.units),
            "gain": float(f"{self.gain:.4g}"),
            "edits": self.edits_files,
        }


@dataclass(frozen=True, eq=False)
class Occurrence:
    """A motor unit as one recording has it."""

    position: int  # the recording's position in the series, counted from 1
    unit: MotorUnit
    potential_uv: Floats  # as it was compared: a row for each channel, divided by the recording's gain
    delay_ms: float  # how much later it comes than the potential of the tracked unit's first occurrence


@dataclass(frozen=True, eq=False)
class TrackedUnit:
    """One motor unit, with its occurrence in each recording in which it was found."""

    ids: tuple[int | None, ...]  # the unit's number in each recording, or None where it was not found
    occurrences: tuple[Occurrence, ...]
    differences: Mapping[tuple[int, int], float]  # between every two occurrences, by their positions
    # Why the unit is unpaired; `nearest` and `nearest_difference` too are set only for an unpaired unit.
    reason: str = ""
    nearest: Occurrence | None = None
    nearest_difference: float | None = None

    def __repr__(self) -> str:
        outcome = self.reason or f"difference {self.difference:.3f}"
        return f"<Unit {list(self.ids)}: {outcome}>"

    @property
    def difference(self) -> float | None:
        """The largest difference between two of its occurrences, or None if it is unpaired."""
        return max(self.differences.values(), default=None)

    def to_json(self) -> dict[str, Any]:
        nearest = self.nearest and {"recording": self.nearest.position, "id": self.nearest.unit.id}
        return {
            "ids": list(self.ids),
            "difference": _rounded(self.difference),
            "pairs": [{"recordings": list(two), "difference": _rounded(own)} for two, own in self.differences.items()],
            "reason": self.reason or None,
            "nearest": nearest and {**nearest, "difference": _rounded(self.nearest_difference)},
        }


def _rounded(difference: float | None) -> float | None:
    return None if difference is None else round(difference, _DECIMALS)
