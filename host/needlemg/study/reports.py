"""This module saves and reads a study's reports.

Each signature saves a report that never changes afterwards. No report says "Signed" before the study itself is saved as
signed.
"""

import contextlib
import dataclasses
import hashlib
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.study.actions.signing import Sign
from needlemg.study.outcome import EarlierByMuscle, Outcome
from needlemg.study.storage import OWNER_ONLY_FILE
from needlemg.study.study import Study

_ENDS = {".pdf": b"%%EOF", ".html": b"</html>"}
_SUFFIXES = tuple(_ENDS)


def save_signed(outcome: Outcome, earlier: EarlierByMuscle) -> Study:
    """Write the reports of a study whose signature is not saved yet, and return the saved study.

    Saving the study is the one step that signs it. Until then the reports have hidden names. If a crash comes before
    they are renamed, they are read under those names.
    """
    from needlemg.report.rendering import rendered_together

    study, number = outcome.study, len(outcome.study.state.signatures)
    examination = dataclasses.replace(outcome.examination(earlier), signed=True)
    try:
        contents = rendered_together(examination, _SUFFIXES)
        for suffix, content in contents.items():
            files.write_bytes(_waiting(study, number, suffix), content, OWNER_ONLY_FILE)
        study = study.with_signed_reports({suffix: _hash(content) for suffix, content in contents.items()}).saved()
    except Exception:
        for suffix in _SUFFIXES:
            files.remove(_waiting(study, number, suffix))
        raise
    with contextlib.suppress(OSError):
        tidy(study)
    return study


def tidy(study: Study) -> None:
    """Finish or take back a signing that was cut short. Call this function only when no signing is running."""
    signed = len(study.state.signatures)
    for suffix in _SUFFIXES:
        files.remove(_waiting(study, signed + 1, suffix))
        if (waiting := _waiting(study, signed, suffix)).exists():
            files.move(waiting, _fixed(study, signed, suffix))
            files.sync_folder(study.folder)
        if (unsigned := _fixed(study, signed + 1, suffix)).exists():  # an earlier needlemg wrote it before it signed
            files.move(unsigned, unsigned.with_name(f".{unsigned.name}.never-signed"))


def signed_report(study: Study, number: int, suffix: str) -> bytes:
    """Return the report exactly as one signature saved it, even if the model has changed since.

    `number` counts the signatures from 1, and `suffix` is .pdf or .html. Raise InputError if the report is missing or
    has been altered.
    """
    if not 1 <= number <= len(study.state.signatures):
        raise InputError(f"The study has no signed report {number}.")
    for path in (_waiting(study, number, suffix), _fixed(study, number, suffix)):
        with contextlib.suppress(FileNotFoundError):
            content = path.read_bytes()
            if not _as_signed(content, study.log.signings()[number - 1], suffix):
                raise InputError(f"{path} is no longer the report that was signed. Restore it, or amend the study.")
            return content
    raise InputError(f"The signed report {path} is missing. Restore it, or amend the study.")


def report_of(outcome: Outcome, earlier: EarlierByMuscle, suffix: str) -> bytes:
    """Return the last signed report if the study is signed, and otherwise a newly made report."""
    from needlemg.report.rendering import rendered

    if outcome.study.state.signed:
        return signed_report(outcome.study, len(outcome.study.state.signatures), suffix)
    return rendered(outcome.examination(earlier), suffix)


def _as_signed(content: bytes, signing: Sign, suffix: str) -> bool:
    """Return whether the content is the report that was signed.

    A signature of an earlier format has no hash, so all that can be checked is that its report is complete.
    """
    if suffix in signing.reports:
        return _hash(content) == signing.reports[suffix]
    return content.rstrip().endswith(_ENDS[suffix])


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _fixed(study: Study, number: int, suffix: str) -> Path:
    return study.folder / f"report-{number}{suffix}"


def _waiting(study: Study, number: int, suffix: str) -> Path:
    return study.folder / f".report-{number}{suffix}.waiting"
