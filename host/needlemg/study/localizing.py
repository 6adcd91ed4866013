"""`needlemg.localize`: where a lesion could lie, from a typed table of grades or from a study."""

import dataclasses
import os
from pathlib import Path

from needlemg.errors import InputError
from needlemg.examination.graded import GradedMuscle
from needlemg.examination.typed_table import read_table
from needlemg.lesion import localization
from needlemg.study.naming import is_study


def localize(path: str | os.PathLike[str]) -> localization.Localization:
    """Rank the places where a lesion could lie, and name the next muscles to examine.

    `path` is a study's folder, or a CSV or .xlsx table of muscle, side and grades.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"localize takes the path of a study or of a table of grades, not a {type(path).__name__}. "
            'Save a table first, as a DataFrame does with to_csv("grades.csv", index=False), and pass its path.'
        )
    muscles, notes = (_muscles_of_study(Path(path)), []) if Path(path).is_dir() else read_table(Path(path))[:2]
    found = localization.localize(muscles)
    return dataclasses.replace(found, notes=[*notes, *found.notes])


def _muscles_of_study(path: Path) -> list[GradedMuscle]:
    if not is_study(path):
        raise InputError(f"{path} is a folder, and no study. Give one study's folder, or a table.")
    # Unlike a table, a study needs the model and the analysis, which are slow to load.
    from needlemg.diagnosis.interface import open_model
    from needlemg.study.new_sites import recovered
    from needlemg.study.outcome import outcome_of
    from needlemg.study.study import Study

    model = open_model(None, None)
    return outcome_of(recovered(Study.open(path), model), model).examination().table
