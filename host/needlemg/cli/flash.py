"""`needlemg flash`: installs the firmware on a Pico."""

import time
from typing import Annotated

from typer import Option

from needlemg.cli import terminal

_BOOT_TIMEOUT_S = 150  # an emulated chip is slow to compile the firmware


def command(
    port: Annotated[
        str, Option("--port", metavar="PORT", help="The Pico: a serial device, a pyserial URL, or auto.")
    ] = "auto",
    force: Annotated[
        bool, Option("--force", help="If the Pico has another program's main.py, rename that file instead of refusing.")
    ] = False,
) -> None:
    """Install the firmware on a Pico that runs MicroPython."""
    from needlemg.device.board import open_board
    from needlemg.device.install import install
    from needlemg.device.ports import resolve

    port = resolve(port)
    with terminal.progress_bar() as progress:
        backup = install(port, force=force, progress=progress)
    if backup:
        terminal.say(f"The other program's main.py is kept on the board as {backup}.")
    time.sleep(0.5)
    with open_board(port, timeout_s=_BOOT_TIMEOUT_S) as board:
        terminal.say(f"Firmware {board.firmware} is installed, verified and running on {port} ({board.machine}).")
