"""This module defines one row of the examiner's table, whether the row was typed or comes from a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class GradedMuscle:
    """A muscle with the examiner's grades and the software's suggested grades."""

    name: str  # as the examiner wrote it
    side: str  # empty if it is not stated
    grades: Mapping[str, str]  # the examiner's, by column
    suggested: Mapping[str, str] = field(default_factory=dict)  # the software's, used where the examiner gave none

    @property
    def title(self) -> str:
        return f"{self.side} {self.name}".strip()

    @property
    def used(self) -> dict[str, str]:
        """The examiner's grades, with the suggested grade in each column that the examiner left empty."""
        return {**self.suggested, **self.grades}
