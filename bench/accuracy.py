"""Measures how close a unit's `estimated_accuracy` is to its true accuracy.

Pairs of N2001 recordings are added together, and the sum is decomposed. The units that are found in each recording
alone serve as the truth. The subjects are divided into groups, and recordings are paired only within a group.

Run `python -m bench.accuracy`.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import joblib
import numpy as np

from bench import cases, planted
from bench.tables import data_folder, print_table

_GROUPS = 3
_FOUND = 0.2  # a train with this accuracy or less is taken to be another unit's
# A user would trust an estimate of _TRUSTED or more, and is misled if the true accuracy is under _UNTRUSTWORTHY.
_TRUSTED, _UNTRUSTWORTHY = 0.95, 0.85


def groups(data: Path) -> Iterator[tuple[str, list[tuple[Path, Path]]]]:
    paths, random = planted.recordings(data), np.random.default_rng(1000)
    subjects = sorted({path.parent.name for path in paths})
    for group in (subjects[first::_GROUPS] for first in range(_GROUPS)):
        own = [paths[at] for at in random.permutation(len(paths)) if paths[at].parent.name in group]
        yield ", ".join(group), list(zip(own[::2], own[1::2], strict=False))


def true_and_estimated(paths: tuple[Path, Path]) -> list[tuple[float, float]]:
    agreement, analysis = cases.added(paths)
    found = [(pair.accuracy, analysis.units[pair.other - 1]) for pair in agreement.pairs if pair.other]
    return [(true, each) for true, unit in found if true > _FOUND and (each := unit.estimated_accuracy) is not None]


def row(name: str, trains: Sequence[tuple[float, float]]) -> tuple[object, ...]:
    true, estimated = np.transpose(trains)
    trusted = true[estimated >= _TRUSTED]
    misplaced = f"{np.sum(trusted < _UNTRUSTWORTHY)} ({np.mean(trusted < _UNTRUSTWORTHY):.1%})"
    return name, len(true), f"{np.median(np.abs(true - estimated)):.3f}", len(trusted), misplaced


def main() -> None:
    parallel, trains = joblib.Parallel(n_jobs=-1), {}
    for name, pairs in groups(data_folder()):
        trains[name] = [each for some in parallel(map(joblib.delayed(true_and_estimated), pairs)) for each in some]
    trains["All"] = [each for some in trains.values() for each in some]
    headings = ("Subjects", "Trains", "Median error", f"Estimated at {_TRUSTED} or more")
    print_table((*headings, f"Of those, truly under {_UNTRUSTWORTHY}"), (row(*each) for each in trains.items()))


if __name__ == "__main__":
    main()
