"""Calculate quantiles of a muscle's units. Early disease changes only some units, so it moves these more than means."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.evidence import UNIT_MEASURES, logarithm, natural
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.measurement.features import muscle_measures
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats


@dataclass(frozen=True)
class Quantile:
    measure: str
    share: float  # the share of the units that lie below the quantile


# In a full study of 20 units, 15% is three units, which is the count of outliers that a clinic calls abnormal.
QUANTILES = {
    "thickness_ms_p15": Quantile("thickness_ms", 0.15),
    "thickness_ms_p50": Quantile("thickness_ms", 0.5),
    "size_index_p85": Quantile("size_index", 0.85),
    "turns_p85": Quantile("turns", 0.85),
    "spike_duration_ms_p85": Quantile("spike_duration_ms", 0.85),
}


def measure_of(feature: str) -> str:
    """Return the measure of single units that a muscle's mean or quantile is taken from."""
    return QUANTILES[feature].measure if feature in QUANTILES else feature.removesuffix("_mean")


def means_and_quantiles(units: Sequence[MotorUnit]) -> dict[str, float]:
    """Return the measures of a muscle with two units or more. Quantiles are included from `MIN_UNITS` units."""
    found = muscle_measures(units)
    for name, each in QUANTILES.items() if len(units) >= MIN_UNITS else ():
        found[name] = float(np.quantile([getattr(unit, each.measure) for unit in units], each.share))
    return found


def observed_quantiles(rows: Floats, names: Sequence[str]) -> Floats:
    """Return the logarithms of these quantiles, from observations of shape (..., units, UNIT_MEASURES)."""
    values = dict(zip(UNIT_MEASURES, np.moveaxis(natural(rows, UNIT_MEASURES), -1, 0), strict=True))
    # The size index is calculated here, so that it follows the adjustments of amplitude and thickness.
    values["size_index"] = 2 * np.log10(np.maximum(values["amplitude_uv"], 1) / 1000) + values["thickness_ms"]
    wanted = [QUANTILES[name] for name in names]
    found = np.stack([np.quantile(values[each.measure], each.share, axis=-1) for each in wanted], axis=-1)
    return logarithm(found, [each.measure for each in wanted])
