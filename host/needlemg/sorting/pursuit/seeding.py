"""Stage 2 starts new tracks, called seeds, from shapes that recur among the spikes that no track explains."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from needlemg.conditioning import windows
from needlemg.conditioning.compiled import compiled
from needlemg.conditioning.interpolation import cut_between
from needlemg.conditioning.peaks import spaced
from needlemg.recording import RATE_HZ, Floats, Indices, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import HALF
from needlemg.sorting.pursuit.tracks.stretch import Stretch, peak_centres
from needlemg.sorting.pursuit.tracks.track import Track

_PEAK_SPACING_SAMPLES = 30  # peaks that are closer than this are phases of one spike
# How many samples on each side of the peak are compared. Only every other one is used. Overlaps lie further out.
_CORE = 24
_SLIDE = 16  # how many samples a spike may slide to match, since another of its phases may be the tallest
_NEIGHBOURS = 4  # a shape recurs if this many other spikes look like it
_NEARBY_SPIKES = 300  # neighbours are sought among this many spikes on each side, which is some seconds
_MAX_SPREAD_SHARE, _MIN_RADIUS_SHARE, _MAX_RADIUS_SHARE = 0.5, 0.03, 0.3  # shares of a spike's energy
_UNKNOWN_MISFIT = 0.1
_FAR = 1e30


@dataclass(frozen=True, eq=False)
class _Spikes:
    centres: Floats  # the times of the spikes' peaks, between samples
    wide: Floats  # the signal around each, with room to slide
    cores: Floats
    energies: Floats  # of the cores
    neighbours: Indices  # each spike itself, and those most like it
    spreads: Floats  # the squared distance from each spike to its furthest neighbour


def new_tracks(known: list[Track], unexplained: Stretch, spread: float, max_tracks: int) -> list[Track]:
    """Return new tracks, those with the most alike spikes first.

    `spread` is how far the copies of a shape may differ, as a share of its energy.
    """
    active = [each for each in known if each.train[-1] > unexplained.first]
    if len(active) >= max_tracks:
        return []
    largest = max((each.energy for each in active), default=0)
    min_energy = min(max(settings.MIN_SEED_SHARE * largest, settings.MIN_SEED_ENERGY), settings.AMPLE_SEED_ENERGY)
    min_firings = settings.MIN_LATE_SEED_HZ * len(unexplained.sharp) / RATE_HZ if active else 0
    found: list[Track] = []
    for seed in _recurring_shapes(unexplained, spread, min_energy, min_firings):
        if len(active) + len(found) >= max_tracks:
            break
        # The other spikes of a long potential are inside its template, and seed none of their own.
        locked = any(seed.locked_to(each, HALF) or each.locked_to(seed, HALF) for each in found)
        if not locked and seed.energy >= min_energy:
            found.append(seed)
    if not active or not found:
        return found
    # What a large potential's own variability leaves behind recurs too, at that potential's firings.
    well_fitted = [each.only(each.misfits < settings.BAD_MISFIT) for each in active]
    return [seed for seed in found if not any(seed.locked_to(each, HALF) for each in well_fitted)]


def _recurring_shapes(stretch: Stretch, max_spread: float, min_energy: float, min_firings: float) -> Iterator[Track]:
    spikes = _spikes(stretch.sharp, min_energy)
    if spikes is None:
        return
    allowed = np.minimum(max_spread * spikes.energies + settings.SEED_NOISE_ENERGY, _MAX_SPREAD_SHARE * spikes.energies)
    tight = np.flatnonzero(spikes.spreads <= allowed)
    free, claimed = np.ones(len(spikes.centres), bool), np.zeros(len(spikes.centres), bool)
    for spike in tight[np.argsort(spikes.spreads[tight] / spikes.energies[tight])].tolist():
        if not free[spike] or claimed[spike]:
            continue
        near, energy = spikes.neighbours[spike], spikes.energies[spike]
        if np.count_nonzero(free[near]) < _NEIGHBOURS or np.count_nonzero(claimed[near]) > 1:
            continue
        distances, slides = _match(spikes.wide, free, spikes.cores[near].mean(axis=0))
        radius = settings.SEED_RADIUS_SPREADS * spikes.spreads[spike] + _MIN_RADIUS_SHARE * energy
        members = distances <= min(radius, _MAX_RADIUS_SHARE * energy)
        free[near] = free[members] = False
        count = np.count_nonzero(members)
        if count > _NEIGHBOURS:
            claimed |= distances <= settings.SEED_CLAIM_SHARE * energy
        if count > _NEIGHBOURS and count >= min_firings:
            train = np.sort((spikes.centres + slides)[members]) + stretch.first
            yield Track(train, stretch.shapes_at(train), np.full(len(train), _UNKNOWN_MISFIT, np.float32))


def _spikes(sharp: Floats, min_energy: float) -> _Spikes | None:
    """Return the signal's spikes with their nearest neighbours, or None if they are too few for a shape to recur."""
    places = np.flatnonzero(np.abs(sharp[1:-1]) > settings.SEED_PEAK_DEVIATIONS) + 1
    peaks = spaced(places, np.abs(sharp[places]), _PEAK_SPACING_SAMPLES)
    peaks = peaks[(windows.cut(sharp, peaks - HALF // 2, HALF) ** 2).sum(axis=1) > min_energy]
    if len(peaks) <= _NEIGHBOURS:
        return None
    centres = peak_centres(sharp, peaks)
    wide = cut_between(sharp, centres - _CORE - _SLIDE, 2 * (_CORE + _SLIDE))
    cores = np.ascontiguousarray(wide[:, _SLIDE:-_SLIDE:2])
    neighbours, distances = _nearest_neighbours(cores.T.copy())
    return _Spikes(centres, wide, cores, np.einsum("nl,nl->n", cores, cores), neighbours, distances[:, -1])


@compiled
def _nearest_neighbours(columns: Floats) -> tuple[Indices, Floats]:
    """Return, for each column, its own index and its nearest neighbours', and their squared distances,
    nearest first.
    """
    spikes = columns.shape[1]
    nearest, least = np.zeros((spikes, _NEIGHBOURS + 1), np.int64), np.full((spikes, _NEIGHBOURS + 1), _FAR)
    distances = np.zeros(2 * _NEARBY_SPIKES, np.float32)
    for spike in range(spikes):
        start = max(spike - _NEARBY_SPIKES, 0)
        count = min(spike + _NEARBY_SPIKES, spikes) - start
        distances.fill(0)
        for sample in range(len(columns)):
            own, others = columns[sample, spike], columns[sample, start:]
            for other in range(count):
                distances[other] += (others[other] - own) ** 2
        for other in range(count):
            rank = _NEIGHBOURS
            if distances[other] < least[spike, rank]:
                while rank and distances[other] < least[spike, rank - 1]:
                    least[spike, rank], nearest[spike, rank] = least[spike, rank - 1], nearest[spike, rank - 1]
                    rank -= 1
                least[spike, rank], nearest[spike, rank] = distances[other], start + other
    return nearest, least


@compiled
def _match(wide: Floats, free: Mask, core: Floats) -> tuple[Floats, Floats]:
    """Return each free row's least squared distance from `core`, and the slide in samples that gives that distance."""
    least, slides = np.full(len(wide), _FAR), np.zeros(len(wide))
    distances = np.zeros(2 * _SLIDE, np.float32)
    for spike in range(len(wide)):
        if not free[spike]:
            continue
        distances.fill(0)
        for sample in range(_CORE):
            for slide in range(len(distances)):
                distances[slide] += (wide[spike, np.uint64(2 * sample + slide)] - core[sample]) ** 2
        for slide in range(2 * _SLIDE):
            if distances[slide] < least[spike]:
                least[spike], slides[spike] = distances[slide], slide - _SLIDE
    return least, slides
