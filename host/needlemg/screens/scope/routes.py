"""The scope's routes for recordings and marks. A repeated request to start or to stop has no further effect."""

from fastapi import FastAPI
from pydantic import BaseModel
from typing_extensions import TypedDict

from needlemg.screens.scope.answers import HeldView, MarkView
from needlemg.screens.scope.instrument import Scope


class Hold(BaseModel):
    end_index: int  # one past the newest sample that the window has


class When(BaseModel):
    moment: str | None = None  # the name of a held moment; None means the present


class NewMark(When):
    name: str = "mark"


class Marked(MarkView):
    recorded: bool  # whether the mark is in a running recording, as well as in the last minute


class Saved(TypedDict):
    path: str  # the last of `paths`
    paths: list[str]  # one for each stream in the minute, the oldest first


def add_scope_routes(app: FastAPI, scope: Scope) -> None:
    @app.post("/api/capture/start")
    def start() -> None:
        scope.start_capture()

    @app.post("/api/capture/stop")
    def stop() -> None:
        scope.stop_capture()

    @app.post("/api/capture/hold")
    def hold(body: Hold) -> HeldView:
        return scope.hold(body.end_index)

    @app.post("/api/capture/mark")
    def mark(body: NewMark) -> Marked:
        made, recorded = scope.mark(body.name, body.moment)
        return {**made, "recorded": recorded}

    @app.post("/api/capture/minute")
    def save_minute(body: When | None = None) -> Saved:
        paths = [str(path) for path in scope.save_minute(body.moment if body else None)]
        return {"path": paths[-1], "paths": paths}
