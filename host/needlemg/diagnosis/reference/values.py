"""One normal value: what a measure is in healthy people's muscles."""

from dataclasses import dataclass

from needlemg.measurement.pattern import MEASURES

UNITS, SPARSE, DENSE = "units", "sparse_pattern", "dense_pattern"  # the kinds of evidence
KINDS = {UNITS: "motor units", SPARSE: "pattern at gentle effort", DENSE: "interference pattern"}
PATTERN_MEASURES = tuple(name for name in MEASURES if name != "baseline_uv")  # that is the RMS times the fullness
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
    muscle: str  # its standard name
    kind: str
    measure: str
    mean: float  # over subjects, of each one's mean
    sd: float
    outlier_limits: tuple[float, float] | None = None  # for single units
    subjects: int | None = None
    ages: tuple[float, float] | None = None  # the youngest and the oldest; None for adults
    at_age: float | None = None  # at which `mean` holds
    per_decade: float | None = None  # the change of the mean with age
    source: str = ""


def deviations(subjects: int | None) -> float:
    """The half-width, in SD, of the range that holds 95% of new subjects. The fewer it comes from, the wider."""
    from scipy.special import stdtrit  # slow to import

    return 2.0 if not subjects or subjects < 2 else float(stdtrit(subjects - 1, 0.975)) * (1 + 1 / subjects) ** 0.5
