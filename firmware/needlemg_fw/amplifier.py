"""Keeps the gain of a user's own amplifier in the board's flash."""

import json
import os

from . import wiring
from .flash import write_json

FILE = "needlemg_amplifier.json"
_FORMAT = 1
_GAINS = (0.01, 100_000)
_REFERENCES_V = (1, 3.6)


def _checked(gain: float, reference_volts: float, origin: str) -> dict[str, object]:
    if not (_GAINS[0] <= gain <= _GAINS[1] and _REFERENCES_V[0] <= reference_volts <= _REFERENCES_V[1]):
        raise ValueError("the gain or the reference is out of range")
    if origin not in ("stated", "measured"):
        raise ValueError("a gain is stated or measured")
    uv_per_count = reference_volts * 1e6 / wiring.ADC_CODES / gain
    return {
        "range_uv": round(uv_per_count * (wiring.ADC_CODES // 2)),
        "uv_per_count": uv_per_count,
        "zero_count": wiring.ADC_CODES // 2,
        "calibration": origin,
        "gain": gain,
        "reference_volts": reference_volts,
    }


class Amplifier:
    """The stored gain. `scale` is None if no gain is stored, or if its file is unreadable."""

    def __init__(self) -> None:
        self.scale: dict[str, object] | None = None
        self.unreadable = False
        try:
            with open(FILE) as file:
                stored = json.load(file)
            if stored["format"] != _FORMAT:
                raise ValueError
            self.scale = _checked(stored["gain"], stored["reference_volts"], stored["origin"])
        except OSError:
            pass  # no gain has been stored
        except (ValueError, KeyError, TypeError):
            self.unreadable = True

    def store(self, gain: float, reference_volts: float, origin: str) -> None:
        scale = _checked(gain, reference_volts, origin)
        write_json(FILE, {"format": _FORMAT, "gain": gain, "reference_volts": reference_volts, "origin": origin})
        self.scale, self.unreadable = scale, False

    def forget(self) -> None:
        if self.scale or self.unreadable:
            os.remove(FILE)
        self.scale, self.unreadable = None, False
