"""This module scores a lesion: its prior weight, times the probability of all the findings if the lesion were there.

Each cause makes each finding abnormal independently. A finding is normal only if neither a cause nor chance has made it
abnormal. docs/explanation/lesion.md explains the rule.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from needlemg.lesion import regions
from needlemg.lesion.causes import CAUSES, Cause, Reach
from needlemg.lesion.figures import EXPECTED_SHARE, SLIGHTEST_SHARE
from needlemg.lesion.findings import Examined, Finding
from needlemg.lesion.locations import PATTERNS, Disease, Pattern
from needlemg.lesion.paths import STUDIES, Sign

Floats = NDArray[np.float64]

ARRANGEMENTS: tuple[Pattern | None, ...] = (None, *PATTERNS)  # two nerves or more always form one of the patterns

_UNRELATED_CAUSE = 0.05  # a cause is this much rarer beside another, unrelated one than it is alone
_UNEXPECTED_DISEASE = 0.2  # a disease that the examiner does not seem to be looking for is this much rarer
_SLOWING_SHARE = 0.85  # the share of single nerve lesions that slow conduction, where slowing can be measured
_PARTIAL_SHARE = 0.1  # the share of the lesions that damage fibres in which the damage is only partial
_MYELIN_ONLY_SHARE = 0.35  # the share of the lesions that slow conduction in which only the myelin is damaged
_STILL_UNEXPLAINED = 0.3  # the probability that the search assumes for a finding that a further cause may explain


class _Degree(NamedTuple):
    """How badly a cause has damaged its location. Each figure multiplies the anatomy's shares for one sign."""

    muscle: float
    sensory: float
    motor: float
    slowing: float


_DEGREES = np.array(
    [
        _Degree(muscle=1.0, sensory=1.0, motor=1.0, slowing=1.0),  # many fibres are lost
        _Degree(muscle=0.5, sensory=1.0, motor=0.4, slowing=1.0),  # some fibres are lost
        _Degree(muscle=1.0, sensory=1.0, motor=1.0, slowing=0.0),  # the same two degrees, with no slowing
        _Degree(muscle=0.5, sensory=1.0, motor=0.4, slowing=0.0),
        _Degree(muscle=0.0, sensory=0.3, motor=0.0, slowing=1.0),  # only the myelin is damaged
    ]
)
_CAN_SLOW = {
    location
    for study in STUDIES.values()
    for path in study.slowing.values()
    for location, share in path.shares.items()
    if share >= EXPECTED_SHARE
}


@functools.cache
def _priors(cause: Cause) -> Floats:
    """Return the cause's prior weight, by degree and by the arrangement of the lesion that it is part of."""

    def by_degree(pattern: Pattern | None) -> list[float]:
        if cause.is_a_disease:  # a disease's forms take the place of degrees of damage
            return [1, 0, 0, 0, 0]
        losses = (1 - _PARTIAL_SHARE, _PARTIAL_SHARE)
        if cause.location not in _CAN_SLOW:
            return [*losses, 0, 0, 0]
        slowing = pattern.slowing_share if pattern else _SLOWING_SHARE
        with_slowing = (each * slowing * (1 - _MYELIN_ONLY_SHARE) for each in losses)
        return [*with_slowing, *(each * (1 - slowing) for each in losses), slowing * _MYELIN_ONLY_SHARE]

    def weight(pattern: Pattern | None) -> float:
        if pattern and cause.location.kind == "nerve":
            return pattern.odds(cause.location)
        return cause.commonness * _UNRELATED_CAUSE

    return np.array([np.multiply(by_degree(pattern), weight(pattern)) for pattern in ARRANGEMENTS]).T


@functools.cache
def _on_sides(sides: frozenset[str]) -> tuple[list[Cause], Reach]:
    """Return the causes that lie on no other side than these."""
    causes = [each for each in CAUSES if each.is_a_disease or each.sides <= (sides or {""})]
    return causes, Reach(causes)


