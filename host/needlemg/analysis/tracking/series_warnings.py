"""The warnings about a series of recordings: each one's own, and those that come from comparing them."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from needlemg.analysis.tracking.tracked import TrackedRecording, TrackedUnit

_FULL_BAND_RATE_HZ = 8000  # a lower rate cuts into the fast band
# A warning is given if no more than this share of the units that count, and that could have had a partner, were
# followed.
_LOW_SHARE_FOLLOWED = 0.5


def about_series(
    recordings: Sequence[TrackedRecording], units: Sequence[TrackedUnit], channels: Sequence[str]
) -> Iterator[str]:
    numbered = list(enumerate(recordings, 1))
    for position, recording in numbered:
        for sentence in (*_about_one(recording, channels), *recording.analysis.warnings):
            yield f"Recording {position} ({recording.label}): {sentence}"
    for (one, first), (other, second) in itertools.combinations(numbered, 2):
        if _share_samples(first, second):
            yield f"Recordings {one} and {other} hold the same signal, or part of it, so their units must agree."
    for name in channels:
        if len({each.analysis.channels[name].inverted for each in recordings}) > 1:
            yield (
                f"The polarity of channel {name} was judged differently in these recordings, which may keep units "
                "from being paired. Give --polarity."
            )
    yield from _about_few_pairs(recordings, units)
    if (lowest_hz := min(each.analysis.rate_hz for each in recordings)) < _FULL_BAND_RATE_HZ:
        yield (
            f"The lowest sampling rate is {lowest_hz:g} Hz, so the potentials were compared without their finest "
            "detail. Different units look more alike without it."
        )
    if len({each.analysis.method for each in recordings}) > 1:
        yield "The recordings were analysed by different methods, whose averages of one unit may differ."


def about_broken_chain(one: TrackedUnit, other: TrackedUnit) -> str:
    first, second = one.occurrences[0], other.occurrences[0]
    return (
        f"Unit {first.unit.id} of recording {first.position} and unit {second.unit.id} of recording {second.position} "
        "are followed apart, but they may be one unit whose shape changed through the series."
    )


def _about_one(recording: TrackedRecording, channels: Sequence[str]) -> Iterator[str]:
    analysis = recording.analysis
    yield from (f"The edits in {each} were used." for each in recording.edits_files)
    yield from analysis.kept_firings.notes
    if analysis.rest:
        yield "It is of a muscle at rest, which has no motor units to follow."
    elif not recording.units:
        yield "It has no motor units to follow."
    if left_out := [name for name in analysis.channels if name not in channels]:
        yield f"Only the channels that every recording has were compared, which leaves out {', '.join(left_out)}."
    if recording.gain < 0:
        yield (
            "Its potentials fit the others only upside down, so they were turned over. The polarity of one recording "
            "is wrong, and so are its rise times. Give --polarity."
        )
    if f"{abs(recording.gain):.3g}" != "1":
        yield (
            f"Its potentials are {abs(recording.gain):.3g} times as large as the same units' in an earlier recording, "
            "and were scaled to match. The gain has changed or the needle has moved, so do not compare amplitudes."
        )


def _share_samples(first: TrackedRecording, second: TrackedRecording) -> bool:
    one, other = first.analysis.span, second.analysis.span
    return one.start_s < other.end_s and other.start_s < one.end_s and bool(first.digests & second.digests)


def _about_few_pairs(recordings: Sequence[TrackedRecording], units: Sequence[TrackedUnit]) -> Iterator[str]:
    """Yield a warning for each recording in which few units were followed, since isolated pairs may be
    due to chance.
    """
    counted = [sum(not unit.flaw for unit in each.units) for each in recordings]
    followed = Counter(each.position for unit in units if unit.differences for each in unit.occurrences)
    for at, own in enumerate(counted):
        expected = min(own, max(counted[:at] + counted[at + 1 :]))
        if 0 < followed[at + 1] <= _LOW_SHARE_FOLLOWED * expected:
            yield (
                f"Only {followed[at + 1]} of the {len(recordings[at].units)} units of recording {at + 1} could be "
                "followed. The needle may have moved, and then a pair may be a chance likeness. Check the picture."
            )
