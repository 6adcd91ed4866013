"""The identities that positions stand for, in the routes that take a muscle or a discharge by its position."""

from needlemg.errors import InputError
from needlemg.screens.bedside.flow import Flow
from needlemg.study.study import Study


def muscle_at(study: Study, position: int) -> str:
    if position not in range(len(study.state.muscles)):
        raise InputError("The study has no such muscle.")
    return study.state.muscles[position].id


def muscle_meant(flow: Flow, study: Study, muscle_id: str | None, position: int | None) -> str:
    """The one that the caller names, or else the one that was last worked in."""
    if muscle_id is not None:
        return study.state.muscle(muscle_id).id
    return flow.place_in(study).muscle if position is None else muscle_at(study, position)


def discharge_at(study: Study, site_id: str, position: int) -> int:
    sites = {site.id: site for _, site in study.state.sites()}
    known = study.reviewed(site_id).discharge_ids if site_id in sites else []
    if position not in range(len(known)):
        raise InputError("Choose a discharge at rest, and accept or reject it.")
    return known[position]
