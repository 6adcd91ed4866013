"""Measures how well the units of several channels are combined, and how time and memory grow with more channels.

Run `python -m bench.channels`.
"""

import dataclasses
import time
import tracemalloc
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from bench import channels_cases
from bench.channels_cases import Case, KnownUnit
from bench.tables import data_folder, print_table
from needlemg import Analysis, MotorUnit, Recording, analyze, read
from needlemg.sorting.agreement import UnitMatch, compare

_CHANNEL_COUNTS = (1, 2, 4, 8, 16)
_MIN_OWN_SHARE = 0.6  # the share of a train's firings that must be a known unit's, for the train to belong to that unit
# A unit has a right channel only if its largest amplitude is over this many times its second largest.
_CLEAR_RATIO = 1.1
_MIN_AMPLITUDE_UV = 20  # the least amplitude for which a relative error is worked out


def _known_as(unit: MotorUnit, channel: str, case: Case) -> tuple[int, UnitMatch] | None:
    """Return the position of the known unit that most of this train's firings belong to, and how they agree."""
    matches = [compare({0: known.firings_s[channel]}, {0: unit.firings_s}).pairs[0] for known in case.units]
    best = max(range(len(matches)), key=lambda at: matches[at].hits, default=None)
    return None if best is None or matches[best].hits < _MIN_OWN_SHARE * len(unit.firings_s) else (best, matches[best])


def scores(case: Case, result: Analysis) -> Iterator[tuple[str, float]]:
    """Yield the name and the value of each score that an analysis earns against the case's known units."""
    own = {
        (channel, unit.id): _known_as(unit, channel, case)
        for channel, each in result.channels.items()
        for unit in each.units
    }
    listed = defaultdict(list)
    for unit in result.units:
        if len(unit.channel_ids) > 1:
            yield "wrongly merged", len({known[0] for key in unit.channel_ids.items() if (known := own[key])}) > 1
        if known := _known_as(unit, unit.channel or "", case):
            listed[known[0]].append((known[1].accuracy, unit))
    for at, entries in listed.items():
        accuracy, unit = max(entries, key=lambda each: each[0])
        singles = {key: known[1].accuracy for key, known in own.items() if known and known[0] == at}
        if len(trains := Counter(channel for channel, _ in singles)) > 1:
            twice = len(entries) > min(trains.values())  # a unit that every channel splits is the sorter's fault
            yield "twice", twice
            yield "twice unwarned", twice and not any(_warned(each, result) for _, each in entries)
            yield "combined", accuracy
            yield "single", max((each for (name, _), each in singles.items() if name == unit.channel), default=0)
        yield from _amplitude_scores(unit, case.units[at])


def _warned(unit: MotorUnit, result: Analysis) -> bool:
    doubts = [each.partition(" may be one unit")[0] for each in result.warnings if " may be one unit" in each]
    return any(str(unit.id) in each.split() for each in doubts)


def _amplitude_scores(unit: MotorUnit, known: KnownUnit) -> Iterator[tuple[str, float]]:
    *_, second_uv, largest_uv = sorted(known.amplitudes_uv.values())
    if largest_uv > _CLEAR_RATIO * second_uv:
        yield "right channel", known.amplitudes_uv[unit.channel or ""] == largest_uv
    for channel, true_uv in known.amplitudes_uv.items():
        if not true_uv:
            yield "absent with an amplitude", unit.amplitudes_uv[channel] > 0
            yield "noise", float(np.ptp(unit.waveforms_uv[channel]))
        elif true_uv >= _MIN_AMPLITUDE_UV and channel != unit.channel:
            yield "zero", not unit.amplitudes_uv[channel]
            yield "found" if channel in unit.channel_ids else "averaged", abs(unit.amplitudes_uv[channel] / true_uv - 1)


def row(name: str, results: Iterable[tuple[Case, Analysis]]) -> list[str]:
    values = defaultdict(list)
    for case, result in results:
        for measure, value in scores(case, result):
            values[measure].append(value)

    def count(measure: str) -> str:
        return f"{sum(values[measure]):.0f} of {len(values[measure])}"

    def median(measure: str, form: str) -> str:
        return format(np.median(values[measure]), form) if values[measure] else "-"

    accuracies = [f"{np.mean(values[each]):.3f}" if values[each] else "-" for each in ("single", "combined")]
    return [
        name,
        f"{count('twice')} ({sum(values['twice unwarned']):.0f})",
        *map(count, ("wrongly merged", "right channel")),
        *accuracies,
        *(median(each, ".1%") for each in ("found", "averaged")),
        *map(count, ("zero", "absent with an amplitude")),
        median("noise", ".0f"),
    ]


def _cost(channels: Mapping[str, Recording]) -> tuple[float, float]:
    """Return the least processor time of three runs, and the peak of memory with the samples counted in."""
    seconds = []
    for _ in range(3):
        began = time.process_time()
        analyze(channels)
        seconds.append(time.process_time() - began)
    tracemalloc.start()
    analyze(channels)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return min(seconds), peak + sum(each.samples_uv.nbytes for each in channels.values())


def growth() -> Iterator[list[str]]:
    """Yield the time and the memory for each number of channels, as multiples of those for one channel.

    Every channel holds the same recording, shifted by a different time, so that each is equally hard to sort.
    """
    recording = read(channels_cases.of_half_the_subjects(data_folder())[0])
    for name, shift_s in (("The same units on all", 0.0005), ("Different units on each", 0.61)):
        shifted = [
            dataclasses.replace(
                recording, samples_uv=np.roll(recording.samples_uv, round(at * shift_s * recording.rate_hz))
            )
            for at in range(max(_CHANNEL_COUNTS))
        ]
        costs = np.array([_cost({str(at): shifted[at] for at in range(count)}) for count in _CHANNEL_COUNTS])
        for measure, ratios in zip(("time", "memory"), (costs / costs[0]).T, strict=True):
            yield [f"{name}: {measure}", *(f"{each:.1f}" for each in ratios)]


def main() -> None:
    cases = {name: channels_cases.wires(name) for name in channels_cases.WIRES}
    cases |= {name: channels_cases.mixtures(name, data_folder()) for name in channels_cases.MIXTURES}
    headings = [
        *("Recordings", "Listed twice (unwarned)", "Wrongly merged", "Right channel"),
        *("Accuracy, one channel", "Accuracy, combined", "Amplitude error, found", "Amplitude error, averaged"),
        *("Present, but 0", "Absent, but not 0", "Absent, µV in the waveform"),
    ]
    print_table(headings, (row(name, ((case, analyze(case.channels)) for case in own)) for name, own in cases.items()))
    print_table(["Channels", *map(str, _CHANNEL_COUNTS)], growth())


if __name__ == "__main__":
    main()
