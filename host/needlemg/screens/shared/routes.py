"""The routes that stream the signal and control the board, for both the bedside screen and the scope."""

import asyncio
import contextlib
import json
import secrets
import time
from collections.abc import Mapping
from typing import Literal, cast

from fastapi import FastAPI, WebSocket, WebSocketDisconnect
from pydantic import BaseModel, ConfigDict, with_config
from typing_extensions import TypedDict

from needlemg.screens.shared.answers import InstrumentView
from needlemg.screens.shared.instrument import Instrument

_STATE_EVERY_S = 0.05
_SIMULATED_SITE_S = 6


class Patient(BaseModel):
    pattern: Literal["normal", "myopathic", "neurogenic", "myasthenic"] | None


class Range(BaseModel):
    range_uv: Literal[2500, 10000]


@with_config(ConfigDict(extra="allow"))
class ElectrodesView(TypedDict):
    """The result of the electrode check. It also has a key for each electrode's impedance."""

    problem: str
    text: str


def add_instrument_routes(
    app: FastAPI, instrument: Instrument, state_type: type[InstrumentView], released_keys: Mapping[str, object]
) -> None:
    """Add the routes for the stream and the board to `app`.

    `state_type` is the type of the instrument's state. The constant `released_keys` are added to that state.
    """

    def present_state() -> dict[str, object]:
        return {**released_keys, **instrument.state()}

    @app.websocket("/live")
    async def stream(socket: WebSocket) -> None:
        await socket.accept()
        window = instrument.watch()
        sent, checked_at, revision = "", 0.0, 0
        listening = asyncio.create_task(socket.receive())  # the page sends nothing, so any message ends the stream
        try:
            while not listening.done():
                if time.monotonic() - checked_at > _STATE_EVERY_S or revision != instrument.revision:
                    checked_at, revision = time.monotonic(), instrument.revision
                    if (state := json.dumps(present_state())) != sent:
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
            instrument.leave(window)

    @app.get("/api/state", response_model=state_type)
    async def state() -> dict[str, object]:
        return present_state()

    @app.post("/api/range")
    def select_range(body: Range) -> None:
        instrument.select_range(body.range_uv)

    @app.post("/api/electrodes")
    def check_electrodes() -> ElectrodesView:
        found = instrument.check_electrodes()
        return cast(ElectrodesView, {**vars(found), "text": str(found)})

    @app.post("/api/simulate")
    def simulate(body: Patient) -> None:
        from needlemg_sim.synthesis.patients import site_of

        instrument.pattern = pattern = body.pattern
        seed = secrets.randbelow(1 << 30)
        instrument.acquisition.simulate(
            (lambda site, step: site_of(pattern, seed, site, step, _SIMULATED_SITE_S * (2 if step == "jitter" else 1)))
            if pattern
            else None
        )
