"""Chooses a faint unit's whole train at once, while the other tracks are held fixed.

A sweep decides one spike at a time, and only at the signal's peaks. So a sweep can keep two false firings that fit each
other's rhythm, and it misses a firing whose peak the background has lowered.
"""

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.conditioning.interpolation import subtract
from needlemg.conditioning.windows import with_zeros
from needlemg.recording import Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.matching.search import CELL_SAMPLES, residual_cost
from needlemg.sorting.pursuit.settings import HALF, LENGTH
from needlemg.sorting.pursuit.tracks.rhythm import Rhythm, density, local_interval
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track
from needlemg.sorting.pursuit.tracks.vectors import add, copy, correlate, dot

_MIN_GAIN = 0.35  # a place is scored only if it holds this share of the template
_NEAR_SAMPLES = 2 * settings.USUAL_INTERVALS[1]  # of the firings before a longer pause, only the likeliest is tried
_NONE = -1


def retrace(units: list[Track], tracks: list[Track], stretch: Stretch) -> list[Track]:
    """Return `units`, which are among `tracks`, with the faint ones retraced."""
    faint = [each for each in units if each.energy < settings.FAINT_ENERGY]
    if not faint:
        return units
    residual = Stretch(stretch.sharp.copy(), stretch.first)
    for track in tracks:
        subtract(residual.sharp, track.train - stretch.first, track.average.shape)
    retraced = {}
    for track in sorted(faint, key=lambda each: -each.energy):
        subtract(residual.sharp, track.train - stretch.first, -track.average.shape)
        retraced[track] = _retraced(track, residual)
        subtract(residual.sharp, retraced[track].train - stretch.first, track.average.shape)
    return [retraced.get(each, each) for each in units]


def _retraced(track: Track, alone: Stretch) -> Track:
    places, scores, misfits = _candidates(with_zeros(alone.sharp, HALF), track.average.shape, track.average.spike)
    open_to_change = places + alone.first > alone.decided_until
    times, scores, misfits = places[open_to_change] + alone.first, scores[open_to_change], misfits[open_to_change]
    chosen = _likeliest_train(times, scores, track.rhythm, track.train)
    found = Track(times[chosen], alone.shapes_at(times[chosen]), misfits[chosen])
    whole = track.only(track.train <= alone.decided_until).plus(found)
    return whole if len(whole.train) >= settings.MIN_UNIT_FIRINGS else track


@compiled
def _candidates(padded: Floats, template: Floats, spike: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the places where the template matches, the score of a firing at each against no firing, and
    each misfit.
    """
    products = np.empty(len(padded) - LENGTH, np.float32)
    correlate(padded, template, products)
    room, energy = len(products) // 2, dot(template, template)
    places, scores, misfits = np.empty(room), np.empty(room), np.empty(room, np.float32)
    left, cells, count = np.empty(LENGTH, np.float32), np.empty(LENGTH // CELL_SAMPLES, np.float32), 0
    for at in range(1, len(products) - 1):
        before, top, after = products[at - 1], products[at], products[at + 1]
        if top > 2 * _MIN_GAIN * energy and before < top >= after:
            copy(left, padded[at : at + LENGTH])
            without = residual_cost(left, cells)
            add(left, -min(max(top / 2 / energy, 1 - settings.GAIN_SPREAD), 1 + settings.GAIN_SPREAD), template)
            gain = without - residual_cost(left, cells)
            scores[count] = settings.RETRACING_WEIGHT * gain + settings.RETRACING_BONUS
            places[count] = at + 0.5 * (before - after) / (before - 2 * top + after)
            misfits[count] = 0
            for sample in range(LENGTH):
                misfits[count] += spike[sample] * left[sample] ** 2 / energy
            count += scores[count] > 0  # keeps a candidate only if its score is positive, without a branch
    return places[:count], scores[:count], misfits[:count]


@compiled
def _likeliest_train(times: Floats, scores: Floats, rhythm: Rhythm, former: Floats) -> Mask:
    """Return a mask of the candidates that make the likeliest train, by Viterbi's algorithm.

    The `former` train gives the unit's rate at each moment.
    """
    totals, earlier = np.empty(len(times)), np.full(len(times), _NONE)
    first_near, best_far, last = 0, _NONE, _NONE
    for firing in range(len(times)):
        while times[firing] - times[first_near] > _NEAR_SAMPLES:
            if best_far == _NONE or totals[first_near] > totals[best_far]:
                best_far = first_near
            first_near += 1
        place = np.searchsorted(former, times[firing])
        usual = local_interval(rhythm.interval, former, place, place, settings.NEAR_INTERVALS)
        best = np.log(density(rhythm, usual, _NEAR_SAMPLES))  # as the first of the train
        if best_far != _NONE and totals[best_far] > 0:
            best, earlier[firing] = best + totals[best_far], best_far
        for other in range(first_near, firing):
            total = totals[other] + np.log(density(rhythm, usual, times[firing] - times[other]))
            if total > best and times[firing] - times[other] > settings.SAME_FIRING:
                best, earlier[firing] = total, other
        totals[firing] = best + scores[firing]
        if last == _NONE or totals[firing] > totals[last]:
            last = firing
    chosen = np.zeros(len(times), np.bool_)
    while last != _NONE:
        chosen[last], last = True, earlier[last]
    return chosen
