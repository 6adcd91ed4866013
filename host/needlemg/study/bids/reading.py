"""This module reads the muscles of a data set that needlemg wrote."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import get_args

from needlemg.analysis import stored
from needlemg.errors import InputError
from needlemg.examination.grades import COLUMNS
from needlemg.study.actions.base import FinalDiagnosis
from needlemg.study.bids import layout, sites
from needlemg.study.cases import Case, KeptSite

DIAGNOSES = tuple(filter(None, get_args(FinalDiagnosis)))


def cases_in(folder: Path) -> list[Case]:
    """Return a case for each muscle in the data set. Raise InputError if a row or one of its files is damaged."""
    cases = []
    for table in sorted(folder.glob(f"sub-*/ses-*/beh/sub-*_{layout.MUSCLES}.tsv")):
        for number, row in enumerate(layout.read_rows(table), 2):
            try:
                cases.append(_case(table.parents[1], row))
            except (ValueError, KeyError, TypeError, AttributeError, OSError) as error:
                raise InputError(f"{table}, row {number}, or a file of that muscle, is damaged ({error!r}).") from error
    return cases


def _case(session: Path, row: Mapping[str, str]) -> Case:
    if row["diagnosis"] not in ("", *DIAGNOSES):
        raise ValueError(f"the diagnosis must be one of {', '.join(DIAGNOSES)}")
    found = (session / "emg").glob(f"sub-*_acq-{int(row['muscle_number']):02d}_run-*_emg.bdf")
    kept = []
    for path in sorted(found, key=lambda each: each.name.rpartition("_run-")[2]):
        sidecar = json.loads(path.with_suffix(".json").read_bytes())
        kept.append(KeptSite(path, sidecar["TaskName"], stored.from_data(sidecar[sites.ANALYSIS])))
    grades = {column.key: row[column.key] for column in COLUMNS if row.get(column.key)}
    age = float(row["age"]) if row["age"] else None
    return Case(session.parent.name, session.name, age, row["diagnosis"], row["muscle"], row["side"], grades, kept)
