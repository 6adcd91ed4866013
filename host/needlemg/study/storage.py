"""This module reads and writes a study's files: its WFDB records, their automatic analyses, and study.json.

study.json lists the study's actions. It is the only file that is ever replaced, and it is written last, so a change is
saved completely or not at all.
"""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from needlemg.analysis import stored
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import files, read
from needlemg.formats.checksums import files_of_recording
from needlemg.formats.own_files import check_format, reading
from needlemg.recording import Recording
from needlemg.study import migration
from needlemg.study.log import StudyLog
from needlemg.study.naming import FILE

FORMAT = 5
_FIRST_OF_ACTIONS = 4  # the first format that stores actions; earlier formats hold a state and the analyses
OWNER_ONLY_FOLDER, OWNER_ONLY_FILE = 0o700, 0o600
_REMEDY = "Restore it from a backup; the study's recordings can still be read one by one."


@dataclass(frozen=True, eq=False)
class Original:
    """The study.json of an earlier format, with the analyses if it held them."""

    format: int
    content: bytes
    analyses: Mapping[str, Any] = field(repr=False)


def read_log(folder: Path) -> tuple[StudyLog, Original | None]:
    """Return the study's log, and its original file if that is of an earlier format. Nothing is written."""
    with reading(folder / FILE, _REMEDY):
        document, original = json.loads(content := (folder / FILE).read_bytes()), None
        check_format(folder / FILE, document["format"], FORMAT)
        if document["format"] < _FIRST_OF_ACTIONS:
            log, analyses = migration.as_actions(document, folder)
        else:
            log, analyses = StudyLog.of(document["actions"]), {}
        if document["format"] < FORMAT:
            original = Original(int(document["format"]), content, analyses)
        if not log.state.muscles or not log.state.details.created:
            raise ValueError("it has no start or no muscle")
    return log, original


def read_analysis(folder: Path, site: str, original: Original | None) -> Analysis:
    """Return a site's automatic analysis, from the site's own file or from a study.json of an earlier format."""
    within = original.analyses if original else {}
    path = folder / (FILE if within else f"{site}.json")
    with reading(path, _REMEDY):
        analysis = stored.from_data(within[site] if within else json.loads(path.read_bytes()))
        if analysis.provenance.inputs:
            return analysis
        provenance = analysis.provenance.adding(files_of_recording(folder / f"{site}.hea"))  # none was stored
        return dataclasses.replace(analysis, provenance=provenance)


def read_recording(record: Path, analysis: Analysis | None) -> Recording:
    """Return a site's recording. Raises InputError if its samples are not those that `analysis` was made from."""
    recording = read(record)
    now = {each.name: each.sha256 for each in recording.read_from.files} if recording.read_from else {}
    for analysed in analysis.provenance.inputs if analysis else ():
        if analysed.name != record.name and now.get(analysed.name) != analysed.sha256:  # a header may gain a comment
            raise InputError(
                f"{record.with_name(analysed.name)} is no longer the signal that was kept and analysed. "
                "Restore it from a backup, or discard that site."
            )
    return recording


def write(folder: Path, log: StudyLog, analyses: Mapping[str, Analysis], original: Original | None) -> None:
    """Save the study's log, and the `analyses` that have no file yet.

    A study.json of an earlier format is copied before it is replaced, so that some file holds the original at every
    moment.
    """
    if original:
        files.write_bytes(folder / f"study.format-{original.format}.json", original.content, OWNER_ONLY_FILE)
    for site, analysis in analyses.items():
        files.write_text(folder / f"{site}.json", json.dumps(stored.as_data(analysis)), OWNER_ONLY_FILE)
    lines = ",\n".join(entry.model_dump_json() for entry in log.entries)
    files.write_text(folder / FILE, f'{{"format": {FORMAT}, "actions": [\n{lines}\n]}}\n', OWNER_ONLY_FILE)
