"""The routes of the editor of firings, which are the same for the bedside screen and for `needlemg view`."""

from typing import Annotated, Any

from fastapi import FastAPI, Query
from fastapi.responses import Response
from pydantic import BaseModel, Field
from typing_extensions import TypedDict

from needlemg.analysis import exports
from needlemg.analysis.contractions.finding import Contraction
from needlemg.analysis.editing.doubtful import Checkpoint
from needlemg.analysis.editing.log import Log, Request
from needlemg.analysis.editing.traces import Band
from needlemg.errors import InputError
from needlemg.measurement.in_contraction import UnitInContraction
from needlemg.recording import MAX_SECONDS
from needlemg.screens.editor import answers, contractions
from needlemg.screens.editor.sources import Source
from needlemg.study.actions import AskedAction

Time = Annotated[float, Query(ge=-MAX_SECONDS, le=2 * MAX_SECONDS)]
RequestId = Annotated[str, Field(min_length=8, max_length=64)]
_MAX_COLUMNS = 12_000


class Actions(BaseModel):
    id: RequestId
    seen: int  # the revision of the study that the examiner was looking at
    actions: Annotated[list[AskedAction], Field(min_length=1, max_length=10)]
    confirmed: bool = False  # whether the examiner has answered yes to the question that these actions raised


class Done(TypedDict):
    revision: int  # the revision that the request made, or the study's present revision if nothing changed
    words: list[str]  # a description of each thing that the request did


def done(log: Log[Any], request: Request) -> Done:
    entries = log.made_by(request.id)
    return {"revision": entries[-1].revision if entries else log.revision, "words": [each.words for each in entries]}


def add_editor_routes(app: FastAPI, source: Source) -> None:
    @app.post("/api/studies/{name}/actions")
    def act(name: str, body: Actions) -> Done:
        request = Request(body.id, body.seen, confirmed=body.confirmed)
        return done(source.act(name, body.actions, request), request)

    @app.get("/api/studies/{name}/revision")
    def revision(name: str) -> int:
        return source.log(name).revision

    @app.get("/api/studies/{name}/editor/{epoch}")
    def units(name: str, epoch: str, band: Band = "spikes") -> answers.EditorView:
        return answers.editor_view(name, epoch, source.open(name, epoch), band)

    @app.get("/api/studies/{name}/editor/{epoch}/stretch")
    def stretch(
        name: str,
        epoch: str,
        start_s: Time,
        end_s: Time,
        columns: Annotated[int, Query(ge=2, le=_MAX_COLUMNS)],
        band: Band,
    ) -> answers.StretchView:
        return answers.stretch_view(source.open(name, epoch), (start_s, end_s), columns, band)

    @app.get("/api/studies/{name}/editor/{epoch}/contractions")
    def all_contractions(name: str, epoch: str) -> list[Contraction]:
        return list(contractions.timeline_of(source.open(name, epoch)).contractions)

    @app.get("/api/studies/{name}/editor/{epoch}/contraction")
    def units_in_contraction(name: str, epoch: str, number: int) -> dict[int, UnitInContraction]:
        return contractions.units_in(source.open(name, epoch), number)

    @app.get("/api/studies/{name}/editor/{epoch}/doubtful")
    def doubtful(name: str, epoch: str, after_s: Time, *, backward: bool, unit: int | None = None) -> Checkpoint | None:
        return answers.next_checkpoint(source.open(name, epoch), after_s, backward=backward, only=unit)

    @app.get("/api/studies/{name}/editor/{epoch}/firing")
    def firing(name: str, epoch: str, at_s: Time, unit: int, *, backward: bool, only: bool) -> Checkpoint | None:
        return answers.firing_beside(source.open(name, epoch), at_s, unit, backward=backward, only=only)

    @app.get("/api/studies/{name}/editor/{epoch}/export", response_class=Response)
    def export(name: str, epoch: str, ending: str) -> Response:
        if ending not in exports.WRITERS:
            raise InputError(f"Choose one of {', '.join(exports.WRITERS)}.")
        site = source.open(name, epoch)
        content = exports.WRITERS[ending](site.result().with_contractions(site.force))
        return Response(content, media_type="application/octet-stream")
