"""This module defines the types and the limits of the values that a study's actions may hold."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StringConstraints

from needlemg.analysis.editing.actions import Target
from needlemg.diagnosis.reference.values import MAX_AGE_YEARS
from needlemg.examination.conduction import MAX_WEEKS

MAX_TEXT = 2000  # characters

REPORT: Target = ("report",)  # this target and the edits of the sites are all that a signature covers


def _with_offset(moment: str) -> str:
    """Return the time with its offset from UTC. A time that has no offset is taken as local time."""
    parsed = datetime.fromisoformat(moment)
    return moment if parsed.tzinfo else parsed.astimezone().isoformat(timespec="milliseconds")


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64)]
Text = Annotated[str, Field(max_length=MAX_TEXT)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]
Age = Annotated[int, Field(ge=0, le=MAX_AGE_YEARS)] | None
Weeks = Annotated[float, Field(ge=0, le=MAX_WEEKS)] | None
Moment = Annotated[str, Field(pattern=r"^(19[7-9]|2[0-9]{2})[0-9]-"), AfterValidator(_with_offset)]
FinalDiagnosis = Literal["", "normal", "myopathic", "neurogenic", "other"]


def quoted(value: object) -> str:
    if value in ("", None):
        return "nothing"
    return f"“{value:g}”" if isinstance(value, float) else f"“{value}”"
