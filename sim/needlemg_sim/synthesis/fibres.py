"""Works out the potential of single muscle fibres at a concentric needle, by the line-source model.

The intracellular potential has the form 96 z³ exp(-z) mV. It leaves the end plate in both directions and dies at the
tendons, in a medium that conducts five times better along the fibres than across them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from needlemg.recording import RATE_HZ, Floats

WINDOW_SAMPLES = 1024  # 51 ms at 20 kHz, from the arrival of the nerve impulse
FREQUENCIES_HZ = fft.rfftfreq(WINDOW_SAMPLES, 1 / RATE_HZ)

_OVERSAMPLING = 2
_ANISOTROPY = 5.0
_CONDUCTIVITY_RATIO = 3.2  # the conductivity inside a fibre over that across the muscle; it sets the amplitudes
_CORE_MM = 0.1  # the core averages over its face, as if no fibre were closer than this
_CANNULA_MM = 9.0  # the cannula, whose signal is subtracted, averages over this much of its shaft
_BAND_EDGE_HZ = 7000

Spectra = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Fibres:
    """The geometry of some muscle fibres. Each array has a value for each fibre."""

    place_mm: NDArray[np.complex128]  # from the needle's core, in the plane across the muscle
    diameter_um: Floats
    end_plate_mm: Floats  # from the needle, along the muscle
    delay_ms: Floats  # in the nerve's terminal branch
    z_per_ms: float  # how compressed the intracellular potential is: 7 gives a half-width of 0.6 ms
    half_length_mm: float


def spectra(fibres: Fibres, needle_mm: complex = 0) -> Spectra:
    """Return each fibre's potential in µV, with its true sign, as a real FFT of WINDOW_SAMPLES.

    The shape is (fibres, bins). `needle_mm` is how far the needle has moved from its place.
    """
    size = WINDOW_SAMPLES * _OVERSAMPLING
    times_ms = np.arange(size) * 1000 / (RATE_HZ * _OVERSAMPLING)
    speed_mm_ms = np.clip(3.7 + 0.05 * (fibres.diameter_um - 55), 1.8, None)[:, None]
    moving = int(np.searchsorted(speed_mm_ms.min() * times_ms, fibres.half_length_mm)) + 1  # then all have stopped
    travelled_mm = np.minimum(speed_mm_ms * times_ms[:moving], fibres.half_length_mm)
    across_mm2 = np.abs(fibres.place_mm[:, None] - needle_mm) ** 2
    weights = np.zeros_like(travelled_mm)
    for direction in (-1, 1):
        along_mm2 = (fibres.end_plate_mm[:, None] + direction * travelled_mm) ** 2
        weights += 1 / np.sqrt(_ANISOTROPY * (across_mm2 + _CORE_MM**2) + along_mm2)
        weights -= 1 / np.sqrt(_ANISOTROPY * (across_mm2 + _CANNULA_MM**2) + along_mm2)
    # The axial current is the slope of the intracellular potential; the needle sees it through the slope of
    # its own weighting. Stopping the wave at the tendon gives the small terminal wave.
    phase = fibres.z_per_ms * times_ms
    slope_mv_ms = 96 * fibres.z_per_ms * (3 * phase**2 - phase**3) * np.exp(-phase)
    bins = len(FREQUENCIES_HZ)
    seen = fft.rfft(np.diff(weights, prepend=weights[:, :1]), size)[:, :bins] * fft.rfft(slope_mv_ms)[:bins]
    section_mm2 = np.pi * (fibres.diameter_um[:, None] / 2000) ** 2
    scale_uv = 1000 * _CONDUCTIVITY_RATIO * section_mm2 / (4 * np.pi * speed_mm_ms * _OVERSAMPLING)
    return seen * delayed(fibres.delay_ms) * (scale_uv / (1 + (FREQUENCIES_HZ / _BAND_EDGE_HZ) ** 16))


def delayed(delay_ms: Floats) -> Spectra:
    """Return the factors by which to multiply a spectrum to delay it, with a row for each delay.

    The phase grows by the same angle from bin to bin, so a running product serves, and is faster than exponentials.
    """
    turns = np.ones((*delay_ms.shape, len(FREQUENCIES_HZ)), complex)
    turns[..., 1:] = np.exp(-2j * np.pi * delay_ms[..., None] * FREQUENCIES_HZ[1] / 1000)
    return np.cumprod(turns, axis=-1, out=turns)
