"""`needlemg localize` on published cases, and on simulated lesions: `python -m bench.lesions`."""

import functools
import itertools
import random
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bench.tables import print_table
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.localization import Localization, localize
from needlemg.lesion.locations import LOCATIONS, PATHS, Location
from needlemg.screens.bedside.protocols import SHIPPED

NORMAL = {"fibrillations": "0", "duration": "normal", "recruitment": "normal"}
NEUROGENIC = {"fibrillations": "2+", "duration": "increased", "recruitment": "reduced"}
MYOPATHIC = {"fibrillations": "1+", "duration": "decreased", "recruitment": "early"}
DENERVATED = {**NORMAL, "fibrillations": "2+"}

# The authors' site, the sites of ours that would be right, the abnormal muscles, the normal ones, and the source.
PUBLISHED = (
    ("A cervical root", ("C5 root", "C6 root"), "supraspinatus;deltoid;brachioradialis", "", "Hong Kong Med J 11:399"),
    (
        "The whole brachial plexus",
        ("brachial plexus",),
        "supraspinatus;deltoid;biceps;pronator teres;triceps;APB;extensor indicis",
        "cervical paraspinals;rhomboids",
        "An abstract",
    ),
    (
        "Upper trunk and median nerve",
        ("upper trunk and median nerve, at or above the elbow",),
        "biceps;deltoid;brachioradialis;infraspinatus;pronator teres;FPL;APB;FDI",
        "",
        "An abstract",
    ),
    (
        "Accessory, long thoracic and suprascapular nerves",
        (),
        "trapezius;serratus anterior;infraspinatus;supraspinatus",
        "",
        "doi:10.1016/j.neurol.2021.11.004",
    ),
    (
        "Suprascapular and anterior interosseous nerves",
        ("suprascapular nerve and anterior interosseous nerve",),
        "supraspinatus;infraspinatus;FPL",
        "",
        "An abstract",
    ),
    ("Radial nerve", ("radial nerve, at or above the spiral groove",), "EIP;brachioradialis", "triceps", "An abstract"),
    (
        "Ulnar nerve, deep branch",
        ("ulnar nerve, deep branch",),
        "FDI;third interosseous;adductor pollicis",
        "",
        "An abstract",
    ),
    (
        "Femoral nerve",
        ("femoral nerve",),
        "rectus femoris;vastus lateralis;vastus medialis;iliopsoas",
        "",
        "doi:10.1097/PHM.0000000000001924",
    ),
)

_PATIENTS = 400
_MOST_NEEDLES = 16
_FALSELY_ABNORMAL = 0.04
_SPREAD = 0.15  # each patient's shares differ from ours by this much, so that the rule is not scored on its own figures
_ARM = ("girdle", "upper arm", "forearm", "hand", "neck")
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


def table(abnormal: str, normal: str, grades: dict[str, str] = NEUROGENIC) -> list[Sampled]:
    rows = ((abnormal, grades), (normal, NORMAL))
    return [Sampled(name, "right", own) for names, own in rows for name in names.split(";") if name]


def published_rows() -> Iterator[tuple[object, ...]]:
    for theirs, right, abnormal, normal, source in PUBLISHED:
        found = localize(table(abnormal, normal))
        rank = next((each.rank for each in found.lesions if each.site in right), "not listed")
        yield theirs, found.lesions[0].site, rank, len(found.leading), source


