"""Says in a sentence what is wrong with a malformed request."""

from collections.abc import Mapping
from typing import Any

from needlemg.diagnosis.reference.values import MAX_AGE_YEARS

_FIELDS = {
    "subject": "subject code",
    "rate_hz": "rate",
    "weeks": "number of weeks",
    "latency_ms": "latency in ms",
    "velocity_m_s": "velocity in m/s",
    "examiner": "examiner's name",
    "range_uv": "range",
    "now": "time",
    "body": "request's body",
    "actions": "list of actions",
}
_RULES = {  # the wording for each type of pydantic's errors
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
    # An action's `value` is named by the action's kind instead.
    path = [str(each) for each in error["loc"] if each != "value"]
    field = next((each for each in reversed(path) if each.isidentifier()), "body")
    if field == "age":
        return f"The age must be a whole number of years, from 0 to {MAX_AGE_YEARS}."
    if field == "created":
        return "The date must be written as in 2027-01-31 14:05."
    whole = "An entry of the" if path and path[-1] != field else "The"
    left_blank = kind in ("string_too_short", "too_short") and limits["min_length"] == 1
    rule = _RULES.get("missing" if left_blank else kind, "cannot be used").format_map(limits)
    return f"{whole} {_FIELDS.get(field, field)} {rule}."
