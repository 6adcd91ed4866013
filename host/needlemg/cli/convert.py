"""`needlemg convert`: writes a recording in another format."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.recording import Floats, Recording


def command(
    source: Annotated[Path, Argument(metavar="IN", help="The recording to read.")],
    out: Annotated[Path, Argument(metavar="OUT", help="The file to write. Its ending chooses the format.")],
    firings: Annotated[
        bool,
        Option(
            help="Whether to put the motor units' firings into an EDF or BDF file as annotations, which is done by "
            "default."
        ),
    ] = True,
    anonymize: Annotated[
        bool, Option("--anonymize", help="Leave out the header fields that could identify a person.")
    ] = False,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Write a recording in another format, keeping its scale and gaps."""
    from needlemg.formats import plausibility, writing

    writing.check_destination(out)
    recording = _channel(source, options.read_options(rate, unit, channel, polarity))
    is_emg = recording.other_unit is None
    annotated = firings and is_emg and out.suffix.lower() in (".edf", ".bdf")
    firings_s = _firings_in(recording) if annotated else {}
    written = writing.with_clipping_noted(out, writing.anonymous(recording) if anonymize else recording)
    writing.write(
        out, writing.labelled(written, list(plausibility.about_samples(written)) if is_emg else []), firings_s
    )
    terminal.warn([*(plausibility.about_samples(recording) if is_emg else ()), *writing.left_out(out, recording)])
    if anonymize and (kept := writing.typed_notes(written)):
        terminal.say(f"These notes were kept as they were typed, so check that they name nobody: {kept}.")
    marked = f", with the firings of {len(firings_s)} motor units" if annotated else ""
    terminal.say(f"{out}: {recording.seconds:.2f} s at {recording.rate_hz:g} Hz{marked}.")
    if out.suffix.lower() == ".npy":
        terminal.say(
            f"The format states no scale. Read it with --rate {recording.rate_hz:g} --unit uV."
            if is_emg
            else "The format states no unit or rate."
        )


def _firings_in(recording: "Recording") -> dict[int, "Floats"]:
    from needlemg.analysis.pipeline import analyze

    return analyze(recording).firings_s


def _channel(source: Path, reading: dict[str, Any]) -> "Recording":
    """Read the channel as EMG.

    A named channel that is too slow for EMG, or is not a voltage, is read in its own unit.
    """
    from needlemg.formats import labels, read, read_other
    from needlemg.recording import MIN_RATE_HZ

    try:
        return read(source, **reading)
    except InputError as refusal:
        if not reading["channel"] or reading["unit"]:
            raise
        with contextlib.suppress(InputError):
            other = read_other(source, reading["channel"], reading["rate_hz"])
            no_voltage = labels.is_another_quantity(other.other_unit or "")
            if no_voltage or other.rate_hz < MIN_RATE_HZ:
                return other
        raise refusal from None
