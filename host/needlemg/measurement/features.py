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


def unit_table(units: Sequence[Parameters]) -> Floats:
    """Shape (units, 7)."""
    return np.array([[getattr(unit, name) for name in PARAMETERS] for unit in units], float).reshape(-1, 7)


def features(table: Floats) -> Floats:
    """The 14 features, in the order of FEATURES, from shape (..., units, 7) with two units or more.

    The standard deviation is the sample's, as in Table I of Pattichis et al. 1995.
    """
    pairs = np.stack([table.mean(axis=-2), table.std(axis=-2, ddof=1)], axis=-1)
    return pairs.reshape(*table.shape[:-2], len(FEATURES))
