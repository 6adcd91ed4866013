import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument

from needlemg.cli import options, terminal


def command(
    path: Annotated[
        Path, Argument(metavar="STUDY_OR_TABLE", help="A study, or a CSV or .xlsx table of muscle, side and grades.")
    ],
    json: options.Json = False,
) -> None:
    """Rank the sites where a lesion could lie, and name the next muscle to examine."""
    from needlemg.lesion.localization import LIMITS
    from needlemg.study.localizing import localize

    found = localize(path)
    if json:
        terminal.print_json(found.to_json())
        return
    lines = [
        found.headline,
        *(f"{each.rank}. {each.title}. {each.words}" for each in found.lesions),
        *(f"Next: {f'{each.side} {each.muscle}'.strip()}. {each.reason}" for each in found.next_muscles),
        *found.notes,
        LIMITS,
    ]
    for line in lines:
        terminal.say(textwrap.fill(line, 100, subsequent_indent="   "))
