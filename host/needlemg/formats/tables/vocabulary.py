"""Describes what one kind of table calls its columns and its values. Each kind keeps this vocabulary in a TOML file."""

import difflib
import fnmatch
import functools
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

_NEAR_SHARE = 0.8  # the least similarity between a misspelt heading and the one that was meant
_MAX_HEADING_CHARACTERS = 100
_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_DASHES = str.maketrans("−–—‐‑", "-----")  # noqa: RUF001
_IDLE_IN_A_WORD = re.compile(r"[\s_()\[\]]|(?<!\d)\.(?!\d)|(?<=[a-z])-(?=[a-z])|(?<=\d)[.,]0+$|^'")
_JOINED = re.compile(r"\s*(?:[/&+,]|\band\b)\s*", re.IGNORECASE)


def tokens(heading: str) -> list[str]:
    """Return a heading's words and numbers, in lower case and without punctuation."""
    return _TOKEN.findall(_folded(_CAMEL_CASE.sub(" ", heading))) or heading.split()


@functools.lru_cache(maxsize=1024)
def word_key(cell: str) -> str:
    """Return a form that is the same for all spellings of a value, whatever their case, spaces, stops and dashes."""
    return _IDLE_IN_A_WORD.sub("", _folded(cell).translate(_DASHES).strip())


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("μ", "u")


@dataclass(frozen=True)
class Words:
    """The values that a column can have, by the `word_key` of each spelling."""

    values: tuple[str, ...]
    exact: Mapping[str, str]
    nearest: Mapping[str, str]  # these spellings mean something close to their value, so reading one gets a note

    def __contains__(self, cell: str) -> bool:
        return (key := word_key(cell)) in self.exact or key in self.nearest


@dataclass(frozen=True)
class Column:
    """One meaning that a column can have."""

    key: str
    headings: Sequence[str] = ()  # other headings than its key, in which * is a wildcard
    weak_headings: Sequence[str] = ()  # these count only if no other column has this meaning
    numbered: bool = False  # its heading holds a number, as "MU 3" does
    qualifiers: Mapping[str, str] = field(default_factory=dict)  # words before or after a heading, such as a unit
    words: Words | None = None
    of_phrases: bool = False  # a cell may hold its value among other words, as "slowed at the wrist" does
    single: str = ""  # the column must hold one value, and this says what to do if it holds several
    refused: str = ""  # the column could change the answer and cannot be used, and this says what to do
    unless_beside: str = ""  # the key of a column that makes a refused one harmless
    unless_constant: bool = False  # a refused column is harmless if every cell is the same
    may_hide: str = ""  # the key of a column whose words make an unused one an error
    unused: str = ""  # the column cannot change the answer, and this says why
    foreign: bool = False  # a row of headings with this column belongs to another kind of table
    written_beside: str = ""  # needlemg writes the column itself, and it is known only beside this heading


class Meaning(NamedTuple):
    """What a heading means: its column, and any number or qualifier in it, as in "MU 3 (ms)"."""

    column: Column
    number: int | None = None
    qualifier: str = ""
    weak: bool = False
    guessed: bool = False  # whether the heading matched only a wildcard


