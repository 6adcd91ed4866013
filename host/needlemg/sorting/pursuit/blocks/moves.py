"""Finds the moments at which the needle moved suddenly, before any unit is known.

Each spike is linked to the nearby spikes that look like it. About half of the links around any moment cross it, unless
the spikes change there.
"""

import numpy as np

from needlemg.conditioning.interpolation import cut_between
from needlemg.recording import SAMPLES_PER_MS, Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.stretch import peak_centres

_CELL_SAMPLES = 20 * SAMPLES_PER_MS  # only the steepest spike of each cell is compared
_SLOPE_SAMPLES = 4  # over which the slope is taken
_CORE = 24  # how many samples on each side of a spike are compared; only every other sample is used
_PRIOR_LINKS = 3  # links that are assumed to cross every moment, so that a few spikes prove nothing


def sudden_moves(samples_uv: Floats, usable: Mask, *, margin: int, crossing_share: float) -> list[int]:
    """Return the moments at which the needle moved, in samples and in order.

    A move is a moment that is crossed by less than `crossing_share` of the expected links. No move is within `margin`
    of another, or of an end of the signal.
    """
    side = settings.MOVE_SIDE_SAMPLES
    candidates: list[tuple[float, int]] = []
    for start in range(margin, len(usable) - margin, side):
        first, last = max(start - side, 0), start + 2 * side
        times, cores = _steepest_spikes(samples_uv[first:last], usable[first:last])
        moments, shares = first + (times[1:] + times[:-1]) / 2, _crossing_shares(cores)
        gaps = np.flatnonzero((shares < crossing_share) & (moments >= start) & (moments < start + side))
        if len(gaps) and _share_nearby(times, cores, gap := gaps[shares[gaps].argmin()]) < crossing_share:
            candidates.append((shares[gap], int(moments[gap])))
    moves: list[int] = []
    for _, moment in sorted(candidates):
        if all(abs(moment - other) >= margin for other in (*moves, len(usable))):
            moves.append(moment)
    return sorted(moves)


def _share_nearby(times: Floats, cores: Floats, gap: int) -> float:
    """Return the crossing share of one gap, from only the spikes that are near it."""
    first, end = times.searchsorted(
        [times[gap] - settings.SUDDEN_SIDE_SAMPLES, times[gap + 1] + settings.SUDDEN_SIDE_SAMPLES]
    )
    return float(_crossing_shares(cores[first:end])[gap - first])


def _steepest_spikes(samples_uv: Floats, usable: Mask) -> tuple[Floats, Floats]:
    """Return the time of the steepest spike in each cell, in order, and the slope of the signal around each spike."""
    slopes = (samples_uv[_SLOPE_SAMPLES:] - samples_uv[:-_SLOPE_SAMPLES]).astype(np.float32)
    slopes[~(usable[_SLOPE_SAMPLES:] & usable[:-_SLOPE_SAMPLES])] = 0
    cells = np.abs(slopes[: len(slopes) // _CELL_SAMPLES * _CELL_SAMPLES]).reshape(-1, _CELL_SAMPLES)
    peaks = cells.argmax(axis=1) + _CELL_SAMPLES * np.arange(len(cells))
    peaks = peaks[(np.diff(peaks, prepend=-np.inf) > settings.HALF) & (slopes[peaks] != 0)]
    times = peak_centres(slopes, peaks)
    cores = cut_between(slopes, times - _CORE, 2 * _CORE)[:, ::2]
    return times, cores * (np.linalg.norm(cores, axis=1, keepdims=True) + 1e-9) ** (settings.SIZE_POWER - 1)


def _crossing_shares(cores: Floats) -> Floats:
    """Return the links that cross each gap between spikes, as a share of those that would if nothing changed there."""
    if len(cores) < 2:
        return np.zeros(0)
    energies = np.einsum("nl,nl->n", cores, cores)
    distances = 1 + (energies - 2 * cores @ cores.T) / energies[:, None]  # as shares of the energy of each row's spike
    np.fill_diagonal(distances, np.inf)
    recurring = distances.min(axis=1) < settings.RECURRING_DISTANCE

    # A spike that recurs has one link, which it shares out among the others by how like it they are.
    links = np.square(np.square(1 / (distances + settings.SLIGHT_DISTANCE)))
    links /= links.sum(axis=1, keepdims=True) + 1e-30
    links[~recurring] = 0

    # The links that cross a gap are those that have begun before it, less those that have ended before it.
    forwards = np.triu(links + links.T)
    begin, end = forwards.sum(axis=1), forwards.sum(axis=0)
    crossing = np.cumsum(begin - end)

    # If nothing changed, a link would go to either side in proportion to the recurring spikes there.
    before, total = np.cumsum(recurring), max(np.count_nonzero(recurring), 1)
    expected = 2 * before * (total - before) / total
    return ((crossing + _PRIOR_LINKS) / (expected + _PRIOR_LINKS))[:-1]
