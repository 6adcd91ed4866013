"""This module chooses the muscles and the conduction studies that would be most informative to examine next."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.examination.conduction import ConductionResult
from needlemg.lesion import regions
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.findings import OLD_AGE, Examined, Finding
from needlemg.lesion.likelihood import Floats
from needlemg.lesion.locations import NO_PATTERN, WIDESPREAD
from needlemg.lesion.paths import MUSCLES, STUDIES, MusclePath, Path, StudyPaths
from needlemg.lesion.ranking import Ranking
from needlemg.lesion.search import Lesion

Result = Sampled | ConductionResult

_MOST_MUSCLES, _MOST_STUDIES = 3, 2
# The least information that a test must be expected to give. The first limit applies while the answer is open. The
# second applies once the answer is clear, and only its extent is uncertain.
_WORTH_DOING_BITS, _BITS_AFTER_TEN_NEEDLES = 0.01, 0.2
_BESIDE_THE_BEST = 0.1  # a test is not advised if it gives less than this share of the best test's information
# These factors multiply a test's ease. The patient must be moved for a new limb, and few patients bear a needle in the
# tongue well.
_IN_A_NEW_LIMB, _FIRST_IN_THE_HEAD = 0.7, 0.3
_ALIKE = 0.9  # two tests count as giving the same information if the cosine of their effects is above this
REGIONS_OF_A_WIDESPREAD_DISEASE = 2
_TINY = np.finfo(float).tiny
_NORMAL = {"fibrillations": "0", "duration": "normal", "recruitment": "normal"}
_NEUROGENIC = {"fibrillations": "2+", "duration": "increased", "recruitment": "reduced"}
_MYOPATHIC = {"fibrillations": "0", "duration": "decreased", "recruitment": "early"}


@dataclass(frozen=True, eq=False)
class Test:
    """A muscle or a conduction study that has not been examined, with the results that it could have."""

    normal: Result
    abnormal: tuple[Result, ...]  # if several are true, the examiner is assumed to report the first
    ease: float
    path: Path  # the path to the muscle, or the path of the conduction study's response


@dataclass(frozen=True, eq=False)
class Advised:
    """A test that is worth doing."""

    normal: Result
    likeliest_abnormal: Result
    region: str = ""  # set if the test is advised to show whether this region is involved


def advised(ranking: Ranking) -> list[Advised]:
    """Return the tests that are worth doing, the most informative first.

    Once the answer is clear, a test must be expected to give more information to be worth doing.
    """
    examined = ranking.examined
    left = unsampled(examined)
    tests = [
        *(_of_a_muscle(*each) for each in left),
        *(_of_a_study(*each) for each in _undone(examined)),
    ]
    found = _most_telling(ranking, tests)
    of_regions = _for_the_regions(ranking, left)
    muscles = (of_regions or [each for each in found if isinstance(each.normal, Sampled)])[:_MOST_MUSCLES]
    studies = [each for each in found if isinstance(each.normal, ConductionResult)][:_MOST_STUDIES]
    return [each for each in (*of_regions, *found) if each in muscles or each in studies]


def unsampled(examined: Examined) -> list[tuple[MusclePath, str]]:
    """Return the muscles that could be advised, with those of the examined side first."""
    taken = {(each.path, each.side) for each in examined.muscles}
    return [
        (path, side)
        for side in _sides(examined)
        for path in MUSCLES.values()
        if path.ease and not {(path, side), (path, "")} & taken
    ]


def _undone(examined: Examined) -> list[tuple[StudyPaths, str]]:
    done = {(each.nerve, each.kind, each.side) for each in examined.conduction}
    return [
        (paths, side)
        for side in _sides(examined)
        for key, paths in STUDIES.items()
        if paths.ease and not {(*key, side), (*key, "")} & done
    ]


def _sides(examined: Examined) -> list[str]:
    return list(dict.fromkeys([*examined.sides, "right", "left"])) if examined.sides else [""]


@functools.cache
def _of_a_muscle(path: MusclePath, side: str) -> Test:
    normal, *abnormal = (Sampled(path.name, side, grades) for grades in (_NORMAL, _NEUROGENIC, _MYOPATHIC))
    return Test(normal, tuple(abnormal), path.ease, path)


@functools.cache
def _of_a_study(paths: StudyPaths, side: str) -> Test:
    result = functools.partial(ConductionResult, paths.study.nerve, side, paths.study.kind)
    slowed = (result("slowed", segment) for segment in paths.slowing)
    return Test(result("normal"), (*slowed, result("reduced")), paths.ease, paths.response)


@functools.cache
def _findings(test: Test, age: float | None) -> list[Finding]:
    """Return the abnormal finding that each of the test's abnormal results would be."""
    alone = Examined((), age=age)
    return [next(each for each in alone.adding(result).findings if each.abnormal) for result in test.abnormal]


