"""Expand the muscle names that clinical machines shorten, such as "FlexCarRad", "Abd Poll Brev" and "Gastroc (Med)"."""

import re
from collections.abc import Iterator, Sequence

from needlemg.diagnosis.reference.anatomy import MUSCLES, identify

_WORD = re.compile(r"[CTLS]\d+|\d(?:st|nd|rd|th)|[A-Z]{2,}(?![a-z])|[^\W\d_][^\W\dA-Z_]*|\d+")
_MIN_LETTERS = 3  # the fewest letters in a name's longest word; fewer would fit too many muscles
_SPELT_OUT = {
    "1st": "first",
    "1": "first",
    "i": "first",
    "psp": "paraspinal",
    "ps": "paraspinal",
    "paraspinals": "paraspinal",
    "sh": "short",
    "lh": "long",
    "hd": "head",
    "high": "upper",
    "foot": "pedis",
    "hand": "manus",
}
# "PT" is left out, since it is the pronator teres in the arm and the posterior tibial in the leg.
_INITIALS = {
    "mg": "gastrocnemius medialis",
    "lg": "gastrocnemius lateralis",
    "tp": "tibialis posterior",
    "br": "brachioradialis",
    "rf": "rectus femoris",
    "bfsh": "biceps femoris, short head",
    "shbf": "biceps femoris, short head",
    "bflh": "biceps femoris, long head",
}
_OLDER_NAMES = {"fibularis": "peroneus", "interosseous": "interosseus", "dorsal": "dorsalis"}
_PARTS = ("upper", "middle", "lower", "medial", "lateral", "anterior", "posterior", "long", "short")
_NAMES = [name.replace(",", "").split() for muscle in MUSCLES for name in (muscle.name, *muscle.other_names)]


def in_full(name: str) -> str | None:
    """Return the listed name that an abbreviation stands for, or None unless exactly one muscle fits.

    Each word of the listed name must begin with one of the given words, which may come in any order. A word that is
    left over must name a part of the muscle, such as "Mid".
    """
    words = [_SPELT_OUT.get(word.lower(), word.lower()) for word in _WORD.findall(name)]
    words = [word for word in words if word not in ("head", "muscle")]
    if "".join(words) in _INITIALS:
        return _INITIALS["".join(words)]
    if "paraspinal" in words and identify(spelt := " ".join(words)):  # a paraspinal muscle at any level of the spine
        return spelt
    if len(words) > 5 or max(map(len, words), default=0) < _MIN_LETTERS:
        return None
    readings = [
        (len(parts), " ".join([*listed, *parts]))
        for listed in _NAMES
        for typed in (words, ["".join(words)])  # "BrachioRad" is one word
        for parts in _parts_left_over(typed, [word.lower() for word in listed if word != "head"])
    ]
    fewest = min((count for count, _ in readings), default=0)
    names = [full for count, full in readings if count == fewest]
    return names[0] if len(muscles := set(map(identify, names))) == 1 and None not in muscles else None


def _parts_left_over(typed: Sequence[str], listed: Sequence[str]) -> Iterator[list[str]]:
    """For each way to match every listed word to a typed prefix, yield the parts that the other typed words name."""
    if not listed:
        parts = [next((part for part in _PARTS if part.startswith(word)), "") for word in typed]
        if all(parts):
            yield parts
        return
    for at, word in enumerate(typed):
        if listed[0].startswith(word) or _OLDER_NAMES.get(listed[0], "").startswith(word):
            yield from _parts_left_over([*typed[:at], *typed[at + 1 :]], listed[1:])
