"""This module maintains the table of a data set's subjects.

The table is sorted by code, so it does not reveal the order in which the subjects were examined.
"""

from collections.abc import Mapping
from pathlib import Path

from needlemg.formats import files
from needlemg.study.bids import layout

Row = dict[str, object]


def admit(folder: Path, subject: str, about: Mapping[str, object]) -> None:
    """Add a new subject to the table.

    Call this before the subject's folder appears, since the table must include every folder.
    """
    listed = _read(folder)
    if subject not in listed:
        _write(folder, {**listed, subject: {"participant_id": subject, **about}})


def update(folder: Path, latest: Mapping[str, Mapping[str, object]]) -> None:
    """Bring the table up to date, and drop each subject who has no folder left.

    `latest` holds what is known of each subject that was just exported.
    """
    before = _read(folder)
    after = {subject: dict(row) for subject, row in before.items() if (folder / subject).exists()}
    for subject, about in latest.items():
        row = after.setdefault(subject, {"participant_id": subject})
        row |= {name: "" if value is None else str(value) for name, value in about.items() if name != "diagnosis"}
        # A study with no diagnosis does not erase the diagnosis from another study of the same subject.
        stated = _diagnoses(folder / subject)
        row["diagnosis"] = next(
            (each for each in (about["diagnosis"], row.get("diagnosis"), *stated) if each in stated), ""
        )
    if after != before:
        _write(folder, after)


def _diagnoses(subject: Path) -> list[str]:
    tables = sorted(
        path for end in (layout.MUSCLES, layout.CONDUCTION) for path in subject.glob(f"ses-*/beh/*_{end}.tsv")
    )
    return [row["diagnosis"] for table in tables for row in layout.read_rows(table)[:1] if row.get("diagnosis")]


def _read(folder: Path) -> dict[str, Row]:
    return {row["participant_id"]: dict(row) for row in layout.read_rows(folder / layout.PARTICIPANTS)}


def _write(folder: Path, listed: Mapping[str, Row]) -> None:
    path = folder / layout.PARTICIPANTS
    layout.write_rows(path, ["participant_id", *layout.SUBJECT_COLUMNS], [listed[each] for each in sorted(listed)])
    if not path.with_suffix(".json").exists():
        files.write_text(path.with_suffix(".json"), layout.as_json(layout.SUBJECT_COLUMNS))
