"""Measures how well `needlemg track` follows units from one recording to another.

The halves of one recording should share their units, even after a change of gain, noise or filter. Recordings of
different people should share none. The limits in `analysis/tracking/` were chosen on the subjects in CHOSEN_ON, and are
scored on the other subjects.

Run `python -m bench.tracking`.
"""

import dataclasses
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import joblib
import numpy as np
from scipy import signal

from bench import cases
from bench.tables import data_folder, print_table
from needlemg import Recording, analyze, read, track
from needlemg.analysis.result import Analysis
from needlemg.formats import eaf
from needlemg.recording import RATE_HZ, Floats
from needlemg.sorting.agreement import compare
from needlemg_sim.synthesis.wires import synthesize_wires

CHOSEN_ON = ("A01", "A05", "A08", "C01", "C04", "C07", "M02", "M05")
MOVES_MM = (0, 0.05, 0.1, 0.2, 0.5, 1)
SEEDS = range(3000, 3018)
PATTERNS = ("normal", "myopathic", "neurogenic")  # the seeds take these in turn
_STRANGERS = 2000  # the most pairs of unrelated recordings that are scored for one row
_CHANGED_EVERY = 2  # one in this many of the scoring subjects' recordings is put through the CHANGES
_NARROW_BAND_HZ = 1000
_SIMULATED_S = 8
_BETWEEN_BREATHS_S = 3.25


def _scaled(gain: float) -> Callable[[Recording], Recording]:
    return lambda own: Recording(gain * own.samples_uv, own.rate_hz)


def _noisy(rms_uv: float) -> Callable[[Recording], Recording]:
    random = np.random.default_rng
    return lambda own: Recording(own.samples_uv + random(0).normal(0, rms_uv, len(own.samples_uv)), own.rate_hz)


def _slower(factor: int) -> Callable[[Recording], Recording]:
    return lambda own: Recording(signal.resample_poly(own.samples_uv, 1, factor), own.rate_hz / factor)


def _high_passed(own: Recording) -> Recording:
    return Recording(signal.lfilter(*signal.butter(1, 20, "high", fs=own.rate_hz), own.samples_uv), own.rate_hz)


CHANGES = {
    **{f"A gain of {gain}": _scaled(gain) for gain in (0.5, 0.8, 1.25, 2)},
    **{f"{rms_uv} µV of white noise": _noisy(rms_uv) for rms_uv in (5, 20)},
    "Sampled at 7.8 kHz": _slower(3),
    "Sampled at 3.9 kHz": _slower(6),
    "High-passed at 20 Hz": _high_passed,
}


class Part(NamedTuple):
    """The analysis of part of a recording, and the true unit behind each of its units where one is known."""

    analysis: Analysis
    true_ids: dict[int, int]


Parts = Mapping[Path, dict[str, Part]]


def part_of(recording: Recording, truth: Mapping[int, Floats], start_s: float, end_s: float) -> Part:
    """Analyse part of a recording, and match its units to the true ones.

    The part is cut out first, so its analysis knows nothing of the rest, not even the polarity.
    """
    first, end = round(start_s * recording.rate_hz), round(end_s * recording.rate_hz)
    analysis = analyze(dataclasses.replace(recording, samples_uv=recording.samples_uv[first:end])).detached()
    inside = {unit: own[(own >= start_s) & (own < end_s)] - start_s for unit, own in truth.items()}
    pairs = compare(inside, analysis.firings_s).pairs
    known = {each.other: each.reference for each in pairs if each.accuracy >= cases.SAME_UNIT}
    return Part(analysis, {found: true for found, true in known.items() if found is not None and true is not None})


def halves(recording: Recording, truth: Mapping[int, Floats], later: Recording | None = None) -> tuple[Part, Part]:
    """Analyse the two halves of a recording.

    If `later`, another version of it, is given, that supplies the second half.
    """
    middle_s = recording.seconds / 2
    return part_of(recording, truth, 0, middle_s), part_of(later or recording, truth, middle_s, recording.seconds)


