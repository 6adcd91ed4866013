"""A summary of the examiner's grades in sentences, which the examiner may make their conclusion."""

from collections.abc import Sequence

from needlemg.examination.graded import GradedMuscle
from needlemg.examination.sentences import capitalized, listing
from needlemg.lesion.evidence import Sampled, sampled
from needlemg.lesion.localization import MOST_TIED, Localization, named
from needlemg.lesion.locations import LOCATIONS

_SIGNS = {
    "Fibrillations or positive sharp waves were seen in the {}.": lambda each: each.active,
    "Fasciculations were seen in the {}.": lambda each: each.fasciculating,
    "Motor unit potentials were large or long in the {}.": lambda each: each.large,
    "Motor unit potentials were small or short in the {}.": lambda each: each.small,
    "Polyphasia was increased in the {}.": lambda each: "increased" in each.used.get("polyphasia", ""),
    "Recruitment was reduced in the {}.": lambda each: "reduced" in each.used.get("recruitment", ""),
    "Recruitment was early in the {}.": lambda each: each.used.get("recruitment") == "early",
    "Insertional activity was increased in the {}.": lambda each: each.used.get("insertional") == "increased",
    "Myotonic discharges were seen in the {}.": lambda each: "myotonic" in each.used.get("other_discharges", ""),
    "Myokymic discharges were seen in the {}.": lambda each: "myokymic" in each.used.get("other_discharges", ""),
    "Complex repetitive discharges were seen in the {}.": lambda each: (
        "complex" in each.used.get("other_discharges", "")
    ),
    "No abnormality was found in the {}.": lambda each: each.interpretation == "normal",
}

_TIED = "The muscles sampled do not distinguish between these sites: {}."
_CAUSE = "The pattern is consistent with {}."
_COURSE = "The changes are {}."
# By these, an earlier draft's sentences are known in a conclusion.
OPENINGS = tuple(each.partition("{}")[0] for each in (*_SIGNS, _TIED, _CAUSE, _COURSE))


def draft(table: Sequence[GradedMuscle], found: Localization) -> str:
    """Of the examiner's own grades alone, since it may become their conclusion. `found` must be of those too."""
    graded = [each for each in sampled(table) if each.interpretation]
    sentences: list[str] = []
    before: list[Sampled] = []
    for sentence, has in _SIGNS.items():
        if own := list(filter(has, graded)):
            same = "same muscles" if len(own) > 1 else "same muscle"
            sentences.append(sentence.format(same if own == before else named(own)))
            before = own
    if (leading := found.leading) and len(leading[0].explains) > 1:
        first = leading[0]
        focal = all(LOCATIONS[each.site].focal for each in first.parts)
        if len(leading) > 1:
            titles = [each.title for each in leading[:MOST_TIED]]
            if leading[MOST_TIED:]:
                titles.append("others")
            sentences.append(_TIED.format(listing(titles)))
        else:
            cause = f"a lesion of the {first.title}" if focal else first.title
            sentences.append(_CAUSE.format(cause))
        if first.course:
            sentences.append(_COURSE.format(first.course))
    return " ".join(map(capitalized, sentences))
