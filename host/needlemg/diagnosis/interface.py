"""Open the model and the normal values that a user has named."""

import dataclasses
import os
from pathlib import Path

from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.reference import file
from needlemg.diagnosis.training import model_file
from needlemg.errors import InputError
from needlemg.formats.checksums import input_file


def open_model(model: Model | str | os.PathLike[str] | None, reference: str | os.PathLike[str] | None) -> Model:
    """Return the model, or the shipped one for None, with the laboratory's normal values if there is a file of them."""
    for name, given in {"model": None if isinstance(model, Model) else model, "reference": reference}.items():
        if not isinstance(given, str | os.PathLike | None):
            raise InputError(f"{name} must be the path of a file, or None, not a {type(given).__name__}.")
    opened = model if isinstance(model, Model) else model_file.load(model)
    if isinstance(model, str | os.PathLike):
        opened = dataclasses.replace(opened, files={"model": input_file(Path(model))})
    if reference is None:
        return opened
    values, notes = file.load(reference)
    files = {**opened.files, "reference": input_file(Path(reference))}
    return dataclasses.replace(opened, reference=values, reference_notes=notes, files=files)
