"""Identifies the files that a result was made from."""

import hashlib
from pathlib import Path

from needlemg.formats.wfdb.header import parts_of
from needlemg.recording import InputFile


def input_file(path: Path, channel: str | None = None) -> InputFile:
    """Return the file's name, without its folder, and the SHA-256 of its content. Raises OSError."""
    with path.open("rb") as file:
        return InputFile(path.name, hashlib.file_digest(file, "sha256").hexdigest(), channel)


def paths_of_recording(path: Path) -> list[Path]:
    """Return a recording's file, followed by the files in which a WFDB record keeps its samples, if they exist."""
    parts = parts_of(path) if path.suffix.lower() == ".hea" else []
    return [each for each in dict.fromkeys([path, *parts]) if each.is_file()]


def files_of_recording(path: Path, channel: str | None = None) -> tuple[InputFile, ...]:
    return tuple(input_file(each, channel) for each in paths_of_recording(path))
