"""`needlemg track`: finds the same motor units in several recordings."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal

if TYPE_CHECKING:
    from needlemg.analysis.tracking.result import Tracking
    from needlemg.analysis.tracking.tracked import TrackedUnit


def command(
    recordings: Annotated[
        list[Path], Argument(metavar="A B...", help="Two or more recordings between which the electrode did not move.")
    ],
    method: options.Method = "pursuit",
    json: options.Json = False,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Write the result to this .json, .csv, .png, .svg or .pdf file. Repeat the option for more files.",
        ),
    ] = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channels = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Find the same motor units in two or more recordings, by their shapes."""
    from needlemg.analysis.tracking.inputs import check_count, read_file

    check_count(recordings)
    reading = options.read_options(rate, unit, None, polarity)
    opened = [read_file(each, channel, **reading) for each in recordings]

    from needlemg.analysis.tracking.exports import writer_for  # only now, so that a bad file is refused at once
    from needlemg.analysis.tracking.following import follow
    from needlemg.analysis.tracking.interface import analysed
    from needlemg.formats import files

    writers = {path: writer_for(path) for path in out or ()}
    series = []
    with terminal.progress_bar() as progress:
        for done, each in enumerate(opened):
            progress("Analysing", done, len(opened))
            series.append(analysed(each, method))
    tracking = follow(series)
    for path, writer in writers.items():
        files.write_bytes(path, writer(tracking))
    if json:
        terminal.print_json(tracking.to_json())
    else:
        _show(tracking)


def _show(tracking: "Tracking") -> None:
    terminal.say(f"{tracking.headline}.")
    for position, recording in enumerate(tracking.recordings, 1):
        terminal.say(f"Recording {position}: {recording.label}")
    if tracking.units:
        headings = (*(f"unit in {at + 1}" for at in range(len(tracking.recordings))), "difference", "why unpaired")
        terminal.print_table(headings, map(_row, tracking.units), [len(headings) - 1])
    terminal.warn(tracking.warnings)


def _row(unit: "TrackedUnit") -> list[object]:
    ids = ["-" if each is None else each for each in unit.ids]
    if unit.difference is not None:
        return [*ids, f"{unit.difference:.3f}", ""]
    near = unit.nearest
    nearest = near and f" (unit {near.unit.id} of recording {near.position} differs by {unit.nearest_difference:.3f})"
    return [*ids, "-", unit.reason + (nearest or "")]
