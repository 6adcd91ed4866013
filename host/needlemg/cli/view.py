"""`needlemg view`: serves the editor of one recording's firings."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.cli.analyze import analysis_of, firings_in, force_in
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.screens.editor.viewer import Viewer


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="The recording.")],
    firings: options.Firings = None,
    force: options.Force = None,
    mvc: options.Mvc = None,
    force_offset: options.ForceOffset = None,
    edits: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="The file in which the edits are kept. Without this option it lies beside the recording.",
        ),
    ] = None,
    listen: options.Listen = "127.0.0.1:8722",
    token: options.Token = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """See and correct the firings of one recording in a browser. The first line of output is its address."""
    from needlemg.analysis.contractions.given_force import as_force
    from needlemg.analysis.firings_files import EDITS_ENDING
    from needlemg.cli.edits_location import default_edits, edits_of_signal, held
    from needlemg.formats import read
    from needlemg.screens.server import serve_editor

    address = options.address(listen)
    recording = read(file, **options.read_options(rate, unit, channel, polarity))
    beside = as_force(force_in(file, force, rate), recording, mvc, force_offset)
    if edits is None:
        edits = default_edits(file, channel, edits_of_signal(file, recording))
    elif not edits.name.endswith(EDITS_ENDING):
        raise InputError(f"--edits must end with {EDITS_ENDING}.")
    if firings and edits.exists():
        raise InputError(f"{edits} already holds edits. Leave out --firings to go on with them, or give other --edits.")
    given = firings_in(firings, file, channel, recording.rate_hz)

    def viewer() -> "Viewer":
        from needlemg.analysis.editing.edits_file import EditsFile
        from needlemg.screens.editor.viewer import Viewer

        if edits.exists():
            return Viewer(EditsFile.open(edits.absolute(), recording), beside)
        analysis = analysis_of(recording, firings=given)
        terminal.warn(analysis.warnings)
        return Viewer(EditsFile(edits.absolute(), recording, analysis), beside)

    def announce(url: str) -> None:
        terminal.say(url)
        print(f"Each edit is saved at once, in {edits}. Ctrl-C stops the editor.", file=sys.stderr)

    terminal.stop_on_termination()
    with held(edits), contextlib.suppress(KeyboardInterrupt):
        serve_editor(viewer, address, token, announce)
