"""Simulates patients who each have a known lesion, and who give a result for any muscle or conduction study."""

import dataclasses
import random
from collections.abc import Callable
from dataclasses import dataclass

from needlemg.examination.conduction import ConductionResult, FibreKind
from needlemg.lesion import regions
from needlemg.lesion.causes import CAUSES, Part
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.figures import EXPECTED_SHARE
from needlemg.lesion.locations import DISEASES, FOCAL, PATTERNS, ROOTS, WIDESPREAD, Disease, Location, Pattern
from needlemg.lesion.paths import MUSCLES, STUDIES, Path

NORMAL = {"fibrillations": "0", "duration": "normal", "recruitment": "normal"}
NEUROGENIC = {"fibrillations": "2+", "duration": "increased", "recruitment": "reduced"}
MYOPATHIC = {"fibrillations": "1+", "duration": "decreased", "recruitment": "early"}
DENERVATED = {**NORMAL, "fibrillations": "2+"}

_FALSELY_ABNORMAL, _FALSELY_SLOWED = 0.04, 0.005
# The standard deviation of a patient's shares of affected muscles around needlemg's own, so that the rule is not scored
# on its own figures.
_SPREAD = 0.15
_TYPICAL = 0.7  # the share of affected muscles that have the typical grades; the others only fibrillate
_ALIKE_ON_BOTH_SIDES = 0.7
_SLOWING = 0.85  # the share of single lesions of a nerve that slow its conduction
# The share of a pattern's nerves that are on the more affected side, which is a half for the other patterns.
_ON_THE_MORE_AFFECTED_SIDE = {"neuralgic amyotrophy": 0.9}
_ADVISABLE = [path for path in MUSCLES.values() if path.ease]


@dataclass(frozen=True)
class Patient:
    """A simulated patient. The seed fixes the result of every test, whatever the order of the tests."""

    site: str  # the name of the true location
    parts: tuple[Part, ...]
    limbs: tuple[tuple[str, str], ...]  # the limbs that have symptoms, each with its side
    slowed: frozenset[Location]  # where the damage slows conduction
    seed: int
    shows_weak_muscles: bool = True  # whether the examiner can tell which of several nerves are affected
    severity: float = 1.0  # multiplies the share of muscles and motor responses that are affected

    def _is_affected(self, path: Path, side: str, chance: random.Random) -> bool:
        own = [
            part
            for part in self.parts
            if part.side in (side, "") and (part.location in self.slowed or not path.is_focal)
        ]
        stated = [path.shares[part.location] for part in own if part.location in path.shares]
        shares = [share + chance.gauss(0, min(_SPREAD, share)) for share in stated]
        severity = self.severity if path.sign in ("muscle", "motor") else 1.0
        return any(chance.random() < share * severity for share in shares)

    def _chance(self, name: str, side: str) -> random.Random:
        """Return the random generator for one result. In a symmetric disease, most results are alike on both sides."""
        symmetric = any(getattr(part.location, "counts_twice", "") == "asymmetry" for part in self.parts)
        alike = symmetric and random.Random(f"{self.seed} {name}").random() < _ALIKE_ON_BOTH_SIDES
        return random.Random(f"{self.seed} {name} {'both' if alike else side}")

    def muscle(self, name: str, side: str) -> Sampled:
        """Return the muscle's grades, which are the same whenever it is sampled."""
        chance = self._chance(name, side)
        if self._is_affected(MUSCLES[name], side, chance):
            typical = MYOPATHIC if self.site == "myopathy" else NEUROGENIC
            return Sampled(name, side, typical if chance.random() < _TYPICAL else DENERVATED)
        wrong = chance.random() < max(_FALSELY_ABNORMAL, MUSCLES[name].in_health)
        return Sampled(name, side, chance.choice([NEUROGENIC, DENERVATED]) if wrong else NORMAL)

    def study(self, nerve: str, side: str, kind: FibreKind) -> ConductionResult:
        """Return the result of a conduction study. Slowing takes precedence over a reduced response."""
        chance, paths = self._chance(f"{nerve} {kind}", side), STUDIES[nerve, kind]
        for segment, path in paths.slowing.items():
            if self._is_affected(path, side, chance) or chance.random() < _FALSELY_SLOWED / len(paths.slowing):
                return ConductionResult(nerve, side, kind, "slowed", segment)
        reduced = self._is_affected(paths.response, side, chance) or chance.random() < _FALSELY_ABNORMAL
        return ConductionResult(nerve, side, kind, "reduced" if reduced else "normal")

    @property
    def confirmable(self) -> bool:
        """Whether needle EMG could show the lesion.

        A lesion of one part needs two abnormal muscles. In a lesion of several parts, each part needs an abnormal
        muscle that no other part often affects. A root between two damaged roots needs none, since its neighbours
        supply the same muscles.
        """
        abnormal = [
            (path, side)
            for side in ("right", "left")
            for path in _ADVISABLE
            if any(_share(part, path, side) for part in self.parts) and self.muscle(path.name, side).abnormal
        ]
        if len(self.parts) == 1:
            return len(abnormal) > 1

        def often(part: Part) -> set[tuple[Path, str]]:
            return {each for each in abnormal if _share(part, *each) >= EXPECTED_SHARE}

        def is_in_the_middle(part: Part) -> bool:
            at = ROOTS.index(FOCAL[part.location.name]) if part.location.kind == "root" else None
            return at is not None and sum(Part(each, part.side) in self.parts for each in ROOTS[at - 1 : at + 2]) == 3

        outer = (part for part in self.parts if not is_in_the_middle(part))
        return all(often(part).difference(*(often(each) for each in self.parts if each != part)) for part in outer)


