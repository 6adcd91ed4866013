"""Runs the bedside screen, the bench screen or the editor."""

import functools
import gc
import os
import re
import secrets
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from needlemg.analysis.warm_up import warm_up
from needlemg.bedside.acquisition import Sites
from needlemg.bedside.app import create_app
from needlemg.bedside.bench import Bench
from needlemg.bedside.clinic import Clinic
from needlemg.bedside.guard import is_loopback
from needlemg.bedside.holding import holding
from needlemg.bedside.live import Live
from needlemg.bedside.viewer import Viewer
from needlemg.conditioning import condition
from needlemg.diagnosis.finding.model import Model
from needlemg.errors import DeviceError, InputError
from needlemg.formats import read
from needlemg.formats.folders import expand
from needlemg.recording import Recording, Step

_MAX_SOCKET_MESSAGE_BYTES = 1024


def serve(
    port: str,
    address: tuple[str, int],
    studies: Path,
    model: Model,
    token: str | None,
    announce: Callable[[str], None],
) -> None:
    """The bedside screen, until interrupted. `announce` gets the URL once it can be opened."""
    token, sites = _token_for(address[0], token), _replayed(port)
    os.umask(0o077)
    with holding(studies) as state_address:
        listener, url = _listen(address)
        state_address(url)
        _run(Live(Clinic(studies, model), port, sites), listener, address[0], token, lambda end: announce(url + end))


def serve_scope(
    port: str, address: tuple[str, int], folder: Path, token: str | None, announce: Callable[[str], None]
) -> None:
    """The bench screen, likewise. Its recordings go into `folder`."""
    token, sites = _token_for(address[0], token), _replayed(port)
    folder.mkdir(parents=True, exist_ok=True)
    listener, url = _listen(address)
    _run(Bench(folder, port, sites), listener, address[0], token, lambda end: announce(url + end))


def serve_editor(viewer: Viewer, address: tuple[str, int], token: str | None, announce: Callable[[str], None]) -> None:
    """The editor on one file, likewise."""
    token = _token_for(address[0], token)
    listener, url = _listen(address)
    _run(viewer, listener, address[0], token, lambda end: announce(url + end))


def _token_for(host: str, token: str | None) -> str | None:
    if token is not None and not re.fullmatch(r"[A-Za-z0-9_-]{16,200}", token):
        raise InputError("A token needs 16 or more letters, digits, _ or -.")
    return token or (None if is_loopback(host) else secrets.token_urlsafe(24))


def _run(
    live: Live | Bench | Viewer, listener: socket.socket, host: str, token: str | None, ready: Callable[[str], None]
) -> None:
    """`ready` gets what must follow the URL."""
    warm_up()
    config = uvicorn.Config(
        create_app(live, host, token),
        log_level="error",
        ws_max_size=_MAX_SOCKET_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
        proxy_headers=False,
    )
    gc.freeze()  # or a full collection would walk every imported library, and hold up the trace
    ready(f"?token={token}" if token else "")
    uvicorn.Server(config).run([listener])


def _listen(address: tuple[str, int]) -> tuple[socket.socket, str]:
    """The socket, and its URL."""
    host = address[0]
    try:
        listener = socket.create_server(address, family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise DeviceError(
            f"Cannot listen on {host}:{address[1]}: {error.strerror}. Choose another --listen."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    shown = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return listener, f"http://{shown}:{listener.getsockname()[1]}/"


def _replayed(port: str) -> Sites | None:
    """For sim:FILE or sim:FOLDER, each recording as a needle site, in real time."""
    if not port.startswith("sim:"):
        return None
    paths = expand([Path(port.removeprefix("sim:"))])
    read(paths[0])  # a bad file is an error now, not a message on the screen
    return functools.partial(_site, paths)


def _site(paths: list[Path], site: int, _: Step) -> Recording:
    """With its true sign, as a needle would give it."""
    recording = read(paths[site % len(paths)])
    sign = -1 if condition(recording).inverted else 1
    return Recording(sign * recording.samples_uv, recording.rate_hz, polarity="true")
