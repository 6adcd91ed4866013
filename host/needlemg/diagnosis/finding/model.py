"""A trained model, with what it was trained on."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from needlemg.diagnosis.finding.classifiers.protocol import MuscleClassifier
from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.reference.cloud import Cloud
from needlemg.diagnosis.reference.values import Value
from needlemg.measurement.cursors import CLINICAL
from needlemg.recording import Floats, InputFile

PAPERS_RULE = "1995"  # by which the 14 features are defined


@dataclass(frozen=True, eq=False)
class Model:
    classifier: MuscleClassifier
    feature_names: list[str]
    labels: list[str]  # of the training muscles that gave units; no name is kept
    features: Floats  # NaN where too few of a muscle's units serve for that measure
    description: str = ""
    muscle: str | None = None
    electrode: str | None = None
    method: str | None = None  # this and the next two are None for a model trained on a table of features
    duration_rule: str | None = None
    measurement_revision: int | None = None
    evaluation: dict[str, Any] = field(default_factory=dict)
    cloud: Cloud | None = None
    reference: tuple[Value, ...] = ()  # the normal values of the laboratory that applies it; no part of its file
    reference_notes: tuple[str, ...] = ()  # about what was not used in the file of those values
    files: dict[str, InputFile] = field(default_factory=dict)  # the user's "model" and "reference", where given

    @property
    def muscles(self) -> list[str]:
        return muscles_in(self.muscle)

    @property
    def analyze_options(self) -> dict[str, Any]:
        """Keywords for `analyze` that measure as the training subjects were measured."""
        return {"duration_rule": self.rule_for(CLINICAL), **({"method": self.method} if self.method else {})}

    def rule_for(self, duration_rule: str) -> str:
        """By which units that were measured by that rule are judged. A table of features has the papers' rules."""
        return self.duration_rule or (PAPERS_RULE if duration_rule == CLINICAL else duration_rule)


def muscles_in(listed: str | None) -> list[str]:
    return [standard_name(each) for each in listed.split(", ")] if listed else []


def healthy_means(feature_names: list[str], labels: list[str], features: Floats) -> dict[str, float]:
    """By measure; none without healthy muscles."""
    rows = features[np.array(labels) == "normal"]
    names = [name.removesuffix("_mean") for name in feature_names]
    means = zip(names, rows.mean(axis=0).tolist(), strict=True) if len(rows) else ()
    return {name: mean for name, mean in means if np.isfinite(mean)}