def _share(part: Part, path: Path, side: str) -> float:
    return path.shares.get(part.location, 0.0) if part.side in (side, "") else 0.0


def _limbs_of(location: Location) -> list[str]:
    """Return the limb of each muscle that the location often affects. The paraspinals go with their limb."""
    own = (regions.region_of(path) for path in _ADVISABLE if path.shares.get(location, 0) >= 0.5)
    return [regions.LIMB_OF[region] for region in own if region in regions.LIMB_OF]


def _patient(site: str, parts: list[Part], chance: random.Random, slowing: float = _SLOWING) -> Patient:
    limb = {location: chance.choice(_limbs_of(location)) for location in dict.fromkeys(p.location for p in parts)}
    limbs = tuple(dict.fromkeys((limb[part.location], part.side or "right") for part in parts))
    if isinstance(disease := parts[0].location, Disease) and disease.begins_in:
        limbs = ((disease.begins_in, "right"), (disease.begins_in, "left"))
    slowed = frozenset(each for each in limb if each in DISEASES or chance.random() < slowing)
    return Patient(site, tuple(parts), limbs, slowed, chance.getrandbits(32))


def _one_of(locations: list[Location], chance: random.Random) -> Location:
    """Choose one of the locations that affect a limb, weighted by how common needlemg's own tables say it is."""
    of_a_limb = [each for each in locations if _limbs_of(each)]
    return chance.choices(of_a_limb, [each.commonness for each in of_a_limb])[0]


def one_site(chance: random.Random) -> Patient:
    location = _one_of(list(FOCAL.values()), chance)
    return _patient(location.name, [Part(location, "right")], chance)


def _disease(*names: str, forms: Callable[[str], bool] = bool) -> Callable[[random.Random], Patient]:
    def patient(chance: random.Random) -> Patient:
        form = _one_of([each for each in DISEASES if each.name in names and forms(each.form)], chance)
        return _patient(form.name, [Part(form, "")], chance)

    return patient


def several_roots(chance: random.Random) -> Patient:
    runs = [each for each in CAUSES if len(each.parts) > 1 and "right" in each.sides]
    runs = [each for each in runs if all(_limbs_of(part.location) for part in each.parts)]
    parts = chance.choices(runs, [each.commonness for each in runs])[0].parts
    first, last = (each.location.name for each in (parts[0], parts[-1]))
    site = first if first == last else f"{first.removesuffix(' root')} to {last}s"
    return _patient(site, list(parts), chance)


def several_nerves(chance: random.Random) -> Patient:
    """Return a patient with two to four damaged nerves in one of the PATTERNS, no two of them on the same path."""
    pattern: Pattern = chance.choices(PATTERNS, [each.commonness for each in PATTERNS])[0]
    nerves = [each for each in FOCAL.values() if each.kind == "nerve" and pattern.odds(each) and _limbs_of(each)]
    parts: list[Part] = []
    count = chance.choice((2, 3, 3, 4) if pattern.one_disease else (2, 2, 3))
    while len(parts) < count:
        nerve = chance.choices(nerves, [pattern.odds(each) for each in nerves])[0]
        side = "right" if chance.random() < _ON_THE_MORE_AFFECTED_SIDE.get(pattern.name, 0.5) else "left"
        others = [FOCAL[each.location.name] for each in parts if each.side == side]
        if not any(each in nerve.toward_the_cord or nerve in each.toward_the_cord for each in others):
            parts.append(Part(nerve, side))
    site = pattern.name if len({each.location for each in parts}) > 1 else parts[0].location.name
    return _patient(site, parts, chance, pattern.slowing_share)


def mild_entrapment(chance: random.Random) -> Patient:
    """Return a patient with slowing at the wrist, the elbow or the fibular head, and no motor fibre lost."""
    name = chance.choice(("median nerve, at the wrist", "ulnar nerve, at or above the elbow", "common fibular nerve"))
    return dataclasses.replace(_patient(name, [Part(FOCAL[name], "right")], chance, slowing=1), severity=0)


def healthy(chance: random.Random) -> Patient:
    return Patient("", (), ((chance.choice(("arm", "leg")), "right"),), frozenset(), chance.getrandbits(32))


widespread = _disease(WIDESPREAD, forms=lambda form: form == "everywhere")
early_widespread = _disease(WIDESPREAD, forms=lambda form: form != "everywhere")
other_disease = _disease("length-dependent neuropathy", "myopathy")

# Each kind of patient, with its share of all.
KINDS: dict[str, tuple[Callable[[random.Random], Patient], float]] = {
    "One root, plexus or nerve": (one_site, 0.6),
    "Several roots": (several_roots, 0.15),
    "Several nerves": (several_nerves, 0.15),
    "Polyneuropathy or myopathy": (other_disease, 0.07),
    "Widespread disease": (widespread, 0.03),
}


def drawn(kind: Callable[[random.Random], Patient], count: int, seed: int) -> list[Patient]:
    """Return `count` random patients of one kind."""
    chance = random.Random(seed)
    return [kind(chance) for _ in range(count)]
