"""Checks a force that a caller gives beside a recording. It is quick to import, so `view` can use it at once."""

import dataclasses

from needlemg.errors import InputError
from needlemg.recording import Force, Recording


def as_force(given: object, recording: Recording, mvc: float | None, offset: float | None) -> Force | None:
    """Return the force with its maximal voluntary contraction and its offset, where those are given."""
    if given is None:
        if mvc is not None or offset is not None:
            raise InputError("An MVC or an offset serves only a force. Give the force too.")
        return None
    if not isinstance(given, Force):
        raise InputError(
            f"force must be a Force, not a {type(given).__name__}. For an array, pass "
            'needlemg.Force(values, rate_hz, unit="N"); for a channel of a file, needlemg.read_force(path, channel).'
        )
    if given.start_s >= recording.seconds or given.seconds <= 0:
        raise InputError(
            f"The force runs from {given.start_s:g} to {given.seconds:g} s, outside the {recording.seconds:g} s of "
            f"{recording.name}. Count its start_s from the recording's first sample."
        )
    return dataclasses.replace(
        given, mvc=given.mvc if mvc is None else mvc, offset=given.offset if offset is None else offset
    )
