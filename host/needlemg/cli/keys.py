"""Turns key presses, or lines that another program pipes in, into marks in a recording."""

import contextlib
import ctypes
import os
import re
import select
import struct
import sys
import threading
from collections.abc import Callable, Iterator

_POLL_S = 0.05
_ESCAPE_SEQUENCE = re.compile(r"\x1b+(\[\[?[0-?]*[ -~]|O.|.)?")  # an arrow, a function key, or Alt with a key
# Three fields of Windows' INPUT_RECORD (wincontypes.h): the kind of event, whether the key went down, and its character
_CONSOLE_EVENT = struct.Struct("<H2xi6xH4x")
_KEY_EVENT = 1
_EVENTS_A_READ = 64


@contextlib.contextmanager
def marking(mark: Callable[[str], None], from_a_pipe: bool) -> Iterator[bool]:
    """Call `mark` with a name for each event on standard input, until the block ends.

    At a terminal, each key press is an event. Otherwise, with `from_a_pipe`, each line of input names an event. The
    context's value says whether a keyboard is being read.
    """
    try:
        descriptor = sys.stdin.fileno()
    except (AttributeError, OSError, ValueError):
        yield False
        return
    with contextlib.ExitStack() as stack:
        ended = threading.Event()
        stack.callback(ended.set)
        names: Iterator[str]
        if at_a_terminal := _in_the_foreground(descriptor):
            stack.enter_context(_key_by_key(descriptor))
            names = (f"key {key}" if key.strip() else "mark" for key in _keys(descriptor, ended))
        else:
            names = _lines(descriptor) if from_a_pipe and not os.isatty(descriptor) else iter(())

        def listen() -> None:
            with contextlib.suppress(OSError):
                for name in names:
                    if not ended.is_set():
                        mark(name)

        threading.Thread(target=listen, name="needlemg-keys", daemon=True).start()
        yield at_a_terminal


def _in_the_foreground(descriptor: int) -> bool:
    """Say whether this process is in the foreground of a terminal.

    A background job would be stopped if it read keys.
    """
    with contextlib.suppress(OSError):
        return os.isatty(descriptor) and (sys.platform == "win32" or os.tcgetpgrp(descriptor) == os.getpgrp())
    return False


@contextlib.contextmanager
def _key_by_key(descriptor: int) -> Iterator[None]:
    """Make the terminal deliver each key at once, without waiting for Enter, until the block ends."""
    if sys.platform == "win32":
        yield
    else:
        import termios
        import tty

        before = termios.tcgetattr(descriptor)
        tty.setcbreak(descriptor)
        try:
            yield
        finally:
            termios.tcsetattr(descriptor, termios.TCSAFLUSH, before)


def _keys(descriptor: int, ended: threading.Event) -> Iterator[str]:
    while not ended.is_set():
        typed = ""
        if sys.platform == "win32":
            ended.wait(_POLL_S)
            typed = _characters(_console_events(descriptor))
        elif select.select([descriptor], [], [], _POLL_S)[0]:
            if not (pressed := os.read(descriptor, 64)):
                return
            typed = _ESCAPE_SEQUENCE.sub("", pressed.decode(errors="ignore"))
        yield from (key for key in typed if key.isprintable() or key in "\r\n")


def _console_events(descriptor: int) -> bytes:
    """Read the events that are waiting in a Windows console.

    `msvcrt.getwch` is not used, because it reports an arrow key in the same way as "à" followed by a letter.
    """
    if sys.platform != "win32":
        raise OSError("Only Windows has console events.")
    import msvcrt

    kernel, console = ctypes.windll.kernel32, ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
    events, count = ctypes.create_string_buffer(_EVENTS_A_READ * _CONSOLE_EVENT.size), ctypes.c_ulong()
    if not kernel.PeekConsoleInputW(console, events, _EVENTS_A_READ, ctypes.pointer(count)):  # a read would wait
        raise ctypes.WinError()
    if count.value and not kernel.ReadConsoleInputW(console, events, count.value, ctypes.pointer(count)):
        raise ctypes.WinError()
    return events.raw[: count.value * _CONSOLE_EVENT.size]


def _characters(events: bytes) -> str:
    """Return what was typed. An arrow or a function key has the character 0."""
    unpacked = _CONSOLE_EVENT.iter_unpack(events)
    return "".join(chr(character) for kind, down, character in unpacked if kind == _KEY_EVENT and down)


def _lines(descriptor: int) -> Iterator[str]:
    """Yield each line of input, or "mark" for an empty line.

    This reads the descriptor directly, since a thread that is blocked in `sys.stdin` would disturb Python's exit.
    """
    waiting = b""
    while chunk := os.read(descriptor, 4096):
        *lines, waiting = (waiting + chunk).split(b"\n")
        yield from (line.decode(errors="replace").strip() or "mark" for line in lines)
    if waiting.strip():
        yield waiting.decode(errors="replace").strip()
