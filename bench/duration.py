"""The clinical duration on real units. A published biceps has 7.1 to 12.7 ms, and outliers beyond 4.2 and 16.4."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import joblib
import numpy as np

from bench.findings import by, evidence_of
from bench.tables import data_folder, print_table
from needlemg import MotorUnit, Recording, analyze, read
from needlemg.diagnosis.finding.evidence import gather
from needlemg.diagnosis.training.alterations import filtered, scaled, with_noise
from needlemg.sorting.agreement import compare

_CHANGES = {"Gain × 0.7": scaled(0.7), "10 µV of noise": with_noise(10), "A 20 Hz high-pass": filtered(20)}
_SAME_UNIT = 0.7  # of a part's firings, that are among those of a unit of the whole recording
_AGREEING_MS = 3


def row(folder: Path) -> list[object]:
    paths = sorted(folder.glob("*.hea"))
    units = gather([analyze(read(path)) for path in paths]).units
    durations_ms = np.array([unit.duration_ms for unit in units])
    changed = [evidence_of(paths, by(change)).units for change in _CHANGES.values() if len(paths) > 1]
    return [
        folder.name,
        len(units),
        f"{durations_ms.mean():.1f} ± {durations_ms.std(ddof=1):.1f}",
        f"{np.mean([unit.duration_ms for unit in units if unit.simple]):.1f}",
        f"{np.mean((durations_ms < 4.2) | (durations_ms > 16.4)):.0%}",
        f"{np.median([unit.thickness_ms for unit in units]):.2f}",
        *(f"{np.mean([unit.duration_ms for unit in each]) / durations_ms.mean() - 1:+.1%}" for each in changed),
    ]


def in_parts(path: Path, parts: int) -> list[tuple[MotorUnit, MotorUnit]]:
    """Return each unit as it is measured in two parts of a recording, analysed apart, if it counts in both."""
    recording = read(path)
    whole = analyze(recording).firings_s
    found: dict[int | None, list[MotorUnit]] = {}
    for part, samples_uv in enumerate(np.array_split(recording.samples_uv, parts)):
        units = {unit.id: unit for unit in analyze(Recording(samples_uv, recording.rate_hz)).units if not unit.flaw}
        start_s = part * recording.seconds / parts
        for pair in compare(whole, {number: unit.firings_s + start_s for number, unit in units.items()}).pairs:
            if pair.other and pair.hits > _SAME_UNIT * len(units[pair.other].firings_s):
                found.setdefault(pair.reference, []).append(units[pair.other])
    return [pair for same in found.values() for pair in itertools.combinations(same, 2)]


def parts_row(name: str, paths: Sequence[Path], parts: int) -> list[object]:
    each_path = joblib.Parallel(n_jobs=-1)(joblib.delayed(in_parts)(path, parts) for path in paths)
    pairs = [pair for some in each_path for pair in some]
    apart_ms = np.array([abs(one.duration_ms - other.duration_ms) for one, other in pairs])
    marked = np.array([bool(one.duration_uncertain or other.duration_uncertain) for one, other in pairs])
    differing = (f"{np.sum(apart_ms[own] > _AGREEING_MS)} of {own.sum()}" for own in (marked, ~marked))
    return [name, f"{np.median(apart_ms):.1f}", f"{apart_ms.max():.1f}", *differing]


def main() -> None:
    folders = [*sorted(data_folder().glob("n2001/[ACM][0-9][0-9]")), data_folder() / "r00108"]
    headings = ("Subject", "Units", "Duration, ms", "Simple units", "Outliers", "Median thickness, ms", *_CHANGES)
    print_table(headings, joblib.Parallel(n_jobs=-1)(map(joblib.delayed(row), folders)))
    r00108, n2001 = [data_folder() / "r00108/R00108.hea"], sorted(data_folder().glob("n2001/[ACM]*/*.hea"))
    sets = (("R00108's halves", r00108, 2), ("R00108's thirds", r00108, 3), ("N2001's halves", n2001, 2))
    columns = ("Parts", "Median difference, ms", "Largest", f"Over {_AGREEING_MS} ms, if marked", "If not marked")
    print_table(columns, (parts_row(*each) for each in sets))


if __name__ == "__main__":
    main()
