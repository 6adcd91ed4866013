"""Work out the ranges of a model's healthy training muscles, adjusted to the examined muscle and age."""

from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.evidence import logarithm, natural
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.quantiles import measure_of
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import UNITS, deviations
from needlemg.recording import Floats

Range = tuple[float, float]

_MIN_HEALTHY = 2
# The least standard deviation of a measure's logarithm, so that a few subjects who happen to agree cannot make the
# range too narrow. A swaying needle adds about 0.15 to the instability. For turns, 0.11 is half the step from four
# turns to five, since a quantile of counts moves in such steps.
_LEAST_SPREADS = {"instability_median": 0.15, "turns_p85": 0.11}
_ONLY_TOO_HIGH = ("instability_median", "polyphasic_share", "turns_p85")


@dataclass(frozen=True, eq=False)
class Known:
    """The training muscles' measures in one kind of evidence.

    Both mappings are empty if too few muscles are healthy.
    """

    ranges: dict[str, Range]  # by measure; each holds 95% of healthy muscles
    groups: dict[str, dict[str, Floats]]  # by measure and then by label, each muscle's value


def known_units(model: Model, norms: Norms) -> Known:
    """Return the training muscles' measures of motor units, adjusted to the muscle and age in `norms`."""
    if UNITS not in model.classifier.parts(norms.muscle):
        return Known({}, {})
    return _known(model, norms, UNITS, model.feature_names, model.features, model.labels)


def known_patterns(model: Model, norms: Norms, kind: str, names: list[str]) -> Known:
    """Return the training muscles' measures of one kind of pattern, adjusted to the muscle and age in `norms`."""
    part = model.classifier.parts(norms.muscle)[kind]
    labels = [model.classifier.classes[each] for each in part.labels]
    return _known(model, norms, kind, names, natural(part.known, names), labels)


def _known(model: Model, norms: Norms, kind: str, names: list[str], rows: Floats, labels: list[str]) -> Known:
    plain = [measure_of(name) for name in names]
    adjusted, known = model.classifier.adjustment(kind, norms, plain), Known({}, {})
    members = {label: np.array(labels) == label for label in set(labels)}
    for name, measure, column, offset, margin in zip(
        names, plain, rows.T, adjusted.offset, adjusted.margin, strict=True
    ):
        if name.endswith("_sd"):  # `WORDS` has no entries for standard deviations
            continue
        logs = logarithm(column, [measure]) + offset
        groups = {label: logs[own & np.isfinite(logs)] for label, own in members.items()}
        healthy = groups.get("normal", np.zeros(0))
        if len(healthy) >= _MIN_HEALTHY:
            reach = deviations(len(healthy)) * max(healthy.std(ddof=1), _LEAST_SPREADS.get(name, 0)) + margin
            low, high = natural(healthy.mean() + np.array([-reach, reach]), [measure]).tolist()
            known.ranges[name] = 0.0 if name in _ONLY_TOO_HIGH else low, high
            known.groups[name] = {label: natural(each, [measure]) for label, each in groups.items() if len(each)}
    return known
