"""Collects the errors and the notes from reading one table, and words the lists in them."""

from collections.abc import Sequence
from pathlib import Path

from needlemg.errors import InputError

_MAX_PROBLEMS = 50  # a file with more is not a table of this kind, and reading on would only take time
_MAX_LISTED = 12
_MAX_QUOTED_CHARACTERS = 60


class Account:
    """The errors and the notes of one table.

    An error is a problem that could change the result, and it stops the command. A note reports something that could
    not change the result.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: list[str] = []
        self._rows_by_problem: dict[str, list[int]] = {}

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def error(self, problem: str, *rows: int) -> None:
        """Record a problem, and go on reading. The same problem in several rows is reported once."""
        self._rows_by_problem.setdefault(problem, []).extend(rows)
        if len(self._rows_by_problem) >= _MAX_PROBLEMS:
            raise InputError(f"{self._report()}\nThe reading stopped after {_MAX_PROBLEMS} problems.")

    @property
    def has_errors(self) -> bool:
        return bool(self._rows_by_problem)

    def raise_errors(self) -> None:
        """Raise an InputError with a line for each problem, if there is any."""
        if self.has_errors:
            raise InputError(self._report())

    def _report(self) -> str:
        in_order = sorted(self._rows_by_problem.items(), key=lambda item: item[1][:1])
        return "\n".join(
            f"{self.path}, {named_rows(rows)}: {problem}" if rows else f"{self.path}: {problem}"
            for problem, rows in in_order
        )


def named_rows(rows: Sequence[int]) -> str:
    """Return words such as "row 2, row 3 and row 7"."""
    distinct = sorted(set(rows))
    more = [f"{len(distinct) - _MAX_LISTED:,} more"] if len(distinct) > _MAX_LISTED else []
    return listed([*(f"row {row}" for row in distinct[:_MAX_LISTED]), *more])


def listed(names: Sequence[str], last: str = "and") -> str:
    """Return words such as "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quoted(text: str) -> str:
    """Return a user's text in quotes, on one line, and cut short if it is long."""
    return repr(text if len(text) <= _MAX_QUOTED_CHARACTERS else text[:_MAX_QUOTED_CHARACTERS] + "…")


def some(texts: Sequence[str]) -> str:
    """Return the first few of a user's texts, in quotes, and the number of the others."""
    more = [f"{len(texts) - _MAX_LISTED:,} more"] if len(texts) > _MAX_LISTED else []
    return listed([*map(quoted, texts[:_MAX_LISTED]), *more])
