"""Supplies any stretch of a signal and its residual for drawing, in a time that does not grow with the recording."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from needlemg.conditioning import Signal
from needlemg.conditioning.interpolation import subtract
from needlemg.conditioning.spike_band import spike_band
from needlemg.measurement import fibre_spikes
from needlemg.measurement.averaging import HALF
from needlemg.measurement.units import MotorUnit
from needlemg.recording import RATE_HZ, Floats

Band = Literal["wide", "spikes", "sharp"]  # as recorded; above about 200 Hz; above 1 kHz

TILE_SAMPLES = 2 * RATE_HZ  # a longer stretch is put together from the envelopes of tiles this long
_CELL_SAMPLES = 40  # the samples that one point of an envelope summarises
_MARGIN_SAMPLES = 60  # extra samples at each end, so that the filters' edge effects can be cut off


class SignalAndResidual(NamedTuple):
    signal_uv: Floats
    residual_uv: Floats


@dataclass(frozen=True, eq=False)
class DrawnSpan:
    """A stretch of the signal and its residual, ready to draw.

    The values are evenly spaced from `start_s` to `end_s`. Zoomed out, they are the minimum and the maximum of each
    column in turn.
    """

    start_s: float
    end_s: float
    signal_uv: Floats  # NaN where it is not usable
    residual_uv: Floats


def filtered(samples_uv: Floats, band: Band) -> Floats:
    if band == "sharp":
        return -fibre_spikes.upright(np.pad(samples_uv, fibre_spikes.MARGIN_SAMPLES, "edge"))
    return spike_band(samples_uv) if band == "spikes" else samples_uv


def firings_between(unit: MotorUnit, start_s: float, end_s: float) -> Floats:
    return unit.firings_s[unit.firings_s.searchsorted(start_s) : unit.firings_s.searchsorted(end_s)]


class Traces:
    """A prepared signal, from which the residual of any stretch is computed on demand."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        # The envelopes of each tile and band, with the key of the firings that they were computed for.
        self._envelopes: dict[tuple[int, Band], tuple[bytes, SignalAndResidual]] = {}

    @property
    def tiles(self) -> int:
        return -(-len(self.signal.usable) // TILE_SAMPLES)

    def samples(self, units: Sequence[MotorUnit], first: int, end: int, band: Band) -> SignalAndResidual:
        """Return the signal and the residual from sample `first` up to `end`. Unusable or absent samples are NaN."""
        places = np.arange(first - _MARGIN_SAMPLES, end + _MARGIN_SAMPLES)
        signal_uv = self.signal.samples_uv.take(places, mode="clip").astype(np.float32)
        residual_uv, rate_hz = signal_uv.copy(), self.signal.rate_hz
        for unit in units:
            firings_s = firings_between(unit, (places[0] - HALF) / rate_hz, (places[-1] + HALF) / rate_hz)
            if len(firings_s):
                subtract(residual_uv, firings_s * rate_hz - places[0], unit.waveform_uv)
        usable = self.signal.usable.take(places, mode="clip") & (places >= 0) & (places < len(self.signal.usable))
        own = slice(_MARGIN_SAMPLES, -_MARGIN_SAMPLES)
        return SignalAndResidual(
            *(np.where(usable, filtered(each, band), np.nan)[own] for each in (signal_uv, residual_uv))
        )

    def residual_energy(self, units: Sequence[MotorUnit], first: int, end: int, band: Band) -> float:
        """Return the sum of squares of what the units leave, from sample `first` up to `end`."""
        return float(np.nansum(self.samples(units, first, end, band).residual_uv ** 2))

    def stretch(self, units: Sequence[MotorUnit], start_s: float, end_s: float, columns: int, band: Band) -> DrawnSpan:
        rate_hz = self.signal.rate_hz
        first = min(max(math.floor(start_s * rate_hz), 0), len(self.signal.usable) - 1)
        end = min(max(math.ceil(end_s * rate_hz), first + 1), len(self.signal.usable))
        if end - first <= 2 * columns:
            return DrawnSpan(first / rate_hz, (end - 1) / rate_hz, *self.samples(units, first, end, band))
        if end - first <= _CELL_SAMPLES * columns:
            found = self.samples(units, first, end, band)
        else:
            tiles = range(first // TILE_SAMPLES, (end - 1) // TILE_SAMPLES + 1)
            joined = (np.concatenate(each) for each in zip(*(self._tile(units, at, band) for at in tiles), strict=True))
            cells = [2 * ((each - tiles[0] * TILE_SAMPLES) // _CELL_SAMPLES) for each in (first, end)]
            found = SignalAndResidual(*(each[cells[0] : cells[1]] for each in joined))
        return DrawnSpan(first / rate_hz, end / rate_hz, *(_envelope(each, columns) for each in found))

    def tile_keys(self, units: Sequence[MotorUnit], tile: int) -> bytes:
        """Return a cache key that changes when the firings in a tile change.

        The key ignores the units' averages, since a small change of an average is invisible at the zoom that uses
        tiles.
        """
        start_s, end_s = (np.array([tile, tile + 1]) * TILE_SAMPLES + [-HALF, HALF]) / self.signal.rate_hz
        found = ((unit.id, firings_between(unit, start_s, end_s)) for unit in units)
        return b"".join(b"%d:" % number + own.tobytes() for number, own in found if len(own))

    def _tile(self, units: Sequence[MotorUnit], tile: int, band: Band) -> SignalAndResidual:
        key, known = self.tile_keys(units, tile), self._envelopes.get((tile, band))
        if not known or known[0] != key:
            whole = self.samples(units, tile * TILE_SAMPLES, (tile + 1) * TILE_SAMPLES, band)
            known = key, SignalAndResidual(*(_envelope(each, TILE_SAMPLES // _CELL_SAMPLES) for each in whole))
            self._envelopes[tile, band] = known
        return known[1]


def _envelope(values: Floats, columns: int) -> Floats:
    starts = np.arange(columns) * len(values) // columns
    return np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
