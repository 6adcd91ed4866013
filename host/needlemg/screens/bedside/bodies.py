"""The request bodies that the bedside's routes accept."""

from typing import Annotated

from pydantic import Base64Bytes, BaseModel, Field, NaiveDatetime

from needlemg.analysis.editing.log import Request
from needlemg.examination.conduction import STUDIES, FibreKind
from needlemg.recording import Step
from needlemg.screens.bedside.flow import Stage
from needlemg.screens.editor.routes import RequestId
from needlemg.study.actions.base import Age, Name, Text
from needlemg.study.actions.muscles import MAX_MUSCLES
from needlemg.study.new_sites import MAX_SITES
from needlemg.study.state import Side


class _Repeatable(BaseModel):
    id: RequestId | None = None  # chosen by the caller; a second request with the same id does nothing

    @property
    def request(self) -> Request:
        return Request(self.id) if self.id else Request()


class NewStudy(_Repeatable):
    subject: Name
    age: Age = None
    muscle: Name
    side: Side
    notes: Text = ""
    referral: Text = ""
    step: Step = "slight"
    protocol: Annotated[str, Field(max_length=64)] = ""
    simulated: bool = False


class Upload(_Repeatable):
    files: Annotated[dict[str, Base64Bytes], Field(max_length=2 * MAX_SITES)]
    rate_hz: float | None = None
    unit: Name | None = None
    channel: Name | None = None
    at_rest: bool = False
    confirmed: bool = True  # with False, a file that names another side or muscle raises a question
    muscle_id: str | None = None
    muscle: int | None = None  # the muscle's position, as an alternative to `muscle_id`


class Move(BaseModel):
    step: Stage | None = None
    muscle_id: str | None = None
    muscle: int | None = None  # the muscle's position, as an alternative to `muscle_id`


class Intent(Move, _Repeatable):
    """The muscle and the step that the window shows. The request is refused if the examination has moved on."""


class Offer(BaseModel):
    side: Side | None = None  # if no field is given, the next muscle in the list is offered
    protocol: Annotated[str, Field(max_length=64)] | None = None
    region: Name | None = None


class Choice(BaseModel):
    muscle: Name
    side: Side
    correct: bool = False  # True renames the present muscle, which keeps its recordings


class Moment(BaseModel):
    now: NaiveDatetime


class SnapshotRange(_Repeatable):
    snapshot: int
    start: int  # `start` and `end` are indices of samples in the snapshot
    end: int


class Export(BaseModel):
    simulated: bool = False


class ProtocolStudy(BaseModel, extra="forbid"):
    nerve: Name
    kind: FibreKind | None = None  # may be left out for a nerve that has only one conduction study


class Protocol(BaseModel):
    name: Name
    muscles: Annotated[list[Name], Field(max_length=MAX_MUSCLES)]
    studies: Annotated[tuple[ProtocolStudy, ...], Field(max_length=len(STUDIES))] = ()
