"""The ranked lesions of a table, with their reasons in words."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from needlemg.examination.graded import GradedMuscle
from needlemg.examination.sentences import listing
from needlemg.lesion import regions, scoring
from needlemg.lesion.evidence import Sampled, sampled
from needlemg.lesion.locations import PATHS, MusclePath
from needlemg.lesion.scoring import EXPECTED_SHARE, Lesion, Scored

LIMITS = (
    "These are ranks from anatomy, and no diagnosis. They were checked on few published cases, and by no clinician."
)
MOST_TIED = 4  # lesions that one sentence names
_WIDESPREAD = "widespread neurogenic disease"
_RUNNERS_UP, _ADVISED = 3, 3
_PARTING_SHARE = 0.3  # a muscle parts two lesions if they affect it with chances this far apart
_MIN_MUSCLES = 2  # abnormal ones, below which any location is a guess


@dataclass(frozen=True)
class LesionPart:
    site: str  # the name of its location; `site` is the released JSON key
    side: str


@dataclass(frozen=True)
class Ranked:
    rank: int  # shared by those that are tied
    site: str  # the location, under its released JSON key; two are joined by "and"
    side: str  # left, right or both; empty if the table gives none
    parts: list[LesionPart]
    title: str
    course: str  # active, chronic, "active and chronic", or empty
    explains: list[str]
    against: list[str]  # normal where it should be abnormal, or abnormal out of its reach
    words: str


@dataclass(frozen=True)
class Advice:
    muscle: str
    side: str
    reason: str


@dataclass(frozen=True)
class Localization:
    headline: str
    lesions: list[Ranked]
    next_muscles: list[Advice]
    notes: list[str]
    regions: list[str]  # that would count under Gold Coast

    @property
    def leading(self) -> list[Ranked]:
        return [each for each in self.lesions if each.rank == 1]

    def to_json(self) -> dict[str, Any]:
        return {"format": 1, **dataclasses.asdict(self)}


def localize(graded: Sequence[GradedMuscle]) -> Localization:
    table = sampled(graded)
    muscles = _each_once([each for each in table if each.listed and each.interpretation])
    notes = list(_about_the_table(table, muscles))
    abnormal = [each for each in muscles if each.abnormal]
    if not abnormal:
        headline = "No graded muscle is clearly abnormal, so there is no lesion to place."
        return Localization(headline, [], [], [*notes, *_not_sampled(muscles)], [])
    ranking = scoring.ranked(muscles)
    advised = scoring.most_telling(ranking, muscles)[:_ADVISED]
    advice = [Advice(path.name, side, _reason(path, side, ranking)) for path, side in advised]
    if not _explained(ranking[0].lesion, muscles):
        headline = f"No site fits the {named(abnormal)} beside the rest of the table."
        return Localization(headline, [], advice, [*notes, *_not_sampled(muscles)], [])
    ranks = _ranks(ranking, muscles)
    lesions = [_described(rank, each.lesion, muscles) for rank, each in ranks]
    leaders = [each.lesion for rank, each in ranks if rank == 1]
    involved = regions.involved(muscles)
    if [_title(each) for each in leaders] == [_WIDESPREAD]:  # what is left to learn is how far it has spread
        advice = [
            Advice(path.name, side, f"It would show whether the {regions.region_of(path)} region is involved.")
            for path, side in regions.to_complete(muscles, scoring.unsampled(muscles))
        ] or advice
    notes = [*_about_the_leaders(leaders, muscles), *_about_the_regions(leaders, involved, muscles), *notes]
    headline = _headline([each for each in lesions if each.rank == 1], len(abnormal))
    return Localization(headline, lesions, advice, notes, involved)


def named(muscles: Sequence[Sampled]) -> str:
    """Such as "right deltoid and triceps, and the left deltoid"."""
    sides = dict.fromkeys(each.side for each in muscles)
    lists = (f"{side} {listing([each.name for each in muscles if each.side == side])}".strip() for side in sides)
    return ", and the ".join(lists)


def _each_once(muscles: Sequence[Sampled]) -> list[Sampled]:
    """Two parts of one muscle are one witness. The abnormal one speaks."""
    chosen: dict[tuple[str, str], Sampled] = {}
    for each in muscles:
        if (key := (each.path.name, each.side)) not in chosen or each.abnormal > chosen[key].abnormal:
            chosen[key] = each
    return list(chosen.values())


def _ranks(ranking: Sequence[Scored], muscles: Sequence[Sampled]) -> list[tuple[int, Scored]]:
    """All that lead or tie, and then a few more. One that explains nothing is left out."""
    tied = [each for each in ranking if each.ties_with(ranking[0]) and _explained(each.lesion, muscles)]
    untied = (each for each in ranking if each not in tied and _explained(each.lesion, muscles))
    others = itertools.islice(untied, _RUNNERS_UP)
    ranks, leader = [(1, each) for each in tied], None
    for each in others:
        if not (leader and each.ties_with(leader[1])):
            leader = len(ranks) + 1, each
        ranks.append((leader[0], each))
    return ranks


def _title(lesion: Lesion) -> str:
    names = [location.name for location, _ in lesion.parts]
    if len(names) > len(set(names)):
        return f"{names[0]}, on both sides"
    return " with ".join(f"{side} {location.name}".strip() for location, side in lesion.parts) or "no lesion"


def _explained(lesion: Lesion, muscles: Sequence[Sampled]) -> list[Sampled]:
    kinds = {"neurogenic": False, "myopathic": True}
    abnormal = (each for each in muscles if each.abnormal)
    return [
        each
        for each in abnormal
        if lesion.share(each.path, each.side, myopathic=kinds.get(each.interpretation or "")) > 0
    ]


def _described(rank: int, lesion: Lesion, muscles: Sequence[Sampled]) -> Ranked:
    explained = _explained(lesion, muscles)
    beyond = [each for each in muscles if each.abnormal and each not in explained]
    spared = [
        each
        for each in muscles
        if each.interpretation == "normal" and lesion.share(each.path, each.side) >= EXPECTED_SHARE
    ]
    signs = {"active": any(each.active for each in explained), "chronic": any(each.chronic for each in explained)}
    sentences = {
        "It explains the {}.": explained,
        "It does not explain the {}.": beyond,
        "It often affects the {}, found normal.": spared,
    }
    parts = [LesionPart(location.name, side if location.focal else "both") for location, side in lesion.parts]
    sides = {each.side for each in parts}
    return Ranked(
        rank=rank,
        site=" and ".join(dict.fromkeys(each.site for each in parts)),
        side=sides.pop() if len(sides) == 1 else "both",
        parts=parts,
        title=_title(lesion),
        course=" and ".join(name for name, seen in signs.items() if seen),
        explains=[each.title for each in explained],
        against=[each.title for each in (*beyond, *spared)],
        words=" ".join(sentence.format(named(own)) for sentence, own in sentences.items() if own),
    )


def _headline(leading: Sequence[Ranked], abnormal_muscles: int) -> str:
    course = f" The changes are {leading[0].course}." if leading[0].course else ""
    if len(leading[0].explains) < _MIN_MUSCLES <= abnormal_muscles:
        return f"The best fit explains only one of the {abnormal_muscles} abnormal muscles, so no lesion is placed."
    if len(leading[0].explains) < _MIN_MUSCLES:
        return f"One abnormal muscle, the {leading[0].explains[0]}, cannot place a lesion."
    if len(leading) == 1:
        return f"Best fit: {leading[0].title}.{course}"
    titles = [each.title for each in leading[:MOST_TIED]]
    if others := leading[MOST_TIED:]:
        titles.append(f"{len(others)} more")
    return f"Tied, on the muscles sampled: {listing(titles)}.{course}"


def _reason(path: MusclePath, side: str, ranking: Sequence[Scored]) -> str:
    """It sets the leader against the likeliest rival that the muscle would part it from."""
    leader, *others = (each.lesion for each in ranking)
    share = leader.share(path, side)
    if not (rival := next((each for each in others if abs(each.share(path, side) - share) >= _PARTING_SHARE), None)):
        return "Its units would show whether nerve or muscle is at fault."
    affecting, sparing = sorted((leader, rival), key=lambda each: -each.share(path, side))
    return f"If abnormal, it favours {_title(affecting)}. If normal, {_title(sparing)}."


def _about_the_leaders(leaders: Sequence[Lesion], muscles: Sequence[Sampled]) -> Iterator[str]:
    first, *others = leaders
    explained, left = _explained(first, muscles), scoring.unsampled(muscles)
    if [location.kind for location, _ in first.parts] == ["root"] and len({each.path.nerve for each in explained}) < 2:
        all_explained = len(explained) == sum(each.abnormal for each in muscles)
        which = "The abnormal muscles" if all_explained else f"The muscles that {_title(first)} explains"
        yield f"{which} share one nerve. A radiculopathy needs two that differ in nerve."
    if hidden := [
        _title(other)
        for other in others
        if all(abs(first.share(*each) - other.share(*each)) < _PARTING_SHARE for each in left)
    ]:
        yield f"No further muscle would tell {_title(first)} from {listing(hidden, 'or')}. Only nerve conduction could."
    if {"root", "plexus"} <= {location.kind for each in leaders for location, _ in each.parts}:
        yield "Needle EMG often cannot tell a root from the plexus. Sensory nerve conduction can: a root spares it."


def _about_the_regions(leaders: Sequence[Lesion], involved: Sequence[str], muscles: Sequence[Sampled]) -> Iterator[str]:
    if any(location.name == _WIDESPREAD for each in leaders for location, _ in each.parts):
        which = f": {listing(involved)}" if involved else ""
        missing = f" Not sampled: {listing(left)}." if (left := regions.not_sampled(muscles)) else ""
        yield (
            f"Of Gold Coast's four regions, {len(involved)} would count{which}.{missing} No table can diagnose motor "
            "neuron disease, which needs progression, and other causes to be excluded."
        )


def _about_the_table(table: Sequence[Sampled], muscles: Sequence[Sampled]) -> Iterator[str]:
    remarks = {
        "This leans on the software's suggested grades for the {}.": [
            each.title for each in muscles if each.leans_on_suggestions
        ],
        "The changes in the {} are too slight to count for much.": [
            each.title for each in muscles if each.interpretation == "doubtful"
        ],
        "Left out, since the anatomy does not list them: {}.": [
            each.title for each in table if each.interpretation and not each.listed
        ],
    }
    yield from (sentence.format(listing(names)) for sentence, names in remarks.items() if names)
    myopathic, neurogenic = (
        [each for each in muscles if each.interpretation == kind] for kind in ("myopathic", "neurogenic")
    )
    if myopathic and neurogenic:
        yield (
            f"The changes are myopathic in the {named(myopathic)}, and neurogenic in the {named(neurogenic)}. "
            "A lesion of nerve does not explain myopathic changes, nor a myopathy neurogenic ones."
        )


def _not_sampled(muscles: Sequence[Sampled]) -> Iterator[str]:
    """A root counts as sampled by any muscle of a limb that it often affects."""
    if missing := regions.not_sampled(muscles):
        yield f"No muscle was sampled in these regions: {listing(missing)}."
    limbs = {"arm": ("girdle", "upper arm", "forearm", "hand"), "leg": ("thigh", "leg", "foot")}
    for side in dict.fromkeys(each.side for each in muscles):
        for limb, segments in limbs.items():
            own = [each.path for each in muscles if each.side == side and each.path.segment in segments]
            usual = (path for path in PATHS.values() if path.segment in segments and path.ease == 1)
            roots = {root for path in usual for root, share in path.roots.items() if share > 0.5}
            left = sorted(root for root in roots if all(path.roots.get(root, 0) < EXPECTED_SHARE for path in own))
            if own and left:
                names = listing([root.removesuffix(" root") for root in left], "or")
                yield f"No muscle of {names} was sampled in the {f'{side} {limb}'.strip()}."
    if len(sides := {each.side for each in muscles} - {""}) == 1:
        yield f"Only the {sides.pop()} side was sampled."
    if muscles and not any("paraspinal" in each.path.name for each in muscles):
        yield "No paraspinal muscle was sampled."
