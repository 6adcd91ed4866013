"""Keeps the measured scale of each range in the board's flash."""

import json

from . import wiring
from .flash import write_json

FILE = "needlemg_calibration.json"
_FORMAT = 1
_GAIN_TOLERANCE = 0.2  # further from nominal than this is a fault, not a calibration
_ZERO_TOLERANCE_COUNTS = 512


def _nominal_uv_per_count(range_uv: int) -> float:
    return wiring.REFERENCE_UV / wiring.ADC_CODES / wiring.RANGES[range_uv][0]


def _checked(range_uv: int, uv_per_count: float, zero_count: int, noise_uv: float) -> dict[str, object]:
    if not abs(uv_per_count / _nominal_uv_per_count(range_uv) - 1) <= _GAIN_TOLERANCE:
        raise ValueError("the scale is more than 20% from nominal")
    if not abs(zero_count - wiring.ADC_CODES // 2) <= _ZERO_TOLERANCE_COUNTS:
        raise ValueError("the zero is too far from mid-scale")
    if not 0 <= noise_uv <= range_uv:
        raise ValueError("the noise is out of range")
    return {"uv_per_count": uv_per_count, "zero_count": zero_count, "noise_uv": noise_uv}


class Calibration:
    def __init__(self) -> None:
        self._ranges: dict[str, dict[str, object]] = {}
        self.unreadable = False
        try:
            with open(FILE) as file:
                stored = json.load(file)
            if stored["format"] != _FORMAT:
                raise ValueError
            self._ranges = {
                name: _checked(int(name), entry["uv_per_count"], entry["zero_count"], entry["noise_uv"])
                for name, entry in stored["ranges"].items()
            }
        except OSError:
            pass  # never calibrated
        except (ValueError, KeyError, TypeError, AttributeError):
            self.unreadable = True

    def measured(self) -> bool:
        """Say whether a calibration is stored, which shows that needlemg's own front end is fitted."""
        return bool(self._ranges)

    def scale(self, range_uv: int) -> dict[str, object]:
        """Return a range's measured scale, or its nominal scale if none is stored."""
        fields: dict[str, object] = {
            "range_uv": range_uv,
            "uv_per_count": _nominal_uv_per_count(range_uv),
            "zero_count": wiring.ADC_CODES // 2,
            "calibration": "unreadable" if self.unreadable else "nominal",
        }
        if str(range_uv) in self._ranges:
            fields.update(self._ranges[str(range_uv)])
            fields["calibration"] = "measured"
        return fields

    def store(self, range_uv: int, uv_per_count: float, zero_count: int, noise_uv: float) -> None:
        ranges = dict(self._ranges)
        ranges[str(range_uv)] = _checked(range_uv, uv_per_count, zero_count, noise_uv)
        write_json(FILE, {"format": _FORMAT, "ranges": ranges})
        self._ranges = ranges
        self.unreadable = False