def scored(first: Part, second: Part) -> Counter[str]:
    """Count the first part's counted units by what became of them, and the pairs of all units by their truth."""
    tracking = track(first.analysis, second.analysis)
    partners = {unit.ids[0]: unit.ids[1] for unit in tracking.units if unit.differences}
    counts = Counter({"pairs": len(partners), "recordings": 1, "rescaled": int(abs(tracking.recordings[1].gain) != 1)})
    for unit in first.analysis.units:
        true, partner = first.true_ids.get(unit.id), partners.get(unit.id)
        partners_true = None if partner is None else second.true_ids.get(partner)
        outcomes = {
            "units": True,
            "counted": not unit.flaw,
            "counted and paired": not unit.flaw and partner is not None,
            "in both": not unit.flaw and true in second.true_ids.values(),
            "followed": not unit.flaw and true is not None and true == partners_true,
            "wrong": None not in (true, partners_true) and true != partners_true,
            "unverified": partner is not None and None in (true, partners_true),
        }
        counts.update(name for name, holds in outcomes.items() if holds)
    return counts


def replaced(first: Part, second: Part) -> Iterator[bool]:
    """Simulate one counted unit stopping between the parts while another starts, for every such pair of units.

    Yield whether the unit that stopped is nevertheless paired with a unit of the second part.
    """

    def without(part: Part, true: int) -> Analysis:
        kept = tuple(unit for unit in part.analysis.units if part.true_ids.get(unit.id) != true)
        return dataclasses.replace(part.analysis, units=kept)

    counted = [unit.id for unit in first.analysis.units if not unit.flaw]
    in_both = [each for each in counted if first.true_ids.get(each) in second.true_ids.values()]
    for stops, starts in itertools.permutations(in_both, 2):
        tracking = track(without(first, first.true_ids[starts]), without(second, first.true_ids[stops]))
        yield any(unit.ids[0] == stops for unit in tracking.units if unit.differences)


def n2001_parts(path: Path, changes: Iterable[str]) -> dict[str, Part]:
    """Return both halves, and the second after each change. The truth is the analysis of the whole recording."""
    recording = read(path)
    truth, span_s = analyze(recording).firings_s, (recording.seconds / 2, recording.seconds)
    parts = dict(zip(("first", "second"), halves(recording, truth), strict=True))
    return parts | {name: part_of(CHANGES[name](recording), truth, *span_s) for name in changes}


def moved_needle(seed: int, move_mm: float) -> tuple[Part, Part]:
    places_mm = [(0, 0), (move_mm, 0)]
    before, after = synthesize_wires(places_mm, PATTERNS[seed % 3], seconds=_SIMULATED_S, units=2, seed=seed)
    return halves(before.recording, cases.truth_of(before), after.recording)


def marked(data: Path) -> Iterator[tuple[str, Counter[str]]]:
    yield "R00108's halves, against its annotation", scored(*halves(*cases.r00108(data, "as recorded")))
    diaphragm, marks = read(data / "diaphragm/diaphragm.hea"), eaf.read(data / "diaphragm/diaphragm.eaf").trains_s
    breaths = (0, _BETWEEN_BREATHS_S), (_BETWEEN_BREATHS_S, diaphragm.seconds)
    for name, truth in (("its annotation", marks), ("the whole", analyze(diaphragm).firings_s)):
        yield f"The diaphragm's two breaths, against {name}", scored(*(part_of(diaphragm, truth, *b) for b in breaths))
    ramp = read(data / "ramp/Ramp_Piece.smr", channel="SMU", unit="mV")
    yield "The ramp's halves, against the whole", scored(*halves(ramp, analyze(ramp).firings_s))


def _total(counts: Iterable[Counter[str]]) -> Counter[str]:
    return sum(counts, Counter())


def _share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / max(whole, 1):.1%})"


def _print_followed(title: str, rows: Iterable[tuple[str, Counter[str]]]) -> None:
    headings = "Followed, of counted units found in both", "Paired, of all counted", "Pairs", "Wrong", "Unverified"
    print_table(
        (title, *headings, "Gain estimated"),
        (
            (
                name,
                _share(own["followed"], own["in both"]),
                _share(own["counted and paired"], own["counted"]),
                *(own["pairs"], own["wrong"], own["unverified"]),
                f"{own['rescaled']} of {own['recordings']}",
            )
            for name, own in rows
        ),
    )


