"""What the routes accept."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Base64Bytes, BaseModel, Field, NaiveDatetime

from needlemg.diagnosis.reference.values import MAX_AGE_YEARS
from needlemg.recording import Step
from needlemg.screens.bedside.flow import Stage
from needlemg.study.actions import AskedAction
from needlemg.study.actions.base import Age, Name, Text
from needlemg.study.actions.muscles import MAX_MUSCLES
from needlemg.study.new_sites import MAX_SITES
from needlemg.study.state import Side
from needlemg.study.study import Request

_RequestId = Annotated[str, Field(min_length=8, max_length=64)]
_FIELDS = {
    "subject": "subject code",
    "rate_hz": "rate",
    "examiner": "examiner's name",
    "range_uv": "range",
    "now": "time",
    "body": "request's body",
    "actions": "list of actions",
}
_RULES = {  # by the type of pydantic's error
    "missing": "is missing",
    "string_too_short": "must have at least {min_length} characters",
    "string_too_long": "can have at most {max_length} characters",
    "too_short": "must have at least {min_length} entries",
    "too_long": "can have at most {max_length} entries",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "can be at most {le:g}",
    "literal_error": "must be {expected}",
    "base64_decode": "must be in Base64",
    "timezone_naive": "must be local time, with no offset",
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "must be a whole number"),
    **dict.fromkeys(("float_type", "float_parsing", "finite_number"), "must be a number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "must be true or false"),
    **dict.fromkeys(("string_type", "bytes_type"), "must be text"),
    **dict.fromkeys(("list_type", "tuple_type"), "must be a list"),
    **dict.fromkeys(("dict_type", "model_attributes_type"), "must be a JSON object"),
    **dict.fromkeys(("datetime_type", "datetime_from_date_parsing"), "must be written as in 2027-01-31T14:05"),
}


class _Repeatable(BaseModel):
    id: _RequestId | None = None  # of the caller's choosing; a request that comes again with the same does nothing

    @property
    def request(self) -> Request:
        return Request(self.id) if self.id else Request()


class Actions(BaseModel):
    id: _RequestId
    seen: int  # the revision of the study that the examiner was looking at
    actions: Annotated[list[AskedAction], Field(min_length=1, max_length=10)]
    confirmed: bool = False  # the examiner has said yes to the question that it raised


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
    muscle_id: str | None = None
    muscle: int | None = None  # its position, in place of its identity


class Patient(BaseModel):
    pattern: Literal["normal", "myopathic", "neurogenic", "myasthenic"] | None


class Range(BaseModel):
    range_uv: Literal[2500, 10000]


class Move(BaseModel):
    step: Stage | None = None
    muscle_id: str | None = None
    muscle: int | None = None  # its position, in place of its identity


class Intent(Move, _Repeatable):
    """Where the window believes that the examiner is."""


class Offer(BaseModel):
    side: Side | None = None  # with none of these, the next muscle of the list
    protocol: Annotated[str, Field(max_length=64)] | None = None
    region: Name | None = None


class Choice(BaseModel):
    muscle: Name
    side: Side
    correct: bool = False  # the present muscle was wrongly named, and keeps its recordings


class Moment(BaseModel):
    now: NaiveDatetime


class Stretch(_Repeatable):
    snapshot: int
    start: int  # this and the end are samples of the snapshot
    end: int


class Export(BaseModel):
    simulated: bool = False


class Protocol(BaseModel):
    name: Name
    muscles: Annotated[list[Name], Field(max_length=MAX_MUSCLES)]


def complaint(error: Mapping[str, Any]) -> str:
    """Return one of pydantic's errors as a sentence that names the field and the rule that it breaks."""
    kind, limits = error["type"], error.get("ctx", {})
    if kind == "json_invalid":
        return "The request is not valid JSON."
    if kind == "extra_forbidden":
        return f"That action takes no {error['loc'][-1]!r}."
    if kind == "union_tag_invalid":
        return f"There is no action of the kind {limits['tag']!r}."
    if kind == "union_tag_not_found":
        return "The kind of an action is missing."
    path = [str(each) for each in error["loc"] if each != "value"]  # an action's value goes by the action's kind
    field = next((each for each in reversed(path) if each.isidentifier()), "body")
    if field == "age":
        return f"The age must be a whole number of years, from 0 to {MAX_AGE_YEARS}."
    if field == "created":
        return "The date must be written as in 2027-01-31 14:05."
    whole = "An entry of the" if path and path[-1] != field else "The"
    left_blank = kind in ("string_too_short", "too_short") and limits["min_length"] == 1
    rule = _RULES.get("missing" if left_blank else kind, "cannot be used").format_map(limits)
    return f"{whole} {_FIELDS.get(field, field)} {rule}."
