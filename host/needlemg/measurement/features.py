"""Describes a muscle by numbers, such as the mean and the standard deviation of each parameter over its units."""

from collections.abc import Sequence

import numpy as np

from needlemg.measurement.parameters import Parameters, measure
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats

PARAMETERS = (
    "duration_ms",
    "spike_duration_ms",
    "amplitude_uv",
    "area_uv_ms",
    "spike_area_uv_ms",
    "phases",
    "turns",
)
FEATURES = tuple(f"{parameter}_{statistic}" for parameter in PARAMETERS for statistic in ("mean", "sd"))
ADDED_PARAMETERS = ("thickness_ms", "size_index")
ALL_FEATURES = (*FEATURES, *(f"{parameter}_mean" for parameter in ADDED_PARAMETERS))
# The features that a clinic grades, besides the amplitude.
GRADED_FEATURES = ("simple_duration_ms_mean", "polyphasic_share", "instability_median")
MUSCLE_MEASURES = (*ALL_FEATURES, *GRADED_FEATURES, "firing_rate_hz_mean", "papers_phases_mean", "papers_turns_mean")
MIN_GRADED_UNITS = 5  # the fewest simple units, or units with a measured instability, that can be graded


def muscle_measures(units: Sequence[MotorUnit]) -> dict[str, float]:
    """Return the MUSCLE_MEASURES of two or more units. A measure is left out if too few of the units can give it."""
    found = dict(zip(ALL_FEATURES, features(unit_table(units)).tolist(), strict=True))
    if simple_ms := [unit.duration_ms for unit in units if unit.simple]:
        found["simple_duration_ms_mean"] = float(np.mean(simple_ms))
    found["polyphasic_share"] = float(np.mean([unit.polyphasic for unit in units]))
    if len(changes := [unit.instability for unit in units if unit.instability is not None]) >= MIN_GRADED_UNITS:
        found["instability_median"] = float(np.median(changes))
    found["firing_rate_hz_mean"] = float(np.mean([unit.firing_rate_hz for unit in units]))
    by_papers = [measure(unit.waveform_uv, *unit.cursors) for unit in units]
    found["papers_phases_mean"] = float(np.mean([each.phases for each in by_papers]))
    found["papers_turns_mean"] = float(np.mean([each.turns for each in by_papers]))
    return found


def unit_table(units: Sequence[Parameters]) -> Floats:
    """Return a table with a row for each unit. The columns are PARAMETERS, then ADDED_PARAMETERS."""
    names = (*PARAMETERS, *ADDED_PARAMETERS)
    return np.array([[getattr(unit, name) for name in names] for unit in units], float).reshape(-1, len(names))


def features(table: Floats) -> Floats:
    """Return ALL_FEATURES from unit tables of shape (..., units, parameters), with two units or more.

    The standard deviation is the sample's, as in Table I of Pattichis et al. 1995.
    """
    means, deviations = table.mean(axis=-2), table.std(axis=-2, ddof=1)
    pairs = np.stack([means, deviations], axis=-1)[..., : len(PARAMETERS), :].reshape(*table.shape[:-2], -1)
    return np.concatenate([pairs, means[..., len(PARAMETERS) :]], axis=-1)
