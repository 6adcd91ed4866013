"""This module names a lesion as a neurophysiologist would, using only the parts that the findings require."""

import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from needlemg.examination.sentences import listing
from needlemg.lesion import regions
from needlemg.lesion.causes import Cause, Part
from needlemg.lesion.figures import EXPECTED_SHARE
from needlemg.lesion.findings import Examined, Finding, tests_behind
from needlemg.lesion.locations import FOCAL, ROOTS, WIDESPREAD, Disease, Focal, Location, Pattern
from needlemg.lesion.search import Lesion

CAUDA_EQUINA = "cauda equina"
_BOTH = "both"
# A cover records which abnormal findings some parts explain. It holds (index, 0) for each finding that the parts can
# cause, and also (index, EXPECTED_SHARE) for each finding that they often cause.
_Cover = frozenset[tuple[int, float]]
_ORDER = {location.name: position for position, location in enumerate(FOCAL.values())}


@dataclass(frozen=True)
class Component:
    """One named thing in a lesion, such as a nerve, a run of roots, or several nerves in a pattern."""

    name: str
    side: str  # left, right or both; empty if the table states none
    title: str
    parts: tuple[Part, ...]
    identity: str  # the same for components that are one answer
    family: str  # the same for components that are so alike that they can share a line


@dataclass(frozen=True)
class Named:
    """A lesion's name, as the components that the findings require."""

    components: tuple[Component, ...]
    withheld: Disease | None  # a disease of the lesion that the findings are too few to name

    @property
    def identity(self) -> tuple[str, ...]:
        return (*sorted(each.identity for each in self.components), self.withheld.name if self.withheld else "")

    @property
    def parts(self) -> list[Part]:
        return [part for component in self.components for part in component.parts]

    @property
    def has_a_disease(self) -> bool:
        return any(isinstance(part.location, Disease) for part in self.parts)

    @property
    def is_widespread(self) -> bool:
        return any(each.name == WIDESPREAD for each in self.components)

    def share(self, finding: Finding) -> float:
        """Return how often a severe lesion of all these parts would affect the finding."""
        return 1 - math.prod(1 - part.share(finding) for part in self.parts)

    @property
    def title(self) -> str:
        return " with ".join(each.title for each in self.components)

    @property
    def short_title(self) -> str:
        """The title, without the list of nerves where a pattern's name alone is the answer."""
        return " with ".join(each.name if each.identity == each.name else each.title for each in self.components)


class Namer:
    """A namer of lesions for one subject's abnormal findings.

    Many lesions share their causes, so it caches its work.
    """

    def __init__(self, examined: Examined) -> None:
        self._abnormal = examined.abnormal
        self._examined = examined
        self._cover = functools.cache(self._find_cover)
        self._may_be_named = functools.cache(self._meets_its_condition)
        self._shortened = functools.cache(self._without_needless_roots)

    def explained(self, parts: Sequence[Part]) -> list[Finding]:
        """Return the abnormal findings that the parts can cause."""
        return self._findings(self._cover(tuple(parts)))

    def named(self, lesion: Lesion) -> Named:
        """Return the lesion's name.

        The name leaves out each root that explains nothing more, and each second cause that rests on one finding.
        """
        of_nerves = self._cover(tuple(each.parts[0] for each in lesion.causes if each.location.kind == "nerve"))
        causes = [each for each in lesion.causes if not each.is_a_disease or self._may_be_named(each, of_nerves)]
        withheld = next((each.location for each in lesion.causes if each not in causes), None)
        nerves = tuple(each.parts[0] for each in causes if lesion.pattern and each.location.kind == "nerve")
        groups = [each.parts for each in causes if each.parts[0] not in nerves] + ([nerves] if nerves else [])
        waiting = sorted(groups, key=lambda parts: -len(self._cover(parts)))
        kept: list[tuple[Part, ...]] = []
        while waiting:  # from the group that explains least
            group = waiting.pop()
            of_the_others = frozenset().union(*map(self._cover, (*waiting, *kept)))
            if any(each[0].location.name == WIDESPREAD for each in (*waiting, *kept)):
                # Widespread disease can affect any muscle within its reach. That it seldom affects a muscle is no
                # reason for a second cause.
                of_the_others |= {(at, EXPECTED_SHARE) for at, _ in of_the_others}
            if not (waiting or kept) or is_enough(self._findings(self._cover(group) - of_the_others)):
                kept.append(self._shortened(group, of_the_others))
        components = _components(frozenset(part for group in kept for part in group), lesion.pattern)
        by_size = sorted(components, key=lambda component: -len(self._cover(component.parts)))
        return Named(tuple(by_size), withheld if isinstance(withheld, Disease) else None)

    def _findings(self, cover: _Cover) -> list[Finding]:
        return [self._abnormal[at] for at in sorted({at for at, _ in cover})]

    def _find_cover(self, parts: tuple[Part, ...]) -> _Cover:
        if len(parts) != 1:
            return frozenset().union(*(self._cover((part,)) for part in parts))
        shares = enumerate(map(parts[0].share, self._abnormal))
        return frozenset((at, least) for at, share in shares for least in (0.0, EXPECTED_SHARE) if share > least)

    def _meets_its_condition(self, cause: Cause, of_nerves: _Cover) -> bool:
        """Return whether the findings are enough to name a disease. `of_nerves` is what single nerves explain."""
        disease, own = cause.location, self.explained(cause.parts)
        assert isinstance(disease, Disease)
        # A response that age alone could have reduced still shows that the limb is not spared.
        limbs = {
            regions.limb_of(each.path)
            for each in self._examined.findings
            if each.abnormal and cause.parts[0].share(each)
        }
        if disease.begins_in and disease.begins_in not in limbs:
            return False
        titles = {each.title for each in own} - {each.title for each in self._findings(of_nerves)}
        slowed = [each for each in own if each.path.sign == "slowing"]
        conditions = {
            "two findings": tests_behind(own) > 1,
            "two regions": len({regions.region_of(each.path) for each in own}) > 1,
            "widespread muscles": regions.are_widespread(
                [each for each in self._examined.muscles if each.title in titles]
            ),
            "sensory loss": sum(each.path.sign == "sensory" for each in own) > 1,
            # Slowing only at the places where nerves are trapped shows no disease of the myelin.
            "slowing": tests_behind(slowed) > 1 and not all(each.path.is_focal for each in slowed),
            "never": False,
        }
        return conditions[disease.named_only_with]

    def _without_needless_roots(self, parts: tuple[Part, ...], of_the_others: _Cover) -> tuple[Part, ...]:
        """Take a root from either end of a run, or one of its sides, for as long as the rest explain as much."""
        if parts[0].location.kind != "root":
            return parts
        levels = (tuple(each for each in parts if each.location is end.location) for end in (parts[0], parts[-1]))
        sides = (tuple(each for each in parts if each.side == side) for side in ("right", "left"))
        cuts = (each for each in (*levels, *sides) if 0 < len(each) < len(parts))
        for cut in sorted(cuts, key=lambda each: (len(self._cover(each)), each[0].location.commonness)):
            rest = tuple(each for each in parts if each not in cut)
            if self._cover(cut) <= self._cover(rest) | of_the_others:
                return self._shortened(rest, of_the_others)
        return parts


