"""Define a trained model: its classifier, and a record of the data that it was trained on."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from needlemg.diagnosis.finding.classifiers.protocol import MuscleClassifier
from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.reference.cloud import Cloud
from needlemg.diagnosis.reference.values import Value
from needlemg.measurement.cursors import CLINICAL
from needlemg.recording import Floats, InputFile

PAPERS_RULE = "1995"  # the duration rule by which the papers' 14 features are defined


@dataclass(frozen=True, eq=False)
class Model:
    """A trained classifier, with its training muscles' features and the way in which they were measured."""

    classifier: MuscleClassifier
    feature_names: list[str]
    labels: list[str]  # the class of each training muscle that gave units; no subject's name is kept
    features: Floats  # NaN where too few of a muscle's units serve for that measure
    description: str = ""
    muscle: str | None = None
    electrode: str | None = None
    # The sorting method, the duration rule and the revision are None for a model trained on a table of features.
    method: str | None = None
    duration_rule: str | None = None
    measurement_revision: int | None = None
    evaluation: dict[str, Any] = field(default_factory=dict)
    cloud: Cloud | None = None
    reference: tuple[Value, ...] = ()  # the user's laboratory's normal values, which are not saved in the model file
    reference_notes: tuple[str, ...] = ()  # notes on what was ignored in the file of normal values
    files: dict[str, InputFile] = field(default_factory=dict)  # the user's "model" and "reference", where given

    @property
    def muscles(self) -> list[str]:
        return muscles_in(self.muscle)

    @property
    def analyze_options(self) -> dict[str, Any]:
        """Keywords for `analyze` that measure as the training subjects were measured."""
        return {"duration_rule": self.rule_for(CLINICAL), **({"method": self.method} if self.method else {})}

    def rule_for(self, duration_rule: str) -> str:
        """Return the duration rule by which the model judges units that were measured by `duration_rule`.

        A model that was trained on a table of features has no rule of its own, and expects one of the papers' rules.
        """
        return self.duration_rule or (PAPERS_RULE if duration_rule == CLINICAL else duration_rule)


def muscles_in(listed: str | None) -> list[str]:
    """Return the standard names of the muscles in a comma-separated list."""
    return [standard_name(each) for each in listed.split(", ")] if listed else []


def healthy_means(feature_names: list[str], labels: list[str], features: Floats) -> dict[str, float]:
    """Return each measure's mean over the healthy training muscles. The result is empty if there are none."""
    rows = features[np.array(labels) == "normal"]
    names = [name.removesuffix("_mean") for name in feature_names]
    means = zip(names, rows.mean(axis=0).tolist(), strict=True) if len(rows) else ()
    return {name: mean for name, mean in means if np.isfinite(mean)}
