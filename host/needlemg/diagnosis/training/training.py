"""Train a model on diagnosed subjects, and store the results of its cross-validation in it."""

import dataclasses

import numpy as np

from needlemg.analysis.pipeline import MEASUREMENT_REVISION
from needlemg.conditioning.pieces import Progress
from needlemg.diagnosis.finding.classifiers.voting_panel import voting_panel_classifier
from needlemg.diagnosis.finding.model import Model, muscles_in
from needlemg.diagnosis.models.panel import Panel
from needlemg.diagnosis.training.cohort import Cohort
from needlemg.diagnosis.training.evaluation import DEFAULT, evaluate, usual_folds
from needlemg.diagnosis.training.fitting import fit_model
from needlemg.diagnosis.training.measuring import no_progress
from needlemg.errors import InputError
from needlemg.measurement.features import FEATURES


def train(
    cohort: Cohort,
    *,
    description: str = "",
    muscle: str | None = None,
    electrode: str | None = None,
    progress: Progress = no_progress,
) -> Model:
    """Return an evaluated model: the default model for a cohort of recordings, or a voting panel for one
    of features.
    """
    if cohort.examples:
        model = fit_model(cohort.examples)
        if not model.classifier.parts(""):
            raise InputError(
                "No effort was recorded in every class, so a model would learn the effort and not the disease."
            )
    else:
        rows, labels = np.asarray(cohort.features), cohort.labels.tolist()
        classifier = voting_panel_classifier(Panel().fit(rows, cohort.labels), rows, labels, muscles_in(muscle))
        model = Model(classifier, list(FEATURES), labels, rows)
    seeds = 1 if cohort.examples else 5
    evaluation = evaluate(cohort, [DEFAULT], seeds=seeds, folds=usual_folds(cohort), progress=progress)
    for unwanted in ("training_s", "answers"):  # the time differs between runs, and the answers name subjects
        del evaluation["models"][DEFAULT][unwanted]
    return dataclasses.replace(
        model,
        description=description,
        muscle=muscle or model.muscle,
        electrode=electrode or cohort.electrode,
        method=cohort.method,
        duration_rule=cohort.duration_rule,
        measurement_revision=MEASUREMENT_REVISION if cohort.method else None,
        evaluation=evaluation,
    )
