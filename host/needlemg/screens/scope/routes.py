"""The scope's captures and marks. A request that comes again starts or stops nothing more."""

from fastapi import FastAPI
from pydantic import BaseModel
from typing_extensions import TypedDict

from needlemg.screens.scope.instrument import Scope


class NewMark(BaseModel):
    name: str = "mark"


class Saved(TypedDict):
    path: str


def add_scope_routes(app: FastAPI, scope: Scope) -> None:
    @app.post("/api/capture/start")
    def start() -> None:
        scope.start_capture()

    @app.post("/api/capture/stop")
    def stop() -> None:
        scope.stop_capture()

    @app.post("/api/capture/mark")
    def mark(body: NewMark) -> None:
        scope.mark(body.name)

    @app.post("/api/capture/minute")
    def save_minute() -> Saved:
        return {"path": str(scope.save_minute())}
