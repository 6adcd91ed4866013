"""Firings from any file of marks, or as they were corrected in the editor or in a study."""

from pathlib import Path

from needlemg.analysis.results import firings_of
from needlemg.errors import InputError
from needlemg.formats import firings
from needlemg.recording import Floats
from needlemg.study import naming, single_file
from needlemg.study.review import reviewed
from needlemg.study.study import Study


def read_marks(
    marks: Path, channel: str | None = None, rate_hz: float | None = None, recording: Path | None = None
) -> dict[int, Floats]:
    """Seconds by unit. For a study, `recording` is the record of one of its sites."""
    if marks.name.endswith(naming.EDITS_ENDING):
        return firings_of(single_file.corrected(marks))
    if not marks.is_dir():
        return firings.read(marks, channel, rate_hz)
    if not naming.is_study(marks) or not recording or recording.resolve().parent != marks.resolve():
        raise InputError(f"{marks} is a folder. It gives firings only if it is the study that holds the recording.")
    study = Study.open(marks)
    _, site = study.state.find_site(recording.stem)
    return firings_of(reviewed(study.analyses[site.id], site).analysis)
