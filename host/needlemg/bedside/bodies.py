"""What the routes accept."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, Field, NaiveDatetime, StringConstraints

from needlemg.bedside.clinic import MAX_EPOCHS
from needlemg.bedside.flow import Stage
from needlemg.recording import Step

_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64)]
_Text = Annotated[str, Field(max_length=2000)]
_Side = Literal["left", "right"]


class NewStudy(BaseModel):
    subject: _Name
    age: Annotated[int, Field(ge=0, le=120)] | None = None
    muscle: _Name
    side: _Side
    notes: _Text = ""
    step: Step = "slight"


class Edit(BaseModel):
    epoch: _Name
    unit: int
    action: Literal["accept", "reject", "cursors", "merge"]
    cursors: tuple[int, int] | None = None
    other: int | None = None


class Upload(BaseModel):
    files: Annotated[dict[str, Base64Bytes], Field(max_length=2 * MAX_EPOCHS)]
    rate_hz: float | None = None
    unit: _Name | None = None
    channel: _Name | None = None
    at_rest: bool = False


class Patient(BaseModel):
    pattern: Literal["normal", "myopathic", "neurogenic"] | None


class Range(BaseModel):
    range_uv: Literal[2500, 10000]


class Move(BaseModel):
    step: Stage | None = None
    muscle: int | None = None


class Offer(BaseModel):
    side: _Side | None = None  # with none, the next muscle of the list


class Choice(BaseModel):
    muscle: _Name
    side: _Side
    correct: bool = False


class Decision(BaseModel):
    epoch: _Name
    discharge: int
    action: Literal["accept", "reject"]


class Site(BaseModel):
    epoch: _Name


class Conclusion(BaseModel):
    text: _Text


class Moment(BaseModel):
    now: NaiveDatetime
