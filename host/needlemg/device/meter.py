"""Takes live readings of a stream, for the terminal and for the scope."""

import threading
from collections import deque
from dataclasses import dataclass

import numpy as np

from needlemg.conditioning import quality
from needlemg.conditioning.spectrum import Spectrum
from needlemg.conditioning.stretches import stretches
from needlemg.device.amplifier import wiring_warnings
from needlemg.device.frames import CODES
from needlemg.device.timeline import Block, to_uv
from needlemg.measurement.readings import Readings, take_readings
from needlemg.recording import Recording

_WINDOW_S = 1
_HELD_SAMPLES = 10


@dataclass(frozen=True, eq=False)
class Reading:
    """The measurements of the last second of signal."""

    signal: Readings
    spectrum: Spectrum
    clipped_share: float
    warnings: list[str]  # about an amplifier's wiring


class Meter:
    """Holds the last second of a stream. One thread may add blocks while another reads."""

    def __init__(self) -> None:
        self.lost_samples = 0  # since the stream began
        self._blocks: deque[Block] = deque()
        self._lock = threading.Lock()

    def add(self, block: Block) -> None:
        with self._lock:
            if block.first_index == 0:
                self._blocks.clear()
                self.lost_samples = 0
            self.lost_samples += len(block.codes) if block.missing else 0
            self._blocks.append(block)
            end = block.first_index + len(block.codes)
            while len(self._blocks) > 1 and end - self._blocks[1].first_index >= _WINDOW_S * block.scale.rate_hz:
                self._blocks.popleft()

    def read(self) -> Reading | None:
        """Measure the last second of signal. Returns None before the first sample."""
        with self._lock:
            blocks = list(self._blocks)
        if not blocks:
            return None
        scale = blocks[-1].scale
        codes = np.concatenate([block.codes for block in blocks])[-round(_WINDOW_S * scale.rate_hz) :]
        samples_uv = to_uv(codes, scale)
        low_uv, high_uv = to_uv(np.array([0, CODES - 1], np.int16), scale).tolist()
        clipped = quality.clipped(Recording(samples_uv, scale.rate_hz, limits_uv=(low_uv, high_uv)))
        # In one second, the highest potential's tip is often flat by chance. An amplifier's rail is met again, or held.
        lengths = np.diff(stretches(clipped))
        if (
            not np.isin(codes, (0, CODES - 1)).any()
            and np.count_nonzero(lengths > 2) < 2
            and lengths.sum() < _HELD_SAMPLES
        ):
            clipped[:] = False
        spectrum = Spectrum.of(samples_uv, scale.rate_hz)
        signal = take_readings(samples_uv, scale.rate_hz, spectrum)
        return Reading(signal, spectrum, float(clipped.mean()), wiring_warnings(codes, scale))
