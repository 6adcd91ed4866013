"""Simulates an examiner, and scores the answer that the examination leads to.

The examiner begins with a fixed list of muscles for each limb that has symptoms, and then follows needlemg's advice.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

from bench.lesions.patients import Patient
from needlemg.examination.conduction import ConductionResult, FibreKind
from needlemg.lesion import advice, regions
from needlemg.lesion.answers import Answer
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.findings import Examined
from needlemg.lesion.naming import CAUDA_EQUINA, is_enough, side_of
from needlemg.lesion.paths import MUSCLES
from needlemg.lesion.ranking import Ranking
from needlemg.screens.bedside.protocols import SHIPPED

MOST_NEEDLES, MORE_FOR_EACH_OTHER_LIMB, MOST_STUDIES = 16, 6, 10
_SCREEN = 8  # the number of a limb's muscles after which the examiner gives up looking for an abnormal one
_REGIONS = {limb: region for region, limb in regions.LIMB_OF.items()}
_FIXED = {
    "arm": (
        *SHIPPED["Cervical radiculopathy"],
        *("flexor digitorum profundus, ulnar half", "infraspinatus", "brachioradialis", "flexor pollicis longus"),
        *("abductor digiti minimi", "tibialis anterior", "vastus lateralis", "trapezius"),
    ),
    "leg": (
        *SHIPPED["Lumbosacral radiculopathy"],
        *("adductor longus", "fibularis longus", "iliopsoas", "gluteus maximus"),
        *("first dorsal interosseous", "deltoid", "abductor hallucis", "extensor hallucis longus", "biceps brachii"),
    ),
}
_FIRST_STUDIES: dict[str, tuple[tuple[str, FibreKind], ...]] = {
    "arm": (("median", "sensory"), ("ulnar", "motor")),
    "leg": (("sural", "sensory"), ("fibular", "motor")),
}


def by_a_fixed_list(patient: Patient) -> Examined:
    """Sample every muscle of the fixed list in the first limb, and the start of the list in each other limb."""
    counts = [MOST_NEEDLES, *[MORE_FOR_EACH_OTHER_LIMB] * len(patient.limbs)]
    names = [
        (name, side)
        for (limb, side), count in zip(patient.limbs, counts, strict=False)
        for name in _FIXED[limb][:count]
    ]
    return Examined([patient.muscle(*each) for each in dict.fromkeys(names)])


def exhaustively(patient: Patient) -> Examined:
    """Sample every muscle that could be advised in the limb and its paraspinals, which no patient would bear."""
    (limb, side), *_ = patient.limbs
    own = (path for path in MUSCLES.values() if path.ease and regions.region_of(path) == _REGIONS[limb])
    return Examined([patient.muscle(path.name, side) for path in own])


def by_needle(patient: Patient) -> Examined:
    """Examine a patient by following the advice, without conduction studies."""
    return _by_advice(patient, Examined(_weak_muscles(patient)), most_studies=0)


def with_conduction(patient: Patient) -> Examined:
    """Examine a patient by following the advice, beginning with two conduction studies in each limb with symptoms."""
    first = [patient.study(nerve, side, kind) for limb, side in patient.limbs for nerve, kind in _FIRST_STUDIES[limb]]
    return _by_advice(patient, Examined(_weak_muscles(patient), first), MOST_STUDIES)


def _weak_muscles(patient: Patient) -> list[Sampled]:
    """Sample one muscle of each damaged nerve, if several nerves are damaged.

    The weakness of those muscles is the reason that such a patient is examined.
    """
    nerves = [part for part in patient.parts if part.location.kind == "nerve"]
    chance = random.Random(patient.seed)
    own = (
        [path.name for path in MUSCLES.values() if path.ease and path.shares.get(part.location, 0) >= 0.5]
        for part in nerves
    )
    weak = dict.fromkeys((chance.choice(names), part.side) for names, part in zip(own, nerves, strict=True))
    return [patient.muscle(*each) for each in weak] if len(nerves) > 1 and patient.shows_weak_muscles else []


def _by_advice(patient: Patient, examined: Examined, most_studies: int) -> Examined:
    most_needles = MOST_NEEDLES + MORE_FOR_EACH_OTHER_LIMB * (len(patient.limbs) - 1)
    while True:
        room = {
            Sampled: len(examined.muscles) < most_needles,
            ConductionResult: len(examined.conduction) < most_studies,
        }
        if not (test := next((each for each in _wanted(patient, examined) if room[type(each)]), None)):
            return examined
        examined = examined.adding(
            patient.muscle(test.name, test.side)
            if isinstance(test, Sampled)
            else patient.study(test.nerve, test.side, test.kind)
        )


def _wanted(patient: Patient, examined: Examined) -> Iterator[advice.Result]:
    """Yield what the examiner would do next, the first choice first."""
    taken = {(each.name, each.side) for each in examined.muscles}

    def listed(limb: str, side: str, count: int) -> Iterator[Sampled]:
        return (Sampled(name, side, {}) for name in _FIXED[limb][:count] if (name, side) not in taken)

    found = {(regions.region_of(each.path), each.side) for each in examined.abnormal}
    for limb, side in patient.limbs:
        if (_REGIONS[limb], side) not in found:
            yield from listed(limb, side, _SCREEN)
    ranking = Ranking(examined) if examined.abnormal else None
    if ranking:
        yield from (each.normal for each in advice.advised(ranking))
    if not (ranking and ranking.is_placed and is_enough(ranking.leading[0].explains)):
        yield from listed(*patient.limbs[0], MOST_NEEDLES)


@dataclass(frozen=True)
class Outcome:
    """How the ranking of locations compared with one patient's true lesion, and how many tests it took."""

    is_first: bool
    leads_or_ties: bool
    leads_alone: bool
    a_wrong_one_leads_alone: bool
    a_part_leads_alone: bool  # a part of the true lesion leads alone, which also counts as wrong
    margin: float  # how many times the first answer outscores the second
    called_widespread: bool  # widespread disease is the first answer, alone or tied
    needles: int
    studies: int


def outcome(patient: Patient, examined: Examined) -> Outcome:
    ranking = Ranking(examined) if examined.abnormal else None
    leading = ranking.leading if ranking and ranking.is_placed else []
    right, alone = any(is_right(each, patient) for each in leading), len(leading) == 1
    return Outcome(
        is_first=bool(leading) and is_right(leading[0], patient),
        leads_or_ties=right,
        leads_alone=right and alone,
        a_wrong_one_leads_alone=alone and not right,
        a_part_leads_alone=alone and not right and set(leading[0].named.parts) < set(patient.parts),
        margin=_margin(ranking) if ranking and leading else 0,
        called_widespread=bool(leading) and leading[0].named.is_widespread,
        needles=len(examined.muscles),
        studies=len(examined.conduction),
    )


def _margin(ranking: Ranking) -> float:
    first = ranking.leading[0]
    return math.exp(first.score - max(each.score for each in ranking.answers if each is not first))


def is_right(answer: Answer, patient: Patient) -> bool:
    """Say whether an answer's location and side are the patient's. Entrapments must also be of the right nerves."""
    site, *others = answer.named.components
    if others:
        return False
    if patient.site == "entrapments" or site.name == CAUDA_EQUINA:
        return site.name in (patient.site, CAUDA_EQUINA) and set(site.parts) == set(patient.parts)
    return site.name == patient.site and (site.identity == site.name or site.side == side_of(patient.parts))
