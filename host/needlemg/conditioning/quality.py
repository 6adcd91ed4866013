"""Finds the stretches of a recording that are not EMG."""

import math

import numpy as np

from needlemg.conditioning.stretches import mask_of, stretches
from needlemg.recording import Floats, Indices, Mask, Recording

_RAIL_TOLERANCE = 0.002  # a share of the range; a saturated amplifier hovers just short of the last code
_MIN_RAIL_UV = 200
_FLAT_TOP_SAMPLES = 3
_ROUNDED_COUNTS, _MAX_COUNT_SHARE = 12, 0.005
_CREST_SAMPLES, _CREST_TOPS = 4000, 10  # a top is examined for this many samples, plus this many of its lengths
# The two depths below a crest at which its width is measured. A parabola is 1.9 times as wide at the second.
_NEAR_COUNTS, _FAR_COUNTS = 3.5, 12.5
_MIN_WIDENING = 1.5
_COUNT_TOLERANCE = 0.01
_BRIEF_CLIP_S = 0.002  # a briefer clip is the tip of a potential, and a longer one is a saturated amplifier
_MIN_FLANK_SHARE = 0.1
_MAX_RECOVERY_S = 0.1
_FLAT_S = 1.0
_DROPOUT_S = 0.002  # a recorder fills what it lost with zeros, or with the last value
_BESIDE_SAMPLES, _MIN_REVERSALS = 40, 4
_GARBAGE_WINDOW_SAMPLES = 256
_GARBAGE_STEP_UV = 400  # no muscle keeps up this median change from each sample to the next


def clipped(recording: Recording) -> Mask:
    """Return a mask of the samples that are at the converter's limits, or in flat tops at the signal's own extremes."""
    samples_uv = recording.samples_uv
    mask = np.zeros(len(samples_uv), bool)
    if recording.limits_uv:
        low_uv, high_uv = recording.limits_uv
        margin_uv = _RAIL_TOLERANCE * (high_uv - low_uv) / 2
        np.less_equal(samples_uv, low_uv + margin_uv, out=mask)
        mask |= samples_uv >= high_uv - margin_uv
        if np.count_nonzero(mask) <= 2:  # many writers set the limits to the signal's own extremes
            mask[:] = False
    for extreme_uv in (np.fmin.reduce(samples_uv), np.fmax.reduce(samples_uv)):
        at_extreme = samples_uv == extreme_uv
        if abs(extreme_uv) >= _MIN_RAIL_UV and _is_flat_top(samples_uv, stretches(at_extreme), extreme_uv):
            mask |= at_extreme
    return mask


def _is_flat_top(samples_uv: Floats, tops: Indices, extreme_uv: float) -> bool:
    """Say whether the signal's longest run at its extreme is clipped.

    A slow sine's peak is flat too, but only by rounding. One run's length further out, such a peak has fallen by just a
    few counts.
    """
    start, stop = tops[np.diff(tops).argmax()]
    if (length := stop - start) < _FLAT_TOP_SAMPLES:
        return False
    outward = np.arange(length + 1)
    flanks_uv = samples_uv.take([start - outward, stop - 1 + outward], mode="clip")
    falls_uv = -np.sign(extreme_uv) * np.diff(flanks_uv)
    count_uv = falls_uv[falls_uv > 0].min(initial=math.inf)
    gentle = count_uv < _MAX_COUNT_SHARE * abs(extreme_uv) and falls_uv.sum(axis=1).max() <= _ROUNDED_COUNTS * count_uv
    return not ((gentle and (falls_uv >= 0).all()) or _is_rounded_crest(samples_uv, start, length))


def _is_rounded_crest(samples_uv: Floats, start: int, length: int) -> bool:
    """Return whether the top widens below as a parabola does, in the converter's counts. A rail hardly widens.

    This holds for a crest that is only a few counts high, and for one that flickers between two counts.
    """
    reach = _CREST_SAMPLES + _CREST_TOPS * length
    first = max(start - reach, 0)
    depths_uv = np.abs(samples_uv[first : start + reach] - samples_uv[start])
    gaps_uv = np.diff(np.unique(depths_uv[np.isfinite(depths_uv)]))
    if not len(gaps_uv):
        return False
    count_uv = gaps_uv.min()
    if np.abs(gaps_uv / count_uv - np.rint(gaps_uv / count_uv)).max() > _COUNT_TOLERANCE:
        return False  # the smallest gap between two levels is not one count of the converter

    def width(counts: float) -> int:
        crests = stretches(depths_uv < counts * count_uv) + first
        return int(np.diff(crests[crests[:, 1] > start][0])[0])

    return width(_FAR_COUNTS) >= _MIN_WIDENING * width(_NEAR_COUNTS)


def artefacts(samples_uv: Floats, clipped_mask: Mask, rate_hz: float) -> Mask:
    """Return a mask of saturation and the recovery after it, of flat lines, and of bytes that were never samples."""
    clips = stretches(clipped_mask)
    # The tip of a potential has flanks; a glitch leaps to the rail from the baseline and back.
    flanks_uv = np.abs(samples_uv.take(clips + np.array([-2, 1]), mode="clip")).max(axis=1)
    glitches = flanks_uv < _MIN_FLANK_SHARE * np.abs(samples_uv[clips[:, 0]])
    clips = clips[glitches | (np.diff(clips)[:, 0] > _BRIEF_CLIP_S * rate_hz)]
    clips[:, 1] += np.minimum(2 * np.diff(clips)[:, 0], round(_MAX_RECOVERY_S * rate_hz))
    clips[:, 0] -= round(_BRIEF_CLIP_S * rate_hz)
    flats = stretches(samples_uv[1:] == samples_uv[:-1])
    flats = flats[np.diff(flats)[:, 0] >= max(_DROPOUT_S * rate_hz, _BESIDE_SAMPLES)]
    flats = flats[(np.diff(flats)[:, 0] >= _FLAT_S * rate_hz) | _amid_noise(samples_uv, flats)]
    flats[:, 1] += 1
    return mask_of(np.concatenate([clips, flats, _garbage(samples_uv)]), len(samples_uv))


def _amid_noise(samples_uv: Floats, flats: Indices) -> Mask:
    """Say for each flat run whether the signal on both sides is too noisy to have stood still by itself."""
    starts = np.clip(flats - [_BESIDE_SAMPLES, -1], 0, None)
    beside_uv = samples_uv.take((starts[..., None] + np.arange(_BESIDE_SAMPLES)).astype(np.intp), mode="clip")
    slopes = np.diff(beside_uv)
    noisy = ((slopes[..., 1:] * slopes[..., :-1] < 0).sum(axis=-1) >= _MIN_REVERSALS) & (np.mean(slopes != 0, -1) > 0.5)
    return (noisy | (flats == [0, len(samples_uv) - 1])).all(axis=1)


def _garbage(samples_uv: Floats) -> Indices:
    size = _GARBAGE_WINDOW_SAMPLES
    steps_uv = np.diff(samples_uv.astype(np.float32))
    large = (steps_uv > _GARBAGE_STEP_UV) | (steps_uv < -_GARBAGE_STEP_UV)
    wild = large[: len(large) // size * size].reshape(-1, size).sum(axis=1, dtype=np.int16) > size // 2
    return (stretches(wild) + np.array([-2, 2])) * size
