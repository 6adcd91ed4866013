"""Follows motor units through the analyses of a series of recordings, by composing this package's steps."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.analysis.tracking.comparisons import Comparisons, Member
from needlemg.analysis.tracking.grouping import broken_chains, groups_of
from needlemg.analysis.tracking.reasons import nearest_to, why_unpaired
from needlemg.analysis.tracking.result import Tracking
from needlemg.analysis.tracking.series_warnings import about_broken_chain, about_series
from needlemg.analysis.tracking.shapes import Shapes
from needlemg.analysis.tracking.tracked import Occurrence, TrackedRecording, TrackedUnit
from needlemg.errors import InputError
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats


def follow(recordings: Sequence[TrackedRecording]) -> Tracking:
    """Follow the units of two or more recordings."""
    analyses = [each.analysis for each in recordings]
    channels, lowest_rate_hz = _shared_channels(analyses), min(each.rate_hz for each in analyses)
    shapes = [Shapes.of([_potential_uv(unit, channels) for unit in each.units], lowest_rate_hz) for each in recordings]
    comparisons = Comparisons.of(shapes, [each.inverted for each in analyses])
    scaled = [dataclasses.replace(each, gain=gain) for each, gain in zip(recordings, comparisons.gains, strict=True)]
    groups = sorted(groups_of(comparisons), key=lambda group: len(group) == 1)
    units = tuple(_tracked_unit(group, comparisons, scaled, channels) for group in groups)
    broken = [about_broken_chain(units[one], units[other]) for one, other in broken_chains(comparisons, groups)]
    return Tracking(tuple(scaled), units, channels, (*about_series(scaled, units, channels), *broken))


def _shared_channels(analyses: Sequence[Analysis]) -> tuple[str, ...]:
    if not any(each.channels for each in analyses):
        return ()
    shared = tuple(name for name in analyses[0].channels if all(name in each.channels for each in analyses))
    if not shared:
        listed = "; ".join(f"{each.name} has {', '.join(each.channels) or 'only one'}" for each in analyses)
        raise InputError(f"The analyses share no channel by name: {listed}. Analyse the same channels of each.")
    return shared


def _potential_uv(unit: MotorUnit, channels: Sequence[str]) -> Floats:
    return np.array([unit.waveforms_uv[name] for name in channels] or [unit.waveform_uv])


def _tracked_unit(
    group: Sequence[Member], comparisons: Comparisons, recordings: Sequence[TrackedRecording], channels: Sequence[str]
) -> TrackedUnit:
    def occurrence(member: Member) -> Occurrence:
        recording = recordings[member.recording]
        unit = recording.units[member.unit]
        potential_uv = _potential_uv(unit, channels) / recording.gain
        return Occurrence(member.recording + 1, unit, potential_uv, comparisons.delay_ms(group[0], member))

    occurrences = tuple(map(occurrence, group))
    found = {each.position: each.unit.id for each in occurrences}
    ids = tuple(found.get(position) for position in range(1, len(recordings) + 1))
    differences = {
        (one.recording + 1, other.recording + 1): comparisons.difference(one, other)
        for one, other in itertools.combinations(group, 2)
    }
    if differences:
        return TrackedUnit(ids, occurrences, differences)
    nearest = nearest_to(comparisons, group[0])
    reason = why_unpaired(comparisons, group[0], nearest)
    if nearest is None:
        return TrackedUnit(ids, occurrences, {}, reason)
    return TrackedUnit(ids, occurrences, {}, reason, occurrence(nearest), comparisons.difference(group[0], nearest))
