"""This module finds the muscles in an EMG-BIDS data set that needlemg did not write."""

import contextlib
import json
from dataclasses import dataclass
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats.options import ReadOptions
from needlemg.study.bids import layout

# A muscle with this name gets no finding. A muscle with no name at all would be taken for the muscle that the model was
# trained on.
UNSTATED = "unstated muscle"


@dataclass(frozen=True)
class TheirMuscle:
    subject: str  # the subject's code, followed by the session's
    muscle: str
    age: float | None
    electrode: str | None


def is_theirs(folder: Path) -> bool:
    """Return whether the folder is an EMG-BIDS data set that has recordings and that needlemg did not write."""
    return (folder / layout.DESCRIPTION).is_file() and not layout.is_data_set(folder) and bool(_recordings(folder))


def muscles_in(folder: Path, channel: str | None) -> dict[TheirMuscle, list[Path]]:
    """Return the recordings of each muscle in the data set.

    A recording's muscle is the `target_muscle` of the channel that will be read.
    """
    ages = {row.get("participant_id"): row.get("age") for row in _rows(folder / "participants.tsv")}
    found: dict[TheirMuscle, list[Path]] = {}
    for path in _recordings(folder):
        parts = path.relative_to(folder).parts[:-2]
        about = _muscle(_inherited(path, folder, "_channels.tsv"), channel), _age(ages.get(parts[0]))
        found.setdefault(TheirMuscle(" ".join(parts), *about, _electrode(path, folder)), []).append(path)
    return found


def _recordings(folder: Path) -> list[Path]:
    patterns = (f"sub-*/{session}emg/*_emg.{kind}" for session in ("", "ses-*/") for kind in ("edf", "bdf"))
    return sorted(path for pattern in patterns for path in folder.glob(pattern))


def _inherited(path: Path, top: Path, ending: str) -> Path | None:
    """Return the nearest file with this ending that applies to the recording, or None.

    A file applies if every entity in its name, such as sub-01, is also in the recording's name.
    """
    entities = set(path.name.split("_")[:-1])
    for folder in path.parents[: len(path.relative_to(top).parents)]:
        fitting = [each for each in folder.glob(f"*{ending[1:]}") if set(each.name.split("_")[:-1]) <= entities]
        if fitting:
            return max(fitting, key=lambda each: len(each.name))
    return None


def _rows(table: Path | None) -> list[dict[str, str]]:
    with contextlib.suppress(InputError, OSError, ValueError):
        return layout.read_rows(table) if table else []
    return []


def _muscle(table: Path | None, channel: str | None) -> str:
    rows = _rows(table)
    with contextlib.suppress(InputError):  # reading the recording will say which channels it has
        row = rows[ReadOptions(channel=channel, shared=True).pick_channel("", [each.get("name", "") for each in rows])]
        return (row.get("target_muscle") or "").replace("_", " ") or UNSTATED
    return UNSTATED


def _age(text: str | None) -> float | None:
    with contextlib.suppress(ValueError):
        return age if 0 <= (age := float((text or "").rstrip("+"))) <= 120 else None
    return None


def _electrode(path: Path, top: Path) -> str | None:
    with contextlib.suppress(OSError, ValueError, AttributeError):
        if sidecar := _inherited(path, top, "_emg.json"):
            stated = json.loads(sidecar.read_bytes()).get("ElectrodeType")
            return stated if isinstance(stated, str) and stated != layout.UNKNOWN else None
    return None
