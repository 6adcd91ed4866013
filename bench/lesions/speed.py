"""Measures the time that `localize` takes for 30 muscles and 10 conduction studies."""

import random
import statistics
import time
from collections.abc import Callable, Iterator

from bench.lesions import patients
from bench.lesions.patients import NEUROGENIC, NORMAL
from needlemg.examination.conduction import ConductionResult
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.localization import localize
from needlemg.lesion.paths import MUSCLES, STUDIES

_TABLES, _MUSCLES, _STUDIES = 100, 30, 10
_SIDES = ("right", "left")
_Table = tuple[list[Sampled], list[ConductionResult]]


def _of_a_patient(chance: random.Random) -> _Table:
    kind, _ = chance.choice(list(patients.KINDS.values()))
    patient = kind(chance)
    muscles = chance.sample(
        [(name, side) for name, path in MUSCLES.items() if path.ease == 1 for side in _SIDES], _MUSCLES
    )
    studies = chance.sample([(nerve, side, kind) for nerve, kind in STUDIES for side in _SIDES], _STUDIES)
    return [patient.muscle(*each) for each in muscles], [patient.study(*each) for each in studies]


def _at_random(chance: random.Random) -> _Table:
    """Return a table in which a random half of the results are abnormal.

    Such a table takes longest, since many sets of causes partly fit it.
    """
    muscles, studies = _of_a_patient(chance)
    return (
        [Sampled(each.name, each.side, chance.choice((NORMAL, NEUROGENIC))) for each in muscles],
        [ConductionResult(each.nerve, each.side, each.kind, chance.choice(("normal", "reduced"))) for each in studies],
    )


def _seconds(table: _Table) -> float:
    start = time.perf_counter()
    localize(*table)
    return time.perf_counter() - start


def rows() -> Iterator[tuple[str, ...]]:
    kinds: dict[str, Callable[[random.Random], _Table]] = {
        "Simulated patients": _of_a_patient,
        "Half abnormal, at random": _at_random,
    }
    for name, kind in kinds.items():
        chance = random.Random(0)
        first, again = zip(
            *((_seconds(table), _seconds(table)) for table in (kind(chance) for _ in range(_TABLES))), strict=True
        )
        yield name, f"{statistics.median(first):.3f}", f"{max(first):.3f}", f"{statistics.median(again):.4f}"
