"""Splits a cell that says several things, such as "Rt superficial peroneal SNAP", into known phrases."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from needlemg.formats.tables.vocabulary import Words, word_key

# Punctuation is passed over, but a sign such as ? or < may change the meaning.
_TOKEN = re.compile(r"[^\W\d_]+|\d+|[^\w\s.,:;/()\[\]'\u2019*\-–—]")
_MAX_TOKENS_OF_A_PHRASE = 7
_MAX_CHARACTERS = 200


class Phrase(NamedTuple):
    """A known phrase that was found in a cell: its meaning, and the text that was typed."""

    key: str  # the name of the list of words that has the phrase
    value: str
    near: bool  # whether the phrase only approximates its value
    typed: str


@dataclass(frozen=True)
class Phrases:
    known: list[Phrase]
    unknown: list[str]  # the words that are part of no phrase

    def of(self, key: str) -> list[Phrase]:
        return [each for each in self.known if each.key == key]

    def values(self, key: str) -> set[str]:
        return {each.value for each in self.of(key)}


def phrases_in(text: str, lists: Mapping[str, Words]) -> Phrases:
    """Return the known phrases and the unknown words of a text.

    The text is read from the left, and the longest phrase at each position is taken. A phrase whose value is empty is
    skipped.
    """
    if len(text) > _MAX_CHARACTERS:
        return Phrases([], [text])
    found = Phrases([], [])
    tokens = list(_TOKEN.finditer(text))
    while tokens:
        for length in range(min(len(tokens), _MAX_TOKENS_OF_A_PHRASE), 0, -1):
            spelling = word_key("".join(token[0] for token in tokens[:length]))
            if phrase := _phrase(spelling, text[tokens[0].start() : tokens[length - 1].end()], lists):
                if phrase.value:
                    found.known.append(phrase)
                break
        else:
            found.unknown.append(tokens[0][0])
        del tokens[:length]
    return found


def _phrase(spelling: str, typed: str, lists: Mapping[str, Words]) -> Phrase | None:
    for key, words in lists.items():
        if spelling in words.exact:
            return Phrase(key, words.exact[spelling], near=False, typed=typed)
        if spelling in words.nearest:
            return Phrase(key, words.nearest[spelling], near=True, typed=typed)
    return None
