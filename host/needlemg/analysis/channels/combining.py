"""Combines the results of several channels of one recording into one result, which lists each motor unit once."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from needlemg.analysis.channels import cautions
from needlemg.analysis.channels.coincidence import Link, Train
from needlemg.analysis.channels.grouping import Group, grouped
from needlemg.analysis.channels.listing import edits_of, listed_unit
from needlemg.analysis.channels.potentials import Averager, Potential
from needlemg.analysis.channels.train_choice import Chosen, clearest, with_gaps_filled
from needlemg.analysis.editing.remarks import changes_train
from needlemg.analysis.provenance import Provenance
from needlemg.analysis.result import Analysis
from needlemg.measurement.activity import Activity

# A channel with less than this share of the best channel's usable signal is not used to find contractions, since its
# gaps would hide them.
_MIN_USABLE_SHARE = 0.5


def combined(analyses: Mapping[str, Analysis]) -> Analysis:
    """Return one result, without contractions, from each channel's own result by the channel's name.

    Raises InputError for channels that cannot be combined.
    """
    cautions.check(analyses)
    groups, doubtful = grouped([train for name, each in analyses.items() for train in _trains(name, each)])
    groups = _without_copies(groups) if all(each.firings_given for each in analyses.values()) else groups
    chosen = dict(_chosen(groups, analyses))
    potentials, activities = {}, {}
    for name, each in analyses.items():
        potentials[name], activities[name] = _on_channel(name, each, chosen, doubtful)
    whole = _as_one(analyses, activities)
    units = {
        group: listed_unit(group, chosen[group], {name: own[group] for name, own in potentials.items()}, whole.seconds)
        for group in groups
    }
    largest_first = sorted(groups, key=lambda group: -units[group].amplitude_uv)
    units = {
        group: dataclasses.replace(units[group], id=number)
        for group, number in _numbers(largest_first, analyses).items()
    }
    warnings = (
        *cautions.about_channels(analyses),
        *whole.warnings,
        *cautions.about_doubtful(doubtful, {train: unit.id for group, unit in units.items() for train in group.lags_s}),
        *(each for group, unit in units.items() for each in cautions.about_edits(unit, group, chosen[group].train)),
        *cautions.about_left_out(units.values(), analyses),
    )
    edits = {unit.id: words for group, unit in units.items() if (words := edits_of(group))}
    return dataclasses.replace(whole, units=tuple(units.values()), warnings=warnings, edits=edits)


def _without_copies(groups: Sequence[Group]) -> list[Group]:
    """Keep one group for a train that was given for every channel, even if it is too short to be linked with its
    copies.
    """
    kept: dict[tuple[int, int], Group] = {}
    for group in sorted(groups, key=lambda each: -each.largest_uv()):
        unit = next(iter(group.lags_s)).unit
        kept.setdefault((unit.id, hash(unit.firings_s.round(4).tobytes())), group)
    return [group for group in groups if group in kept.values()]


def _numbers(largest_first: Sequence[Group], analyses: Mapping[str, Analysis]) -> dict[Group, int]:
    """Number the units from 1. Firings that were given keep their numbers, if each unit has one of its own."""
    given = {group: {train.unit.id for train in group.lags_s} for group in largest_first}
    numbers = [number for own in given.values() for number in own]
    if all(each.firings_given for each in analyses.values()) and len(set(numbers)) == len(numbers) == len(given):
        return dict(sorted(zip(given, numbers, strict=True), key=lambda each: each[1]))
    return {group: number for number, group in enumerate(largest_first, 1)}


def _trains(name: str, analysis: Analysis) -> Iterator[Train]:
    for unit in analysis.units:
        edits = analysis.edits.get(unit.id, "")
        yield Train(name, unit, edits, given=analysis.firings_given or changes_train(edits))


def _chosen(groups: Sequence[Group], analyses: Mapping[str, Analysis]) -> Iterator[tuple[Group, Chosen]]:
    trains = {group: clearest(group) for group in groups}
    for name, analysis in analyses.items():
        own = [group for group, train in trains.items() if train.channel == name]
        if any(len(group.lags_s) > 1 for group in own):
            signal = analysis.prepared()
            yield from ((group, with_gaps_filled(group, trains[group], signal)) for group in own)
        else:
            yield from ((group, Chosen(trains[group], group.firings_s(trains[group]))) for group in own)


def _on_channel(
    name: str, analysis: Analysis, chosen: Mapping[Group, Chosen], doubtful: Sequence[Link]
) -> tuple[dict[Group, Potential], Activity]:
    """Return each unit's potential on one channel, and that channel's activity.

    Only one channel's prepared signal is in memory at a time.
    """
    found = {group: train for group in chosen if (train := group.fullest().get(name))}
    potentials = {group: Potential.of(train.unit, group.lags_s[train]) for group, train in found.items()}
    if analysis.activity and len(found) == len(chosen):
        return potentials, analysis.activity
    signal = analysis.prepared()
    averager = Averager(analysis, signal)
    pairs = [pair for link in doubtful for pair in ((link.first, link.second), (link.second, link.first))]
    pairs = [(here, there) for here, there in pairs if here.channel == name]
    for group in (each for each in chosen if each not in found):
        left_in = dict.fromkeys(here for here, there in pairs if there in group.lags_s)
        potentials[group] = averager.potential(chosen[group].firings_s, left_in, group.largest_uv())
    return potentials, analysis.activity or Activity.of(signal)


def _as_one(analyses: Mapping[str, Analysis], activities: Mapping[str, Activity]) -> Analysis:
    """Combine everything in the results except their units.

    The pattern and the effort are the most active channel's.
    """
    channels = list(analyses.values())
    powers = np.array([np.nansum(each.power_uv2) for each in activities.values()])
    usable = {name: np.count_nonzero(np.isfinite(each.power_uv2)) for name, each in activities.items()}
    dead = [name for name, cells in usable.items() if cells < _MIN_USABLE_SHARE * max(usable.values())]
    patterns = (channels[at].interference for at in np.argsort(-powers))
    unscaled = next((each for each in channels if not each.scale_known), channels[0])
    return dataclasses.replace(
        channels[0],
        explained=float(powers @ [each.explained for each in channels] / powers.sum()) if powers.any() else 0.0,
        decomposable=all(each.decomposable for each in channels),
        measurable=all(each.measurable for each in channels),
        warnings=tuple(
            f"Channel {name} has little usable signal, and was not used to find contractions." for name in dead
        ),
        seconds=max(each.seconds for each in channels),
        missing_samples=sum(each.missing_samples for each in channels),
        clipped_samples=sum(each.clipped_samples for each in channels),
        notes=unscaled.notes,
        interference=next(filter(None, patterns), None),
        firings_given=all(each.firings_given for each in channels),
        marks=tuple(sorted({mark for each in channels for mark in each.marks})),
        provenance=Provenance.joined([each.provenance for each in channels]),
        activity=Activity.summed([each for name, each in activities.items() if name not in dead]),
        channels={name: dataclasses.replace(each, activity=activities[name]) for name, each in analyses.items()},
    )
