"""This module works out how often a lesion at each location makes each muscle and each conduction study abnormal.

A *path* holds those probabilities for one thing that can be tested.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from needlemg.diagnosis.reference import anatomy
from needlemg.examination import conduction
from needlemg.examination.conduction import THROUGHOUT, NerveStudy, Segment
from needlemg.lesion.figures import figures
from needlemg.lesion.locations import DISEASES, FOCAL, Disease, Location

Sign = Literal["muscle", "sensory", "motor", "slowing"]

_EASE = {"routinely": 1.0, "sometimes": 0.7, "never": 0.0}
_ABNORMAL_IN_HEALTH: dict[Sign, float] = {"muscle": 0.03, "sensory": 0.03, "motor": 0.03, "slowing": 0.0003}
# A motor response falls only once many fibres are lost, and a muscle that loses one root still has its others.
_MOTOR_SHARE, _MOTOR_SHARE_OF_A_ROOT = 0.7, 0.3
# among the nerve lesions that reduce a response, the share that also slow or block it throughout
_OF_A_WHOLE_NERVE = 0.12
_SLOWED_THROUGHOUT_IN_HEALTH = 0.005  # a cold limb slows a whole nerve, and so does the loss of its fastest fibres


@dataclass(frozen=True, eq=False)
class Path:
    """Something that a lesion can make abnormal: a muscle, a response's size, or conduction across one segment."""

    name: str
    sign: Sign
    zone: str
    shares: dict[Location, float]  # how often a lesion at each location makes it abnormal
    in_health: float
    in_health_over_60: float
    # True for conduction across one segment, which can locate a lesion alone
    is_focal: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class MusclePath(Path):
    """The path to one muscle, with its nerve and how readily the muscle is advised."""

    nerve: str
    ease: float  # 0 for a muscle that is never advised, because it is risky or a neighbour gives the same information

    @property
    def roots(self) -> dict[str, float]:
        return {location.name: share for location, share in self.shares.items() if location.kind == "root"}


@dataclass(frozen=True, eq=False)
class StudyPaths:
    """The paths of one conduction study: its response's size, slowing across each segment, and a block."""

    study: NerveStudy
    response: Path
    slowing: dict[Segment, Path]
    block_throughout: Path  # unlike slowing, a block in many nerves comes only from a disease of the myelin
    ease: float


def _by_disease(table: Callable[[Disease], Mapping[str, float]], zone: str) -> dict[Location, float]:
    shares = {disease: table(disease).get(zone, table(disease).get("elsewhere", 0)) for disease in DISEASES}
    return {disease: share for disease, share in shares.items() if share}


def _along_the_nerves(stated: Mapping[str, float]) -> dict[Location, float]:
    """Return the stated shares, each also given to the locations between its own and the cord."""
    shares: dict[Location, float] = {}
    for last, share in stated.items():
        shares |= {location: max(share, shares.get(location, 0)) for location in FOCAL[last].toward_the_cord}
    return shares


def _muscle(row: dict[str, str]) -> MusclePath:
    stated = figures(";".join(row[each] for each in ("affected by roots", "affected by plexus", "last branch")))
    in_health = stated.pop("health", _ABNORMAL_IN_HEALTH["muscle"])
    shares = _by_disease(lambda each: each.muscles, row["zone"]) | _along_the_nerves(stated)
    nerve = next((FOCAL[name].nerve for name in figures(row["last branch"])), row["nerve"])
    return MusclePath(row["name"], "muscle", row["zone"], shares, in_health, in_health, nerve, _EASE[row["advised"]])


def _response(row: dict[str, str], name: str) -> Path:
    if muscle := MUSCLES.get(row["recorded from"]):
        shares = {
            location: share * (_MOTOR_SHARE_OF_A_ROOT if location.kind in ("root", "myopathic") else _MOTOR_SHARE)
            for location, share in muscle.shares.items()
        }
        return Path(name, "motor", row["zone"], shares, *[_ABNORMAL_IN_HEALTH["motor"]] * 2)
    stated = figures(row["reduced by"])
    over_60 = stated.pop("health over 60", _ABNORMAL_IN_HEALTH["sensory"])
    shares = _by_disease(lambda each: each.sensory_responses, row["zone"]) | _along_the_nerves(stated)
    return Path(name, "sensory", row["zone"], shares, _ABNORMAL_IN_HEALTH["sensory"], over_60)


def _study(row: dict[str, str], study: NerveStudy) -> StudyPaths:
    name = f"{study.nerve} {study.kind} study"
    response = _response(row, name)

    def by_disease(table: Callable[[Disease], Mapping[str, float]]) -> dict[Location, float]:
        """Return how often each disease slows this conduction study.

        A disease that reduces no sensory response slows none either.
        """
        return _by_disease(
            lambda each: table(each) if study.kind == "motor" or each.sensory_responses else {}, study.zone
        )

    def path(shares: dict[Location, float], in_health: float, *, is_focal: bool = False) -> Path:
        return Path(name, "slowing", study.zone, shares, in_health, in_health, is_focal=is_focal)

    slowing = {
        segment: path(
            by_disease(lambda each: each.slowed_at_a_segment)
            | {FOCAL[at]: share for at, share in figures(cell).items()},
            _ABNORMAL_IN_HEALTH["slowing"],
            is_focal=True,
        )
        for segment, cell in conduction.slowed_by(row).items()
    }
    of_the_nerve = {
        each: share * _OF_A_WHOLE_NERVE for each, share in response.shares.items() if each.kind in ("nerve", "plexus")
    }
    throughout = of_the_nerve | by_disease(lambda each: each.slowed_throughout)
    slowing[THROUGHOUT] = path(throughout, _SLOWED_THROUGHOUT_IN_HEALTH)
    blocking = {
        each: share for each, share in throughout.items() if not isinstance(each, Disease) or each.slowed_at_a_segment
    }
    return StudyPaths(study, response, slowing, path(blocking, _ABNORMAL_IN_HEALTH["slowing"]), _EASE[row["advised"]])


MUSCLES = {row["name"]: _muscle(row) for row in anatomy.rows()}
STUDIES = {
    key: _study(row, study) for row, (key, study) in zip(conduction.rows(), conduction.STUDIES.items(), strict=True)
}
