"""This module provides `needlemg.diagnose`, and adds to a diagnosis all that the command prints beside it."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from typing import Any

from needlemg.analysis.provenance import Provenance
from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.result import Diagnosis
from needlemg.diagnosis.interface import open_model
from needlemg.errors import InputError
from needlemg.examination import summary
from needlemg.examination.muscle import ExaminedMuscle, examine
from needlemg.examination.site import sites_of
from needlemg.examination.suggestions import suggested
from needlemg.recording import InputFile, Recording


def diagnose(
    analyses: Analysis | Iterable[Analysis],
    model: Model | str | os.PathLike[str] | None = None,
    *,
    muscle: str | None = None,
    electrode: str | None = None,
    age: float | None = None,
    reference: str | os.PathLike[str] | None = None,
) -> Diagnosis:
    """Suggest a finding from the analyses of one muscle of one subject.

    `model` is a model or the path of a model file, and defaults to the model that comes with needlemg. `muscle` and
    `age`, in years, default to what the recordings state. `reference` is a file of the laboratory's own normal values.
    """
    listed = _as_analyses(analyses)
    for name, given in {"muscle": muscle, "electrode": electrode}.items():
        if not isinstance(given, str | None):
            raise InputError(f"{name} must be a name, as text, not {given!r}.")
    sites = sites_of(listed, [each.source for each in listed])
    examined = examine(sites, open_model(model, reference), muscle, electrode=electrode, age=age)
    return whole_diagnosis(examined, muscle=muscle, electrode=electrode, age=age)


def whole_diagnosis(examined: ExaminedMuscle, /, files: Sequence[InputFile] = (), **options: Any) -> Diagnosis:
    """Return the diagnosis with its summary, grades and provenance. `files` and `options` add to the provenance."""
    model_files = examined.diagnosis.grounds.model.files
    named = {name: model_files[name].name if name in model_files else None for name in ("model", "reference")}
    provenance = Provenance.joined([site.analysis.provenance for site in examined.all_sites])
    return dataclasses.replace(
        examined.diagnosis,
        summary=vars(summary.row(examined)),
        grades=dict(examined.grades),
        suggested_grades=suggested(examined),
        provenance=provenance.adding([*files, *model_files.values()], **options, **named),
    )


def _as_analyses(given: object) -> list[Analysis]:
    listed: list[Any] = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for each in listed:
        if not isinstance(each, Analysis):
            what = "path" if isinstance(each, str | os.PathLike) else type(each).__name__
            source = "recordings" if isinstance(each, Recording) else "paths_or_recordings"
            raise InputError(
                f"diagnose takes analyses, and was given a {what}. Pass [needlemg.analyze(each) for each in {source}]."
            )
    return listed
