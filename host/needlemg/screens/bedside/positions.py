"""Finds the muscle that a request means, since a route accepts a muscle's position as well as its id."""

from needlemg.errors import InputError
from needlemg.screens.bedside.flow import Flow
from needlemg.study.study import Study


def muscle_at(study: Study, position: int) -> str:
    if position not in range(len(study.state.muscles)):
        raise InputError("The study has no such muscle.")
    return study.state.muscles[position].id


def muscle_meant(flow: Flow, study: Study, muscle_id: str | None, position: int | None) -> str:
    """Return the id of the muscle that the caller names, or else of the muscle that was last examined."""
    if muscle_id is not None:
        return study.state.muscle(muscle_id).id
    return flow.place_in(study).muscle if position is None else muscle_at(study, position)
