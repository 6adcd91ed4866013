"""Sort a muscle's recordings into three kinds of evidence, by the effort at which each was made.

The kinds are the motor units (`UNITS`), the pattern at gentle effort (`SPARSE`) and the interference pattern at
stronger effort (`DENSE`).
"""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.pooling import FULL_STUDY_UNITS, MIN_UNITS, TOO_STRONG, Entry, counted, pool
from needlemg.diagnosis.reference.values import DENSE, PATTERN_MEASURES, SPARSE, UNITS
from needlemg.measurement.effort import EFFORTS, MODERATE_UV, STRONG_UV, Effort, activity_uv
from needlemg.measurement.pattern import Interference
from needlemg.measurement.units import ACCEPTED, MotorUnit
from needlemg.recording import Floats, Mask

UNIT_MEASURES = (
    *("instability", "papers_phases", "papers_turns"),
    *("duration_ms", "amplitude_uv", "thickness_ms", "phases", "turns"),
    *("rise_time_ms", "spike_duration_ms", "firing_rate_hz"),
)
MEASURES_OF = {UNITS: UNIT_MEASURES, SPARSE: PATTERN_MEASURES, DENSE: PATTERN_MEASURES}

# How the weight of the gentle recordings is divided. The units get more, since averaging frees each potential of noise
# and of the other units.
_GENTLE_PARTS = {UNITS: 0.6, SPARSE: 0.4}
# As a recording's activity rises from MODERATE_UV to this level, its weight shifts from SPARSE to DENSE.
_WHOLLY_DENSE_UV = 20
# These are added before taking the logarithm of a measure that can be zero. A pattern with no turns is given the
# amplitude of the smallest possible turn.
_FLOORS = {"turns_per_s": 10, "amplitude_per_turn_uv": 100, "brief_share": 0.02, "fast_firing_share": 0.02}
_FLOORS |= {"instability": 0.02, "instability_median": 0.02, "polyphasic_share": 0.1}
_UNKNOWN_INSTABILITY = 0.05  # between that of the healthy and of the patients, so that it says nothing
_PATTERN_FLOOR, _UNIT_FLOOR = 1e-4, 0.1

# The logarithms of the measures, with a row for each unit or recording, and the weight of each row.
Observations = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Evidence:
    """The units and the patterns of one muscle, ready for a classifier."""

    entries: list[Entry]
    effort: Effort  # the median effort of the recordings that have activity
    patterns: list[Interference]
    clipped_share: float
    observations: dict[str, Observations]  # by kind, for the kinds that there are

    @property
    def units(self) -> list[MotorUnit]:
        """The units that count toward the finding."""
        return counted(self.entries)

    @property
    def units_set_aside(self) -> Observations | None:
        """The observations of units that are enough for a finding, but unused because of the effort. Otherwise None."""
        return _of_units(self.units) if UNITS not in self.observations and len(self.units) >= MIN_UNITS else None

    def mean(self, kind: str) -> Floats:
        rows, weights = self.observations[kind]
        return np.average(rows, axis=0, weights=weights)

    def shares(self, kinds: Sequence[str]) -> dict[str, float]:
        """Return the share of the total weight that goes to each of the `kinds` that this muscle has.

        The units and the pattern at gentle effort come from the same recordings, so they divide those recordings'
        weight.
        """
        present = [kind for kind in kinds if kind in self.observations]
        gentle = {kind: part for kind, part in _GENTLE_PARTS.items() if kind in present}
        dense = float(self.observations[DENSE][1].sum()) if DENSE in self.observations else 0.0
        counts = {kind: (len(self.patterns) - dense) * part / sum(gentle.values()) for kind, part in gentle.items()}
        counts |= {DENSE: dense} if DENSE in present else {}
        return {kind: count / max(len(self.patterns), 1) for kind, count in counts.items()}


