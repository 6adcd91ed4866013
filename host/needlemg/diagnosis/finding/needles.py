"""Compare the needles that a muscle was recorded with to the needle that a model was trained on."""

import re
from collections.abc import Sequence

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.reference.choice import Norms

_SPELLINGS = {  # patterns, in which a space stands for a hyphen, a space or nothing
    "concentric": "cne|co axial|con centric",
    "monopolar": "(mono|uni) polar",
    "fibre": "sf emg|(single )?fib(re|er)",
    "macro": "macro emg",
    "wire": "(fine|hook) wire",
}
_IDLE_WORDS = {"needle", "electrode", "mm"}
# The kinds of electrode, by the word that names each. They record from different volumes of muscle, so their potentials
# cannot be compared.
_KINDS = {
    "concentric": "a concentric needle",
    "monopolar": "a monopolar needle",
    "fibre": "a single-fibre needle",
    "macro": "a macro needle",
    "wire": "a wire electrode",
    "surface": "a surface electrode",
}


def other_needles(trained: str | None, analyses: Sequence[Analysis], given: str | None) -> list[str]:
    """Return one spelling of each needle that the user or a recording names, and that is not the `trained` one."""
    named = sorted({each for each in (given, *(one.notes.get("electrode") for one in analyses)) if each})
    distinct = {_telling_words(each): each for each in named}
    return [name for words, name in distinct.items() if trained and not words <= _telling_words(trained)]


def norms_for_needles(norms: Norms, trained: str | None, used: Sequence[str]) -> Norms:
    """Return `norms`, or empty norms if a needle is of another kind than the `trained` needle.

    A laboratory's own normal values are always kept.
    """
    known = _kind(trained or "")
    other = next((kind for kind in map(_kind, used) if kind not in ("", known)), "")
    if not known or not other or norms.source in ("laboratory", "none"):
        return norms
    words = f"The muscle was recorded with {other}, and the model knows the potentials of {known} only."
    return Norms("none", words, norms.muscle)


def _kind(name: str) -> str:
    """Return the first kind of electrode in the name, since a reference electrode may follow, or "" if
    there is none.
    """
    return next((_KINDS[word] for word in _words(name) if word in _KINDS), "")


def _telling_words(name: str) -> frozenset[str]:
    """Return the words before any bracket, and the word for the kind of needle wherever that stands."""
    kinds = [word for word in _words(name) if word in _KINDS]
    return frozenset([*_words(name.split("(")[0]), *kinds[:1]])


def _words(name: str) -> list[str]:
    text = " ".join(re.findall(r"[^\W\d_]+", name.lower()))
    for word, spellings in _SPELLINGS.items():
        text = re.sub(rf"\b({spellings.replace(' ', ' ?')})\b", word, text)
    return [word for word in text.split() if word not in _IDLE_WORDS]
