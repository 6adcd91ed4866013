"""Prints to the terminal. Results go to standard output, and everything else goes to standard error."""

import contextlib
import io
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path


def set_up_streams() -> None:
    """Make output to files and pipes UTF-8, unless PYTHONIOENCODING is set. Windows' code pages have no arrows."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_its_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if keeps_its_encoding else "utf-8", errors="replace")


def plain(text: object) -> str:
    """Replace control characters with "?", so that a file's name or notes cannot send commands to the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in str(text))


def say(text: object = "") -> None:
    print(plain(text), flush=True)


def warn_of_unused_edits(recordings: Collection[Path]) -> None:
    from needlemg.analysis.firings_files import edits_beside

    unused = edits_beside(recordings)
    warn([f"The edits in {each} were not used. `needlemg analyze --firings` uses them." for each in unused])


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {plain(warning)}", file=sys.stderr)


def complain(message: str, status: int) -> int:
    """Print an error message, and return the exit status that was given."""
    print(f"Error: {plain(message)}", file=sys.stderr)
    return status


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], words: Sequence[int] = ()) -> None:
    """Print a table, which is never cut to the terminal's width.

    The columns whose indices are in `words` are aligned left, and the others right.
    """
    lines = [list(headings), *([plain(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = [cell.ljust(widths[at]) if at in words else cell.rjust(widths[at]) for at, cell in enumerate(line)]
        say("  ".join(cells).rstrip())


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Show a progress bar, and yield a function that updates it with a description, the work done and the total."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True), redirect_stdout=False, transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda doing, done, total: bar.update(task, description=doing, completed=done, total=total)


@contextlib.contextmanager
def live_text() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a text in place of the previous text. Nothing is shown unless there is a terminal."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    if not sys.stderr.isatty():
        yield lambda _: None
        return
    with Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False) as live:
        yield lambda text: live.update(Text(plain(text)), refresh=True)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Delay Ctrl-C and SIGTERM until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    stops = signal.SIGINT, signal.SIGTERM
    before = [signal.signal(each, lambda number, _: caught.append(number)) for each in stops]
    try:
        yield
    finally:
        for each, handler in zip(stops, before, strict=True):
            signal.signal(each, handler)
    if caught:
        signal.raise_signal(caught[0])


def stop_on_termination() -> None:
    """Make SIGTERM, which a service manager sends, end the command as Ctrl-C does."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
