"""The options that several commands share, and the functions that check them."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from needlemg.errors import InputError

Rate = Annotated[
    float | None, Option("--rate", metavar="HZ", help="The sampling rate, for a file that does not state it.")
]
Unit = Annotated[
    str | None,
    Option(
        "--unit",
        metavar="UNIT",
        help="The voltage unit, for a file that does not state it: uV, mV or V, or a multiple such as 0.5uV.",
    ),
]
Channel = Annotated[
    str | None, Option("--channel", metavar="NAME", help="The channel to read, by its name or by its number from 1.")
]
Channels = Annotated[
    list[str] | None,
    Option(
        "--channel",
        metavar="NAME",
        help="The channel to read, by its name or by its number from 1. Repeat it for several wires.",
    ),
]
Polarity = Annotated[
    str,
    Option(
        "--polarity",
        metavar="auto|true|inverted",
        help="Whether the samples have their true sign or are stored negative-up. With auto, the signal decides.",
    ),
]
Firings = Annotated[
    Path | None,
    Option(
        "--firings",
        metavar="FILE",
        help="Use the firings in this file instead of finding them: an .eaf or .smr file, a table, or a result "
        "or edits file of needlemg's.",
    ),
]
Force = Annotated[
    str | None,
    Option(
        "--force",
        metavar="CHANNEL",
        help="The channel that holds the force, from which contractions and thresholds are found.",
    ),
]
Mvc = Annotated[
    float | None,
    Option(
        "--mvc",
        metavar="VALUE",
        help="The maximal voluntary force above rest, in the force's own unit. It adds thresholds as percentages.",
    ),
]
ForceOffset = Annotated[
    float | None,
    Option("--force-offset", metavar="VALUE", help="The force's reading at rest. Without this option it is measured."),
]
Start = Annotated[
    float | None,
    Option("--start", metavar="S", help="Analyse only from this time on, in seconds from the first sample."),
]
End = Annotated[
    float | None, Option("--end", metavar="S", help="Analyse only up to this time, in seconds from the first sample.")
]
Method = Annotated[
    str,
    Option(
        "--method",
        metavar="NAME",
        help="The method of decomposition: pursuit, sofm-lvq, sofm, euclidean or parametric.",
    ),
]
DurationRule = Annotated[
    str | None,
    Option(
        "--duration-rule",
        metavar="clinical|1995|1999",
        help="The rule for a potential's duration: the clinical one, or that of the 1995 or the 1999 paper. "
        "Each method has its own default.",
    ),
]
ModelFile = Annotated[
    Path | None,
    Option("--model", metavar="FILE", help="Use this model, made by `needlemg train`, instead of the shipped one."),
]
ReferenceFile = Annotated[
    Path | None, Option("--reference", metavar="FILE", help="Use these normal values, made by `needlemg reference`.")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Port = Annotated[
    str,
    Option(
        "--port",
        metavar="PORT",
        help="The board: a serial device, a pyserial URL, auto, or sim:FILE for a simulated one.",
    ),
]
Listen = Annotated[
    str,
    Option(
        "--listen",
        metavar="HOST:PORT",
        help="The address to serve on. Any address that other computers can reach needs a token.",
    ),
]
Token = Annotated[
    str | None,
    Option(
        "--token",
        envvar="NEEDLEMG_TOKEN",
        metavar="TEXT",
        help="The secret that a browser must give. If one is needed and you give none, a new one is made.",
    ),
]
Muscle = Annotated[str | None, Option("--muscle", metavar="NAME", help="The muscle that was examined.")]
Electrode = Annotated[
    str | None, Option("--electrode", metavar="NAME", help="The kind of needle, such as concentric or monopolar.")
]


def read_options(rate: float | None, unit: str | None, channel: str | None, polarity: str) -> dict[str, Any]:
    """Return the keywords for `needlemg.read` that these options stand for.

    Raise InputError for an unknown polarity.
    """
    if polarity not in ("auto", "true", "inverted"):
        raise InputError(f"Unknown polarity {polarity!r}: choose auto, true or inverted.")
    return {
        "rate_hz": rate,
        "unit": unit,
        "channel": channel,
        "polarity": None if polarity == "auto" else polarity,
    }


def check_model_files(model: Path | None, reference: Path | None) -> None:
    """Raise InputError for a missing or damaged model or reference file, before the slow import of the estimators."""
    if model:
        from needlemg.diagnosis.training import model_document

        model_document.read(model)
    if reference:
        from needlemg.diagnosis.reference import file

        file.load(reference)


def check_tables(sources: list[Path]) -> None:
    """Raise InputError for a bad table of subjects, before the slow import of the estimators.

    Nothing is checked if any source is a folder, since a bad table then need not end the command.
    """
    from needlemg.diagnosis.training.table import read_table

    if not any(each.is_dir() for each in sources):
        for each in sources:
            read_table(each)


@contextlib.contextmanager
def paced(port: str, real_time: bool = True) -> Iterator[str]:
    """Yield the port to open.

    A sim:FILE port normally runs as fast as it is read. With `real_time`, this starts a simulator that keeps a real
    board's pace, and yields that simulator's port.
    """
    if not real_time or not port.startswith("sim:"):
        yield port
        return
    from needlemg.formats import read
    from needlemg_sim import Simulator

    with Simulator(read(port.removeprefix("sim:"))) as simulator:
        yield simulator.port


def address(text: str) -> tuple[str, int]:
    """Split the HOST:PORT of --listen into a host and a port number. Raise InputError if it is malformed."""
    host, _, port = text.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f"--listen takes HOST:PORT, such as 127.0.0.1:0, not {text!r}.")
    return host.strip("[]"), int(port)
