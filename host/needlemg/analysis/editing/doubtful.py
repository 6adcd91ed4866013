"""Finds the places in a decomposition that are most worth checking by eye: odd intervals and large residuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from needlemg.analysis.editing.matching import best_fit_s, template_of
from needlemg.analysis.editing.traces import TILE_SAMPLES, Traces
from needlemg.conditioning.windows import median
from needlemg.measurement import firing
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats

Kind = Literal["long", "short", "residual", "firing"]

_SPIKE_SAMPLES = 2 * SAMPLES_PER_MS  # the length over which the residual's power is averaged
_APART_SAMPLES = 4 * SAMPLES_PER_MS  # peaks of the residual that are closer than this count as one place
# A residual with more than this share of the smallest unit's power could hide a firing of that unit, or come from a
# false firing.
_SMALLEST_UNIT_SHARE = 0.3
_BACKGROUND_RATIO = 8
_JIGGLE_SHARE = 0.08  # the share of the units' power that their own variability may leave in the residual
_DUE_SHARE = 0.4  # a missed firing is sought within this share of an interval from where it was due
_SAME_PLACE_S = 1e-4


@dataclass(frozen=True)
class Checkpoint:
    """One place to check, with a sentence that says why."""

    key_s: float  # the time by which the places are ordered
    time_s: float  # where to look
    kind: Kind
    unit: int | None
    words: str


class CheckpointFinder:
    def __init__(self, traces: Traces) -> None:
        self._traces = traces
        # For each tile, a key of its firings and the times of its large residuals.
        self._residuals: dict[int, tuple[bytes, Floats]] = {}

    def next(
        self, units: Sequence[MotorUnit], after_s: float, *, backward: bool, only: int | None
    ) -> Checkpoint | None:
        """Return the next place to check after `after_s`, or the previous one if `backward`. Return None past the last.

        The places are large residuals and odd intervals of the units that count. If `only` is a unit's number, they are
        only that unit's odd intervals.
        """
        sign = -1 if backward else 1
        chosen = [unit for unit in units if unit.id == only or (only is None and not unit.flaw)]
        if only is None and not chosen:
            chosen = [unit for unit in units if not unit.rejected and not unit.distant]
        found = [place for unit in chosen if (place := _next_interval(unit, after_s, sign))]
        nearest = min(found, key=lambda place: sign * place.key_s, default=None)
        if only is None:
            until_s = nearest.key_s if nearest else sign * np.inf
            nearest = self._next_residual(units, chosen, after_s, until_s, sign) or nearest
        if nearest and nearest.kind == "long":
            unit = next(each for each in units if each.id == nearest.unit)
            time_s = best_fit_s(self._traces, units, unit, nearest.key_s, _DUE_SHARE / max(unit.firing_rate_hz, 2))
            return Checkpoint(nearest.key_s, time_s, nearest.kind, nearest.unit, nearest.words)
        return nearest

    def _next_residual(
        self, units: Sequence[MotorUnit], counted: Sequence[MotorUnit], after_s: float, until_s: float, sign: int
    ) -> Checkpoint | None:
        tile_s = TILE_SAMPLES / self._traces.signal.rate_hz
        tile = min(max(int(after_s / tile_s), 0), self._traces.tiles - 1)
        while 0 <= tile < self._traces.tiles and sign * (tile + 0.5 - sign / 2) * tile_s <= sign * until_s:
            for time_s in self._large_residuals_s(units, counted, tile)[::sign].tolist():
                if sign * after_s + _SAME_PLACE_S < sign * time_s < sign * until_s:
                    return Checkpoint(time_s, time_s, "residual", None, "The residual is large here.")
            tile += sign
        return None

    def _large_residuals_s(self, units: Sequence[MotorUnit], counted: Sequence[MotorUnit], tile: int) -> Floats:
        key, known = self._traces.tile_keys(units, tile), self._residuals.get(tile)
        if not known or known[0] != key:
            first = tile * TILE_SAMPLES
            signal_uv, left_uv = map(np.nan_to_num, self._traces.samples(units, first, first + TILE_SAMPLES, "sharp"))
            left, explained = _power(left_uv), ndimage.maximum_filter1d(_power(signal_uv - left_uv), _SPIKE_SAMPLES)
            smallest = min((float(_power(template_of(unit)).max()) for unit in counted), default=0)
            limits = max(_SMALLEST_UNIT_SHARE * smallest, _BACKGROUND_RATIO * median(left)) + _JIGGLE_SHARE * explained
            peaks = np.flatnonzero((left > limits) & (left == ndimage.maximum_filter1d(left, 2 * _APART_SAMPLES)))
            tips = [at + _tip(left_uv, at) for at in peaks.tolist()]
            known = self._residuals[tile] = key, (first + np.array(tips)) / self._traces.signal.rate_hz
        return known[1]


def _power(samples_uv: Floats) -> Floats:
    return ndimage.uniform_filter1d(samples_uv**2, _SPIKE_SAMPLES)


def _tip(samples_uv: Floats, at: int) -> int:
    offsets = np.arange(-_SPIKE_SAMPLES // 2, _SPIKE_SAMPLES // 2)
    return int(offsets[np.abs(samples_uv.take(at + offsets, mode="clip")).argmax()])


def _next_interval(unit: MotorUnit, after_s: float, sign: int) -> Checkpoint | None:
    train_s, ratios = unit.firings_s, firing.relative_intervals(unit.firings_s)
    if not len(ratios):
        return None
    long = np.flatnonzero((ratios > firing.LONG_INTERVAL) & (ratios < firing.PAUSE_INTERVAL))
    short = np.flatnonzero(ratios < firing.SHORT_INTERVAL)
    # Of a short interval's two firings, the false one is that whose other interval is the shorter too.
    around = np.pad(ratios, 1, constant_values=1)
    false = np.where(around[short] < around[short + 2], short, short + 1)
    due_s = train_s[long] + np.diff(train_s)[long] / np.rint(ratios[long])
    keys_s = np.concatenate([due_s, train_s[false]])
    ahead = np.flatnonzero(sign * (keys_s - after_s) > _SAME_PLACE_S)
    if not len(ahead):
        return None
    at = int(ahead[np.argmin(sign * keys_s[ahead])])
    time_s, interval_ms = float(keys_s[at]), 1000 * np.diff(train_s)[np.concatenate([long, short])[at]]
    if at < len(long):
        words = f"Unit {unit.id} may have missed a firing here: its interval is {interval_ms:.0f} ms."
        return Checkpoint(time_s, time_s, "long", unit.id, words)
    words = f"This firing of unit {unit.id} may be false: its interval is {interval_ms:.0f} ms."
    return Checkpoint(time_s, time_s, "short", unit.id, words)
