"""`needlemg localize`: ranks the locations where a lesion could lie."""

import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal


def command(
    path: Annotated[
        Path,
        Argument(
            metavar="STUDY_OR_TABLE",
            help="A study's folder, or a CSV or .xlsx table with each muscle's name, side and grades.",
        ),
    ],
    conduction: Annotated[
        Path | None,
        Option(
            "--conduction",
            metavar="FILE",
            help="A table of conduction studies, with the columns nerve, side, kind, result and segment.",
        ),
    ] = None,
    weeks: Annotated[
        float | None, Option("--weeks", metavar="N", help="The number of weeks since the symptoms began.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Rank the locations where a lesion could lie, and name the next muscle or nerve to examine."""
    from needlemg.lesion.localization import LIMITS
    from needlemg.study.localizing import localize

    found = localize(path, conduction=conduction, weeks=weeks)
    if json:
        terminal.print_json(found.to_json())
        return
    advised = {each.order: (f"{each.side} {each.muscle}", each.reason) for each in found.next_muscles} | {
        each.order: (f"{each.side} {each.nerve} {each.kind} conduction", each.reason) for each in found.next_studies
    }
    lines = [
        found.headline,
        *(f"{each.rank}. {each.title}. {each.words}" for each in found.lines),
        *(f"Next: {name.strip()}. {reason}" for _, (name, reason) in sorted(advised.items())),
        *found.notes,
        LIMITS,
    ]
    for line in lines:
        terminal.say(textwrap.fill(line, 100, subsequent_indent="   "))
