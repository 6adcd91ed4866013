"""Convert model files of formats 1 to 3 to current models. Their estimators are not trained again."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from needlemg.diagnosis.finding.classifiers.combined_evidence import CombinedEvidenceClassifier
from needlemg.diagnosis.finding.classifiers.single_evidence import Odds, SingleEvidenceClassifier
from needlemg.diagnosis.finding.classifiers.voting_panel import voting_panel_classifier
from needlemg.diagnosis.finding.model import Model, healthy_means, muscles_in
from needlemg.diagnosis.models.blended import BlendedDiscriminant
from needlemg.diagnosis.models.calibration import Calibration
from needlemg.diagnosis.models.conformal import Cutoffs
from needlemg.diagnosis.models.novelty import Novelty
from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.reference.values import DENSE, PATTERN_MEASURES, UNITS
from needlemg.diagnosis.training.cases import healthy_range
from needlemg.diagnosis.training.held_out import usual_cutoffs

LAST_MIGRATED_FORMAT = 3  # a file of format 4 needs no migration: it only lacks fields that have defaults

# The classes of the records in formats 2 and 3, by their stored names.
RECORDS = {"Reach": Novelty} | dict.fromkeys(("Jury", "Judge", "Weigher", "Scorer", "Classifier"), SimpleNamespace)

# Models before format 4 count phases and turns as the papers do, whatever their duration rule.
_UNIT_MEASURES = [
    *("duration_ms", "amplitude_uv", "thickness_ms", "papers_phases", "papers_turns"),
    *("rise_time_ms", "spike_duration_ms", "firing_rate_hz"),
]
_RENAMED = {"phases_mean": "papers_phases_mean", "turns_mean": "papers_turns_mean"}


def from_earlier_format(fields: dict[str, Any]) -> Model:
    panel, effort, jury = (fields.pop(name, None) for name in ("panel", "effort", "jury"))
    labels, rows = fields["labels"], fields["features"].reshape(-1, len(fields["feature_names"]))
    if panel:
        return Model(voting_panel_classifier(panel, rows, labels, muscles_in(fields["muscle"]), effort), **fields)
    if jury:
        classes, conformal, fields["cloud"] = jury.classes, False, jury.cloud
        levels = {kind: jury.dense_levels if kind == DENSE else jury.gentle_levels for kind in jury.judges}
        classifiers = [_of_format_2(kind, each, classes, levels[kind]) for kind, each in jury.judges.items()]
    else:
        classes, conformal = fields.pop("classes"), fields.pop("conformal")
        classifiers = [_of_format_3(each, classes) for each in fields.pop("classifiers")]
    names = fields["feature_names"] = [_RENAMED.get(each, each) for each in fields["feature_names"]]
    return Model(
        CombinedEvidenceClassifier(classes, classifiers, healthy_means(names, labels, rows), conformal), **fields
    )


def _measures(kind: str) -> list[str]:
    return _UNIT_MEASURES if kind == UNITS else list(PATTERN_MEASURES)


def _of_format_3(stored: Any, classes: list[str]) -> SingleEvidenceClassifier:
    usual = usual_cutoffs(classes)
    constants = (stored.cutoffs.to_remain == usual.to_remain) | (stored.cutoffs.to_stand_alone == usual.to_stand_alone)
    return SingleEvidenceClassifier(**vars(stored), measures=_measures(stored.kind), cutoffs_fitted=not constants.any())


def _of_format_2(kind: str, stored: Any, classes: list[str], levels: list[float]) -> SingleEvidenceClassifier:
    """Convert one classifier of format 2, keeping its `levels`.

    `levels` holds the probability that a disease needs for a finding, and then the probability that normal needs.
    """
    fields = dict(vars(stored.weigher.scorer))
    normal = fields.pop("guarded")
    discriminant, healthy = BlendedDiscriminant(**fields), None
    if normal is not None:
        weights = np.ones(len(stored.labels))
        healthy = healthy_range(kind, stored.known, stored.labels, weights, normal, discriminant.spreads)
    needed = np.array([levels[1] if label == "normal" else levels[0] for label in classes])
    return SingleEvidenceClassifier(
        kind,
        [standard_name(each) for each in stored.muscles],
        general=True,
        odds=Odds(discriminant, healthy, Calibration(stored.weigher.scale, stored.weigher.shared)),
        cutoffs=Cutoffs(np.full(len(classes), 1 / needed.min() - 1), needed),
        novelty=stored.reach,
        projection=np.eye(2 * stored.known.shape[1] + 1)[:, stored.columns],
        wisard=stored.wisard,
        sofm=stored.sofm,
        known=stored.known,
        labels=stored.labels,
        measures=_measures(kind),
        cutoffs_fitted=False,
        allows_for_age=False,
    )
