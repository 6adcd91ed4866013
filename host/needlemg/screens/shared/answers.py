"""The instrument as every window sees it."""

from typing_extensions import TypedDict

from needlemg.screens.bedside.flow import Place, Stage
from needlemg.screens.shared.live_analysis import LiveUnits
from needlemg.study.state import Side
from needlemg.study.study import Study


class PlaceView(TypedDict):
    study: str | None
    subject: str
    age: int | None
    simulated: bool  # the study
    muscle: int  # its position in the study
    muscle_id: str
    muscle_title: str
    step: Stage
    side: Side  # this and the rest are what the list of muscles offers
    offered: int
    protocol: str
    region: str
    listed: list[str]


class ClockView(TypedDict):
    now: str
    doubt: str


class Notice(TypedDict):
    number: int
    text: str
    good: bool


class Progress(TypedDict):
    done: int
    total: int


class SignalView(TypedDict):
    """As `signal` in `needlemg analyze --json`."""

    rms_uv: float
    peak_to_peak_uv: float
    offset_uv: float
    dominant_hz: float | None
    dominant_uv: float
    mains_hz: float | None
    hum_uv: float
    noise_uv: float


class ReadingView(TypedDict):
    signal: SignalView
    clipped_share: float
    lost_samples: int  # since the stream began
    spectrum_hz: list[float]
    spectrum_uv: list[float]  # the amplitude of a sine


class CaptureView(TypedDict):
    name: str
    seconds: int
    marks: int


class BenchView(TypedDict):
    board: str
    scale_from: str
    reading: ReadingView | None
    capture: CaptureView | None
    folder: str
    saved: list[str]  # the latest first


class InstrumentView(TypedDict):
    connected: bool
    simulated: bool
    pattern: str | None
    message: str
    range_uv: int
    warnings: list[str]
    spoiled: bool
    heard: LiveUnits
    study: str | None
    place: PlaceView
    clock: ClockView
    revision: int
    notice: Notice
    exporting: Progress | None
    bench: BenchView | None  # only `needlemg scope` has it


def place_view(place: Place, study: Study | None) -> PlaceView:
    muscle = study.state.muscle(place.muscle) if study else None
    return {
        "study": place.study,
        "subject": study.state.details.subject if study else "",
        "age": study.state.details.age if study else None,
        "simulated": bool(study and study.state.simulated),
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
