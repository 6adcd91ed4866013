"""Options that several commands share."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from needlemg.errors import InputError

_FILE = "For a file that does not say: "
Rate = Annotated[float | None, Option("--rate", metavar="HZ", help=_FILE + "its sampling rate.")]
Unit = Annotated[str | None, Option("--unit", metavar="UNIT", help=_FILE + "uV, mV or V, or a multiple such as 0.5uV.")]
Channel = Annotated[str | None, Option("--channel", metavar="NAME", help="The channel's name, or its number from 1.")]
Channels = Annotated[
    list[str] | None,
    Option("--channel", metavar="NAME", help="A channel's name, or its number from 1; repeat it for several wires."),
]
Polarity = Annotated[
    str,
    Option(
        "--polarity",
        metavar="auto|true|inverted",
        help="Whether samples have their true sign or are stored negative-up.",
    ),
]
Firings = Annotated[
    Path | None,
    Option(
        "--firings",
        metavar="FILE",
        help="Take these firings and sort nothing: .eaf, .smr, a table, or needlemg's own.",
    ),
]
Force = Annotated[
    str | None, Option("--force", metavar="CHANNEL", help="A channel of force, for contractions and thresholds.")
]
Mvc = Annotated[
    float | None,
    Option("--mvc", metavar="VALUE", help="The maximal voluntary force above rest, in the force's own unit."),
]
ForceOffset = Annotated[
    float | None,
    Option("--force-offset", metavar="VALUE", help="The force's reading at rest; by default it is measured."),
]
Start = Annotated[float | None, Option("--start", metavar="S", help="Analyse from this many seconds on.")]
End = Annotated[float | None, Option("--end", metavar="S", help="Analyse up to this many seconds.")]
Method = Annotated[str, Option("--method", metavar="NAME", help="pursuit, sofm-lvq, sofm, euclidean or parametric.")]
DurationRule = Annotated[
    str | None,
    Option("--duration-rule", metavar="clinical|1995|1999", help="A clinic's or a paper's; by default the method's."),
]
ModelFile = Annotated[Path | None, Option("--model", metavar="FILE", help="A model from `needlemg train`.")]
ReferenceFile = Annotated[
    Path | None, Option("--reference", metavar="FILE", help="Your own normal values, from `needlemg reference`.")
]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]
Port = Annotated[str, Option("--port", metavar="PORT", help="A device, a pyserial URL, auto, or sim:FILE.")]
Listen = Annotated[str, Option("--listen", metavar="HOST:PORT", help="Any address but loopback needs a token.")]
Token = Annotated[
    str | None,
    Option("--token", envvar="NEEDLEMG_TOKEN", metavar="TEXT", help="By default a new one, when one is needed."),
]
Muscle = Annotated[str | None, Option("--muscle", metavar="NAME", help="The muscle that was examined.")]
Electrode = Annotated[str | None, Option("--electrode", metavar="NAME", help="The kind of needle.")]


def read_options(rate: float | None, unit: str | None, channel: str | None, polarity: str) -> dict[str, Any]:
    """Keywords for `needlemg.read`."""
    if polarity not in ("auto", "true", "inverted"):
        raise InputError(f"Unknown polarity {polarity!r}: choose auto, true or inverted.")
    return {
        "rate_hz": rate,
        "unit": unit,
        "channel": channel,
        "polarity": None if polarity == "auto" else polarity,
    }


def check_model_files(model: Path | None, reference: Path | None) -> None:
    """Refuse a missing or damaged file now, without the seconds that it takes to import the estimators."""
    if model:
        from needlemg.diagnosis.training import model_document

        model_document.read(model)
    if reference:
        from needlemg.diagnosis.reference import file

        file.load(reference)


def check_tables(sources: list[Path]) -> None:
    """Refuse a bad table of subjects now, likewise. Beside a folder of studies, it may not end the command."""
    from needlemg.diagnosis.training.table import read_table

    if not any(each.is_dir() for each in sources):
        for each in sources:
            read_table(each)


@contextlib.contextmanager
def paced(port: str, real_time: bool = True) -> Iterator[str]:
    """The port to open. sim:FILE runs flat out by itself; with `real_time`, it keeps a real board's pace."""
    if not real_time or not port.startswith("sim:"):
        yield port
        return
    from needlemg.formats import read
    from needlemg_sim import Simulator

    with Simulator(read(port.removeprefix("sim:"))) as simulator:
        yield simulator.port


def address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f"--listen takes HOST:PORT, such as 127.0.0.1:0, not {text!r}.")
    return host.strip("[]"), int(port)
