"""Serves an application on a socket, from before the application is ready until the server is told to stop."""

import contextlib
import gc
import os
import socket
from collections.abc import Callable

import uvicorn
from rich.console import Console
from starlette.applications import Starlette

from needlemg.screens.shared.guard import Guard
from needlemg.screens.shared.preparing import Preparing

_MAX_SOCKET_MESSAGE_BYTES = 1024


def run(prepare: Callable[[], Starlette], listener: socket.socket, host: str, token: str | None) -> None:
    """Serve the application that `prepare` returns, until the server is told to stop.

    `prepare` runs on another thread. If it fails, the server stops and its error is raised here.
    """

    def prepared() -> Starlette:
        app = prepare()
        gc.freeze()  # otherwise a full collection would visit every imported library, and delay the trace
        return app

    preparing = Preparing(prepared)
    config = uvicorn.Config(
        Guard(preparing, host, token),
        log_level="error",
        ws_max_size=_MAX_SOCKET_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
        proxy_headers=False,
    )
    with contextlib.suppress(KeyboardInterrupt):
        _Server(config, preparing).run([listener])
    if preparing.busy:
        Console(stderr=True).show_cursor()  # a progress bar has hidden the cursor
        os._exit(0)  # a compiler cannot be interrupted, and may crash if Python tidies up around it
    if preparing.error:
        raise preparing.error


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, preparing: Preparing) -> None:
        super().__init__(config)
        self._preparing = preparing

    async def on_tick(self, counter: int) -> bool:
        """Return whether to stop."""
        return await super().on_tick(counter) or self._preparing.error is not None

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._preparing.give_up()
        await super().shutdown(sockets)
