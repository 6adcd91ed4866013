"""Describes what can go wrong between the electrodes and the host, and damages the byte stream to match."""

import math
from dataclasses import dataclass

import numpy as np

from needlemg.errors import InputError

_MAX_CLOCK_ERROR_PPM = 100_000


@dataclass(frozen=True, kw_only=True)
class Faults:
    """The faults that a simulated board has.

    `flip`, `drop` and `insert` are chances for each byte that goes to the host. Times are seconds of sampling since
    each start command.
    """

    flip: float = 0
    drop: float = 0
    insert: float = 0
    stalls: tuple[tuple[float, float], ...] = ()  # (when, for how long)
    disconnect_at_s: float | None = None
    reset_at_s: float | None = None
    clock_error_ppm: float = 0
    gain_error: float = 0  # the front end's relative error of gain; calibration corrects it and the offset
    offset_counts: float = 0
    electrodes_ohms: tuple[float, float, float] = (10e3, 1e3, 5e3)  # core, cannula, reference; inf is a lead off
    hum_uv: float = 0  # the hum's peak at the input
    mains_hz: float = 50
    clips_at_volts: tuple[float, float] | None = None  # the limits of the amplifier's output, inside the ADC's own
    adc_noise_counts: float = 0  # a bare Pico's self-test finds the faults from here to `self_test_wired`
    missing_codes: tuple[int, ...] = ()
    busy_ms: int = 0  # the time that the firmware loses with each frame of 6.4 ms
    self_test_wired: bool = True  # whether the self-test's resistor and capacitor are fitted
    seed: int = 0

    def __post_init__(self) -> None:
        if not all(0 <= chance <= 1 for chance in (self.flip, self.drop, self.insert)):
            raise InputError("The chance of a flipped, dropped or inserted byte must be from 0 to 1.")
        times = [*(time for stall in self.stalls for time in stall), self.disconnect_at_s, self.reset_at_s]
        if not all(time is None or 0 <= time < math.inf for time in times):
            raise InputError("A fault's time and length must be 0 seconds or more.")
        if not abs(self.clock_error_ppm) <= _MAX_CLOCK_ERROR_PPM:
            raise InputError(f"The clock error must be within ±{_MAX_CLOCK_ERROR_PPM} ppm.")
        if not (abs(self.gain_error) < 1 and abs(self.offset_counts) < 2048):
            raise InputError("The gain error must be between -1 and 1, and the offset within ±2048 counts.")
        if len(self.electrodes_ohms) != 3 or not all(ohms >= 0 for ohms in self.electrodes_ohms):
            raise InputError("Give three electrodes, each of 0 Ω or more: core, cannula and reference.")
        if not (0 <= self.hum_uv < math.inf and 0 < self.mains_hz < 10_000):
            raise InputError("The hum must be 0 µV or more, and the mains from 0 to 10,000 Hz.")
        if self.clips_at_volts and not self.clips_at_volts[0] < self.clips_at_volts[1]:
            raise InputError("The amplifier must clip at a low voltage and at a higher one.")
        if not (0 <= self.adc_noise_counts < 2048 and all(0 < each < 4095 for each in self.missing_codes)):
            raise InputError("The ADC's noise must be from 0 to 2048 counts, and a missing code from 1 to 4094.")
        if not 0 <= self.busy_ms <= 100:
            raise InputError("The firmware can lose from 0 to 100 ms with each frame.")
        if self.seed < 0:
            raise InputError("The seed must be 0 or more.")


class Damage:
    """Damages a byte stream. The result depends on the seed, not on how the stream is cut."""

    def __init__(self, faults: Faults) -> None:
        self._chances = np.array([faults.flip, faults.drop, faults.insert])
        self._random = np.random.default_rng(faults.seed)

    def __call__(self, data: bytes) -> bytes:
        if not self._chances.any():
            return data
        draws = self._random.random((len(data), 4))
        flipped, dropped, inserted = (draws[:, :3] < self._chances).T
        noise = (draws[:, 3] * 256).astype(np.uint8)
        own = np.frombuffer(data, np.uint8) ^ (flipped.astype(np.uint8) << (noise & 7))
        return np.stack([noise, own], axis=1)[np.stack([inserted, ~dropped], axis=1)].tobytes()
