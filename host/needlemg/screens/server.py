"""Starts the bedside screen, the scope or the editor.

Each server first makes the checks that are quick, and announces its address. Only then does it import and compile the
rest of the program, which takes seconds on any start and half a minute on the first.
"""

import functools
import os
import re
import secrets
import socket
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from needlemg.conditioning import condition
from needlemg.errors import DeviceError, InputError
from needlemg.formats import read
from needlemg.formats.folders import expand
from needlemg.recording import Recording, Step
from needlemg.screens.bedside.folder_lock import locked_folder
from needlemg.screens.shared.guard import is_loopback

if TYPE_CHECKING:
    from starlette.applications import Starlette

    from needlemg.diagnosis.finding.model import Model
    from needlemg.screens.bedside.live import Live
    from needlemg.screens.editor.viewer import Viewer
    from needlemg.screens.scope.instrument import Scope
    from needlemg.screens.shared.acquisition import Sites


def serve(
    port: str,
    address: tuple[str, int],
    studies: Path,
    open_model: Callable[[], "Model"],
    token: str | None,
    announce: Callable[[str], None],
) -> None:
    """Run the bedside screen until interrupted. `announce` gets the URL once it can be opened."""
    token, sites = _token_for(address[0], token), _replayed(port)

    def live() -> "Live":
        from needlemg.screens.bedside.clinic import Clinic
        from needlemg.screens.bedside.live import Live

        return Live(Clinic(studies, open_model()), port, sites)

    os.umask(0o077)
    with locked_folder(studies) as state_address:
        listener, url = _listen(address)
        state_address(url)
        _run(live, listener, address[0], token, lambda end: announce(url + end))


def serve_scope(
    port: str, address: tuple[str, int], folder: Path, token: str | None, announce: Callable[[str], None]
) -> None:
    """Run the scope until interrupted, saving its recordings in `folder`. `announce` is as for `serve`."""
    token, sites = _token_for(address[0], token), _replayed(port)

    def scope() -> "Scope":
        from needlemg.screens.scope.instrument import Scope

        return Scope(folder, port, sites)

    folder.mkdir(parents=True, exist_ok=True)
    listener, url = _listen(address)
    _run(scope, listener, address[0], token, lambda end: announce(url + end))


def serve_editor(
    viewer: Callable[[], "Viewer"], address: tuple[str, int], token: str | None, announce: Callable[[str], None]
) -> None:
    """Run the editor on one file until interrupted. `announce` is as for `serve`."""
    token = _token_for(address[0], token)
    listener, url = _listen(address)
    _run(viewer, listener, address[0], token, lambda end: announce(url + end))


def _token_for(host: str, token: str | None) -> str | None:
    if token is not None and not re.fullmatch(r"[A-Za-z0-9_-]{16,200}", token):
        raise InputError("A token needs 16 or more letters, digits, _ or -.")
    return token or (None if is_loopback(host) else secrets.token_urlsafe(24))


def _run(
    make_served: Callable[[], "Live | Scope | Viewer"],
    listener: socket.socket,
    host: str,
    token: str | None,
    announce: Callable[[str], None],
) -> None:
    """Prepare a screen and serve it until interrupted.

    `announce` is given the text to append to the URL. From then on, a connection waits until it can be answered.
    """

    def prepare() -> "Starlette":
        from needlemg.analysis.warm_up import warm_up
        from needlemg.screens.app import routed

        served = make_served()  # first, since it may refuse its input
        warm_up()
        return routed(served)

    with listener:
        announce(f"?token={token}" if token else "")
        from needlemg.screens.shared.running import run

        run(prepare, listener, host, token)


def _listen(address: tuple[str, int]) -> tuple[socket.socket, str]:
    """Open a listening socket, and return it with its URL."""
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


def _replayed(port: str) -> "Sites | None":
    """Return a simulated patient for a port of sim:FILE or sim:FOLDER, or None for any other port.

    Each recording is played in real time as one site.
    """
    if not port.startswith("sim:"):
        return None
    paths = expand([Path(port.removeprefix("sim:"))])
    read(paths[0])  # a bad file is an error now, not a message on the screen
    return functools.partial(_site, paths)


def _site(paths: list[Path], site: int, _: Step) -> Recording:
    """Return the recording for a site, with its true polarity, as a needle would give it."""
    recording = read(paths[site % len(paths)])
    sign = -1 if condition(recording).inverted else 1
    return Recording(sign * recording.samples_uv, recording.rate_hz, polarity="true")
