"""Answers requests while the real web application is being imported and its analysis compiled."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.responses import JSONResponse, Response
from starlette.types import Receive, Scope, Send

_PAGE = Path(__file__).parents[1] / "page" / "shared"
_SERVED_AT_ONCE = {
    "/": ("preparing.html", "text/html"),
    "/shared/preparing.js": ("preparing.js", "text/javascript"),
    "/shared/style.css": ("style.css", "text/css"),
}


class Preparing:
    """Serves a page that says that needlemg is preparing. Other requests wait, and then go to the application."""

    def __init__(self, prepare: Callable[[], Starlette]) -> None:
        self.error: BaseException | None = None  # the error that prevented the application from starting
        self._prepare = prepare
        self._prepared = Future[Starlette]()
        self._app: Starlette | None = None
        self._over = asyncio.Event()

    @property
    def busy(self) -> bool:
        return self._prepared.running()

    def give_up(self) -> None:
        """Refuse the requests that are waiting, so that they do not hold up a server that is stopping."""
        self._over.set()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._live(receive, send)
        elif not self._over.is_set() and scope.get("method") == "GET" and scope["path"] in _SERVED_AT_ONCE:
            name, kind = _SERVED_AT_ONCE[scope["path"]]
            await Response((_PAGE / name).read_bytes(), media_type=kind)(scope, receive, send)
        else:
            await self._over.wait()
            await (self._app or _refuse)(scope, receive, send)

    async def _live(self, receive: Receive, send: Send) -> None:
        """Handle the ASGI lifespan.

        The server starts at once, and the application's lifespan begins once it is ready.
        """
        await receive()
        self._prepared.set_running_or_notify_cancel()
        threading.Thread(target=self._work, name="needlemg-preparing", daemon=True).start()
        await send({"type": "lifespan.startup.complete"})
        stopping, prepared = asyncio.ensure_future(receive()), asyncio.wrap_future(self._prepared)
        either: list[asyncio.Future[Any]] = [stopping, prepared]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        try:
            if prepared.done():
                app = prepared.result()
                async with app.router.lifespan_context(app):
                    self._app = app
                    self._over.set()
                    await stopping
        except Exception as error:
            self.error = error
        await stopping
        await send({"type": "lifespan.shutdown.complete"})

    def _work(self) -> None:
        try:
            self._prepared.set_result(self._prepare())
        except Exception as error:
            self._prepared.set_exception(error)


async def _refuse(scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close"})
    else:
        await JSONResponse({"error": "needlemg has stopped before it was ready."}, 503)(scope, receive, send)
