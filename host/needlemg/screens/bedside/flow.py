"""Tracks the muscle and the step that each study has reached, and the range for each step.

Both are saved in a file, so that they outlast a restart.
"""

import contextlib
import dataclasses
import json
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import TypeAdapter

from needlemg.analysis.editing.actions import Action
from needlemg.analysis.editing.log import Request
from needlemg.diagnosis.reference import anatomy
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.recording import USUAL_STEPS, Step
from needlemg.screens.bedside import protocols
from needlemg.screens.bedside.clinic import Clinic
from needlemg.study.actions.details import Start
from needlemg.study.actions.muscles import AddMuscle, Plan, RenameMuscle
from needlemg.study.state import Side, State
from needlemg.study.study import Study

_FILE = "place.json"
_RANGES_UV = {"rest": 2500, "slight": 2500, "strong": 10_000, "jitter": 2500}
_REMEMBERED = 100  # the number of studies whose place is remembered

Stage = Literal[Step, "muscle"]
_STAGES: tuple[Stage, ...] = (*USUAL_STEPS, "muscle")


@dataclass(frozen=True)
class ExaminationPlace:
    """The muscle and the step that the examination of a study has reached."""

    study: str | None
    muscle: str  # the muscle's id
    step: Stage
    side: Side = "right"  # this field and those below describe what the list of muscles offers
    offered: int = 0  # an index into `listed`; one past its end offers the other side
    protocol: str = ""
    usual: tuple[str, ...] = protocols.USUAL  # the usual muscles, or the protocol's if there is one
    region: str = ""  # if set, this region's muscles are listed instead, until a muscle is chosen

    @property
    def where(self) -> tuple[str | None, str, Stage]:
        """The study, the muscle and the step, which together decide where a signal is kept."""
        return self.study, self.muscle, self.step

    @property
    def asked(self) -> Step:
        """The step that is asked of the muscle. While the next muscle is being chosen, this is rest."""
        return "rest" if self.step == "muscle" else self.step

    @property
    def listed(self) -> tuple[str, ...]:
        return tuple(each.name for each in anatomy.MUSCLES if each.region == self.region) or self.usual


NOWHERE = ExaminationPlace(None, "", "slight")

_Places = dict[str | None, ExaminationPlace]  # each study's place, with the most recent last


