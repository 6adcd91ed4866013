"""`needlemg scope`: serves the scope, which shows a board's live signal."""

import contextlib
from pathlib import Path
from typing import Annotated

from typer import Option

from needlemg.cli import options, terminal


def command(
    port: options.Port = "auto",
    out: Annotated[Path, Option(metavar="DIR", help="The folder in which recordings are saved.")] = Path(),
    listen: options.Listen = "127.0.0.1:8721",
    token: options.Token = None,
) -> None:
    """Run the scope: a trace, a spectrum, sound and readings. The first line of output is its address."""
    from needlemg.screens.server import serve_scope

    terminal.stop_on_termination()
    with contextlib.suppress(KeyboardInterrupt):
        serve_scope(port, options.address(listen), out.expanduser().absolute(), token, terminal.say)
