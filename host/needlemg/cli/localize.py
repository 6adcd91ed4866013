import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument

from needlemg.cli import options, terminal
from needlemg.errors import InputError


def command(
    path: Annotated[Path, Argument(metavar="STUDY_OR_TABLE", help="A study, or a CSV of muscle, side and grades.")],
    json: options.Json = False,
) -> None:
    """Rank the sites where a lesion could lie, and name the next muscle to examine."""
    from needlemg.diagnosis.interface import open_model
    from needlemg.diagnosis.lesion.localization import LIMITS, localize
    from needlemg.report.lesion import table_of
    from needlemg.report.typed_table import read_table
    from needlemg.study.naming import is_study
    from needlemg.study.new_sites import recovered
    from needlemg.study.outcome import outcome_of
    from needlemg.study.study import Study

    if is_study(path):
        model = open_model(None, None)
        table = table_of(outcome_of(recovered(Study.open(path), model), model).examination())
    elif path.is_dir():
        raise InputError(f"{path} is a folder, and no study. Give one study's folder, or a table.")
    else:
        table = read_table(path)
    found = localize(table)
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
