"""Define a normal value, and name the kinds of evidence and the measures that can have normal values."""

from dataclasses import dataclass

from needlemg.measurement.pattern import MEASURES

UNITS, SPARSE, DENSE = "units", "sparse_pattern", "dense_pattern"  # the kinds of evidence
KINDS = {UNITS: "motor units", SPARSE: "pattern at gentle effort", DENSE: "interference pattern"}
# The baseline is left out because it is just the RMS times the fullness.
PATTERN_MEASURES = tuple(name for name in MEASURES if name != "baseline_uv")
REFERENCE_MEASURES = {
    UNITS: (
        "amplitude_uv",
        "duration_ms",
        "spike_duration_ms",
        "thickness_ms",
        "phases",
        "turns",
        "instability",
        "papers_phases",
        "papers_turns",
    ),
    SPARSE: PATTERN_MEASURES,
    DENSE: PATTERN_MEASURES,
}
ADULT_YEARS = 16
MAX_AGE_YEARS = 120


@dataclass(frozen=True)
class Value:
    """The mean and the standard deviation of one measure in one muscle of healthy people."""

    muscle: str  # its standard name
    kind: str
    measure: str
    mean: float  # the mean of the subjects' means
    sd: float
    outlier_limits: tuple[float, float] | None = None  # for single units
    subjects: int | None = None
    ages: tuple[float, float] | None = None  # the youngest and the oldest; None for adults
    at_age: float | None = None  # the age at which `mean` holds
    per_decade: float | None = None  # the change of the mean with age
    source: str = ""


def deviations(subjects: int | None) -> float:
    """Return the half-width, in standard deviations, of the range that holds 95% of new subjects.

    The fewer `subjects` the range is estimated from, the wider it is. If their number is unknown, the result is 2.
    """
    from scipy.special import stdtrit  # slow to import

    return 2.0 if not subjects or subjects < 2 else float(stdtrit(subjects - 1, 0.975)) * (1 + 1 / subjects) ** 0.5
