"""Keeps a page from working with a server other than the one that served it.

An open tab outlives its server, and the next server at that address may have another screen, folder, file or version.
So each page is given its server's identity, and names it in every request. A page that is refused loads itself again.
"""

import hashlib
from collections.abc import Callable

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from needlemg.version import __version__

_ANOTHER_SERVER = 4000  # the code with which a WebSocket is closed; page/shared/core/connection.js has it too


def identity_of(screen: str, subject: object) -> str:
    """Return the identity of this version's server for a screen and what it shows, such as a folder."""
    return hashlib.sha256(ascii((__version__, screen, subject)).encode()).hexdigest()[:16]


def stamped(page: str, identity: str) -> str:
    """Return a page's HTML with its server's identity in it."""
    return page.replace("<html ", f'<html data-server="{identity}" ', 1)


class OwnPagesOnly:
    """Refuses a request that names another server. A program's request names none, and is let through."""

    def __init__(self, app: ASGIApp, identity: Callable[[], str]) -> None:
        self._app, self._identity = app, identity

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        named = None if scope["type"] == "lifespan" else HTTPConnection(scope).query_params.get("server")
        if named is None or named == self._identity():
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await receive()
            await send({"type": "websocket.accept"})
            await send({"type": "websocket.close", "code": _ANOTHER_SERVER})
        else:
            refusal = {"error": "Another server has taken this address. The page starts afresh.", "another": True}
            await JSONResponse(refusal, 409)(scope, receive, send)
