"""Provide published normal values for a concentric needle, and a wider range for limb muscles that have none."""

import math
import statistics

from needlemg.diagnosis.reference.values import UNITS, Value

_GUIDELINE = "Norwegian Society for Clinical Neurophysiology, method guidelines; multi-MUP analysis"
_JNNP = "Healthy controls of a study in J Neurol Neurosurg Psychiatry"
LIMB_SOURCE = "The spread over the limb muscles that have published values"

# (muscle, source): amplitude in µV, then duration in ms, each as mean, SD over subjects and outlier limits
_TABLE = {
    ("biceps brachii", _GUIDELINE): ((436, 115, (178, 1414)), (9.9, 1.4, (4.2, 16.4))),
    ("deltoid", _GUIDELINE): ((550, 110, (162, 1531)), (10.4, 1.3, (4.2, 18.4))),
    ("first dorsal interosseous", _GUIDELINE): ((752, 247, (188, 2301)), (9.4, 1.3, (4.0, 18.0))),
    ("tibialis anterior", _JNNP): ((661.5, 92, None), (9.35, 0.93, None)),
}
PUBLISHED = tuple(
    Value(muscle, UNITS, measure, *figures, source=source)
    for (muscle, source), both in _TABLE.items()
    for measure, figures in zip(("amplitude_uv", "duration_ms"), both, strict=True)
)

# Potentials grow about linearly with age (Howard, McGill and Dorfman 1988). Measured by hand, the duration in the
# biceps grows from 9.2 ms at 25 years to 12.45 ms at 65 (Buchthal and Rosenfalck 1955). The multi-MUP values, in
# contrast, are the same for every adult. We allow for half of that growth, starting from the age at which the healthy
# subjects of N2001 end.
_AGEING_PER_YEAR = math.log(12.45 / 9.2) / 40 / 2
_AGEING_FROM_YEARS = 40


def ageing(age: float | None) -> float:
    """Return the logarithm of the factor by which potentials at this age are longer and larger than a young adult's."""
    return _AGEING_PER_YEAR * max((age or 0) - _AGEING_FROM_YEARS, 0)


def mean_of(muscle: str, measure: str) -> float | None:
    return next((each.mean for each in PUBLISHED if (each.muscle, each.measure) == (muscle, measure)), None)


def of_any_limb(muscle: str, measure: str) -> Value:
    """Return a normal value for any limb muscle, whose spread combines that between subjects and between muscles."""
    known = [each for each in PUBLISHED if each.measure == measure]
    means, limits = [each.mean for each in known], [each.outlier_limits for each in known if each.outlier_limits]
    sd = math.hypot(statistics.stdev(means), statistics.mean(each.sd for each in known))
    widest = min(low for low, _ in limits), max(high for _, high in limits)
    return Value(muscle, UNITS, measure, statistics.geometric_mean(means), sd, widest, source=LIMB_SOURCE)


def spread_between_muscles(measure: str) -> float:
    """Return two standard deviations of the logarithms of the published muscles' means."""
    return 2 * statistics.stdev(math.log(each.mean) for each in PUBLISHED if each.measure == measure)
