"""Starts the process that acts as the board, under MicroPython or CPython."""

import functools
import secrets
import shutil
import socket
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from needlemg.errors import DeviceError, InputError

_MICROPYTHON = ("micropython", "-X", "heapsize=4M")
_CPYTHON = (sys.executable, "-I", "-S", "-B")
_BOOT = "import sys; sys.path.insert(0, sys.argv[1]); from board import pico; pico.load(sys.argv[2]).run()"
_BOOT_TIMEOUT_S = 30


@functools.cache
def has_micropython() -> bool:
    """Say whether a MicroPython with the viper compiler is on the PATH. Builds for 64-bit Arm have no viper."""
    if not shutil.which(_MICROPYTHON[0]):
        return False
    probe = "import micropython\n@micropython.viper\ndef probe(): pass"
    try:
        return subprocess.run([*_MICROPYTHON, "-c", probe], capture_output=True).returncode == 0
    except OSError:
        return False


def command(interpreter: str) -> tuple[str, ...]:
    if interpreter not in ("auto", "micropython", "cpython"):
        raise InputError(f"Unknown interpreter {interpreter!r}: choose auto, micropython or cpython.")
    if interpreter != "cpython" and has_micropython():
        return _MICROPYTHON
    if interpreter == "micropython":
        raise DeviceError("No MicroPython with viper is on the PATH. Install one, or choose the cpython interpreter.")
    return _CPYTHON


def described(interpreter: str = "auto") -> str:
    """Return a sentence that says which interpreter runs the firmware."""
    if command(interpreter) == _MICROPYTHON:
        return "The firmware runs on the real MicroPython that is on the PATH."
    why = "" if interpreter == "cpython" else ", since no `micropython` with viper is on the PATH"
    return f"The firmware runs on CPython{why}."


def boot(interpreter: str, write_settings: Callable[[int, str], Path]) -> tuple[subprocess.Popen[bytes], socket.socket]:
    """Start the board's process, and return it with the socket that acts as its USB cable.

    `write_settings` is given the cable's port and token, and returns the path of the settings file.
    """
    token = secrets.token_hex(8)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(_BOOT_TIMEOUT_S)
        settings = write_settings(listener.getsockname()[1], token)
        process = subprocess.Popen(
            [*command(interpreter), "-c", _BOOT, str(Path(__file__).parent), str(settings)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            # Ctrl-C in a terminal is for the host, not the board.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            cable, _ = listener.accept()
            cable.settimeout(_BOOT_TIMEOUT_S)
            if cable.recv(len(token)) != token.encode():
                raise ConnectionError("another program answered in its place")
        except OSError as error:
            process.kill()
            process.wait()
            raise DeviceError(f"The simulated board did not start: {error}.") from error
    cable.setblocking(False)
    cable.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return process, cable