def _most_telling(ranking: Ranking, tests: Sequence[Test]) -> list[Advised]:
    """Return the tests in order of the information that each is expected to give about which lesion is present.

    If several muscles would give the same information, such as two that share a root and a nerve, only the best is
    returned. The same applies to conduction studies.
    """
    if not tests:
        return []
    lesions, questions = zip(*_open_questions(ranking), strict=True)
    weights = np.array([ranking.stake(each) for each in lesions])
    members = np.array([[each == question for each in questions] for question in dict.fromkeys(questions)])
    shares = np.where(members, weights / weights.sum(), 0.0)
    joint = np.tensordot(shares, _outcomes(ranking, lesions, tests), 1)  # by question, test and outcome
    overall, of_questions = joint.sum(axis=0), shares.sum(axis=1)
    bits = _bits(overall) + _bits(of_questions) - _bits(joint).sum(axis=0)
    worth = (bits * [_ease(test, ranking.examined) for test in tests]).round(9)
    least = _BITS_AFTER_TEN_NEEDLES * ranking.burden if ranking.is_clear else _WORTH_DOING_BITS
    least = max(least, _BESIDE_THE_BEST * worth.max())
    # This is how a normal result would change each question's share. Tests that would change the shares alike give the
    # same information.
    moves = (joint[..., 0] - np.outer(of_questions, overall[:, 0])) / np.sqrt(np.maximum(of_questions, _TINY))[:, None]
    moves /= np.maximum(np.linalg.norm(moves, axis=0), _TINY)
    chosen: list[int] = []
    for at in np.argsort(-worth, kind="stable")[: np.count_nonzero(worth >= least)]:
        of_its_kind = [other for other in chosen if type(tests[other].normal) is type(tests[at].normal)]
        if (moves[:, at] @ moves[:, of_its_kind] < _ALIKE).all():
            chosen.append(at)
    return [Advised(tests[at].normal, tests[at].abnormal[overall[at, 1:].argmax()]) for at in chosen]


def _ease(test: Test, examined: Examined) -> float:
    if limb := regions.limb_of(test.path):
        return test.ease if (limb, test.normal.side) in examined.limbs else test.ease * _IN_A_NEW_LIMB
    first_in_the_head = test.path.zone == "head" and all(each.path.zone != "head" for each in examined.findings)
    return test.ease * _FIRST_IN_THE_HEAD if first_in_the_head else test.ease


def _open_questions(ranking: Ranking) -> Iterator[tuple[Lesion, frozenset[object]]]:
    """Yield each lesion that a test could usefully rule in or out, with what sets it apart from the others.

    Unlike a lesion's name, that includes the roots and the second causes that have not yet been shown to be affected.
    For a disease the name is enough, since its extent changes nothing.
    """
    for answer in ranking.answers:
        settled = ranking.is_clear and ranking.is_set_aside(answer)
        if settled or (answer.named.withheld and answer.named.withheld.name == NO_PATTERN):
            continue
        for lesion in answer.lesions:
            if answer.named.has_a_disease or (lesion.pattern and lesion.pattern.one_disease):
                yield lesion, frozenset(answer.named.identity)
            else:
                parts = (part for cause in lesion.causes for part in cause.parts)
                yield lesion, frozenset((part.location.name, part.side) for part in parts)


def _outcomes(ranking: Ranking, lesions: Sequence[Lesion], tests: Sequence[Test]) -> Floats:
    """Return the chance of each outcome, by lesion, test and outcome. The first outcome is the normal one."""
    examined = ranking.examined
    age = OLD_AGE + 1 if examined.age and examined.age > OLD_AGE else None  # no other age makes a difference
    findings = [_findings(test, age) for test in tests]
    flat = [each for own in findings for each in own]
    chances = ranking.likelihood.chances([each.positions for each in lesions], flat)
    spared = np.ones((len(lesions), len(tests), max(map(len, findings))))
    rows, columns = zip(*((row, column) for row, own in enumerate(findings) for column in range(len(own))), strict=True)
    spared[:, rows, columns] = (1 - chances) ** [examined.weight_if_normal(each.path) for each in flat]
    none_so_far = spared.cumprod(axis=2)
    return np.concatenate([none_so_far[..., -1:], none_so_far / spared - none_so_far], axis=2)


def _bits(chances: Floats) -> Floats:
    return -(chances * np.log2(np.maximum(chances, _TINY))).sum(axis=-1)


def _for_the_regions(ranking: Ranking, left: Sequence[tuple[MusclePath, str]]) -> list[Advised]:
    """Return the muscles that would show how far a widespread disease has spread.

    There are none unless widespread disease is the likeliest answer and too few regions count.
    """
    muscles, withheld = ranking.examined.muscles, ranking.answers[0].named.withheld
    if withheld and withheld.name == WIDESPREAD:  # the disease cannot be named yet, so one muscle elsewhere will do
        settled = (*regions.affected(muscles), *regions.spared(muscles), "bulbar")
        wanted = [each for each in regions.to_complete(muscles, left) if regions.region_of(each[0]) not in settled][:1]
    elif is_widespread(ranking) and len(regions.involved(muscles)) < REGIONS_OF_A_WIDESPREAD_DISEASE:
        wanted = regions.to_complete(muscles, left)
    else:
        return []
    tests = (_of_a_muscle(*each) for each in wanted)
    return [Advised(test.normal, test.abnormal[0], regions.region_of(test.path)) for test in tests]


def is_widespread(ranking: Ranking) -> bool:
    """Return whether widespread neurogenic disease leads alone."""
    leader = ranking.sole_leader
    return leader is not None and leader.named.is_widespread
