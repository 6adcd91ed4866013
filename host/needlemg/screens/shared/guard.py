"""Decides which requests may reach the server, and limits their size."""

import asyncio
import contextlib
import ipaddress
import secrets
import socket

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_REQUEST_BYTES = 32 << 10
MAX_IMPORT_BYTES = 64 << 20
_TOO_LARGE = 413
_DRAINED_S = 30
_COOKIE = "needlemg-token"
_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


class Guard:
    """Refuses a foreign Host or Origin, a missing token and an outsized body, before any route runs."""

    def __init__(self, app: ASGIApp, host: str, token: str | None) -> None:
        self._app, self._token = app, token
        self._local_only = is_loopback(host)
        self._names = {host.lower(), (name := socket.gethostname().lower()), f"{name}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                added = [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
                message = {**message, "headers": [*message["headers"], *added]}
            await send(message)

        answer = self._answer(HTTPConnection(scope)) if scope["type"] != "lifespan" else None
        if answer and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            if answer and answer.status_code == _TOO_LARGE:
                await _drain(receive)
            await (answer or self._app)(scope, receive, send_with_headers)

    def _answer(self, request: HTTPConnection) -> Response | None:
        """Return the refusal or the redirection for a request, or None to let the request through."""
        headers, path = request.headers, request.scope["path"]
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            return _refusal(403, "This server does not answer to that host name.")
        foreign_page = headers.get("sec-fetch-site") in ("cross-site", "same-site") and path != "/"
        if foreign_page or headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return _refusal(403, "Requests from other sites are refused.")
        if self._token:
            if path == "/" and self._matches(request.query_params.get("token")):
                # Move the token into a cookie, so that it leaves the address bar.
                response = RedirectResponse("/")
                response.set_cookie(_COOKIE, self._token, httponly=True, samesite="lax")
                return response
            offered = request.cookies.get(_COOKIE), headers.get("authorization", "").removeprefix("Bearer ")
            if not any(map(self._matches, offered)):
                return _refusal(401, "Open the address that needlemg printed, with its token.")
        limit = MAX_IMPORT_BYTES if path.endswith("/import") else MAX_REQUEST_BYTES
        length = headers.get("content-length", "0")
        if "transfer-encoding" in headers or not length.isdecimal() or len(length) > 12 or int(length) > limit:
            remedy = " Import fewer files at a time." if limit == MAX_IMPORT_BYTES else ""
            return _refusal(_TOO_LARGE, f"A request must state its length, of at most {limit >> 10:,} KiB.{remedy}")
        return None

    def _is_ours(self, host_and_port: str) -> bool:
        host, colon, port = host_and_port.rpartition(":")
        host = (host if colon and port.isdecimal() else host_and_port).strip("[]")
        if is_loopback(host):
            return True
        # An IP address is safe to accept, since DNS rebinding works only on a name.
        return not self._local_only and (_address(host) is not None or host in self._names)

    def _matches(self, offered: str | None) -> bool:
        return secrets.compare_digest((offered or "").encode(), (self._token or "").encode())


async def _drain(receive: Receive) -> None:
    """Read and discard the rest of a request. Otherwise a client that is still sending gets a reset, not the answer."""
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_DRAINED_S):
            while (await receive()).get("more_body"):
                pass


def _refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)
