"""Turns a recording into the signal that every method starts from: at 20 kHz, with its true sign and its flaws flagged.

Read `condition` in this file first. The other modules are its steps, and signal-processing tools that the rest of the
analysis shares.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from needlemg.conditioning import quality, windows
from needlemg.conditioning.pieces import PIECE_S, pieces
from needlemg.conditioning.resampling import bridge, ratio_to_20_khz, resample
from needlemg.conditioning.stretches import mask_of, stretches
from needlemg.recording import RATE_HZ, Floats, Indices, Mask, Recording

LOW_PASS_HZ = 8000  # Pattichis et al. 1995
_LOW_PASS = np.sinc(np.arange(-15, 16) * 2 * LOW_PASS_HZ / RATE_HZ) * np.hamming(31)
_LOW_PASS /= _LOW_PASS.sum()
_MARGIN_S = 1  # the signal read on each side of a piece, which is the longest that it takes to recognise a flaw
_EDGE_SAMPLES = 20  # how far the filters spread a flaw


@dataclass(frozen=True, eq=False)
class Signal:
    """A recording that is ready for analysis, with masks that say which of its samples can be trusted."""

    samples_uv: Floats  # single precision halves time and memory; unusable parts are bridged by straight lines
    usable: Mask  # False in gaps and artefacts
    clipped: Mask
    rate_hz: float  # 20 kHz, to within 0.05%
    inverted: bool  # whether the recording had to be inverted
    missing_samples: int  # these three counts are in the recording's own samples, before resampling
    clipped_samples: int
    artefact_samples: int


def condition(recording: Recording) -> Signal:
    """Return the recording resampled to 20 kHz, low-passed and given its true sign, with its flaws flagged."""
    length, clipped = len(recording.samples_uv), quality.clipped(recording)
    ratio = ratio_to_20_khz(recording.rate_hz) if length > 1 else Fraction(1)
    longest = round(PIECE_S * recording.rate_hz)
    margin = math.ceil(_MARGIN_S * recording.rate_hz / ratio.denominator) * ratio.denominator
    samples_uv = np.empty(math.ceil(length * ratio), np.float32)
    flaws, missing_samples, artefact_samples, skew = [], 0, 0, 0.0
    for start, end in pieces(length, longest, "Filtering", ratio.denominator):
        first = max(start - margin, 0)
        part_uv, own = recording.samples_uv[first : end + margin], slice(start - first, end - first)
        missing = np.isnan(part_uv)
        artefacts = quality.artefacts(part_uv, clipped[first : end + margin], recording.rate_hz)
        flawed = missing | artefacts
        part_uv, rate_hz = resample(bridge(part_uv, flawed).astype(np.float32), recording.rate_hz)
        part_uv = windows.filtered(np.pad(part_uv, len(_LOW_PASS) // 2, "edge"), _LOW_PASS)
        part_uv = part_uv[int(own.start * ratio) : math.ceil(own.stop * ratio)]
        samples_uv[int(start * ratio) : math.ceil(end * ratio)] = part_uv
        flaws.append(stretches(flawed[own]) + start)
        missing_samples += int(np.count_nonzero(missing[own]))
        artefact_samples += int(np.count_nonzero(artefacts[own]))
        skew += 0 if recording.polarity else _skew(part_uv)

    def carried_over(spans: Indices, margin: int) -> Mask:
        return mask_of((spans * float(ratio) + [-margin, margin + 1]).astype(np.int64), len(samples_uv))

    if inverted := recording.polarity == "inverted" or skew > 0:
        np.negative(samples_uv, out=samples_uv)
    clips = stretches(clipped)
    return Signal(
        samples_uv=samples_uv,
        usable=~carried_over(np.concatenate(flaws), _EDGE_SAMPLES),
        clipped=carried_over(clips, 0),
        rate_hz=rate_hz,
        inverted=inverted,
        missing_samples=missing_samples,
        clipped_samples=int(np.diff(clips).sum()),
        artefact_samples=artefact_samples,
    )


def _skew(samples_uv: Floats) -> float:
    """Return a number that is above 0 if the signal is stored with negative upward.

    The sign shows because a potential's steepest edge runs from positive to negative. Each fifth of a second adds the
    cube root of its summed cubed slopes, so that one large artefact cannot decide.
    """
    slopes = np.diff(samples_uv)
    if not len(slopes):
        return 0
    return float(np.cbrt(np.add.reduceat(slopes * slopes * slopes, np.arange(0, len(slopes), RATE_HZ // 5))).sum())
