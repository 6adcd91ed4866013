"""This module exports a site as its examiner corrected it, for the editor's Export and for `analyze
--firings STUDY`.
"""

from pathlib import Path

from needlemg.analysis.editing.saved import SavedEdits, digest, saved_edits
from needlemg.errors import InputError
from needlemg.formats.checksums import input_file
from needlemg.recording import Recording
from needlemg.study import naming
from needlemg.study.study import Study


def of_site(study: Study, site: str, recording: Recording) -> SavedEdits:
    """Return the site's reviewed analysis as saved edits. `recording` must be the site's own recording."""
    return saved_edits(study.reviewed(site).analysis, digest(recording), input_file(study.folder / naming.FILE))


def of_record(folder: Path, record: Path) -> SavedEdits:
    """Return the saved edits of the recording at the path `record`, which must be in the study at `folder`."""
    if not naming.is_study(folder) or record.resolve().parent != folder.resolve():
        raise InputError(f"{folder} is a folder. It gives firings only if it is the study that holds the recording.")
    study = Study.open(folder)
    _, site = study.state.find_site(record.stem)
    return of_site(study, site.id, study.recording(site.id))
