"""The site of the lesion as the screen and the report show it: the ranks, the map, and a draft of a summary."""

from collections.abc import Sequence
from dataclasses import dataclass

from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.examination import Examination, capitalized
from needlemg.examination.suggestions import suggested
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.localization import Localization, listing, localize, named
from needlemg.lesion.scoring import EXPECTED_SHARE
from needlemg.lesion.sites import SITES

MOST_DESCRIBED = 5
MAP_KEY = "● abnormal; ○ normal; ◐ slight changes. A mark is in brackets where that root seldom affects the muscle."
_MARKS = {"normal": "○", "doubtful": "◐"}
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
    "No abnormality was found in the {}.": lambda each: each.look == "normal",
}


@dataclass(frozen=True)
class MapRow:
    muscle: str
    nerve: str
    abnormal: bool
    marks: list[str]  # under the roots


@dataclass(frozen=True)
class MuscleMap:
    roots: list[str]
    rows: list[MapRow]  # by side, from the highest root to the lowest


def table_of(examination: Examination) -> list[Sampled]:
    return [Sampled(each.name, each.side, each.grades, suggested(each)) for each in examination.muscles]


def section(examination: Examination) -> tuple[Localization, MuscleMap] | None:
    """For a report. One muscle has no pattern, so its report has no such section."""
    table = table_of(examination)
    return (localize(table), muscle_map(table)) if len({each.title for each in table if each.look}) > 1 else None


def muscle_map(table: Sequence[Sampled]) -> MuscleMap:
    muscles = [each for each in table if each.listed and each.look]
    roots = [name for name in SITES if any(each.path.roots.get(name, 0) >= EXPECTED_SHARE for each in muscles)]

    def height(muscle: Sampled) -> float:
        shares = [muscle.path.roots.get(root, 0) for root in roots]
        return sum(at * share for at, share in enumerate(shares)) / sum(shares) if any(shares) else -1

    rows = []
    for each in sorted(muscles, key=lambda each: (each.side, height(each))):
        mark, shares = _MARKS.get(each.look or "", "●"), (each.path.roots.get(root, 0) for root in roots)
        marks = [mark if share >= EXPECTED_SHARE else f"({mark})" if share else "" for share in shares]
        nerve = found.nerve if (found := identify(each.name)) else ""
        rows.append(MapRow(each.title, f"{mark} {nerve}", each.abnormal, marks))
    return MuscleMap([root.removesuffix(" root") for root in roots], rows)


def draft(table: Sequence[Sampled], found: Localization) -> str:
    """Of the examiner's own grades alone, since it may become their conclusion. `found` must be of those too."""
    graded = [each for each in table if each.look]
    sentences: list[str] = []
    before: list[Sampled] = []
    for sentence, has in _SIGNS.items():
        if own := list(filter(has, graded)):
            sentences.append(sentence.format(f"same muscle{'s' * (len(own) > 1)}" if own == before else named(own)))
            before = own
    if (leading := found.leading) and len(leading[0].explains) > 1:
        first = leading[0]
        focal = all(SITES[each.site].focal for each in first.parts)
        if len(leading) > 1:
            titles = listing([each.title for each in leading[:4]] + ["others"] * (len(leading) > 4), "and")
            sentences.append(f"The muscles sampled do not distinguish between these sites: {titles}.")
        else:
            sentences.append(f"The pattern is consistent with {'a lesion of the ' * focal}{first.title}.")
        sentences += [f"The changes are {first.course}."] * bool(first.course)
    return " ".join(map(capitalized, sentences))
