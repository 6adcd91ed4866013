"""Imports recordings that the page uploaded into a study. Either all of them are imported, or none is."""

import dataclasses
import gc
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from needlemg.analysis.editing.log import Request
from needlemg.diagnosis.reference.anatomy import identify
from needlemg.errors import InputError
from needlemg.examination.muscle import SIDES
from needlemg.formats import read_among_many, writing
from needlemg.formats.folders import recordings_in
from needlemg.recording import TIME_NOTE, Recording
from needlemg.screens.bedside.clinic import Clinic
from needlemg.study import new_sites
from needlemg.study.rules import QuestionError
from needlemg.study.state import Muscle
from needlemg.study.study import Study

MAX_SECONDS = 300

Source = Callable[[Path], Sequence[Recording]]  # reads the recordings, given an empty folder to work in


def take_in(
    clinic: Clinic,
    name: str,
    muscle: str,
    source: Source,
    *,
    at_rest: bool = False,
    request: Request | None = None,
    ask: bool = False,
) -> Study:
    """Import the recordings from `source` into a muscle of the named study, and return the study.

    With `ask`, a recording that names another side or muscle raises a QuestionError, and nothing is imported.
    """

    def imported(study: Study) -> Study:
        if request and study.log.made_by(request.id):
            return study
        with new_sites.importing(study, muscle) as scratch:
            recordings, into = source(scratch), study.state.muscle(muscle)
            if ask and (doubts := [said for each in recordings if (said := _contradiction(each, into))]):
                raise QuestionError(f"{' '.join(doubts)} Import into the {into.title} all the same?")
            incoming = [_copy_of(recording, clinic.now()) for recording in recordings]
            to = new_sites.Destination(muscle, "rest" if at_rest else None, "imported")
            return new_sites.add(study, incoming, to, clinic.model, clinic.now(), request or Request())

    return clinic.change(name, imported)


def recordings_from(uploads: Mapping[str, bytes], options: dict[str, Any], folder: Path) -> list[Recording]:
    """Write the uploaded files into `folder`, and return the recordings that they hold."""
    for name, content in uploads.items():
        if (
            name.startswith(".")
            or not name.isprintable()
            or set(name) & set("/\\:")
            or not 0 < len(name.encode()) < 200
        ):
            raise InputError(f"{name[:60]!r} is not a plain file name.")
        (folder / name).write_bytes(content)
    recordings, message = [], ""
    try:
        recordings = [read_among_many(path, max_seconds=MAX_SECONDS, **options) for path in recordings_in(folder)]
    except InputError as error:
        message = str(error).replace(f"{folder}{os.sep}", "")
        for flag in ("rate", "unit", "channel"):
            message = (
                message.replace(f"--{flag}", f"the {flag} box:").replace("box: HZ", "box").replace("box:.", "box.")
            )
    gc.collect()  # Windows cannot delete a file that a reader, or its error, still has mapped into memory
    if message:
        raise InputError(message)
    if not recordings:
        raise InputError("No recording among those files. For WFDB, choose both the .hea file and its signal file.")
    return recordings


def _contradiction(recording: Recording, muscle: Muscle) -> str:
    """Return a warning if the recording's header or name gives another side, or its header another muscle; else ""."""
    stated = recording.notes.get("muscle", "")
    words = set(re.findall("[a-z]+", f"{stated} {recording.name}".lower()))
    side = SIDES.get(recording.notes.get("side", "").strip().lower())
    sides = {side} if side else words & {"left", "right"}
    if sides and muscle.side not in sides:
        return f"{recording.name} says that it is from the {sides.pop()} side."
    own, meant = identify(stated), identify(muscle.name)
    return f"{recording.name} says that it is from the {own.name}." if own and meant and own != meant else ""


def _copy_of(recording: Recording, now: str) -> new_sites.Incoming:
    def write(path: Path, notes: dict[str, str]) -> None:
        writing.write(path, dataclasses.replace(recording, notes={**recording.notes, **notes, TIME_NOTE: now}))

    return new_sites.Incoming(recording.name, recording.notes.get("simulated") == "yes", write)
