"""Builds the page's view of a muscle's suggested finding, with the data for the plots that support the finding."""

from collections.abc import Sequence
from typing import Any, cast

from typing_extensions import TypedDict

from needlemg.diagnosis.finding.placement import Chart
from needlemg.examination.muscle import EarlierResult, ExaminedMuscle
from needlemg.examination.unit_plot import UnitPlot, unit_plot
from needlemg.screens.bedside.answers.sites import rounded


class DiagnosisView(TypedDict):
    """A muscle's diagnosis, with the keys that `needlemg diagnose --json` prints."""

    format: int
    finding: str
    consistent_with: list[str]
    answer: str
    caution: str
    reason: str
    next_step: str
    effort: str
    basis: list[str]
    probabilities: dict[str, float] | None
    unit_count: int
    duration_rule: str | None
    features: dict[str, float]
    added_features: dict[str, float]
    votes: dict[str, str | None]
    stability: float | None
    evidence: list[dict[str, Any]]
    age: int | float | None
    reference: dict[str, str]
    normal_values: list[dict[str, Any]]
    warnings: list[str]
    simulated: bool
    known_muscle: bool
    cutoffs_fitted: bool | None


class FindingView(TypedDict):
    known: bool
    diagnosis: DiagnosisView
    chances: dict[str, float]  # the probability of each class; empty when there is a reason not to trust them
    about_cutoffs: str
    map: Chart
    healthy_cloud: list[list[float]]
    unit_plot: UnitPlot
    normal_values: list[str]


def finding_view(muscle: ExaminedMuscle, earlier: Sequence[EarlierResult]) -> FindingView:
    diagnosis = muscle.diagnosis
    placed = [(each.created, each.estimate) for each in earlier]
    return {
        "known": diagnosis.known_muscle,
        "diagnosis": cast(DiagnosisView, diagnosis.to_json()),
        "chances": diagnosis.grounds.chances,
        "about_cutoffs": diagnosis.about_cutoffs,
        "map": diagnosis.grounds.chart(placed),
        "healthy_cloud": rounded(diagnosis.grounds.cloud.outline()) if diagnosis.grounds.cloud else [],
        "unit_plot": unit_plot(diagnosis),
        "normal_values": [each.words for each in diagnosis.normal_values if each.units],
    }
