"""The editor of firings. The bedside and `needlemg view` have the same routes, and take the same actions."""

from collections.abc import Callable, Sequence
from typing import Annotated, Protocol

from fastapi import FastAPI, Query
from fastapi.responses import Response
from typing_extensions import TypedDict

from needlemg.analysis import exports
from needlemg.analysis.editing.doubtful import Place
from needlemg.analysis.editing.traces import Band
from needlemg.errors import InputError
from needlemg.recording import MAX_SECONDS, Force
from needlemg.screens.bedside import bodies
from needlemg.screens.editor import answers as editor
from needlemg.study.actions.base import Action
from needlemg.study.study import Request, Study

Time = Annotated[float, Query(ge=-MAX_SECONDS, le=2 * MAX_SECONDS)]
_MAX_COLUMNS = 12_000


class Studies(Protocol):
    def study(self, name: str) -> Study: ...
    def act(self, name: str, actions: Sequence[Action], request: Request) -> Study: ...


class Done(TypedDict):
    revision: int  # that the request made; if it changed nothing, the study's own
    words: list[str]  # what it did


def done(study: Study, request: Request) -> Done:
    entries = study.log.made_by(request.id)
    return {"revision": entries[-1].revision if entries else study.log.revision, "words": [e.words for e in entries]}


def add(app: FastAPI, studies: Studies, force: Force | None, after_change: Callable[[], None]) -> None:
    @app.post("/api/studies/{name}/actions")
    def act(name: str, body: bodies.Actions) -> Done:
        request = Request(body.id, body.seen, body.confirmed)
        study = studies.act(name, body.actions, request)
        after_change()
        return done(study, request)

    @app.get("/api/studies/{name}/revision")
    def revision(name: str) -> int:
        return studies.study(name).log.revision

    @app.get("/api/studies/{name}/editor/{epoch}")
    def units(name: str, epoch: str, band: Band = "spikes") -> editor.EditorView:
        return editor.editor_view(studies.study(name), epoch, force, band)

    @app.get("/api/studies/{name}/editor/{epoch}/stretch")
    def stretch(
        name: str,
        epoch: str,
        start_s: Time,
        end_s: Time,
        columns: Annotated[int, Query(ge=2, le=_MAX_COLUMNS)],
        band: Band,
    ) -> editor.StretchView:
        return editor.stretch_view(studies.study(name), epoch, force, (start_s, end_s), columns, band)

    @app.get("/api/studies/{name}/editor/{epoch}/doubtful")
    def doubtful(name: str, epoch: str, after_s: Time, backward: bool, unit: int | None = None) -> Place | None:
        return editor.doubtful_place(studies.study(name), epoch, after_s, backward, unit)

    @app.get("/api/studies/{name}/editor/{epoch}/firing")
    def firing(name: str, epoch: str, at_s: Time, unit: int, backward: bool, only: bool) -> Place | None:
        return editor.firing_beside(studies.study(name), epoch, at_s, unit, backward, only)

    @app.get("/api/studies/{name}/editor/{epoch}/export", response_class=Response)
    def export(name: str, epoch: str, ending: str) -> Response:
        if ending not in exports.WRITERS:
            raise InputError(f"Choose one of {', '.join(exports.WRITERS)}.")
        content = exports.WRITERS[ending](editor.exported(studies.study(name), epoch, force))
        return Response(content, media_type="application/octet-stream")
