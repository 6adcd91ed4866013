"""Where the examiner is in each study, and each step's range. It outlasts a restart."""

import contextlib
import dataclasses
import json
import threading
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import TypeAdapter

from needlemg.diagnosis.reference import anatomy
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.recording import USUAL_STEPS, Step
from needlemg.screens.bedside import protocols
from needlemg.screens.bedside.clinic import Clinic
from needlemg.study.actions.muscles import AddMuscle, Plan
from needlemg.study.state import Side, State
from needlemg.study.study import Study

_FILE = "place.json"
_RANGES_UV = {"rest": 2500, "slight": 2500, "strong": 10_000, "jitter": 2500}
_REMEMBERED = 100  # studies

Stage = Literal[Step, "muscle"]
_STAGES: tuple[Stage, ...] = (*USUAL_STEPS, "muscle")


@dataclass(frozen=True)
class ExaminationPlace:
    """The muscle and the step that the examination of a study has reached."""

    study: str | None
    muscle: str  # its identity
    step: Stage
    side: Side = "right"  # this and the rest are what the list of muscles offers
    offered: int = 0  # a position in `listed`; one past its end is the other side
    protocol: str = ""
    usual: tuple[str, ...] = protocols.USUAL  # or the protocol's
    region: str = ""  # whose muscles are listed instead, until one is chosen

    @property
    def where(self) -> tuple[str | None, str, Stage]:
        """All that decides where a signal is kept."""
        return self.study, self.muscle, self.step

    @property
    def asked(self) -> Step:
        """Of the muscle. Between muscles it is at rest."""
        return "rest" if self.step == "muscle" else self.step

    @property
    def listed(self) -> tuple[str, ...]:
        return tuple(each.name for each in anatomy.MUSCLES if each.region == self.region) or self.usual


NOWHERE = ExaminationPlace(None, "", "slight")


class Flow:
    def __init__(self, clinic: Clinic) -> None:
        self._clinic, self._lock = clinic, threading.RLock()
        self._places: dict[str | None, ExaminationPlace] = {}  # by study; the latest is last
        self._ranges_uv = dict(_RANGES_UV)
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            document = json.loads((clinic.folder / _FILE).read_bytes())
            ranges_uv = document.get("ranges_uv", {})
            self._ranges_uv |= {step: each for step, each in ranges_uv.items() if each in _RANGES_UV.values()}
            stored = document["places"] if "places" in document else [_from_format_1(document["place"])]
            self._places = {place.study: place for place in TypeAdapter(list[ExaminationPlace]).validate_python(stored)}

    def place_in(self, study: Study | None) -> ExaminationPlace:
        """Where it was left; failing that, its first muscle, at slight effort."""
        if study is None:
            return NOWHERE
        shown = [each for each in study.state.muscles if each.shown]
        place = self._places.get(study.name)
        if place and any(each.id == place.muscle for each in shown):
            return place
        return dataclasses.replace(place or NOWHERE, study=study.name, muscle=shown[0].id, side=shown[0].side)

    @property
    def place(self) -> ExaminationPlace:
        return self.place_in(self._clinic.recording)

    @property
    def range_uv(self) -> int:
        return self._ranges_uv[self.place.asked]

    def select_range(self, range_uv: int) -> None:
        """For this step, from now on. A full disk does not keep the range from changing."""
        with self._lock, contextlib.suppress(OSError):
            self._ranges_uv[self.place.asked] = range_uv
            self._save(self._places)

    def go(self, step: Stage | None = None, muscle: str | None = None) -> None:
        with self._lock:
            place = self.place
            chosen = self._state().muscle(muscle or place.muscle)
            self._offer(
                dataclasses.replace(place, muscle=chosen.id, step=step or place.step, side=chosen.side, region="")
            )

    def follow(self, protocol: str) -> None:
        """The list of muscles offers that protocol's, and each gets a row. With no name, it offers the usual ones."""
        with self._lock:
            place, usual = self.place, protocols.muscles_of(self._clinic.folder, protocol)
            if protocol != place.protocol:
                self._clinic.act(self._name(), [Plan(names=usual if protocol else (), side=place.side)])
            self._offer(dataclasses.replace(place, protocol=protocol, usual=usual, region=""))

    def advance(self) -> None:
        """To the next step; in the list of muscles, take what it offers. A protocol goes straight to its next."""
        with self._lock:
            place = self.place
            if place.step != "muscle":
                self.go("muscle" if place.step == "jitter" else _STAGES[_STAGES.index(place.step) + 1])
                begun = self._state().muscle(place.muscle).begun
                if place.step == "strong" and place.protocol and begun and self.place.offered < len(place.listed):
                    self.advance()
            elif place.offered < len(place.listed):
                self.choose(place.listed[place.offered], place.side)
            else:
                self.offer_side("left" if place.side == "right" else "right")

    def offer_next(self) -> None:
        with self._lock:
            place = self.place
            self._move(dataclasses.replace(place, offered=(place.offered + 1) % (len(place.listed) + 1)))

    def offer_side(self, side: Side) -> None:
        with self._lock:
            self._move(dataclasses.replace(self.place, side=side, offered=0))

    def offer_region(self, region: str) -> None:
        if all(each.region != region for each in anatomy.MUSCLES):
            raise InputError(f"There is no region called {region}.")
        with self._lock:
            self._offer(dataclasses.replace(self.place, region=region))

    def choose(self, name: str, side: Side) -> None:
        with self._lock:
            chosen = self._clinic.act(self._name(), [AddMuscle(name=name, side=side)]).state.named(name, side)
            self.go("rest", chosen.id if chosen else None)

    def _name(self) -> str:
        if not (name := self._clinic.open_name):
            raise InputError("Start a study first.")
        return name

    def _state(self) -> State:
        return self._clinic.study(self._name()).state

    def _offer(self, place: ExaminationPlace) -> None:
        """Go there, and offer the first listed muscle that is not yet examined."""
        state = self._state()
        found = (state.named(name, place.side) for name in place.listed)
        offered = next((at for at, muscle in enumerate(found) if not (muscle and muscle.begun)), len(place.listed))
        self._move(dataclasses.replace(place, offered=offered))

    def _move(self, place: ExaminationPlace) -> None:
        others = [item for item in self._places.items() if item[0] != place.study]
        self._save(dict([*others, (place.study, place)][-_REMEMBERED:]))

    def _save(self, places: dict[str | None, ExaminationPlace]) -> None:
        document = {"format": 2, "places": [vars(each) for each in places.values()], "ranges_uv": self._ranges_uv}
        files.write_text(self._clinic.folder / _FILE, json.dumps(document), 0o600)
        self._places = places


def _from_format_1(place: dict[str, Any]) -> dict[str, Any]:
    """It held one study's place, with the muscle's position."""
    return {**place, "muscle": f"m{place['muscle'] + 1}", "usual": place.get("listed", protocols.USUAL)}
