"""Averages each unit's potential on one channel, whether or not the sorter found the unit on that channel."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.analysis.channels.coincidence import Train
from needlemg.analysis.residual import residual_uv
from needlemg.analysis.result import Analysis
from needlemg.conditioning import Signal, windows
from needlemg.conditioning.interpolation import cut_between, subtract
from needlemg.measurement import averaging
from needlemg.measurement.distance import slopes_uv_ms, steepnesses
from needlemg.measurement.units import MotorUnit, describe
from needlemg.recording import RATE_HZ, Floats
from needlemg.sorting.methods import method_named

_MAX_SWEEPS = 120
_MIN_SWEEPS = 5
_NOISE_STEP = 40  # the noise is estimated from one sample in this many
_MIN_STANDARD_ERRORS = 10  # the least peak-to-peak size of a real potential; an average of noise alone spans about 5


@dataclass(frozen=True, eq=False)
class Potential:
    """One unit's averaged potential on one channel."""

    waveform_uv: Floats
    amplitude_uv: float  # 0 if the average does not stand out from its noise
    lag_s: float = 0.0  # how long after a firing on the group's clock the waveform's middle comes
    unit: MotorUnit | None = None  # the unit's measurements on this channel, if it was measured here

    @classmethod
    def of(cls, unit: MotorUnit, lag_s: float) -> "Potential":
        return cls(unit.waveform_uv, unit.amplitude_uv, lag_s, unit)

    def centred_on(self, lag_s: float) -> Floats:
        """Return the waveform shifted so that `lag_s` is in its middle.

        The end that is left empty is filled with zeros.
        """
        if lag_s == self.lag_s:
            return self.waveform_uv
        start = np.array([1 + (lag_s - self.lag_s) * RATE_HZ])
        return cut_between(windows.with_zeros(self.waveform_uv, 1), start, len(self.waveform_uv))[0].astype(float)


class Averager:
    """Averages one channel's residual at the firings that were found on other channels."""

    def __init__(self, analysis: Analysis, signal: Signal) -> None:
        self._analysis, self._signal = analysis, signal
        self._residual_uv = residual_uv(signal, analysis.units)
        self._half = averaging.PUBLISHED_HALF if method_named(analysis.method).published else averaging.HALF
        self._unusable = np.r_[-1, np.flatnonzero(~signal.usable), len(signal.usable)]

    def potential(self, firings_s: Floats, left_in: Collection[Train], measured_above_uv: float) -> Potential:
        """Return the average at these firings. It is also measured if it is larger than `measured_above_uv`.

        `left_in` lists this channel's trains that may be the same unit, and so are not subtracted.
        """
        train = averaging.spread(self._whole(firings_s * self._signal.rate_hz), _MAX_SWEEPS)
        if len(train) < _MIN_SWEEPS:
            return Potential(np.zeros(2 * self._half + 1), 0.0)
        left_uv = self._residual_uv.copy() if left_in else self._residual_uv
        for each in left_in:
            subtract(left_uv, each.unit.firings_s * self._signal.rate_hz, -each.unit.waveform_uv)
        sweeps_uv = windows.cut(left_uv, np.rint(train).astype(np.int64) - self._half, 2 * self._half + 1)
        waveform_uv = averaging.levelled_mid_mean(sweeps_uv).astype(float)
        deviations_uv = sweeps_uv[:, ::_NOISE_STEP] - waveform_uv[::_NOISE_STEP]
        error_uv = windows.robust_deviation(deviations_uv) / len(train) ** 0.5
        amplitude_uv = float(np.ptp(waveform_uv))
        if amplitude_uv <= _MIN_STANDARD_ERRORS * error_uv:
            return Potential(waveform_uv, 0.0)
        if amplitude_uv <= measured_above_uv:
            return Potential(waveform_uv, amplitude_uv)
        slopes = np.abs(slopes_uv_ms(waveform_uv))
        lag_s = (int(slopes.argmax()) - len(slopes) // 2) / RATE_HZ  # a firing's instant is its steepest edge
        others = [unit for unit in self._analysis.units if unit not in [each.unit for each in left_in]]
        return Potential.of(self._measured(firings_s + lag_s, others), lag_s)

    def _whole(self, train: Floats) -> Floats:
        """Return the firings whose sweep is all usable signal."""
        before, through = self._unusable.searchsorted([train - self._half - 1, train + self._half + 1])
        return train[(before == through) & (before > 0) & (through < len(self._unusable))]

    def _measured(self, firings_s: Floats, others: Sequence[MotorUnit]) -> MotorUnit:
        signal, train = self._signal, firings_s * self._signal.rate_hz
        train = train[(train >= 0) & (train < len(signal.usable))]
        if method_named(self._analysis.method).published:
            (average,) = averaging.published(signal.samples_uv, signal.usable, [train])
        else:
            known = [(unit.firings_s * signal.rate_hz, unit.waveform_uv) for unit in others]
            (average,) = averaging.peeled(signal.samples_uv, signal.usable, [train], known)
        steepness = steepnesses([average.waveform_uv, *(unit.waveform_uv for unit in others)])[0]
        return describe(0, train, average, signal, self._analysis.duration_rule, steepness)
