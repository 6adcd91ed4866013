"""This module prepares the familiar plot of each unit's amplitude against its duration, with the normal ranges."""

from dataclasses import dataclass
from statistics import fmean

from needlemg.diagnosis.finding.result import Diagnosis

Span = tuple[float, float]
_AXES = ("duration_ms", "amplitude_uv")


@dataclass(frozen=True)
class UnitPlot:
    """The points and the boxes of the plot.

    A point is (duration in ms, amplitude in µV). A box is the range of durations, followed by the range of amplitudes.
    """

    units: list[Span]
    mean: Span | None
    mean_box: list[Span] | None  # where a healthy muscle's mean lies
    unit_box: list[Span] | None  # the outlier limits
    amplitude_judged: bool  # False where its limits are for information alone
    caption: str


def unit_plot(diagnosis: Diagnosis) -> UnitPlot:
    """Return the plot of a muscle's units. Durations are measured by the clinical rule, as the normal values are."""
    counted = diagnosis.grounds.clinical_units
    units = [(round(each.duration_ms, 2), round(each.amplitude_uv, 1)) for each in counted]
    values = {each.parameter: each for each in diagnosis.normal_values if each.parameter in _AXES}
    simple_ms = [each.duration_ms for each in counted if each.simple] or [each.duration_ms for each in counted]
    mean = (fmean(simple_ms), fmean(each.amplitude_uv for each in counted)) if counted else None
    mean_box = [(values[name].low, values[name].high) for name in _AXES if name in values]
    limits = [values[name].outlier_limits if name in values else None for name in _AXES]
    amplitude_judged = len(values) < 2 or values["amplitude_uv"].judged == values["duration_ms"].judged
    caption = "The star is the mean amplitude, and the simple units' mean duration."
    if len(mean_box) == 2:
        caption += " The box is normal for the star."
    if uncertain := sum(bool(each.duration_uncertain) for each in counted):
        caption += f" The duration is uncertain in {uncertain} of {len(counted)}."
    any_amplitude_uv = 0.0, max([1000.0, *(each[1] for each in (*units, *mean_box))])
    if limits[0]:
        caption += f" The paler area holds the normal {'values' if limits[1] else 'durations'} of single simple units."
    return UnitPlot(
        units,
        mean,
        mean_box if len(mean_box) == 2 else None,
        [limits[0], limits[1] or any_amplitude_uv] if limits[0] else None,
        amplitude_judged,
        caption,
    )
