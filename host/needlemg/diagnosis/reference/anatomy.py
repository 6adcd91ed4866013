"""List the muscles that examiners sample, and recognise the many ways in which their names are written."""

import csv
import difflib
import functools
import re
from dataclasses import dataclass
from pathlib import Path

_UNLIKE_A_LIMB = ("trunk", "head and neck")
_SPELLINGS = {
    "interosseus": "interosseous",
    "dorsalis": "dorsal",
    "peroneus": "fibularis",
    "peroneal": "fibular",
    "paraspinals": "paraspinal",
}
_NUMBERS = {
    word: str(number)
    for number, words in enumerate(("first 1st i", "second 2nd ii", "third 3rd iii", "fourth 4th iv", "fifth 5th v"), 1)
    for word in words.split()
}
_SYNONYMS = _SPELLINGS | _NUMBERS | {"foot": "pedis", "hand": "manus", "caput": "head"}
_IDLE_WORDS = {"m", "muscle", "musculus", "left", "right", "the", "of", "half", "digit", "digits", "to", "and"}
_PARTS = {"long", "short", "head", "anterior", "middle", "posterior", "medial", "lateral", "upper", "lower"}
_LATIN = {"long": "longus", "short": "brevis"}
# Endings of the Latin genitive, which names the body part that a muscle belongs to.
_GENITIVES = ("ae", "oris", "uris", "orum")
# In a muscle's other names, these words mean a part or a neighbour that shares its nerve and roots.
_NEIGHBOURS = {"medialis", "lateralis", "major", "minor", "longus", "brevis", "s", "multifidus", "hamstrings"}
# Words that only say where a muscle lies, with the regions that each allows.
_PLACES = {
    **dict.fromkeys(("manus", "arm", "forearm", "shoulder"), ("shoulder", "arm", "hand")),
    **dict.fromkeys(("pedis", "leg", "thigh", "calf", "hip"), ("hip and thigh", "leg and foot")),
}
# Beside a muscle's name, these words and the roots from L1 to S5 tell the foot's muscle from its namesake in the hand.
_OF_THE_LEG = {"pedis", "ped", "toe", "toes", "leg", "le", "plantar", "tibial", "sciatic", "fibular", "femoral"}
_LEG_ROOT = re.compile(r"[ls]\d")
_LEVEL = re.compile(r"([ctls])\d+")
_NEAR_SHARE = 0.6
_MAX_NEAR_NAMES = 5


@dataclass(frozen=True)
class Anatomy:
    """One listed muscle, with its region of the body, its nerve and its roots."""

    name: str
    region: str
    nerve: str
    roots: str  # the usual roots; textbooks differ by a segment
    other_names: tuple[str, ...]
    part_of: str  # the whole muscle, if this is a head, a half or a level that a lesion can affect alone

    @property
    def of_a_limb(self) -> bool:
        return self.region not in _UNLIKE_A_LIMB

    @property
    def of_the_arm(self) -> bool:
        return self.region in _PLACES["arm"]

    @property
    def of_the_leg(self) -> bool:
        return self.region in _PLACES["leg"]

    @property
    def innervation(self) -> str:
        return f"{self.nerve}, {self.roots}"

    @property
    def search_words(self) -> list[str]:
        """The words of the muscle's names, nerve and roots, in every spelling."""
        words = " ".join([self.name, *self.other_names, self.nerve, self.roots]).lower().split()
        return list(dict.fromkeys([*words, *(other for other, usual in _SPELLINGS.items() if usual in words)]))


def _words(name: str) -> frozenset[str]:
    found = re.findall(r"\b[ctls]\d+|\d(?:st|nd|rd|th)\b|[^\W\d_]+|\d+", name.lower())
    return frozenset(_SYNONYMS.get(word, word) for word in found) - _IDLE_WORDS


def rows_of(path: Path) -> list[dict[str, str]]:
    """Return the rows of one of the anatomy's CSV files, which may have been saved by a spreadsheet."""
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def rows() -> list[dict[str, str]]:
    """Return the rows of muscles.csv, whose columns are explained in docs/explanation/lesion.md."""
    return rows_of(Path(__file__).with_name("muscles.csv"))


def _anatomy(row: dict[str, str]) -> Anatomy:
    others = tuple(filter(None, row["other names"].split(";")))
    return Anatomy(row["name"], row["region"], row["nerve"], row["roots"], others, row["part of"])


MUSCLES = tuple(map(_anatomy, rows()))
_BY_WORDS = {_words(name): each for each in MUSCLES for name in (each.name, *each.other_names)}
_VOCABULARY = frozenset().union(*_BY_WORDS, _PLACES)


