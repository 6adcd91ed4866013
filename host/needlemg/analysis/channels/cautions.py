"""Refuses channels that cannot be combined, and gives the warnings about channels that were combined."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from needlemg.analysis.channels.coincidence import MAX_LAG_S, SAME_FIRING_S, Link, Train
from needlemg.analysis.channels.grouping import Group
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.measurement.units import MotorUnit
from needlemg.recording import CLOCK_NOTE, Floats, quick_checksum

_SAME_LENGTH_S = 0.05


def check(analyses: Mapping[str, Analysis]) -> None:
    """Raise InputError for results that cannot be combined."""
    if not analyses:
        raise InputError("Give at least one channel.")
    for name, each in analyses.items():
        if each.source().other_unit is not None:
            raise InputError(f"Channel {name} is no EMG. If it is a force, give it with --force.")
        if each.rest:
            raise InputError(
                f"Channel {name} is of a muscle at rest, which has no units. Analyse one channel at a time."
            )
    ways = {name: f"{each.method} with the {each.duration_rule} rule" for name, each in analyses.items()}
    if len(set(ways.values())) > 1:
        listed = "; ".join(f"{name} by {way}" for name, way in ways.items())
        raise InputError(f"The channels were analysed in different ways: {listed}. Give the method of the saved edits.")
    starts_s = {name: float(each.notes.get(CLOCK_NOTE, 0)) for name, each in analyses.items()}
    if max(starts_s.values()) - min(starts_s.values()) > MAX_LAG_S / 2:
        listed = ", ".join(f"{name} at {start_s:g} s" for name, start_s in starts_s.items())
        raise InputError(f"The channels do not start together: {listed}. Cut them so that they do.")


def about_channels(analyses: Mapping[str, Analysis]) -> Iterator[str]:
    """Yield warnings if the channels differ in length or polarity or are copies, and then each channel's warnings."""
    seconds = {name: each.seconds for name, each in analyses.items()}
    if max(seconds.values()) - min(seconds.values()) > _SAME_LENGTH_S:
        listed = ", ".join(f"{name} {length:.6g} s" for name, length in seconds.items())
        yield (
            f"The channels differ in length: {listed}. They were taken to start together, "
            "and contractions may be missed after the shortest ends."
        )
    first_with: dict[int, str] = {}
    for name, each in analyses.items():
        samples_uv = each.source().samples_uv
        first = first_with.setdefault(quick_checksum(samples_uv), name)
        if first != name and np.array_equal(analyses[first].source().samples_uv, samples_uv, equal_nan=True):
            yield f"Channels {first} and {name} hold the same samples. They may be two names for one channel."
    judged = {name: each.inverted for name, each in analyses.items() if each.units and not each.source().polarity}
    if len(set(judged.values())) > 1:
        yield (
            f"The polarity was judged for each channel, and only {', '.join(filter(judged.get, judged))} turned out "
            "inverted. If the channels were wired alike, give --polarity."
        )
    yield from _of_each(analyses)


def _of_each(analyses: Mapping[str, Analysis]) -> Iterator[str]:
    """Yield each channel's warnings, with the channel's name. A warning that several channels share is given once."""
    channels: dict[str, list[str]] = {}
    for name, each in analyses.items():
        for warning in dict.fromkeys(each.warnings):
            channels.setdefault(warning, []).append(name)
    for warning, names in channels.items():
        own = " (by the channel's own numbers)" if _names_a_unit(warning) else ""
        yield f"Channel{'s' if names[1:] else ''} {', '.join(names)}{own}: {warning}"


def _names_a_unit(warning: str) -> bool:
    return re.search(r"\b[Uu]nits? \d", warning) is not None


def about_doubtful(doubtful: Sequence[Link], numbers: Mapping[Train, int]) -> Iterator[str]:
    """Yield a warning for each two listed units that may be one. `numbers` gives the listed unit of each train."""
    told = set()
    for link in doubtful:
        first, second = sorted([numbers[link.first], numbers[link.second]])
        if (first, second) in told or link.first.unit.rejected or link.second.unit.rejected:
            continue
        told.add((first, second))
        why = "one of them may mix two units" if link.distinct else "their rhythm alone could explain that"
        yield (
            f"Units {first} and {second} may be one unit: {link.first} and {link.second} share {link.shared} firings. "
            f"Both are listed, because {why}."
        )


def about_edits(unit: MotorUnit, group: Group, used: Train) -> Iterator[str]:
    """Yield a warning for each edit that does not apply to the listed unit, or that affects other channels too."""
    for train in group.lags_s:
        if train.unit.rejected and not unit.rejected:
            yield f"Unit {unit.id} is kept, as it was accepted on another channel, though {train} was rejected."
        elif train.unit.rejected and not all(each.unit.rejected for each in group.lags_s):
            yield f"Unit {unit.id} is rejected on every channel, because {train} was. To keep it, accept it on another."
        elif train.given and not _same_firings(group.firings_s(train), group.firings_s(used)):
            yield f"Unit {unit.id} has the firings that were given for {used}, and not those given for {train}."
        if train.unit.cursors_by_examiner and (train.channel, train.unit.cursors) != (unit.channel, unit.cursors):
            yield f"Unit {unit.id} is measured on channel {unit.channel}, so the cursors of {train} were not used."


def _same_firings(first_s: Floats, second_s: Floats) -> bool:
    return len(first_s) == len(second_s) and np.allclose(first_s, second_s, rtol=0, atol=SAME_FIRING_S)


def about_left_out(units: Iterable[MotorUnit], analyses: Mapping[str, Analysis]) -> Iterator[str]:
    """Yield a warning for each unit that the user may have removed from one channel, but another channel still has."""
    for unit in units:
        own = analyses[unit.channel or ""]
        if (own.firings_given or own.edits) and unit.channel not in unit.channel_ids and not unit.rejected:
            found = " and ".join(f"unit {number} of channel {name}" for name, number in unit.channel_ids.items())
            yield (
                f"Unit {unit.id} is largest on channel {unit.channel}, whose edited or given firings do not have it. "
                f"It is listed because it was found as {found}. To leave it out, reject it there."
            )
