"""The path to each muscle and of each conduction study: how often a lesion at each location makes it abnormal."""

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
_SLOWED_BY_LOST_FIBRES = 0.1  # the share of reduced responses that an examiner also calls slowed throughout


@dataclass(frozen=True, eq=False)
class Path:
    """Something that a lesion can make abnormal: a muscle, a response's size, or conduction across one segment."""

    name: str
    sign: Sign
    zone: str
    shares: dict[Location, float]  # how often a lesion at each location makes it abnormal
    in_health: float
    in_health_over_60: float
    is_focal: bool = field(default=False, kw_only=True)  # it is conduction across one segment, which places a lesion


@dataclass(frozen=True, eq=False)
class MusclePath(Path):
    nerve: str
    ease: float  # 0 for one that is never advised, for its risk or because a neighbour says the same

    @property
    def roots(self) -> dict[str, float]:
        return {location.name: share for location, share in self.shares.items() if location.kind == "root"}


@dataclass(frozen=True, eq=False)
class StudyPaths:
    study: NerveStudy
    response: Path
    slowing: dict[Segment, Path]
    block_throughout: Path  # which, unlike slowing, the loss of fibres cannot cause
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
    name, in_health = f"{study.nerve} {study.kind} study", _ABNORMAL_IN_HEALTH["slowing"]
    response = _response(row, name)
    at_a_segment = _by_disease(lambda each: each.slowed_at_a_segment, study.zone)
    slowed = {
        segment: at_a_segment | {FOCAL[location]: share for location, share in figures(cell).items()}
        for segment, cell in conduction.slowed_by(row).items()
    }
    # A nerve that has lost its fastest fibres conducts a little more slowly along its whole length.
    by_lost_fibres = {each: share * _SLOWED_BY_LOST_FIBRES for each, share in response.shares.items()}
    slowed[THROUGHOUT] = by_lost_fibres | _by_disease(lambda each: each.slowed_throughout, study.zone)
    slowing = {
        segment: Path(name, "slowing", study.zone, shares, in_health, in_health, is_focal=segment != THROUGHOUT)
        for segment, shares in slowed.items()
    }
    of_myelin = {
        location: share
        for location, share in slowed[THROUGHOUT].items()
        if location.kind in ("nerve", "plexus") or (isinstance(location, Disease) and location.slowed_at_a_segment)
    }
    block = Path(name, "slowing", study.zone, of_myelin, in_health, in_health)
    return StudyPaths(study, response, slowing, block, _EASE[row["advised"]])


MUSCLES = {row["name"]: _muscle(row) for row in anatomy.rows()}
STUDIES = {
    key: _study(row, study) for row, (key, study) in zip(conduction.rows(), conduction.STUDIES.items(), strict=True)
}
