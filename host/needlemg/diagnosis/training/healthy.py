"""Measure healthy subjects' recordings, so that a laboratory's normal values can be built from them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.conditioning.pieces import Progress
from needlemg.diagnosis.finding.evidence import MEASURES_OF, Evidence, gather, natural
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.reference.laboratory import Healthy
from needlemg.diagnosis.reference.values import DENSE, REFERENCE_MEASURES, UNITS
from needlemg.diagnosis.training.measuring import measure
from needlemg.diagnosis.training.table import Row
from needlemg.errors import InputError
from needlemg.measurement.cursors import CLINICAL
from needlemg.recording import Floats
from needlemg.sorting.methods import DEFAULT_METHOD

_MIN_SHARE = 0.4  # the share of a muscle's recordings that a kind of evidence needs to be included


def healthy_muscles(
    rows: Sequence[Row], muscle: str | None, progress: Progress, reading: dict[str, Any]
) -> tuple[list[Healthy], list[str]]:
    """Return the measurements of the muscles labelled normal, and warnings about what was left out.

    `muscle` is the name for recordings that do not name their muscle.
    """
    if features := [row for row in rows if not row.path]:
        raise InputError(f"{features[0].where} gives features, and normal values need the recordings.")
    groups: dict[tuple[str, str, str], list[Row]] = {}
    for row in (each for each in rows if each.label == "normal"):
        groups.setdefault((row.subject, row.side, row.muscle), []).append(row)
    warnings = []
    if others := {(row.subject, row.side, row.muscle) for row in rows} - set(groups):
        warnings.append(f"Muscles that are labelled as patients', or abnormal at rest, were left out: {len(others)}.")
    healthy = []
    measured = measure(list(groups.values()), DEFAULT_METHOD, CLINICAL, progress, copies=False, reading=reading)
    for (row, *_), (analyses,) in zip(groups.values(), measured, strict=True):
        named: dict[str, list[Analysis]] = {}
        for each in analyses:
            named.setdefault(standard_name(row.muscle or each.notes.get("muscle") or muscle or ""), []).append(each)
        for name, own in named.items():
            if tables := tables_of(gather(own)):
                healthy.append(Healthy(row.subject, name, subject_of(own, age=row.age).age, tables))
            else:
                warnings.append(f"{row.where} has under {MIN_UNITS} units and no strong effort, and was left out.")
    if any(each.notes.get("simulated") == "yes" for (analyses,) in measured for each in analyses):
        warnings.append("Some of the recordings are SIMULATED. Do not judge a person by these values.")
    return healthy, warnings


def tables_of(evidence: Evidence) -> dict[str, Floats]:
    """Return a table of the `REFERENCE_MEASURES` for each kind of evidence of which the muscle has enough."""
    enough = UNITS in evidence.observations and len(evidence.observations[UNITS][1]) >= MIN_UNITS
    tables = {}
    for kind, (rows, _) in evidence.observations.items():
        if evidence.shares([kind])[kind] >= _MIN_SHARE and (enough or kind == DENSE):
            columns = [MEASURES_OF[kind].index(name) for name in REFERENCE_MEASURES[kind]]
            tables[kind] = np.asarray(natural(rows, MEASURES_OF[kind]))[:, columns]
    return tables
