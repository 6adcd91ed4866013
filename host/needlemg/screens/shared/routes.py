"""The stream and the board, for both screens."""

import asyncio
import contextlib
import json
import secrets
import time
from typing import cast

from fastapi import FastAPI, WebSocket, WebSocketDisconnect
from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from needlemg.screens.bedside import bodies
from needlemg.screens.shared.answers import InstrumentView
from needlemg.screens.shared.instrument import Instrument

_STATE_EVERY_S = 0.05
_SIMULATED_SITE_S = 6


@with_config(ConfigDict(extra="allow"))
class ElectrodesView(TypedDict):
    """With each electrode's impedance."""

    problem: str
    text: str


def add(app: FastAPI, live: Instrument) -> None:
    @app.websocket("/live")
    async def stream(socket: WebSocket) -> None:
        await socket.accept()
        window = live.watch()
        sent, checked_at, revision = "", 0.0, 0
        listening = asyncio.create_task(socket.receive())  # the page says nothing, so anything ends the stream
        try:
            while not listening.done():
                if time.monotonic() - checked_at > _STATE_EVERY_S or revision != live.revision:
                    checked_at, revision = time.monotonic(), live.revision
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
    async def state() -> InstrumentView:
        return live.state()

    @app.post("/api/range")
    def select_range(body: bodies.Range) -> None:
        live.select_range(body.range_uv)

    @app.post("/api/electrodes")
    def check_electrodes() -> ElectrodesView:
        found = live.acquisition.check_electrodes()
        return cast(ElectrodesView, {**vars(found), "text": str(found)})

    @app.post("/api/simulate")
    def simulate(body: bodies.Patient) -> None:
        from needlemg_sim.synthesis.patients import site_of

        live.pattern = pattern = body.pattern
        seed = secrets.randbelow(1 << 30)
        live.acquisition.simulate(
            (lambda site, step: site_of(pattern, seed, site, step, _SIMULATED_SITE_S * (2 if step == "jitter" else 1)))
            if pattern
            else None
        )
