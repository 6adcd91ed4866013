import contextlib
import os
import re
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.cli.analyze import analysis_of, force_in
from needlemg.errors import InputError


def command(
    file: Annotated[Path, Argument(metavar="FILE")],
    firings: options.Firings = None,
    force: options.Force = None,
    edits: Annotated[
        Path | None, Option(metavar="FILE", help="Where the edits are kept; by default beside the recording.")
    ] = None,
    listen: options.Listen = "127.0.0.1:8722",
    token: options.Token = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """See and correct the firings of one recording in a browser. The first line of output is its address."""
    from needlemg.bedside.server import serve_editor
    from needlemg.bedside.viewer import Viewer
    from needlemg.formats import read
    from needlemg.study.single_file import ENDING, SingleFile

    address = options.address(listen)
    recording = read(file, **options.read_options(rate, unit, channel, polarity))
    beside = force_in(file, force, rate)
    if edits is None:
        name = file.name + ("." + re.sub(r"[^\w-]", "_", channel) if channel else "") + ENDING
        edits = (file.parent if os.access(file.parent, os.W_OK) else Path()) / name
    elif not edits.name.endswith(ENDING):
        raise InputError(f"--edits must end with {ENDING}.")
    if not edits.exists():
        study = SingleFile.begun(edits.absolute(), recording, analysis_of(recording, file, firings, channel))
    elif firings:
        raise InputError(f"{edits} already holds edits. Leave out --firings to go on with them, or give other --edits.")
    else:
        study = SingleFile.resumed(edits.absolute(), recording)

    def announce(url: str) -> None:
        terminal.say(url)
        print(f"Each edit is saved at once, in {edits}. Ctrl-C stops the editor.", file=sys.stderr)

    terminal.stop_on_termination()
    with contextlib.suppress(KeyboardInterrupt):
        serve_editor(Viewer(study, beside), address, token, announce)
