"""The `needlemg` command line.

Each command has a module of the same name, with a function `command` whose docstring and options make its help. A
command imports slow libraries only when it runs. This file registers the commands, and turns their errors into messages
and exit statuses. Read `compare.py` first, as a short example of a command.
"""

import functools
import gc
import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any

import typer

from needlemg.cli.terminal import complain, set_up_streams
from needlemg.errors import DeviceError, InputError
from needlemg.version import __version__

_COMMANDS = (
    *("demo", "record", "scope", "sim", "analyze", "view", "diagnose", "localize", "compare", "track", "convert"),
    *("export", "batch", "train", "evaluate", "reference", "serve", "devices", "flash", "calibrate"),
)
_INTERRUPTED = 130


class _CommandError(Exception):
    """Wraps a command's error, so that Typer does not handle the error itself.

    Typer would take any EOFError to mean that the user wants to stop, and any broken pipe to mean that the output was
    closed. It would then print nothing.
    """

    def __init__(self, error: Exception) -> None:
        self.error = error


def _carrying_errors(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def carried(**arguments: Any) -> None:
        try:
            command(**arguments)
        except typer.Exit:
            raise
        except Exception as error:
            raise _CommandError(error) from None

    return carried


app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for _name in _COMMANDS:
    app.command(_name)(_carrying_errors(import_module(f"{__name__}.{_name}").command))


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """An open needle-EMG instrument, for research and teaching. Not a certified medical device."""
    if version or context.invoked_subcommand is None:
        print(f"needlemg {__version__}" if version else context.get_help())
        raise typer.Exit(0 if version else 2)


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status.

    The status is 0 for a result, 2 for bad input or usage, 1 for a device or system failure, and 130 if interrupted.
    """
    try:
        status = app(arguments, prog_name="needlemg", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except _CommandError as carried:
        return _failed(carried.error)
    except Exception as error:
        return _failed(error)
    return status or 0


def _failed(error: Exception) -> int:
    """Say what went wrong, and return the exit status."""
    match error:
        case InputError():
            return complain(str(error), 2)
        case DeviceError():
            return complain(str(error), 1)
        case BrokenPipeError() if _output_is_closed():  # for example by `head`, so no more output is wanted
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
            return 1
        case OSError():
            return complain(f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}.", 1)
        case MemoryError():
            return complain("Out of memory. Cut the recording into shorter ones.", 1)
    if hasattr(error, "format_message"):  # the parser's errors, whose class differs between Typer releases
        return complain(f"{error.format_message()} See --help.", 2)
    if os.environ.get("NEEDLEMG_DEBUG"):
        raise error
    return complain(f"A fault in needlemg: {error!r}. Please report it; NEEDLEMG_DEBUG=1 shows where.", 1)


def _output_is_closed() -> bool:
    try:
        print(flush=True)
    except OSError:
        return True
    return False


def main() -> None:
    """Run the command that the process's arguments name, and exit with its status."""
    # The matrices are small, so extra threads in the linear-algebra library only compete with each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    set_up_streams()
    status = run()
    gc.freeze()  # otherwise Python spends a fifth of a short command's time collecting Numba's objects at exit
    sys.exit(status)
