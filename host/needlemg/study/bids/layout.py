"""This module defines, reads and writes the tables and descriptions that a data set has beside its recordings."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from needlemg.errors import InputError
from needlemg.examination.conduction import FibreKind, Segment, Verdict
from needlemg.examination.grades import COLUMNS
from needlemg.formats import files
from needlemg.version import __version__

FORMAT = 1
DESCRIPTION = "dataset_description.json"
PARTICIPANTS = "participants.tsv"
MUSCLES = "task-examination_beh"  # MUSCLES and CONDUCTION are the endings of the names of a session's two tables
CONDUCTION = "task-conduction_beh"
UNKNOWN = "n/a"
MAX_AGE = 89
MAX_WEEKS = 52 * MAX_AGE  # more weeks would reveal an age above MAX_AGE
SUBJECT_COLUMNS = {
    "age": {"Description": f"At the examination. Any greater age is given as {MAX_AGE}.", "Units": "year"},
    "diagnosis": {"Description": "The final diagnosis: normal, myopathic, neurogenic or other."},
    "simulated": {"Description": "Whether the signals came from a simulated board."},
}
_WEEKS = {"Description": f"Since the symptoms began. Any more are given as {MAX_WEEKS}.", "Units": "week"}
MUSCLE_COLUMNS: dict[str, dict[str, str]] = {
    "muscle_number": {"Description": "Its place in the examination, as in the files' acq label."},
    "muscle": {"Description": "Its standard name; n/a for one that needlemg does not list."},
    "side": {"Description": "Left or right."},
    **SUBJECT_COLUMNS,
    **{
        each.key: {"Description": f"{each.heading}, as the examiner graded it: {'; '.join(each.grades)}."}
        for each in COLUMNS
    },
    "weeks": _WEEKS,
}
CONDUCTION_COLUMNS: dict[str, dict[str, str]] = {
    "nerve": {"Description": "The nerve that was studied, on another machine."},
    "side": MUSCLE_COLUMNS["side"],
    "kind": {"Description": f"Of the study: {' or '.join(get_args(FibreKind))}."},
    "result": {"Description": f"The examiner's verdict: {'; '.join(get_args(Verdict))}. Each has its own row."},
    "segment": {"Description": f"Where the slowing or the block is: {'; '.join(get_args(Segment))}."},
    "latency_ms": {"Description": "The study's latency, as the examiner entered it.", "Units": "ms"},
    "amplitude": {"Description": "The study's amplitude, as the examiner entered it, in amplitude_unit."},
    "amplitude_unit": {"Description": "uV for a sensory study, and mV for a motor one."},
    "velocity_m_s": {"Description": "The study's conduction velocity, as the examiner entered it.", "Units": "m/s"},
    **SUBJECT_COLUMNS,
    "weeks": _WEEKS,
}
EVENT_COLUMNS = {
    "trial_type": {"Description": "firing, gap (lost samples, stored as zeros), or a kind of discharge at rest."},
    "number": {"Description": "Of the motor unit or the discharge."},
    "standing": {"Description": "A unit's grade, or whether the examiner confirmed or rejected a discharge."},
}
_README = """Needle EMG examinations, exported from needlemg.

Each recording is one needle site, with the muscle at rest or at a slight or strong effort. Its events are the firings
of motor units and the discharges at rest, found by the software and changed by the examiner's review. The examiner's
grades and the final diagnosis of each muscle are in each session's beh folder, as is any nerve conduction, which was
measured on another machine. Subjects and sessions have random codes, and no name, date or free text is included.
"""


def is_data_set(folder: Path) -> bool:
    """Return whether the folder is a data set that needlemg wrote. Raise InputError if its format is too new."""
    try:
        version = int(json.loads((folder / DESCRIPTION).read_bytes())["NeedlemgFormat"])
    except (OSError, ValueError, KeyError, TypeError):
        return False
    if version > FORMAT:
        raise InputError(f"{folder} is from a newer needlemg (format {version}). Update needlemg.")
    return True


def describe(folder: Path) -> None:
    """Write the data set's description and README.

    Existing files are kept, since a laboratory adds its authors and licence to them.
    """
    description = {"Name": "Needle EMG examinations", "BIDSVersion": "1.11.0", "DatasetType": "raw"}
    made = {"GeneratedBy": [{"Name": "needlemg", "Version": __version__}], "NeedlemgFormat": FORMAT}
    for name, text in {DESCRIPTION: as_json(description | made), "README": _README}.items():
        if not (folder / name).exists():
            files.write_text(folder / name, text)


def as_json(document: Mapping[str, Any]) -> str:
    return json.dumps(document, indent=1) + "\n"


def read_rows(path: Path) -> list[dict[str, str]]:
    """Return the rows of a TSV table, with "" for each unknown cell. A missing file has no rows."""
    if not path.exists():
        return []
    rows = csv.DictReader(io.StringIO(path.read_text("utf-8-sig", "replace")), delimiter="\t", restval=UNKNOWN)
    return [{name: "" if cell == UNKNOWN else cell for name, cell in row.items()} for row in rows]


def write_rows(path: Path, columns: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    """Write a TSV table. Columns that the rows have beyond `columns` are kept, since somebody may have added them."""
    text, names = io.StringIO(), list(dict.fromkeys([*columns, *(name for row in rows for name in row)]))
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(names)
    writer.writerows([UNKNOWN if row.get(name) in (None, "") else row[name] for name in names] for row in rows)
    files.write_text(path, text.getvalue())
