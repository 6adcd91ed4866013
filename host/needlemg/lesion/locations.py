"""The locations that a lesion can have, and how often each affects each muscle. All of it comes from two CSV files."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from needlemg.diagnosis.reference import anatomy

_SHARES = {"usually": 0.85, "often": 0.5, "seldom": 0.15}
_COMMONNESS = {"common": 1.0, "uncommon": 0.3, "rare": 0.1}
_EASE = {"routinely": 1.0, "sometimes": 0.7, "never": 0.0}
_ABNORMAL_IN_HEALTH = 0.03  # unless the muscle has a figure of its own
_FIGURE = re.compile(r"(?P<cause>.+): (?:(?P<word>[a-z]+)|(?P<abnormal>\d+)/(?P<examined>\d+))(?: \(.+\))?")
_HEALTH = "health"


@dataclass(frozen=True)
class Location:
    name: str
    kind: str  # root, plexus or nerve; or, for a disease of both sides, neurogenic or myopathic
    beyond: str  # the next location toward the cord, whose lesion affects all that this one does
    commonness: float
    segments: dict[str, float]  # for a disease, the share of each segment's muscles that it affects

    @property
    def focal(self) -> bool:
        return not self.segments


@dataclass(frozen=True)
class MusclePath:
    name: str
    segment: str
    shares: dict[str, float]  # by location: how often a lesion there affects this muscle
    in_health: float
    nerve: str  # the location at the top of its nerve; empty where none is listed
    ease: float  # 0 for one that is never advised, for its risk or because a neighbour says the same

    @property
    def roots(self) -> dict[str, float]:
        return {name: share for name, share in self.shares.items() if LOCATIONS[name].kind == "root"}


def _figures(text: str) -> Iterator[tuple[str, float]]:
    """From "C6 root: often; C7 root: 4/9 (source)". A count is drawn toward a half, since the series are small."""
    for entry in filter(None, map(str.strip, text.split(";"))):
        figure = _FIGURE.fullmatch(entry)
        if not figure or (figure["word"] and figure["word"] not in _SHARES):
            raise ValueError(
                f"The anatomy has {entry!r}. Write a location, a colon, and a count or {', '.join(_SHARES)}."
            )
        counted = not figure["word"] and (int(figure["abnormal"]) + 1) / (int(figure["examined"]) + 2)
        yield figure["cause"], counted or _SHARES[figure["word"]]


def _location(row: dict[str, str]) -> Location:
    segments = dict(_figures(row["segments affected"]))
    return Location(row["location"], row["kind"], row["lies beyond"], _COMMONNESS[row["how common"]], segments)


def _toward_the_cord(name: str) -> list[str]:
    return [name, *_toward_the_cord(LOCATIONS[name].beyond)] if name else []


def _path(row: dict[str, str]) -> MusclePath:
    stated = dict(_figures(";".join(row[each] for each in ("affected by roots", "affected by plexus", "last branch"))))
    in_health = stated.pop(_HEALTH, _ABNORMAL_IN_HEALTH)
    shares = {
        location.name: location.segments[row["zone"]]
        for location in LOCATIONS.values()
        if row["zone"] in location.segments
    }
    for last, share in stated.items():
        shares |= {name: max(share, shares.get(name, 0)) for name in _toward_the_cord(last)}
    nerves = [_toward_the_cord(name)[-1] for name in stated if LOCATIONS[name].kind == "nerve"]
    return MusclePath(row["name"], row["zone"], shares, in_health, next(iter(nerves), ""), _EASE[row["advised"]])


_ROWS = csv.DictReader(Path(__file__).with_name("locations.csv").read_text("utf-8-sig").splitlines())
LOCATIONS = {row["location"]: _location(row) for row in _ROWS}
PATHS = {row["name"]: _path(row) for row in anatomy.rows()}
