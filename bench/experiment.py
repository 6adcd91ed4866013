"""Measures the analysis of experiments that have several contractions.

The tables show whether contractions and recruitment thresholds are found correctly, whether units are followed through
rests, and how time and memory grow with the number of contractions.

Run `python -m bench.experiment`.
"""

import dataclasses
import functools
import itertools
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from bench.tables import data_folder, print_table
from needlemg import Analysis, Force, Recording, analyze, read, read_force
from needlemg.analysis.exports import WRITERS
from needlemg.analysis.preparation import prepare
from needlemg.measurement.activity import Activity
from needlemg.measurement.bursts import bursts_s
from needlemg.recording import Floats
from needlemg.sorting.agreement import compare
from needlemg_sim import synthesize_ramps

_RESTS_S = (2, 20, 60)
_EVERY = 6  # one N2001 recording in this many is used
_PIECES = 3
_REST_NOISE_UV = 2
_FOLLOWED = 0.9  # the accuracy, against the uncut recording, at which a unit is considered followed
_SIMULATED_MUSCLES = 20
_ROUNDS = 3


def with_rests(pieces_uv: list[Floats], rate_hz: float, rest_s: float) -> Recording:
    """Join pieces of signal with noise between them. The noise slopes from each piece's end to the next one's start."""
    random, parts = np.random.default_rng(0), [pieces_uv[0]]
    for before, after in itertools.pairwise(pieces_uv):
        level_uv = np.linspace(before[-1], after[0], round(rest_s * rate_hz))
        parts += [level_uv + random.normal(0, _REST_NOISE_UV, len(level_uv)), after]
    return Recording(np.concatenate(parts), rate_hz)


def through_rests(whole: Analysis, rest_s: float) -> tuple[list[float], bool]:
    """Insert rests into a recording, and return each counted unit's accuracy and whether every
    contraction was found.
    """
    recording = whole.source()
    pieces_uv = np.array_split(recording.samples_uv, _PIECES)
    cuts_s = np.cumsum([len(each) for each in pieces_uv[:-1]]) / recording.rate_hz
    counted = [unit for unit in whole.units if not unit.flaw]
    truth = {unit.id: unit.firings_s + rest_s * cuts_s.searchsorted(unit.firings_s) for unit in counted}
    found = analyze(with_rests(pieces_uv, recording.rate_hz, rest_s))
    accuracies = [pair.accuracy for pair in compare(truth, found.firings_s).pairs[: len(truth)]]
    return accuracies, len(found.contractions) == _PIECES


def joined_across_sites(first: Recording, second: Recording, rest_s: float) -> list[bool]:
    """Say of each counted unit whether it was given firings at both of two needle sites, with a rest between them."""
    found = analyze(with_rests([first.samples_uv, second.samples_uv], first.rate_hz, rest_s))
    middle_s = first.seconds + rest_s / 2
    return [unit.firings_s[0] < middle_s < unit.firings_s[-1] for unit in found.units if not unit.flaw]


def rest_rows(data: Path) -> Iterator[tuple[object, ...]]:
    paths = sorted(data.glob("n2001/[ACM]*/*.hea"))
    wholes = [analyze(path) for path in paths[::_EVERY]]
    neighbours = [(read(a), read(b)) for a, b in list(itertools.pairwise(paths))[::_EVERY] if a.parent == b.parent]
    for rest_s in _RESTS_S:
        accuracies, all_found = zip(*(through_rests(each, rest_s) for each in wholes), strict=True)
        followed = np.concatenate(accuracies) >= _FOLLOWED
        joined = np.concatenate([joined_across_sites(*pair, rest_s) for pair in neighbours])
        yield f"{rest_s} s", *(f"{np.sum(each):.0f} of {len(each)}" for each in (all_found, followed, joined))


def steady_rows(data: Path) -> Iterator[tuple[object, ...]]:
    for name in ("n2001", "algiers"):
        signals = (prepare(read(path), "pursuit")[0] for path in sorted(data.glob(f"{name}/*/*.hea")))
        counts = np.array([len(bursts_s(Activity.of(each))) for each in signals])
        yield name, len(counts), int((counts == 1).sum())


