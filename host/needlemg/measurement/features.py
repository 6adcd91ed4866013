"""A muscle as numbers: the mean and standard deviation of each parameter over its units."""

from collections.abc import Sequence

import numpy as np

from needlemg.measurement.parameters import Parameters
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


def unit_table(units: Sequence[Parameters]) -> Floats:
    """A row for each unit: PARAMETERS, then ADDED_PARAMETERS."""
    names = (*PARAMETERS, *ADDED_PARAMETERS)
    return np.array([[getattr(unit, name) for name in names] for unit in units], float).reshape(-1, len(names))


def features(table: Floats) -> Floats:
    """ALL_FEATURES, from unit tables of shape (..., units, parameters) with two units or more.

    The standard deviation is the sample's, as in Table I of Pattichis et al. 1995.
    """
    means, deviations = table.mean(axis=-2), table.std(axis=-2, ddof=1)
    pairs = np.stack([means, deviations], axis=-1)[..., : len(PARAMETERS), :].reshape(*table.shape[:-2], -1)
    return np.concatenate([pairs, means[..., len(PARAMETERS) :]], axis=-1)
