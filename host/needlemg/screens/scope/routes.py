"""The bench screen's captures and marks. A request that comes again starts or stops nothing more."""

from fastapi import FastAPI
from pydantic import BaseModel
from typing_extensions import TypedDict

from needlemg.screens.scope.instrument import Bench


class NewMark(BaseModel):
    name: str = "mark"


class Saved(TypedDict):
    path: str


def add(app: FastAPI, bench: Bench) -> None:
    @app.post("/api/capture/start")
    def start() -> None:
        bench.start_capture()

    @app.post("/api/capture/stop")
    def stop() -> None:
        bench.stop_capture()

    @app.post("/api/capture/mark")
    def mark(body: NewMark) -> None:
        bench.mark(body.name)

    @app.post("/api/capture/minute")
    def save_minute() -> Saved:
        return {"path": str(bench.save_minute())}
