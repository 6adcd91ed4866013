import dataclasses
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from needlemg.cli import options, terminal
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.examination.graded import GradedMuscle


def command(
    path: Annotated[
        Path, Argument(metavar="STUDY_OR_TABLE", help="A study, or a CSV or .xlsx table of muscle, side and grades.")
    ],
    json: options.Json = False,
) -> None:
    """Rank the sites where a lesion could lie, and name the next muscle to examine."""
    from needlemg.examination.typed_table import read_table
    from needlemg.lesion.localization import LIMITS, localize

    muscles, notes = (_muscles_of_study(path), []) if path.is_dir() else read_table(path)
    found = localize(muscles)
    found = dataclasses.replace(found, notes=[*notes, *found.notes])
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


def _muscles_of_study(path: Path) -> "list[GradedMuscle]":
    """Unlike a table, a study needs the model and the analysis, which are slow to load."""
    from needlemg.diagnosis.interface import open_model
    from needlemg.study.naming import is_study
    from needlemg.study.new_sites import recovered
    from needlemg.study.outcome import outcome_of
    from needlemg.study.study import Study

    if not is_study(path):
        raise InputError(f"{path} is a folder, and no study. Give one study's folder, or a table.")
    model = open_model(None, None)
    return outcome_of(recovered(Study.open(path), model), model).examination().table
