"""The state that is sent to every window of the bedside screen: the board, and the progress of the examination."""

from typing_extensions import TypedDict

from needlemg.screens.bedside.flow import ExaminationPlace, Stage
from needlemg.screens.shared.answers import InstrumentView
from needlemg.study.state import Side
from needlemg.study.study import Study


class PlaceView(TypedDict):
    study: str | None
    subject: str
    age: int | None
    simulated: bool  # whether the study is a simulated one
    started_by: str  # the id of the request that started the study, by which a page knows that its request was done
    muscle: int  # the muscle's position in the study
    muscle_id: str
    muscle_title: str
    step: Stage
    side: Side  # this field and those below describe what the list of muscles offers
    offered: int
    protocol: str
    region: str
    listed: list[str]


class ClockView(TypedDict):
    now: str
    doubt: str


class Progress(TypedDict):
    done: int
    total: int


class BedsideState(InstrumentView):
    spoiled: bool  # whether a warning casts doubt on the signal that Keep would save
    study: str | None
    place: PlaceView
    clock: ClockView
    revision: int
    exporting: Progress | None


def place_view(place: ExaminationPlace, study: Study | None) -> PlaceView:
    muscle = study.state.muscle(place.muscle) if study else None
    return {
        "study": place.study,
        "subject": study.state.details.subject if study else "",
        "age": study.state.details.age if study else None,
        "simulated": bool(study and study.state.simulated),
        "started_by": study.log.entries[0].request if study else "",
        "muscle": [each.id for each in study.state.muscles].index(place.muscle) if study else 0,
        "muscle_id": place.muscle,
        "muscle_title": muscle.title if muscle else "",
        "step": place.step,
        "side": place.side,
        "offered": place.offered,
        "protocol": place.protocol,
        "region": place.region,
        "listed": list(place.listed),
    }
