"""Firings from any file of marks, or as they were corrected in the editor or in a study."""

from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import firings
from needlemg.formats.trains import Firings
from needlemg.study import naming


def read_marks(
    marks: Path, channel: str | None = None, rate_hz: float | None = None, recording: Path | None = None
) -> Firings:
    """Return the firings unchecked. For a study, `recording` is the record of one of its sites."""
    if marks.is_dir() or marks.name.endswith(naming.EDITS_ENDING):
        return _corrected(marks, recording)
    return firings.read(marks, channel, rate_hz)


def _corrected(marks: Path, recording: Path | None) -> Firings:
    from needlemg.analysis.editing import edits_file
    from needlemg.analysis.editing.review import reviewed
    from needlemg.analysis.results import firings_of  # the analysis and studies are slow to import
    from needlemg.study.study import Study

    if not marks.is_dir():
        return Firings(firings_of(edits_file.corrected(marks)), ours=True)
    if not naming.is_study(marks) or not recording or recording.resolve().parent != marks.resolve():
        raise InputError(f"{marks} is a folder. It gives firings only if it is the study that holds the recording.")
    study = Study.open(marks)
    _, site = study.state.find_site(recording.stem)
    return Firings(firings_of(reviewed(study.analyses[site.id], site).analysis), ours=True)
