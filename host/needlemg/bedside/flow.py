"""Where the examiner is: choosing a muscle, or at one step of it. It outlasts a restart."""

import contextlib
import dataclasses
import json
import threading
from dataclasses import dataclass
from typing import Literal

from needlemg.bedside.clinic import Clinic
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.recording import STEPS, Step
from needlemg.study import roster
from needlemg.study.storage import Muscle

MUSCLES = (
    "biceps brachii", "deltoid", "triceps brachii", "extensor digitorum communis",
    "first dorsal interosseous", "abductor pollicis brevis", "vastus lateralis", "tibialis anterior",
    "gastrocnemius", "trapezius", "thoracic paraspinal", "genioglossus",
)  # fmt: skip
_FILE = "place.json"

Stage = Literal[Step, "muscle"]
_STAGES: tuple[Stage, ...] = (*STEPS, "muscle")


@dataclass(frozen=True)
class Place:
    study: str | None
    muscle: int  # its position in the study
    step: Stage
    side: str = "right"  # this and the next are what the list of muscles offers
    offered: int = 0  # a position in MUSCLES; one past its end is the other side


class Flow:
    def __init__(self, clinic: Clinic) -> None:
        self._clinic, self._lock = clinic, threading.RLock()
        self._place = Place(None, 0, "slight")
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            stored = Place(**json.loads((clinic.folder / _FILE).read_bytes())["place"])
            if stored.step in _STAGES and stored.muscle in range(len(self._muscles(stored.study))):
                self._place = Place(
                    stored.study, stored.muscle, stored.step, self._muscles(stored.study)[stored.muscle].side
                )

    def place_in(self, study: str | None) -> Place:
        """Any study but the one last worked in is at its first muscle, at slight effort."""
        place = self._place
        return place if place.study == study else Place(study, 0, "slight")

    @property
    def place(self) -> Place:
        return self.place_in(self._clinic.open_name)

    def go(self, step: Stage | None = None, muscle: int | None = None) -> None:
        with self._lock:
            place, muscles = self.place, self._muscles(self._clinic.open_name)
            if (muscle := place.muscle if muscle is None else muscle) not in range(len(muscles)):
                raise InputError("The study has no such muscle.")
            done = {each.name for each in muscles if each.side == muscles[muscle].side and each.epochs}
            offered = next((at for at, name in enumerate(MUSCLES) if name not in done), len(MUSCLES))
            self._move(Place(place.study, muscle, step or place.step, muscles[muscle].side, offered))

    def advance(self) -> None:
        """To the next step; in the list of muscles, take what it offers."""
        with self._lock:
            place = self.place
            if place.step != "muscle":
                self.go(_STAGES[_STAGES.index(place.step) + 1])
            elif place.offered < len(MUSCLES):
                self.choose(MUSCLES[place.offered], place.side)
            else:
                self.offer_side("left" if place.side == "right" else "right")

    def offer_next(self) -> None:
        with self._lock:
            self._move(dataclasses.replace(self.place, offered=(self.place.offered + 1) % (len(MUSCLES) + 1)))

    def offer_side(self, side: str) -> None:
        with self._lock:
            self._move(dataclasses.replace(self.place, side=side, offered=0))

    def choose(self, name: str, side: str, correct: bool = False) -> None:
        """With `correct`, the present muscle was wrongly named, and keeps its recordings."""
        with self._lock:
            with self._clinic.changing(self.place.study or "") as study:
                at = (
                    roster.rename(study, self.place.muscle, name, side) if correct else roster.choose(study, name, side)
                )
            self.go("rest", at)

    def _muscles(self, name: str | None) -> list[Muscle]:
        if name is None:
            raise InputError("Start a study first.")
        return self._clinic.outcome(name).study.muscles

    def _move(self, place: Place) -> None:
        files.write_text(self._clinic.folder / _FILE, json.dumps({"format": 1, "place": vars(place)}), 0o600)
        self._place = place