class Flow:
    """Moves the examination between steps and muscles.

    A move and any change that it makes to the study are saved together, or not at all.
    """

    def __init__(self, clinic: Clinic) -> None:
        self._clinic, self._lock = clinic, threading.RLock()
        self._places: _Places = {}
        self._ranges_uv = dict(_RANGES_UV)
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            document = json.loads((clinic.folder / _FILE).read_bytes())
            ranges_uv = document.get("ranges_uv", {})
            self._ranges_uv |= {step: each for step, each in ranges_uv.items() if each in _RANGES_UV.values()}
            stored = document["places"] if "places" in document else [_from_format_1(document["place"])]
            self._places = {place.study: place for place in TypeAdapter(list[ExaminationPlace]).validate_python(stored)}

    def place_in(self, study: Study | None) -> ExaminationPlace:
        """Return the place at which a study was left, or else its first muscle, by default at slight effort."""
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
        """Remember the range for the present step. The range changes even if a full disk prevents saving it."""
        with self._lock, contextlib.suppress(OSError):
            self._ranges_uv[self.place.asked] = range_uv
            self._save(self._places)

    def start(self, about: Start, first: AddMuscle, request: Request, step: Step, protocol: str) -> str:
        """Begin a study, start recording into it at `step`, and return its name."""
        with self._lock:
            chosen = protocols.named(self._clinic.folder, protocol)
            plan = [chosen.plan(first.side)] if protocol else []
            study = self._clinic.begun(about, [first, *plan], request)
            place = dataclasses.replace(self.place_in(study), step=step, protocol=protocol, usual=chosen.muscles)
            places = self._with(_offering(study.state, place))
            with files.written_after(self._clinic.folder / _FILE, self._text(places), 0o600):
                self._clinic.start(study)
            self._places = places
            return study.name

    def go(self, step: Stage | None = None, muscle: str | None = None) -> None:
        with self._lock:
            place = self.place
            self._move(_going(self._state(), place, step or place.step, muscle or place.muscle))

    def follow(self, protocol: str) -> None:
        """Offer the protocol's muscles in the list, and plan a row for each. An empty name offers the usual muscles."""
        with self._lock:
            place, chosen = self.place, protocols.named(self._clinic.folder, protocol)
            following = dataclasses.replace(place, protocol=protocol, usual=chosen.muscles, region="")
            plan = chosen.plan(place.side) if protocol else Plan(names=(), side=place.side)
            self._act_and_move([plan] if protocol != place.protocol else [], lambda state: _offering(state, following))

    def advance(self) -> None:
        """Go to the next step or, in the list of muscles, choose the muscle that is offered.

        With a protocol, the step after Strong is the protocol's next muscle, and the list is skipped.
        """
        with self._lock:
            place, state = self.place, self._state()
            if place.step != "muscle":
                straight_on = place.step == "strong" and place.protocol and state.muscle(place.muscle).begun
                step = "muscle" if place.step == "jitter" else _STAGES[_STAGES.index(place.step) + 1]
                place = _going(state, place, step, place.muscle)
                if not straight_on or place.offered >= len(place.listed):
                    self._move(place)
                    return
            if place.offered < len(place.listed):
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
            self._move(_offering(self._state(), dataclasses.replace(self.place, region=region)))

    def choose(self, name: str, side: Side, *, renaming: bool = False) -> None:
        """Go to the named muscle at rest, and add it to the study if necessary.

        With `renaming`, the present muscle takes that name instead, and keeps its recordings.
        """
        with self._lock:
            place = self.place

            def at_rest_there(state: State) -> ExaminationPlace:
                chosen = state.named(name, side)
                return _going(state, place, "rest", chosen.id if chosen else place.muscle)

            renamed = [RenameMuscle(muscle=place.muscle, name=name, side=side)] if renaming else []
            self._act_and_move([*renamed, AddMuscle(name=name, side=side)], at_rest_there)

    def _name(self) -> str:
        if not (name := self._clinic.open_name):
            raise InputError("Start a study first.")
        return name

    def _state(self) -> State:
        return self._clinic.study(self._name()).state

    def _act_and_move(self, actions: Sequence[Action], placed: Callable[[State], ExaminationPlace]) -> None:
        """Apply the actions and move, as one change.

        `placed` returns the new place from the state after the actions.
        """

        def changed(study: Study) -> Study:
            after = study.do(actions, self._clinic.now(), Request())
            places.update(self._with(placed(after.state)))
            if after is study:
                self._save(places)
                return study
            with files.written_after(self._clinic.folder / _FILE, self._text(places), 0o600):
                return after.saved()

        places: _Places = {}
        self._clinic.change(self._name(), changed)
        self._places = places

    def _move(self, place: ExaminationPlace) -> None:
        self._save(self._with(place))

    def _with(self, place: ExaminationPlace) -> _Places:
        others = [item for item in self._places.items() if item[0] != place.study]
        return dict([*others, (place.study, place)][-_REMEMBERED:])

    def _save(self, places: _Places) -> None:
        files.write_text(self._clinic.folder / _FILE, self._text(places), 0o600)
        self._places = places

    def _text(self, places: _Places) -> str:
        return json.dumps(
            {"format": 2, "places": [vars(each) for each in places.values()], "ranges_uv": self._ranges_uv}
        )


def _going(state: State, place: ExaminationPlace, step: Stage, muscle: str) -> ExaminationPlace:
    side = state.muscle(muscle).side
    return _offering(state, dataclasses.replace(place, muscle=muscle, step=step, side=side, region=""))


def _offering(state: State, place: ExaminationPlace) -> ExaminationPlace:
    """Return `place`, changed to offer the first listed muscle that has not been examined."""
    found = (state.named(name, place.side) for name in place.listed)
    offered = next((at for at, muscle in enumerate(found) if not (muscle and muscle.begun)), len(place.listed))
    return dataclasses.replace(place, offered=offered)


def _from_format_1(place: dict[str, Any]) -> dict[str, Any]:
    """Convert a place from format 1 of the file, which held only one study's place and gave the muscle by position."""
    return {**place, "muscle": f"m{place['muscle'] + 1}", "usual": place.get("listed", protocols.USUAL)}
