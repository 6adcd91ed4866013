"""The command line: one module a command. Each imports what is heavy only when it runs."""

import gc
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from needlemg import __version__
from needlemg.cli.terminal import complain
from needlemg.errors import DeviceError, InputError

_COMMANDS = (
    *("demo", "record", "scope", "sim", "analyze", "view", "diagnose", "localize", "compare", "convert", "export"),
    *("batch", "train", "evaluate", "reference", "serve", "devices", "flash", "calibrate"),
)
_INTERRUPTED = 130

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for _name in _COMMANDS:
    app.command(_name)(import_module(f"{__name__}.{_name}").command)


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
    """The exit status: 0 for a result, 2 for bad input or usage, 1 for a device or system failure."""
    try:
        status = app(arguments, prog_name="needlemg", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except InputError as error:
        return complain(str(error), 2)
    except DeviceError as error:
        return complain(str(error), 1)
    except OSError as error:
        return complain(f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}.", 1)
    except MemoryError:
        return complain("Out of memory. Cut the recording into shorter ones.", 1)
    except Exception as error:
        if hasattr(error, "format_message"):  # the parser's errors, whose class differs between Typer releases
            return complain(f"{error.format_message()} See --help.", 2)
        if os.environ.get("NEEDLEMG_DEBUG"):
            raise
        return complain(f"A fault in needlemg: {error!r}. Please report it; NEEDLEMG_DEBUG=1 shows where.", 1)
    return status or 0


def main() -> None:
    # The matrices are small, so the linear-algebra library's threads only contend.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows pipe has no µ in some code pages
    status = run()
    gc.freeze()  # or Python would spend a fifth of a short command in tidying Numba's objects on its way out
    sys.exit(status)
