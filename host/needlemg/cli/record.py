"""`needlemg record`: records from a board to a file."""

import contextlib
import math
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from needlemg.cli import keys, options, terminal
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.device.board import Board
    from needlemg.device.meter import Reading
    from needlemg.device.recorder import Capture

_READ_EVERY_S = 0.5


def command(
    out: Annotated[
        Path,
        Option(
            metavar="PATH",
            help="Write PATH.hea and PATH.dat. After every 2 hours, recording goes on in PATH-2 and so on.",
        ),
    ],
    seconds: Annotated[
        float | None,
        Option(metavar="N", help="How many seconds to record. Without this option, Ctrl-C ends the recording."),
    ] = None,
    port: options.Port = "auto",
    range_uv: Annotated[
        int | None, Option("--range", metavar="2500|10000", help="The range in µV, on needlemg's own front end.")
    ] = None,
    muscle: options.Muscle = None,
    electrode: options.Electrode = None,
    lsl: Annotated[
        str | None,
        Option(metavar="NAME", help="Also offer the samples as a Lab Streaming Layer stream with this name."),
    ] = None,
) -> None:
    """Record from a board to WFDB. Typing a character leaves a mark. Ctrl-C ends it and keeps the recording."""
    from needlemg.device.board import open_board
    from needlemg.device.recorder import Capture
    from needlemg.formats.wfdb.writer import record_paths

    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError("--seconds must be above 0. Without it, recording goes on until Ctrl-C.")
    record_paths(out)
    notes = {name: text for name, text in (("muscle", muscle), ("electrode", electrode)) if text}
    terminal.stop_on_termination()
    with options.paced(port, real_time=seconds is None) as opened, open_board(opened) as board:
        board.select_range(range_uv or board.ranges_uv[0])
        terminal.warn(board.scale.warnings)
        with Capture(board, out, notes) as capture:
            try:
                interrupted, last, warnings = _record(board, capture, seconds, lsl)
            except OSError as error:
                raise capture.failure(error) from error
    if capture.missing_samples:
        warnings.append(f"{capture.missing_samples} samples were lost on the way, and are stored as missing.")
    if capture.clipped_samples:
        warnings.append(f"{capture.clipped_samples} samples are clipped at ±{board.scale.range_uv} µV.")
    terminal.warn(warnings)
    early = "Stopped early. " if interrupted and seconds else ""
    if not capture.samples:
        terminal.say(f"{early}Nothing was saved.")
        return
    marks = f" Marks: {capture.marks}." if capture.marks else ""
    amounts = f"{capture.seconds:.2f} s, {capture.samples} samples, {capture.missing_samples} missing."
    terminal.say(f"{early}{', '.join(map(str, capture.paths))}: {amounts}{marks}")
    if last:
        terminal.say(f"In the last second: {_words(last)}.")


def _record(
    board: "Board", capture: "Capture", seconds: float | None, lsl: str | None
) -> tuple[bool, "Reading | None", list[str]]:
    """Record until the time is up or Ctrl-C is pressed.

    Return whether it was interrupted, the last reading of the signal, and the warnings that the readings gave.
    """
    from needlemg.device.lsl import Outlet
    from needlemg.device.meter import Meter

    outlet, meter, read_at = Outlet(board, lsl) if lsl else None, Meter(), time.monotonic()
    warned: dict[str, str] = {}  # keyed by the remedy, so that each kind of warning is given once

    def mark(name: str) -> None:
        try:
            capture.mark(name)
        except InputError as error:
            terminal.warn([str(error)])

    def read() -> "Reading | None":
        reading = meter.read()
        warned.update({each.rpartition(":")[2]: f"{each}." for each in (reading.warnings if reading else ())})
        return reading

    interrupted = True
    with (
        keys.marking(mark, from_a_pipe=seconds is None) as keyboard,
        terminal.live_text() as show,
        contextlib.suppress(KeyboardInterrupt),
    ):
        for block in board.blocks(seconds):
            with terminal.uninterrupted():
                capture.add(block)
            meter.add(block)
            if outlet:
                outlet.push(block)
            if time.monotonic() - read_at > _READ_EVERY_S and (reading := read()):
                read_at = time.monotonic()
                done = f"Recording: {capture.seconds:.0f}{f' of {seconds:g}' if seconds else ''} s"
                counts = f"{capture.missing_samples} samples lost, {capture.marks} marks."
                hint = "Typing a character leaves a mark. Ctrl-C stops." if keyboard else "Ctrl-C stops."
                show("\n".join([f"{done}, {counts} {hint}", _words(reading), *reading.warnings]))
        interrupted = False
    last = read()
    return interrupted, last, list(warned.values())


def _words(reading: "Reading") -> str:
    clipping = f"{reading.clipped_share:.2%} clipped" if reading.clipped_share else "no clipping"
    return f"{reading.signal.words}, {clipping}"
