"""The names that a model file holds, which users' files depend on. A name here may be added, and never changed."""

import dataclasses
import typing
from pathlib import Path

import numpy as np
import pytest

from needlemg.diagnosis import LabelledKMeans
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.models.panel import VOTERS
from needlemg.diagnosis.models.voter import Voter
from needlemg.diagnosis.training import model_file
from needlemg.diagnosis.training.stored_names import ESTIMATORS, RECORDS

STORED = Path(__file__).parents[1] / "stored"
FIELDS = {
    "RecordingsClassifier": "classes classifiers healthy_units conformal gentle_correlation",
    "PanelClassifier": "panel known labels muscles effort",
    "Classifier": "kind muscles general odds cutoffs novelty projection wisard sofm known labels measures "
    "cutoffs_fitted allows_for_age spread",
    "Spread": "quantiles odds share",
    "Odds": "discriminant healthy calibration",
    "BlendedDiscriminant": "centres spreads weights offsets means whitenings shape_share",
    "Envelope": "label lows highs slopes_below slopes_above",
    "Calibration": "scale shared",
    "Cutoffs": "to_remain to_stand_alone",
    "Novelty": "centres whitening limit",
    "Cloud": "slope intercept spread least_turns_per_s most_turns_per_s",
}
PARAMETERS_AND_FITTED = {
    "Panel": "columns random_state knees_ centres_ spreads_ known_ voters_ reach_",
    "Wisard": "rows tuple_size thermometer bleaching wirings random_state low_ span_ wiring_ memory_",
    "KohonenMap": "side gain epochs units random_state divisors_ weights_ node_classes_",
    "Discriminant": "weights_ offsets_",
}


def test_each_record_keeps_its_stored_name_and_its_fields():
    fields = {name: {each.name for each in dataclasses.fields(record)} for name, record in RECORDS.items()}
    assert fields == {name: set(names.split()) for name, names in FIELDS.items()}


def test_each_estimator_keeps_its_stored_name_its_parameters_and_its_fitted_attributes():
    rows, labels = np.random.default_rng(0).uniform(1, 2, (6, 3)), [0, 1] * 3
    attributes = {name: set(vars(estimator().fit(rows, labels))) for name, estimator in ESTIMATORS.items()}
    assert attributes == {
        name: {*names.split(), "classes_", "n_features_in_"} for name, names in PARAMETERS_AND_FITTED.items()
    }


def classes_in(annotation):
    inner = [each for argument in typing.get_args(annotation) for each in classes_in(argument)]
    return [annotation, *inner] if isinstance(annotation, type) else inner


def test_every_class_that_a_model_can_hold_has_a_stored_name():
    hints = [typing.get_type_hints(holder) for holder in (Model, *RECORDS.values())]
    stored = [hint for own in hints for name, hint in own.items() if name not in model_file.NOT_STORED]
    held = {each for hint in stored for each in classes_in(hint)}
    storable = {each for each in held if dataclasses.is_dataclass(each) or issubclass(each, Voter)}
    outermost = {RECORDS["RecordingsClassifier"], RECORDS["PanelClassifier"]}
    assert storable | outermost | set(map(type, VOTERS.values())) == {*RECORDS.values(), *ESTIMATORS.values()}


def test_a_class_with_no_stored_name_is_not_saved(tmp_path):
    with pytest.raises(TypeError, match="LabelledKMeans, which has no name"):
        model_file.save(dataclasses.replace(model_file.load(), classifier=LabelledKMeans()), tmp_path / "m.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", [STORED / "5" / "model.json", model_file.SHIPPED], ids=["stored", "shipped"])
def test_a_model_of_format_5_is_saved_as_it_was_read(path, tmp_path):
    model_file.save(model_file.load(path), tmp_path / "m.json")
    assert (tmp_path / "m.json").read_text() == path.read_text()