@dataclass
class Patient:
    location: Location
    limb: str  # that the referral names
    seed: int

    @property
    def confirmable(self) -> bool:
        """Two or more of the muscles that the lesion can affect, and that could be advised, are abnormal."""
        own = (name for name, path in PATHS.items() if path.ease and self.location.name in path.shares)
        return sum(self.sample(name, "right").abnormal for name in own) >= 2

    def sample(self, name: str, side: str) -> Sampled:
        """The same muscle looks the same, whoever samples it."""
        chance = random.Random(f"{self.seed} {name} {side}")
        share = PATHS[name].shares.get(self.location.name, 0) if side == "right" or not self.location.focal else 0
        if share and chance.random() < share + chance.gauss(0, _SPREAD):
            typical = MYOPATHIC if self.location.kind == "myopathic" else NEUROGENIC
            return Sampled(name, side, typical if chance.random() < 0.7 else DENERVATED)
        wrong = chance.random() < max(_FALSELY_ABNORMAL, PATHS[name].in_health)
        return Sampled(name, side, chance.choice([NEUROGENIC, DENERVATED]) if wrong else NORMAL)


def patients(count: int, seed: int = 0) -> list[Patient]:
    """Each site that affects a limb is as likely as our own file says that it is common."""
    chance, limbs = random.Random(seed), {}
    for location in LOCATIONS.values():
        affected = [path for path in PATHS.values() if path.ease and path.shares.get(location.name, 0) >= 0.5]
        segments = [path.segment for path in affected if path.segment not in ("head", "trunk")]
        if segments:
            limbs[location.name] = ["arm" if each in _ARM else "leg" for each in segments]
    names = chance.choices(list(limbs), [LOCATIONS[name].commonness for name in limbs], k=count)
    return [Patient(LOCATIONS[name], chance.choice(limbs[name]), chance.getrandbits(32)) for name in names]


def by_protocol(patient: Patient, needles: int) -> list[Sampled]:
    return [patient.sample(name, "right") for name in _FIXED[patient.limb][:needles]]


def by_advice(patient: Patient) -> list[Sampled]:
    """The same protocol until a lesion is named; then the advice, until it has none to give."""
    sampled: list[Sampled] = []
    while len(sampled) < _MOST_NEEDLES:
        found = localize(sampled)
        taken = {each.name for each in sampled if each.side == "right"}
        if found.next_muscles:
            sampled.append(patient.sample(found.next_muscles[0].muscle, found.next_muscles[0].side))
        elif not found.lesions:
            sampled.append(patient.sample(next(each for each in _FIXED[patient.limb] if each not in taken), "right"))
        else:
            break
    return sampled


def _named(found: Localization, patient: Patient) -> bool:
    return any(each.site == patient.location.name and each.side != "left" for each in found.leading)


def outcome(cases: list[Patient], examine: Callable[[Patient], list[Sampled]]) -> tuple[float, ...]:
    """The shares in which it leads or ties, leads alone, and a wrong site leads alone; then mean ties and needles."""
    rows = []
    for patient in cases:
        found = localize(sampled := examine(patient))
        right, alone = _named(found, patient), len(found.leading) == 1
        rows.append((right, right and alone, alone and not right, len(found.leading), len(sampled)))
    return tuple(map(statistics.fmean, zip(*rows, strict=True)))


def simulated_rows() -> Iterator[tuple[object, ...]]:
    cases = patients(_PATIENTS, seed=1)
    ways: dict[str, Callable[[Patient], list[Sampled]]] = {"By its advice": by_advice}
    for needles in (12, _MOST_NEEDLES):
        ways[f"A fixed {needles}"] = functools.partial(by_protocol, needles=needles)
    groups = {"All": cases, "Confirmable": [each for each in cases if each.confirmable]}
    for (group, own), (name, examine) in itertools.product(groups.items(), ways.items()):
        *shares, ties, needles_used = outcome(own, examine)
        yield f"{group}, {len(own)}", name, *(f"{each:.0%}" for each in shares), f"{ties:.1f}", f"{needles_used:.1f}"


if __name__ == "__main__":
    print_table(("The authors' site", "Our first", "Rank of theirs", "Tied first", "Source"), published_rows())
    headings = (
        "Lesions",
        "Examined",
        "Leads or ties",
        "Leads alone",
        "A wrong site leads alone",
        "Sites that lead",
        "Needles",
    )
    print_table(headings, simulated_rows())
