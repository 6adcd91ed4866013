"""Which tracks are motor units."""

import numpy as np

from needlemg.conditioning import windows
from needlemg.conditioning.mains import locked_to_mains
from needlemg.measurement.firing import usual_interval
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import HALF, LENGTH
from needlemg.sorting.pursuit.track import Track

_SLOPE_TAPS = np.array([2, 1, 0, -1, -2]) / 10 * SAMPLES_PER_MS  # a line through five samples
_AVERAGED_FIRINGS = 200


def select(tracks: list[Track], samples_uv: Floats, first: float) -> list[Track]:
    """Of those that fire in `samples_uv`, which begin at sample `first`."""
    tracks = [each for each in tracks if len(each.train) >= settings.MIN_UNIT_FIRINGS and each.train[-1] > first]
    if not tracks:
        return []
    largest, longest = max(each.energy for each in tracks), max(len(each.train) for each in tracks)
    tracks = [each for each in tracks if _passes_for_a_unit(each, largest, longest)]
    averages_uv = {each: mean_sweep_uv(samples_uv, each.train[each.train > first] - first) for each in tracks}
    tracks = _without_satellites(sorted(tracks, key=lambda each: -np.ptp(averages_uv[each])))
    slopes = {each: np.abs(np.convolve(averages_uv[each], _SLOPE_TAPS, "valid")).max() for each in tracks}
    least = min(settings.NEAR_SLOPE_UV_MS, settings.NEAR_SLOPE_SHARE * max(slopes.values(), default=0))
    return [each for each in tracks if slopes[each] >= least]


def _passes_for_a_unit(track: Track, largest_energy: float, most_firings: int) -> bool:
    if locked_to_mains(track.train / RATE_HZ):
        return False
    if len(track.train) < settings.MIN_TRAIN_SHARE * most_firings and track.energy < largest_energy:
        return False
    clear_energy = max(settings.CLEAR_ENERGY, settings.CLEAR_SHARE * largest_energy)
    if track.energy >= clear_energy and track.misfit <= settings.CLEAR_MISFIT:
        return True
    _, regular_share = usual_interval(track.train)
    needed_share = np.interp(track.energy, settings.REGULAR_SHARE_ENERGIES, settings.REGULAR_SHARES)
    return regular_share >= needed_share and track.misfit <= settings.MAX_UNIT_MISFIT


def mean_sweep_uv(samples_uv: Floats, train: Floats) -> Floats:
    """The mean of the middle half of the values at each sample."""
    starts = np.rint(train[:: len(train) // _AVERAGED_FIRINGS + 1]).astype(np.int64) - HALF
    sweeps_uv = windows.cut(samples_uv, starts, LENGTH)
    ordered_uv = np.sort((sweeps_uv - sweeps_uv.mean(axis=1, keepdims=True)).T.copy())
    return ordered_uv[:, len(starts) // 4 : len(starts) - len(starts) // 4].mean(axis=1)


def _without_satellites(largest_first: list[Track]) -> list[Track]:
    """Of trains that keep time with each other, the largest part stands for the potential, if it is complete."""
    kept: list[Track] = []
    for track in largest_first:
        if not any(track.locked_to(other, settings.SATELLITE_SAMPLES) for other in kept):
            kept = [other for other in kept if not other.locked_to(track, settings.SATELLITE_SAMPLES)]
            kept.append(track)
    return kept