def is_enough(findings: Sequence[Finding]) -> bool:
    """Return whether these abnormal findings can locate a lesion.

    That takes two abnormal tests, or slowing across one segment.
    """
    return tests_behind(findings) > 1 or any(each.path.is_focal for each in findings)


def side_of(parts: Iterable[Part]) -> str:
    """Return the side that all the parts share, or "both". A disease is on both sides."""
    sides = {_BOTH if isinstance(part.location, Disease) else part.side for part in parts}
    return sides.pop() if len(sides) == 1 else _BOTH


@functools.lru_cache(maxsize=4096)
def _components(unordered: frozenset[Part], pattern: Pattern | None) -> tuple[Component, ...]:
    parts = sorted(
        unordered, key=lambda part: (_ORDER.get(part.location.name, -1), part.location.name, part.side != "right")
    )
    components = [_of_roots(run) for run in _runs([each for each in parts if each.location.kind == "root"])]
    others = [each for each in parts if each.location.kind != "root"]
    nerves = [each for each in others if each.location.kind == "nerve"]
    if pattern and len({each.location for each in nerves}) > 1:
        components.append(_of_a_pattern(pattern, nerves))
        others = [each for each in others if each not in nerves]
    return (*components, *_by_location(others))


def _by_location(parts: Sequence[Part]) -> Iterator[Component]:
    for location in dict.fromkeys(each.location for each in parts):
        own = tuple(each for each in parts if each.location is location)
        side = side_of(own)
        title = location.name if isinstance(location, Disease) else with_side(location.name, side)
        yield Component(location.name, side, title, own, title, f"{side} {_family(location)}")


def _family(location: Location) -> str:
    if not isinstance(location, Focal):
        return location.name
    return location.toward_the_cord[-1].name


def with_side(name: str, side: str) -> str:
    return f"{name}, on both sides" if side == _BOTH else f"{side} {name}".strip()


def _of_a_pattern(pattern: Pattern, nerves: Sequence[Part]) -> Component:
    title = f"{pattern.name} ({listing([each.title for each in _by_location(nerves)])})"
    identity = pattern.name if pattern.one_disease else title
    return Component(pattern.name, side_of(nerves), title, tuple(nerves), identity, "several nerves")


def _runs(roots: Sequence[Part]) -> list[list[Part]]:
    """Divide roots, which are in order, into runs of neighbours. The sides make no difference."""
    runs: list[list[Part]] = []
    for root in roots:
        last = FOCAL[runs[-1][-1].location.name] if runs else None
        if last and root.location.name in (last.name, last.next_root):
            runs[-1].append(root)
        else:
            runs.append([root])
    return runs


def _levels(run: Sequence[Part]) -> str:
    first, last = (each.location.name for each in (run[0], run[-1]))
    return first if first == last else f"{first.removesuffix(' root')} to {last}s"


def _of_roots(run: Sequence[Part]) -> Component:
    name, side = _levels(run), side_of(run)
    by_side = [(own, _levels(each)) for own in ("right", "left") for each in _runs([p for p in run if p.side == own])]
    alike = all(levels == name for _, levels in by_side)
    title = with_side(name, side) if alike else listing([f"{own} {levels}" for own, levels in by_side])
    if side == _BOTH and run[-1].location is ROOTS[-1]:  # the lowest sacral roots are reached only in the midline
        name = title = CAUDA_EQUINA
    return Component(
        name, side, title, tuple(run), with_side(name, side), f"{side} {regions.of_a_root(run[0].location)}"
    )
