"""The routes."""

import asyncio
import contextlib
import dataclasses
import json
import secrets
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Request, WebSocket, WebSocketDisconnect
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import Base64Bytes, BaseModel, Field, StringConstraints

from needlemg.bedside import importing, views
from needlemg.bedside.clinic import MAX_EPOCHS, Summary
from needlemg.bedside.guard import Guard
from needlemg.bedside.live import EPOCH_SAMPLES, Live
from needlemg.errors import InputError
from needlemg.study import review

_STATE_EVERY_S = 0.05
_SIMULATED_SITE_S = 6
_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64)]


class NewStudy(BaseModel):
    subject: _Name
    age: Annotated[int, Field(ge=0, le=120)] | None = None
    muscle: _Name
    side: Literal["left", "right"]
    notes: Annotated[str, Field(max_length=2000)] = ""


class Edit(BaseModel):
    epoch: _Name
    unit: int
    action: Literal["accept", "reject", "cursors", "merge"]
    cursors: tuple[int, int] | None = None
    other: int | None = None


class Upload(BaseModel):
    files: Annotated[dict[str, Base64Bytes], Field(max_length=2 * MAX_EPOCHS)]
    rate_hz: float | None = None
    unit: _Name | None = None
    channel: _Name | None = None


class Patient(BaseModel):
    pattern: Literal["normal", "myopathic", "neurogenic"] | None


class Range(BaseModel):
    range_uv: Literal[2500, 10000]


def create_app(live: Live, host: str = "127.0.0.1", token: str | None = None) -> Guard:
    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        live.start()
        yield
        await asyncio.to_thread(live.close)

    app = FastAPI(lifespan=lifespan, openapi_url=None)
    _add_errors(app)
    _add_instrument(app, live)
    _add_studies(app, live)
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("page"), html=True))
    return Guard(app, host, token)


def _add_errors(app: FastAPI) -> None:
    @app.exception_handler(InputError)
    def bad_input(_: Request, error: InputError) -> JSONResponse:
        return JSONResponse({"error": str(error)}, 400)

    @app.exception_handler(RequestValidationError)
    def bad_request(_: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        return JSONResponse({"error": f"{first['loc'][-1]!a}: {first['msg']}."}, 400)

    @app.exception_handler(OSError)
    def bad_disk(_: Request, error: OSError) -> JSONResponse:
        return JSONResponse({"error": f"Not saved: {error.strerror or error}."}, 507)


def _add_instrument(app: FastAPI, live: Live) -> None:
    @app.websocket("/live")
    async def stream(socket: WebSocket) -> None:
        await socket.accept()
        window = live.watch()
        sent, checked_at, revision = "", 0.0, 0
        listening = asyncio.create_task(socket.receive())  # the page says nothing, so anything ends the stream
        try:
            while not listening.done():
                if time.monotonic() - checked_at > _STATE_EVERY_S or revision != live.clinic.revision:
                    checked_at, revision = time.monotonic(), live.clinic.revision
                    if (state := json.dumps(live.state())) != sent:
                        await socket.send_text(sent := state)
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(_STATE_EVERY_S):
                        message = await window.get()
                    await socket.send_bytes(message)
                await asyncio.sleep(0)  # with a backlog nothing above waits, and a closed window would go unnoticed
        except (WebSocketDisconnect, RuntimeError):
            pass
        finally:
            listening.cancel()
            live.leave(window)

    @app.get("/api/state")
    async def state() -> dict[str, Any]:
        return live.state()

    @app.post("/api/range")
    def select_range(body: Range) -> None:
        live.acquisition.select_range(body.range_uv)

    @app.post("/api/simulate")
    def simulate(body: Patient) -> None:
        from needlemg_sim import synthesize

        live.pattern = pattern = body.pattern
        seed = secrets.randbelow(1 << 30)
        live.acquisition.simulate(
            (lambda site: synthesize(pattern, seconds=_SIMULATED_SITE_S, effort=0.13, seed=seed + site).recording)
            if pattern
            else None
        )


def _add_studies(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    @app.get("/api/studies")
    def studies() -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                **dataclasses.asdict(each.details),
                "finding": each.finding,
                "units": each.units,
                "simulated": each.simulated,
            }
            if isinstance(each, Summary)
            else {"name": name, "error": each}
            for name, each in clinic.summaries().items()
        ]

    @app.post("/api/studies")
    def start(body: NewStudy) -> dict[str, str]:
        return {"name": clinic.start(**body.model_dump())}

    @app.get("/api/studies/{name}")
    def study(name: str) -> JSONResponse:
        outcome = clinic.outcome(name)
        return JSONResponse(views.study_view(outcome, clinic.earlier(outcome)))

    @app.get("/api/studies/{name}/sites/{epoch}")
    def site(name: str, epoch: str) -> JSONResponse:
        return JSONResponse(views.site_view(clinic.outcome(name), epoch))

    @app.get("/api/studies/{name}/report")
    def report(name: str) -> HTMLResponse:
        outcome = clinic.outcome(name)
        return HTMLResponse(outcome.report(clinic.earlier(outcome)))

    @app.post("/api/studies/{name}/open")
    def reopen(name: str) -> None:
        clinic.open(name)

    @app.post("/api/studies/{name}/keep")
    def keep(name: str) -> dict[str, str]:
        return {"epoch": live.keep(name, live.acquisition.latest(EPOCH_SAMPLES))}

    @app.post("/api/studies/{name}/edit")
    def edit(name: str, body: Edit) -> None:
        with clinic.changing(name) as changed:
            review.edit(changed, body.epoch, body.unit, body.action, body.cursors, body.other)

    @app.post("/api/studies/{name}/undo")
    def undo(name: str) -> None:
        with clinic.changing(name) as changed:
            review.undo(changed)

    @app.post("/api/studies/{name}/import")
    def take_in(name: str, body: Upload) -> None:
        clinic.take_in(name, importing.recordings_from(body.files, clinic.folder, body.model_dump(exclude={"files"})))