@dataclass(frozen=True)
class Vocabulary:
    """The columns, the values and the limits of one kind of table."""

    title: str  # such as "a table of grades"
    expected: str  # the headings that it needs, in words
    anchors: Sequence[str]  # the row of headings has one of these columns
    max_rows: int
    max_mib: int
    missing: frozenset[str]  # the `word_key` of each way to say that a cell has no value
    telling: frozenset[str]  # an unknown heading with one of these words could change the answer
    columns: Mapping[str, Column]
    _by_heading: Mapping[str, Sequence[Meaning]]

    @classmethod
    def load(cls, path: Path, borrowed: Sequence[Column] = ()) -> Self:
        """Read a vocabulary from a TOML file.

        `borrowed` adds columns of another vocabulary. A heading that both vocabularies have means this vocabulary's own
        column.
        """
        data = tomllib.loads(path.read_text("utf-8"))
        columns = {key: _column(key, entry, data) for key, entry in data["columns"].items()}
        columns |= {column.key: column for column in borrowed}
        by_heading: dict[str, list[Meaning]] = {}
        for column in columns.values():
            for spelling in dict.fromkeys((column.key, *column.headings, *column.weak_headings)):
                meaning = Meaning(column, weak=spelling in column.weak_headings, guessed="*" in spelling)
                by_heading.setdefault(spelling if "*" in spelling else "".join(tokens(spelling)), []).append(meaning)
        limits = data["title"], data["expected"], data["anchors"], data["max_rows"], data["max_mib"]
        missing = frozenset(map(word_key, ("", *data["missing"])))
        return cls(*limits, missing, frozenset(data.get("telling", ())), columns, by_heading)

    def words(self, key: str) -> Words:
        """Return the values of a column that has a list of them."""
        words = self.columns[key].words
        assert words
        return words

    def meanings(self, heading: str, beside: Sequence[str] = ()) -> list[Meaning]:
        """Return a heading's meanings: usually one, none if it is unknown, and several for a heading such as
        "Fibs/PSWs".

        `beside` is the whole row of headings.
        """
        if len(heading) > _MAX_HEADING_CHARACTERS or not heading:
            return []
        if meaning := self._meaning(heading, beside):
            return [meaning]
        parts = [self._meaning(part, beside) for part in _JOINED.split(heading)]
        known = [part for part in parts if part and (part.column.words or part.column.unused)]
        return known if len(known) == len(parts) > 1 else []

    def _meaning(self, heading: str, beside: Sequence[str]) -> Meaning | None:
        readings = list(self._readings(tokens(heading)))
        spelt = [(reading, self._by_heading.get(reading[0], ())) for reading in readings]
        for pattern in self._patterns:
            spelt += [(each, self._by_heading[pattern]) for each in readings if fnmatch.fnmatch(each[0], pattern)]
        for (_, number, qualifier), meanings in spelt:
            for column, _, _, weak, guessed in meanings:
                fits = column.numbered == (number is not None) and (not qualifier or qualifier in column.qualifiers)
                if fits and (not column.written_beside or column.written_beside in beside):
                    return Meaning(column, number, column.qualifiers.get(qualifier, ""), weak, guessed)
        return None

    def _readings(self, words: list[str]) -> Iterator[tuple[str, int | None, str]]:
        """Yield each way to part a heading's words into a name, a number and a qualifier."""
        cuts = [(words[:at], words[at:]) for at in range(1, len(words))]
        cuts += [(name, start) for start, name in cuts] + [(words, []), ([], words)]
        for name, rest in cuts:
            two_units = name[-1:] == ["s"]  # "time s ms" is not "times" in ms
            if rest and (two_units or "".join(rest) not in self._qualifiers):
                continue
            yield "".join(name), None, "".join(rest)
            if len(numbers := [word for word in name if word.isdecimal()]) == 1:
                yield "".join(word for word in name if word not in numbers), int(numbers[0]), "".join(rest)

    def is_qualifier(self, cell: str) -> bool:
        return "".join(tokens(cell)) in self._qualifiers

    @functools.cached_property
    def _qualifiers(self) -> set[str]:
        return {each for column in self.columns.values() for each in column.qualifiers}

    @functools.cached_property
    def _patterns(self) -> list[str]:
        return [spelling for spelling in self._by_heading if "*" in spelling]

    def near(self, heading: str) -> Column | None:
        """Return the column that a misspelt heading may have meant."""
        usable = {
            spelling: meanings[0].column
            for spelling, meanings in self._by_heading.items()
            if not (
                meanings[0].weak
                or meanings[0].guessed
                or meanings[0].column.unused
                or meanings[0].column.written_beside
            )
        }
        close = difflib.get_close_matches("".join(tokens(heading[:_MAX_HEADING_CHARACTERS])), usable, 1, _NEAR_SHARE)
        return usable[close[0]] if close else None


def _column(key: str, entry: Mapping[str, Any], data: Mapping[str, Any]) -> Column:
    """Build a column from its TOML entry, in which `words` and `qualifiers` name lists that several
    columns can share.
    """
    shared: dict[str, Any] = {}
    if name := entry.get("qualifiers"):
        lists = data["qualifiers"][name].items()
        shared["qualifiers"] = {"".join(tokens(each)): value for value, spellings in lists for each in spellings}
    if name := entry.get("words"):
        exact, nearest = data["words"][name], data.get("nearest", {}).get(name, {})
        shared["words"] = Words(
            tuple(exact),
            {word_key(each): value for value, spellings in exact.items() for each in (value, *spellings)},
            {word_key(each): value for value, spellings in nearest.items() for each in spellings},
        )
    return Column(key, **{**entry, **shared})
