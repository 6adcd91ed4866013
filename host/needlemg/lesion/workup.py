"""This module holds all that is known of one subject in a hashable form, so that the answer can be cached."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from needlemg.examination.conduction import ConductionResult
from needlemg.examination.graded import GradedMuscle
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.findings import Examined

WORKUPS_KEPT = 64


class _Row(NamedTuple):
    name: str
    side: str
    grades: frozenset[tuple[str, str]]
    suggested: frozenset[tuple[str, str]]


@dataclass(frozen=True)
class Workup:
    """One subject's grades, conduction results, weeks of symptoms and age.

    Two workups are equal if their tables, conduction results, weeks and ages are.
    """

    rows: tuple[_Row, ...]
    conduction: tuple[ConductionResult, ...]
    weeks: float | None
    age: float | None

    @classmethod
    def of(
        cls,
        table: Sequence[GradedMuscle],
        conduction: Sequence[ConductionResult] = (),
        weeks: float | None = None,
        age: float | None = None,
    ) -> "Workup":
        rows = (_Row(m.name, m.side, frozenset(m.grades.items()), frozenset(m.suggested.items())) for m in table)
        return cls(tuple(rows), tuple(conduction), weeks, age)

    def table(self) -> list[Sampled]:
        """Return every row, even of a muscle that the anatomy does not list."""
        return [Sampled(each.name, each.side, dict(each.grades), dict(each.suggested)) for each in self.rows]

    def examined(self) -> Examined:
        """Return the results that can be ranked.

        If two rows are parts of one muscle, the abnormal row stands for both.
        """
        chosen: dict[tuple[str, str], Sampled] = {}
        for each in (each for each in self.table() if each.listed and each.interpretation):
            if (key := (each.path.name, each.side)) not in chosen or each.abnormal > chosen[key].abnormal:
                chosen[key] = each
        return Examined(list(chosen.values()), self.conduction, self.weeks, self.age)
