"""This module builds the map of the sampled muscles, which shows each muscle under its roots and beside its nerve."""

from collections.abc import Sequence
from dataclasses import dataclass

from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.graded import GradedMuscle
from needlemg.lesion.evidence import Sampled, sampled
from needlemg.lesion.figures import EXPECTED_SHARE
from needlemg.lesion.locations import ROOTS

MAP_KEY = "● abnormal; ○ normal; ◐ slight changes. A symbol is in brackets where that root seldom affects the muscle."
_MARKS = {"normal": "○", "doubtful": "◐", "fasciculating": "◐"}


@dataclass(frozen=True)
class MapRow:
    muscle: str
    nerve: str
    abnormal: bool
    marks: list[str]  # the symbol under each of the map's roots


@dataclass(frozen=True)
class MuscleMap:
    roots: list[str]
    rows: list[MapRow]  # by side, from the highest root to the lowest


def muscle_map(table: Sequence[GradedMuscle]) -> MuscleMap:
    """Return the map of the table's muscles that are in the anatomy and have an informative grade."""
    muscles = [each for each in sampled(table) if each.listed and each.interpretation]
    roots = [root.name for root in ROOTS if any(each.path.shares.get(root, 0) >= EXPECTED_SHARE for each in muscles)]

    def height(muscle: Sampled) -> float:
        shares = [muscle.path.roots.get(root, 0) for root in roots]
        return sum(at * share for at, share in enumerate(shares)) / sum(shares) if any(shares) else -1

    rows = []
    for each in sorted(muscles, key=lambda each: (each.side, height(each))):
        mark, shares = _MARKS.get(each.interpretation or "", "●"), (each.path.roots.get(root, 0) for root in roots)
        marks = [mark if share >= EXPECTED_SHARE else f"({mark})" if share else "" for share in shares]
        nerve = found.nerve if (found := identify(each.name)) else ""
        rows.append(MapRow(each.title, f"{mark} {nerve}", each.abnormal, marks))
    return MuscleMap([root.removesuffix(" root") for root in roots], rows)
