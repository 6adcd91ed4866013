"""Reads firings from any file that can hold them: another program's, needlemg's own results, or an edits file."""

import dataclasses
from collections.abc import Collection
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import firings, header_beside
from needlemg.formats.checksums import input_file, paths_of_recording
from needlemg.formats.trains import Firings

EDITS_ENDING = ".edits.jsonl"


def read_firings(path: Path, channel: str | None, rate_hz: float | None) -> Firings:
    """Read a file's firings, without checking them against a recording. An edits file gives `SavedEdits`."""
    if path.is_dir():
        raise InputError(
            f"{path} is a folder. A study gives firings only to `needlemg analyze` or `view`, for one of its own sites."
        )
    if path.name.endswith(EDITS_ENDING):
        if not path.exists():
            raise InputError(f"There is no file {path}. `needlemg view` writes it only once you have made an edit.")
        from needlemg.analysis.editing import edits_file  # slow to import

        return edits_file.read(path)
    return dataclasses.replace(firings.read(path, channel, rate_hz), file=input_file(path, channel))


def edits_beside(recordings: Collection[Path]) -> list[Path]:
    """Return the edits files that `needlemg view` has left beside these recordings, for any of their channels."""
    known, folders = set(recordings), {each.parent for each in recordings}
    found = sorted(edits for folder in folders for edits in folder.glob(f"*{EDITS_ENDING}"))
    stems = {each: each.with_name(each.name.removesuffix(EDITS_ENDING) or each.name) for each in found}
    return [edits for edits, stem in stems.items() if stem in known or stem.with_suffix("") in known]


def edits_files_of(path: Path) -> list[Path]:
    """Return the edits files of a recording, whether `view` was given its header, its signal file or its bare name."""
    header = header_beside(path) if path.suffix.lower() in ("", ".dat", ".bin") else None
    return edits_beside({path, *paths_of_recording(header or path)})


def read_firings_beside(path: Path, channel: str | None, rate_hz: float) -> Firings:
    """Read the firings for a recording whose channel is `channel`.

    The same channel is chosen in a table of firings. It is also chosen in an .eaf file, if the channel is a number.
    """
    ending = path.suffix.lower()
    shared = ending in firings.TABLES or (ending == ".eaf" and str(channel).isdecimal())
    return read_firings(path, channel if shared else None, rate_hz)