class Likelihood:
    """The scoring rule for one subject's findings. A lesion is given as a row of indices into `causes`.

    Each cause's degree is summed over as if it were the only cause, which is exact where causes share no finding.
    """

    def __init__(self, examined: Examined) -> None:
        possible, self._reach = _on_sides(frozenset(examined.sides))
        findings = examined.findings
        self._abnormal = np.array([each.abnormal for each in findings])
        self._to_explain = np.array([each.abnormal and each.clear for each in findings])
        self._weights = np.array([each.weight for each in findings])[self._abnormal]
        self._by_chance = np.array([each.by_chance for each in findings])[self._abnormal]

        # A cause is considered only if it can explain an abnormal finding. A cause on both sides needs an abnormal
        # finding on each side.
        shares = self._reach.of(findings)
        abnormal_sides = {each.side for each in examined.abnormal}
        on_its_sides = [len(each.sides) < 2 or each.sides <= abnormal_sides for each in possible]
        self._rows = np.flatnonzero((shares[:, self._to_explain].max(axis=1) >= SLIGHTEST_SHARE) & on_its_sides)
        self.causes = [possible[row] for row in self._rows]
        shares = shares[self._rows]

        # Each cause's row says which abnormal findings it can explain, and then which of them it often causes.
        reached = [shares[:, self._to_explain] >= least for least in (SLIGHTEST_SHARE, EXPECTED_SHARE)]
        self.covers = np.hstack(reached, dtype=float)
        kinds = [each.location.kind for each in self.causes]
        self._is_a_nerve, self._is_generalized = np.isin(kinds, "nerve"), np.isin(kinds, ("neurogenic", "mixed"))

        # A lesion's score has a term for each of its causes, and one for the abnormal findings, which they share.
        alone, self._severity = self._summed_over_degrees(shares, examined)
        self._spared = 1 - (shares * self._severity[:, _signs(findings)])[:, self._abnormal]
        self._own = alone - self._of_the_abnormal(self._spared, self._by_chance)[:, None]
        self._own[[_is_unexpected(each, examined) for each in self.causes]] += np.log(_UNEXPECTED_DISEASE)

    def _summed_over_degrees(self, shares: Floats, examined: Examined) -> tuple[Floats, Floats]:
        """Return each cause's log score by arrangement, were it the only one, and its expected degree by sign."""
        by_degree = shares[:, None, :] * _DEGREES[:, _signs(examined.findings)]
        of_the_normal = np.log1p(-by_degree[..., ~self._abnormal]) @ self._weights_of_the_normal(examined)[..., None]
        fits = of_the_normal[..., 0] + self._of_the_abnormal(1 - by_degree[..., self._abnormal], self._by_chance)
        fits[by_degree[..., self._to_explain].max(axis=2) == 0] = -np.inf  # in that degree it would explain nothing
        best = fits.max(axis=1, keepdims=True)
        weighted = np.exp(fits - best)[..., None] * np.array([_priors(each) for each in self.causes])
        degrees = weighted[..., 0] / weighted[..., 0].sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore"):  # a nerve has no weight in a pattern that spares it
            return best + np.log(weighted.sum(axis=1)), degrees @ _DEGREES

    def _weights_of_the_normal(self, examined: Examined) -> Floats:
        """Return how much each normal finding counts against each cause.

        A normal finding counts twice against a symmetric disease if the same test is abnormal on the other side. It
        counts twice against a widespread disease if its whole region is normal.
        """
        normal = [each for each in examined.findings if not each.abnormal]
        abnormal_paths = {each.path for each in examined.abnormal}
        normal_regions = regions.spared(examined.muscles)
        twice = {
            "asymmetry": [each.path in abnormal_paths for each in normal],
            "a normal region": [
                each.path.sign == "muscle" and regions.region_of(each.path) in normal_regions for each in normal
            ],
        }
        weights = np.tile([each.weight for each in normal], (len(self.causes), 1))
        for row, cause in enumerate(self.causes):
            if isinstance(cause.location, Disease) and cause.location.counts_twice:
                weights[row, np.array(twice[cause.location.counts_twice], bool)] *= 2
        return weights

    def _of_the_abnormal(self, spared: Floats, by_chance: Floats | float) -> Floats:
        return np.log(1 - spared * (1 - by_chance)) @ self._weights

    @property
    def of_no_lesion(self) -> float:
        """The logarithm of the score of a healthy person, whose abnormal findings all arise by chance."""
        return float(np.log(self._by_chance) @ self._weights)

    def scores(self, lesions: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Return the logarithm of each lesion's score in each of the `ARRANGEMENTS`, and the logarithm of its promise.

        The *promise* guides the search. It is the lesion's best score if unexplained findings cost little, since a
        further cause may explain them. By score alone, the first of four damaged nerves would lose to a disease that
        explains all the findings badly.
        """
        spared = self._spared[lesions].prod(axis=1)
        first = np.log([pattern.commonness if pattern else 1 / _UNRELATED_CAUSE for pattern in ARRANGEMENTS])
        own = self._own[lesions].sum(axis=1) + first
        promise = self._of_the_abnormal(spared, _STILL_UNEXPLAINED) + own.max(axis=1)
        scores = self._of_the_abnormal(spared, self._by_chance)[:, None] + own
        several_nerves = self._is_a_nerve[lesions].sum(axis=1) > 1
        scores[several_nerves, 0] = scores[~several_nerves, 1:] = -np.inf
        # Two generalized diseases of the nerves would only stand in for one whose form the anatomy lacks.
        two_diseases = self._is_generalized[lesions].sum(axis=1) > 1
        scores[two_diseases] = promise[two_diseases] = -np.inf
        return scores, promise

    def chances(self, lesions: Sequence[Sequence[int]], findings: Sequence[Finding]) -> Floats:
        """Return the chance that each lesion would give each of these findings, which have not been looked for yet."""
        shares = self._reach.of(findings)[self._rows] * self._severity[:, _signs(findings)]
        members = np.zeros((len(lesions), len(self.causes)))
        for row, causes in enumerate(lesions):
            members[row, list(causes)] = 1
        return 1 - np.exp(members @ np.log1p(-shares)) * [1 - each.by_chance for each in findings]


def _is_unexpected(cause: Cause, examined: Examined) -> bool:
    """Return whether the cause is a disease that this examiner does not seem to be looking for.

    Examiners look where the symptoms are, so a disease of the nerves is rarer among those examined in one limb only,
    or not in the limb in which it begins, or without the conduction studies that would show it.
    """
    if not isinstance(disease := cause.location, Disease):
        return False
    if disease.begins_in and all(limb != disease.begins_in for limb, _ in examined.limbs):
        return True
    if disease.named_only_with in ("sensory loss", "slowing"):
        return not examined.conduction
    return disease.kind == "neurogenic" and len(examined.limbs) < 2


def _signs(findings: Sequence[Finding]) -> list[int]:
    return [get_args(Sign).index(each.path.sign) for each in findings]