def _in_narrow_band(part: Part) -> Part:
    """Filter the averages as an amplifier for fine wires would have filtered the signal."""
    taps = signal.butter(2, _NARROW_BAND_HZ, "high", fs=RATE_HZ)
    units = [dataclasses.replace(u, waveform_uv=signal.lfilter(*taps, u.waveform_uv)) for u in part.analysis.units]
    return Part(dataclasses.replace(part.analysis, units=tuple(units)), part.true_ids)


def _strangers(parts: Parts, paths: Sequence[Path]) -> Iterator[tuple[str, Iterable[tuple[Part, Part]]]]:
    """Yield each kind of couple that shares no unit, as one recording's first half and another's second."""
    couples = list(itertools.permutations(paths, 2))
    couples = [couples[at] for at in np.random.default_rng(0).permutation(len(couples))]
    people = [(a, b) for a, b in couples if a.parent != b.parent]

    def halves_of(chosen: Iterable[tuple[Path, Path]], second: str = "second") -> list[tuple[Part, Part]]:
        return [(parts[a]["first"], parts[b][second]) for a, b in chosen if second in parts[b]][:_STRANGERS]

    yield "Different people", halves_of(people)
    yield (
        "Different people with one diagnosis",
        halves_of((a, b) for a, b in people if a.parent.name[0] == b.parent.name[0]),
    )
    yield (
        "Different healthy people",
        halves_of((a, b) for a, b in people if a.parent.name[0] == b.parent.name[0] == "C"),
    )
    yield "Other sites of one muscle", halves_of((a, b) for a, b in couples if a.parent == b.parent)
    for change in ("A gain of 2", "Sampled at 3.9 kHz"):
        yield f"Different people. {change}", halves_of(people, change)
    narrow = ((_in_narrow_band(first), _in_narrow_band(second)) for first, second in halves_of(people))
    yield f"Different people. Both high-passed at {_NARROW_BAND_HZ} Hz", narrow


def _print_strangers(kinds: Iterable[tuple[str, Iterable[tuple[Part, Part]]]]) -> None:
    totals = ((name, _total(itertools.starmap(scored, couples))) for name, couples in kinds)
    print_table(
        ("Units that should not be paired", "Paired, of all units", "Of counted units"),
        ((name, _share(c["pairs"], c["units"]), _share(c["counted and paired"], c["counted"])) for name, c in totals),
    )


def report_n2001(data: Path) -> None:
    paths = sorted(data.glob("n2001/[ACM]*/*.hea"))
    scoring = [each for each in paths if each.parent.name not in CHOSEN_ON]
    groups = {"Scoring subjects": scoring, "Choosing subjects": [each for each in paths if each not in scoring]}
    changed = scoring[::_CHANGED_EVERY]
    jobs = (joblib.delayed(n2001_parts)(each, list(CHANGES) if each in changed else []) for each in paths)
    parts = dict(zip(paths, joblib.Parallel(n_jobs=-1)(jobs), strict=True))

    def followed(own: Sequence[Path], second: str) -> Counter[str]:
        return _total(scored(parts[each]["first"], parts[each][second]) for each in own)

    _print_followed("Halves of N2001", ((name, followed(own, "second")) for name, own in groups.items()))
    seconds = {"No change": "second", **{name: name for name in CHANGES}}
    _print_followed("The second half changed", ((name, followed(changed, key)) for name, key in seconds.items()))
    _print_strangers(_strangers(parts, scoring))
    swaps = [paired for each in scoring for paired in replaced(parts[each]["first"], parts[each]["second"])]
    print(f"\nA unit that stops is paired with one that starts in {_share(sum(swaps), len(swaps))}.")


def report_simulated() -> None:
    parallel = joblib.Parallel(n_jobs=-1)
    moved = {mm: parallel(joblib.delayed(moved_needle)(seed, mm) for seed in SEEDS) for mm in MOVES_MM}
    rows = ((f"{mm} mm", _total(itertools.starmap(scored, couples))) for mm, couples in moved.items())
    _print_followed("A simulated needle, moved across the fibres", rows)
    muscles = {pattern: itertools.permutations(moved[0][at::3], 2) for at, pattern in enumerate(PATTERNS)}
    _print_strangers((f"Simulated {name} muscles", [(a[0], b[1]) for a, b in own]) for name, own in muscles.items())


def main() -> None:
    report_n2001(data_folder())
    report_simulated()
    _print_followed("Other recordings", marked(data_folder()))


if __name__ == "__main__":
    main()
