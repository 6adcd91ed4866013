"""`needlemg.diagnose`, which opens the model and the normal values that it is given."""

import dataclasses
import os
from collections.abc import Iterable

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.diagnosis import diagnosis_of
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.result import Diagnosis
from needlemg.diagnosis.reference import file
from needlemg.diagnosis.training import model_file


def diagnose(
    analyses: Analysis | Iterable[Analysis],
    model: Model | str | os.PathLike[str] | None = None,
    *,
    muscle: str | None = None,
    electrode: str | None = None,
    age: float | None = None,
    reference: str | os.PathLike[str] | None = None,
) -> Diagnosis:
    """From the recordings of one muscle of one subject. `model` is a model file; by default, the shipped one.

    `muscle`, and `age` in years, are by default those that the recordings state. `reference` is a file of the
    laboratory's own normal values.
    """
    analyses = [analyses] if isinstance(analyses, Analysis) else list(analyses)
    return diagnosis_of(analyses, open_model(model, reference), muscle=muscle, electrode=electrode, age=age)


def open_model(model: Model | str | os.PathLike[str] | None, reference: str | os.PathLike[str] | None) -> Model:
    """With the laboratory's normal values, if there is a file of them."""
    opened = model if isinstance(model, Model) else model_file.load(model)
    if reference is None:
        return opened
    values, notes = file.load(reference)
    return dataclasses.replace(opened, reference=values, reference_notes=notes)
