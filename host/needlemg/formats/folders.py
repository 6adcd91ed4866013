"""Finds the recordings among the files and folders that a user names."""

import re
from collections.abc import Iterable
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import MODULES, header_beside
from needlemg.formats.decoding import decode
from needlemg.formats.text import natus, rows
from needlemg.formats.wfdb.header import parts_of

_MAY_BE_NOTES = (".csv", ".tsv", ".txt", ".asc")
_ROW_OF_NUMBERS = re.compile(
    r'^(?=.*\d)[-+−\d.,;|eE \t"]+$|^[-+]?[\d.,]{1,40}(?: ?[muµμ]?[sV])?(?:[,;\t ]+[-+]?\d|(?<=V)$)', re.MULTILINE
)


def recordings_in(folder: Path) -> list[Path]:
    """Return the recordings directly in `folder`.

    A WFDB record's segments, a copy of that record in another format, and text files of notes are left out.
    """
    files = sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in MODULES and not path.name.startswith(".") and not path.is_dir()
    )
    records = {path.stem for path in files if path.suffix.lower() == ".hea"}
    parts = {part for path in files if path.suffix.lower() == ".hea" for part in parts_of(path) if part != path}
    files = [path for path in files if path not in parts]
    return [path for path in files if path.suffix.lower() == ".hea" or not (path.stem in records or _is_notes(path))]


def _is_notes(path: Path) -> bool:
    """Say whether a file is text with fewer than two rows of numbers, such as a README or a table of subjects.

    An empty file does not count as notes.
    """
    if path.suffix.lower() not in _MAY_BE_NOTES:
        return False
    try:
        with path.open("rb") as file:
            text = decode(file.read(1 << 16))
    except OSError:
        return False  # reading it will give the error
    if natus.is_export(text) or rows.long_lines(text.split("\n")):
        return False
    return bool(text.strip()) and len(_ROW_OF_NUMBERS.findall(text)) < 2


def expand(paths: Iterable[Path]) -> list[Path]:
    """Return each recording once, however often and by whichever of its files it is named."""
    found: dict[Path, Path] = {}
    for path in paths:
        if path.is_dir():
            inside = recordings_in(path)
            if not inside:
                raise InputError(f"{path} holds no recordings ({', '.join(MODULES)}) directly in it.")
        else:
            inside = [path if path.suffix.lower() in MODULES else header_beside(path) or path]
        for each in inside:
            found.setdefault(each.resolve(), each)
    return list(found.values())