def gather(analyses: Sequence[Analysis]) -> Evidence:
    """Return the evidence in the analyses of one muscle. Recordings for jitter are left out."""
    analyses = [each for each in analyses if not each.for_jitter]
    entries = pool(analyses)
    active = [each for each in analyses if each.interference]
    # A recording that is given twice is no more evidence.
    patterns = list(dict.fromkeys(each.interference for each in active if each.interference and each.measurable))
    levels_uv = np.array([activity_uv(pattern) for pattern in patterns])
    sparse = np.clip(np.log(_WHOLLY_DENSE_UV / (levels_uv + 1e-9)) / math.log(_WHOLLY_DENSE_UV / MODERATE_UV), 0, 1)
    observations = {
        kind: (logarithms(patterns, MEASURES_OF[kind])[own > 0], own[own > 0])
        for kind, own in ((SPARSE, sparse), (DENSE, 1 - sparse))
    }

    # Stronger effort recruits larger units, which would look neurogenic.
    gentle_uv = np.sort(levels_uv[levels_uv < STRONG_UV])
    slight = len(gentle_uv) > 0 and np.median(gentle_uv) < MODERATE_UV
    if not slight and (quieter := _without_the_busiest(entries, analyses, gentle_uv)):
        entries, slight = quieter, True
    if slight:
        gentle = [not each.interference or activity_uv(each.interference) < STRONG_UV for each in analyses]
        units = [entry.unit for entry in entries if not entry.excluded and gentle[entry.site]]
        observations[UNITS] = _of_units(units)
    efforts = sorted((each.effort for each in active), key=EFFORTS.index)
    return Evidence(
        entries=entries,
        effort=efforts[len(efforts) // 2] if efforts else _without_pattern(analyses),
        patterns=patterns,
        clipped_share=sum(each.clipped_samples / each.rate_hz for each in active)
        / (sum(each.span.seconds for each in active) or 1),
        observations={
            kind: _ordered(*observations[kind]) for kind in MEASURES_OF if len(observations.get(kind, [()])[0])
        },
    )


def _without_the_busiest(entries: list[Entry], analyses: Sequence[Analysis], gentle_uv: Floats) -> list[Entry] | None:
    """Return the entries with the busiest recordings' units excluded, so that most others are at slight effort.

    `gentle_uv` holds the activity of each recording below strong effort, in rising order. Return None if too few units
    would remain for a full study.
    """
    if not (slight := int((gentle_uv < MODERATE_UV).sum())):
        return None
    most_uv = gentle_uv[: 2 * slight - 1][-1]
    busy = [bool(each.interference and activity_uv(each.interference) > most_uv) for each in analyses]
    if sum(not entry.excluded and not busy[entry.site] for entry in entries) < FULL_STUDY_UNITS:
        return None
    return [
        dataclasses.replace(entry, excluded=entry.excluded or TOO_STRONG)
        if busy[entry.site] and entry.unit.grade != ACCEPTED
        else entry
        for entry in entries
    ]


def _of_units(units: list[MotorUnit]) -> Observations:
    return logarithms(_with_instabilities(units), UNIT_MEASURES), np.ones(len(units))


def _with_instabilities(units: list[MotorUnit]) -> list[MotorUnit]:
    """Return the units, giving the median instability to each unit whose instability could not be measured."""
    usual = float(
        np.median([unit.instability for unit in units if unit.instability is not None] or _UNKNOWN_INSTABILITY)
    )
    return [dataclasses.replace(unit, instability=usual) if unit.instability is None else unit for unit in units]


def _without_pattern(analyses: Sequence[Analysis]) -> Effort:
    return "unknown" if any(each.effort == "unknown" for each in analyses) else "rest"


def logarithms(measured: Sequence[object], names: Sequence[str]) -> Floats:
    """Return the `logarithm` of the named attributes, with a row for each unit or pattern in `measured`."""
    values = np.array([[getattr(each, name) for name in names] for each in measured], float).reshape(-1, len(names))
    return logarithm(values, names)


def logarithm(values: Floats, names: Sequence[str]) -> Floats:
    """Return the logarithms of the measures, after adding a small floor. The size index is already logarithmic."""
    own = _is_logarithm(names)
    return np.where(own, values, np.log(np.where(own, 1, values + _floors(names))))


def natural(row: Floats, names: Sequence[str]) -> Floats:
    """Convert measures from logarithms back to their own units. This is the inverse of `logarithm`."""
    return np.where(_is_logarithm(names), row, np.maximum(np.exp(row) - _floors(names), 0))


def _is_logarithm(names: Sequence[str]) -> Mask:
    return np.array([name == "size_index" for name in names])


def _floors(names: Sequence[str]) -> Floats:
    return np.array([_FLOORS.get(name, _UNIT_FLOOR if name in UNIT_MEASURES else _PATTERN_FLOOR) for name in names])


def _ordered(rows: Floats, weights: Floats) -> Observations:
    """Sort the observations, so that the order of the recordings cannot change the result."""
    order = np.lexsort(rows.T)
    return rows[order], weights[order]