@functools.lru_cache(maxsize=1024)
def identify(name: str) -> Anatomy | None:
    """Return the listed muscle that a name means, or None.

    "Left biceps (long head)" is the biceps brachii. "Biceps femoris" and "biceps (thigh)" are not.
    """
    if found := _look_up(_words(name)):
        return found
    plain, _, bracketed = name.partition("(")
    found, remark = _look_up(_words(plain)), _words(bracketed)
    if not found:  # a number may be a site's or a recording's, except among the interossei
        unnumbered = re.sub(r"(?<![^\W_])\d+|(?<=[a-z]{2})\d+", "", name)
        return identify(unnumbered) if unnumbered != name and "interosseous" not in _words(name) else None
    if found.of_the_arm and names_the_leg(bracketed):
        return namesake_in_the_foot(found)
    # Text in brackets is ignored only if it names the same muscle or its nerve, or has no word of anatomy.
    anatomical = (word for word in remark if word.isalpha() and (word in _VOCABULARY or word.endswith(_GENITIVES)))
    telling = set(anatomical) - _PARTS - _words(found.nerve)
    if "paraspinal" in found.name and (levels := frozenset(filter(_LEVEL.fullmatch, remark))):
        return _look_up(levels | {"paraspinal"})
    return found if not telling or _look_up(remark) is found else None


def names_the_leg(remark: str) -> bool:
    """Say whether a remark names the leg or the foot, or one of their nerves or roots."""
    words = _words(remark)
    return bool(words & _OF_THE_LEG) or {"lower", "limb"} <= words or any(map(_LEG_ROOT.fullmatch, words))


def namesake_in_the_foot(muscle: Anatomy) -> Anatomy | None:
    return _BY_WORDS.get(_words(muscle.name) | {"pedis"})


def is_listed(name: str) -> bool:
    """Say whether the name is one of a muscle's listed names, so that nothing in it had to be interpreted."""
    return _words(name) in _BY_WORDS


def _look_up(words: frozenset[str]) -> Anatomy | None:
    """Return the muscle that these words name, or None. Readings that keep more of the words are tried first."""
    levels = frozenset(level[1] if (level := _LEVEL.fullmatch(word)) else word for word in words)
    places = words & _PLACES.keys()
    for kept in (words, words - {"l", "r"}, words - places, words - places - {"l", "r"}, levels, levels - {"r"}):
        latin = frozenset(_LATIN.get(word, word) for word in kept)
        for reading in (kept, kept | {"head"}, latin, kept - _PARTS):
            found = _BY_WORDS.get(reading)
            if found and all(found.region in _PLACES[place] for place in places):
                return found
    return None


@functools.lru_cache(maxsize=1024)
def near_names(name: str) -> list[str]:
    """Return the names of a few listed muscles that an unrecognised name may have meant."""
    spelt = {each: muscle.name for muscle in MUSCLES for each in (muscle.name, *muscle.other_names)}
    close = [spelt[each] for each in difflib.get_close_matches(name.lower(), spelt, 3, _NEAR_SHARE)]
    sharing = [each.name for each in MUSCLES if _words(name.partition("(")[0]) - _PARTS <= _words(each.name)]
    if len(sharing) > _MAX_NEAR_NAMES:  # a word that so many share says nothing of which was meant
        sharing = []
    return list(dict.fromkeys(sharing + close))[:_MAX_NEAR_NAMES]


@functools.lru_cache(maxsize=1024)
def one_spelling(name: str) -> str:
    """Return a spelling by which to compare names, so that "biceps" and "Biceps brachii" are equal.

    Different heads or levels of a muscle get different spellings, unlike in `standard_name`.
    """
    listed = None if re.search(r"\d", name) else _BY_WORDS.get(_words(name))
    parts = sorted(_words(name) & (_PARTS | _NEIGHBOURS) - _words(listed.name)) if listed else []
    return " ".join([listed.name, *parts]) if listed else " ".join(name.casefold().split())


def sides_named(name: str) -> set[str]:
    """Return the sides that a muscle's name itself mentions, as "left deltoid" does."""
    return set(re.findall(r"\b(?:left|right)\b", name.casefold()))


def standard_name(name: str) -> str:
    """Return the one name that stands for all the names and parts of a muscle.

    An unlisted muscle keeps its given name, without the side or a remark in brackets.
    """
    if found := identify(name):
        return found.part_of or found.name
    plain = name.split("(")[0]
    kept = name if not plain or identify(plain) else plain  # "triceps (surae)" must not become the arm's
    return " ".join(word for word in kept.lower().split() if word not in ("left", "right"))
