"""Save and load a trained model as versioned JSON. A model file holds only plain data, and never code."""

import dataclasses
import functools
import os
from pathlib import Path
from typing import Any

import numpy as np

from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.quantiles import QUANTILES
from needlemg.diagnosis.models.voter import Voter
from needlemg.diagnosis.training import migration, model_document, stored_names
from needlemg.measurement.features import MUSCLE_MEASURES

SHIPPED = Path(__file__).with_name("default_model.json")

NOT_STORED = ("reference", "reference_notes", "files")  # these fields belong to the model's user, and are not saved


def save(model: Model, path: Path) -> None:
    content = {name: _plain(value) for name, value in vars(model).items() if name not in NOT_STORED}
    model_document.write(path, content)


def load(path: str | os.PathLike[str] | None = None) -> Model:
    """Load a model file, or the model that comes with needlemg. Raise InputError if the file is damaged or too new."""
    return _shipped() if path is None else _load(Path(path))


@functools.cache
def _shipped() -> Model:
    return _load(SHIPPED)


def _load(path: Path) -> Model:
    file_format, content = model_document.read(path)
    is_current = file_format > migration.LAST_MIGRATED_FORMAT
    with model_document.reading(path):
        fields = _revived(content, stored_names.RECORDS if is_current else stored_names.RECORDS | migration.RECORDS)
        model = Model(**fields) if is_current else migration.from_earlier_format(fields)
        model = dataclasses.replace(model, features=model.features.reshape(-1, len(model.feature_names)))
        if not set(model.feature_names) <= {*MUSCLE_MEASURES, *QUANTILES} or len(model.labels) != len(model.features):
            raise ValueError("its features are not needlemg's")
        model.classifier.try_out()
    return model


def _plain(value: Any) -> Any:
    if isinstance(value, Voter):
        fitted = {name: _plain(each) for name, each in vars(value).items() if name.endswith("_")}
        return {
            "estimator": stored_names.name_of(type(value)),
            "parameters": value.get_params(deep=False),
            "fitted": fitted,
        }
    if dataclasses.is_dataclass(value):
        return {"record": stored_names.name_of(type(value)), "fields": _plain(vars(value))}
    if isinstance(value, np.ndarray):
        known = np.where(np.isnan(value), np.array(None), value) if value.dtype.kind == "f" else value
        return {"array": known.tolist()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    return value


def _revived(value: Any, records: dict[str, type]) -> Any:
    if isinstance(value, list):
        return [_revived(each, records) for each in value]
    if not isinstance(value, dict):
        return value
    if "record" in value:
        return records[value["record"]](**_revived(value["fields"], records))
    if "estimator" in value:
        voter = stored_names.ESTIMATORS[value["estimator"]](**value["parameters"])
        for name, each in value["fitted"].items():
            if name.endswith("_") and not name.startswith("_"):
                setattr(voter, name, _revived(each, records))
        return voter
    if "array" in value:
        array = np.array(value["array"])
        return array.astype(float) if array.dtype == object else array  # JSON's null stands for NaN
    return {name: _revived(each, records) for name, each in value.items()}