def threshold_row() -> tuple[object, ...]:
    """Compare each true unit's recruitment in each ramp with what was found. The peak is 40% of MVC."""
    errors, trials = [], 0
    for seed in range(_SIMULATED_MUSCLES):
        ramps = synthesize_ramps(peak_n=40, offset_n=5, seed=seed)
        found = analyze(ramps.recording, force=ramps.force, mvc=100)
        truth = {at: unit.firings_s for at, unit in enumerate(ramps.units)}
        units = {unit.id: unit for unit in found.units}
        for pair, true_n in zip(compare(truth, found.firings_s).pairs, ramps.thresholds_n, strict=False):
            entries = units[pair.other].contractions if pair.other else ()
            errors += [abs(value - true_n) for each in entries if (value := each.recruitment_percent_mvc) is not None]
            trials += len(found.contractions)
    return trials, len(errors), f"{np.median(errors):.2f}", sum(each > 1 for each in errors)


def repeated_ramp(data: Path, count: int) -> tuple[Recording, Force]:
    path = data / "ramp" / "Ramp_Piece.smr"
    recording, force = read(path, channel="SMU", unit="mV"), read_force(path, "Force")
    values = force.at(np.arange(round(recording.seconds * force.rate_hz)) / force.rate_hz)
    repeated = dataclasses.replace(force, values=np.tile(values, count), start_s=0)
    return Recording(np.tile(recording.samples_uv, count), recording.rate_hz), repeated


def simulated_ramps(count: int) -> tuple[Recording, Force]:
    ramps = synthesize_ramps(count)
    return ramps.recording, ramps.force


def with_a_fast_force(count: int) -> tuple[Recording, Force]:
    """Return simulated ramps whose force has the EMG's rate, as it has in most WFDB and text files."""
    recording, force = simulated_ramps(count)
    times_s = np.arange(len(recording.samples_uv)) / recording.rate_hz
    return recording, Force(force.at(times_s), recording.rate_hz, force.unit)


def whole_job(recording: Recording, force: Force) -> tuple[float, float]:
    """Analyse a recording, and write its tables and its figure. Return the processor's seconds after each."""
    began = time.process_time()
    analysis = analyze(recording, force=force, mvc=100)
    analysed = time.process_time()
    for ending in (".csv", ".contractions.csv", ".firings.csv", ".svg"):
        WRITERS[ending](analysis)
    return analysed - began, time.process_time() - began


def peak_mb(recording: Recording, force: Force) -> float:
    tracemalloc.start()
    whole_job(recording, force)
    peak = tracemalloc.get_traced_memory()[1] + recording.samples_uv.nbytes
    tracemalloc.stop()
    return peak / 1e6


def growth_row(name: str, make: Callable[[int], tuple[Recording, Force]], few: int) -> tuple[object, ...]:
    cases = make(few), make(10 * few)
    whole_job(*cases[0])  # so that no import is timed
    seconds = np.median([[whole_job(*each) for each in cases] for _ in range(_ROUNDS)], axis=0)
    megabytes = [peak_mb(*each) for each in cases]
    ratios = (*(seconds[1] / seconds[0]), megabytes[1] / megabytes[0])
    return f"{name}, {few} and {10 * few}", *(f"{each:.1f}" for each in ratios)


def main() -> None:
    data = data_folder()
    print_table(("Set", "Recordings", "One contraction"), steady_rows(data))
    print_table(("Rest", "Three contractions found", "Units followed", "Joined across sites"), rest_rows(data))
    print_table(("Thresholds", "Given", "Median error, % MVC", "Out by over 1% MVC"), [threshold_row()])
    makers: dict[str, Callable[[int], tuple[Recording, Force]]] = {
        "Simulated ramps": simulated_ramps,
        "The same, with the force at 20 kHz": with_a_fast_force,
        "The real ramp, repeated": functools.partial(repeated_ramp, data),
    }
    headings = "Contractions", "Time to analyse", "With the tables and the figure", "Memory"
    print_table(headings, (growth_row(name, make, few) for name, make in makers.items() for few in (3, 10)))


if __name__ == "__main__":
    main()
