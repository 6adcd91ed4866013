"""Reads each subject's maximal voluntary contraction (MVC) from a table, and gives it to that subject's recordings."""

import math
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from needlemg.errors import InputError
from needlemg.formats.tables.account import some
from needlemg.formats.tables.reader import open_table
from needlemg.formats.tables.vocabulary import Vocabulary

_VOCABULARY = Path(__file__).with_name("mvc.toml")
_LIMITS = (1e-12, 1e12)  # the range of an MVC, which is wide because the force may be in any unit


class Named(NamedTuple):
    """The subject and the recording, as an archive's tables name them. An empty `recording` means all the subject's."""

    subject: str
    recording: str


def mvc_by_recording(given: float | Path, names: Mapping[Path, Named]) -> tuple[dict[Path, float], list[str]]:
    """Return each recording's MVC, and warnings. `given` is one value for all, or the path of a table."""
    if not isinstance(given, Path):
        if not 0 < given < math.inf:
            raise InputError(f"The MVC must be a number above 0, in the force's own unit, not {given:g}.")
        subjects = {each.subject for each in names.values()}
        shared = f"One MVC was used for all {len(subjects)} subjects. For each one's own, give --mvc a table."
        return dict.fromkeys(names, given), [shared] if len(subjects) > 1 else []
    values, warnings = _read(given)
    rows = {path: next((each for each in _spellings(name) if each in values), None) for path, name in names.items()}
    if not any(rows.values()):
        example = next(iter(names.values())).subject
        raise InputError(f"No row of {given} names a subject or a recording of this folder, such as {example}.")
    found = {path: value for path, row in rows.items() if row and (value := values[row])}
    if without := list(dict.fromkeys(names[path].recording for path in names if path not in found)):
        warnings.append(f"{given.name} has no MVC for {some(without)}, whose percentages are left empty.")
    if unused := [each.recording or each.subject for each in values.keys() - set(rows.values())]:
        warnings.append(f"The MVC of {some(sorted(unused))} in {given.name} was used for no recording.")
    return found, warnings


def _tidied(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _spellings(name: Named) -> list[Named]:
    """Return the names of the rows that could give a recording its MVC, in order of preference.

    A row that names the recording is preferred to a row that names only its subject.
    """
    subject, recording = map(_tidied, name)
    own = [Named(subject, recording), Named(subject, recording.rpartition("/")[2]), Named("", recording)]
    folders = subject.split("/")  # a subject's folder may hold further folders, such as one for each visit
    return [*own, *(Named("/".join(folders[:count]), "") for count in range(len(folders), 0, -1))]


def _read(path: Path) -> tuple[dict[Named, float | None], list[str]]:
    """Return each row's MVC, which is None where the row says that it is missing, and the table's notes."""
    values: dict[Named, float | None] = {}
    with open_table(path, Vocabulary.load(_VOCABULARY)) as table:
        subject, recording, mvc = (table.field(key) for key in ("subject", "recording", "mvc"))
        table.require("mvc", *([] if recording else ["subject"]))
        if mvc and mvc.meaning and mvc.meaning.guessed:
            table.account.note(
                f"The values under {mvc.name} were taken to be in the force's own unit, and not converted."
            )
        for row in table.rows() if mvc and (subject or recording) else ():
            name, value = Named(_tidied(row.cell(subject)), row.text(recording)), row.value(mvc, _LIMITS)
            if not any(name):
                row.refuse("it names neither a subject nor a recording.")
            elif values.setdefault(name, value) != value:
                row.refuse(f"{name.recording or name.subject} already has another MVC.")
    return values, list(table.account.notes)
