"""`needlemg export`: writes studies as a de-identified data set."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import terminal
from needlemg.errors import InputError


def command(
    studies: Annotated[list[Path], Argument(metavar="STUDY...", help="The studies to export, or folders of them.")],
    bids: Annotated[
        Path, Option(metavar="DIR", help="The folder to write: a new one, or an earlier export to add to.")
    ],
    simulated: Annotated[bool, Option("--simulated", help="Also export the simulated studies.")] = False,
) -> None:
    """Write studies as a de-identified EMG-BIDS data set."""
    from needlemg.study.bids.export import export
    from needlemg.study.folders import studies_in
    from needlemg.study.naming import BIN, FILE

    sources = [source.parent if source.name == FILE else source for source in studies]
    for source in sources:
        if not studies_in(source) and not (source / BIN).is_dir():
            raise InputError(f"{source} is not a study, and holds none.")
    terminal.stop_on_termination()
    with terminal.progress_bar() as progress:
        done = export(sources, bids, simulated=simulated, progress=progress)
    terminal.warn(done.warnings)
    if not done.studies and not done.withdrawn:
        raise InputError(
            f"Nothing was written. {done.words}" + (" --simulated includes simulated ones." if done.simulated else "")
        )
    terminal.say(f"{bids}: {done.words}")
