"""Writes docs/reference/options.md from the commands themselves. `make docs` runs this."""

import inspect
from pathlib import Path

import typer

from needlemg import cli

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "options.md"
OPENING = """\
<!-- `make docs` writes this page from the commands' own help. Change the help, and not this page. -->

# Every option

This page lists the arguments and options of each command, as `needlemg COMMAND --help` does.
[The command line](commands.md) says which command does what, and has the rules that the commands share.
"""


def commands():
    return typer.main.get_command(cli.app).commands


def spelling(parameter):
    value = "" if getattr(parameter, "is_flag", False) else parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return f"`{value}`"
    return ", ".join(f"`{f'{name} {value}'.strip()}`" for name in (*parameter.opts, *parameter.secondary_opts))


def meaning(parameter):
    if parameter.required:
        return f"{parameter.help} This is required." if parameter.param_type_name == "option" else parameter.help
    stated = parameter.default and not getattr(parameter, "is_flag", False)
    return f"{parameter.help} The default is `{Path(str(parameter.default)).as_posix()}`." if stated else parameter.help


def section(name, command):
    rows = [" | ".join(part(each).replace("|", "\\|") for part in (spelling, meaning)) for each in command.params]
    table = "".join(f"| {row} |\n" for row in ("Argument or option | Meaning", "--- | ---", *rows))
    return f"## {name}\n\n{inspect.cleandoc(command.help)}\n\n{table}"


def text():
    return "\n".join([OPENING, *(section(*each) for each in sorted(commands().items()))])


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
