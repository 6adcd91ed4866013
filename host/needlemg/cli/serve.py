"""`needlemg serve`: serves the bedside screen."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from needlemg.cli import options, terminal

if TYPE_CHECKING:
    from needlemg.diagnosis.finding.model import Model


def command(
    port: options.Port = "auto",
    listen: options.Listen = "127.0.0.1:8720",
    studies: Annotated[Path, Option(metavar="DIR", help="The folder in which studies are kept.")] = Path(
        "~/needlemg-studies"
    ),
    model: options.ModelFile = None,
    reference: options.ReferenceFile = None,
    token: options.Token = None,
) -> None:
    """Run the bedside screen. The first line of output is its address."""
    from needlemg.screens.server import serve

    def opened_model() -> "Model":
        from needlemg.diagnosis.interface import open_model

        return open_model(model, reference)

    terminal.stop_on_termination()
    with contextlib.suppress(KeyboardInterrupt):
        options.check_model_files(model, reference)
        serve(port, options.address(listen), studies.expanduser(), opened_model, token, terminal.say)
