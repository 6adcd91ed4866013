"""How alike two firings are, and how well a series of them passes for one unit's."""

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import HALF
from needlemg.sorting.pursuit.vectors import dot

_COMPARED_SAMPLES = 48  # either side of the centre
_FREEDOM = 4  # half the number of independent ways in which spikes differ
_EARLIER_FIRINGS = 12  # that a shape is compared with
_MOMENT_SAMPLES = 10 * SAMPLES_PER_MS  # keeps the weight of a very near firing finite
_LEAST_TRUST = 0.001


@compiled
def likeness(shape: Floats, other: Floats) -> float:
    """How much likelier `shape` is from a unit that looked like `other` than from another unit (Student's t)."""
    energy = distance = np.float32(0)
    for at in range(HALF - _COMPARED_SAMPLES, HALF + _COMPARED_SAMPLES):
        energy += shape[at] ** 2
        distance += (shape[at] - other[at]) ** 2
    floor = settings.NOISE_ENERGY + settings.JIGGLE_SHARE * energy
    return float((settings.STRANGER_SHARE * energy + floor) / (distance + floor)) ** _FREEDOM


@compiled
def shape_score(train: Floats, shapes: Floats) -> float:
    """How well the earlier firings predict each shape, as those of a steady unit or as those of a moving one."""
    steady_score = moving_score = 0.0
    trusts = np.zeros(len(train))
    trusts[0] = 1
    for firing in range(1, len(train)):
        steady = steady_weights = moving = moving_weights = 0.0
        for earlier in range(max(firing - _EARLIER_FIRINGS, 0), firing):
            alike, since = likeness(shapes[firing], shapes[earlier]), train[firing] - train[earlier] + _MOMENT_SAMPLES
            steady_weight = trusts[earlier] / (settings.SHAPE_MEMORY_SAMPLES + since)
            moving_weight = trusts[earlier] / since**3
            steady, steady_weights = steady + steady_weight * alike, steady_weights + steady_weight
            moving, moving_weights = moving + moving_weight * alike, moving_weights + moving_weight
        steady, moving = steady / steady_weights, moving / moving_weights
        best, usual = max(steady, moving), np.exp(max(steady_score, moving_score) / firing)
        trusts[firing] = _LEAST_TRUST + best / (best + settings.TRUSTED_SHARE * usual)
        steady_score += np.log(settings.NOVEL_SHARE + steady)
        moving_score += np.log(settings.NOVEL_SHARE + moving) - settings.MOVING_COST
    return settings.SHAPE_WEIGHT * max(steady_score, moving_score)


@compiled
def size_step_cost(train: Floats, shapes: Floats) -> float:
    """A size that changes at once, and stays so, is another unit's. A single odd firing is only an overlap."""
    sizes = np.empty(len(train))
    for firing in range(len(train)):
        spike = shapes[firing, HALF // 2 : HALF + HALF // 2]
        sizes[firing] = np.log(dot(spike, spike) + settings.NOISE_ENERGY) / 2
    excess = 0.0
    for firing in range(2, len(train) - 1):
        before, after = (sizes[firing - 2], sizes[firing - 1]), (sizes[firing], sizes[firing + 1])
        step = max(min(before) - max(after), min(after) - max(before))
        excess += max(0, step - settings.MAX_SIZE_STEP - (train[firing] - train[firing - 1]) / RATE_HZ)
    return settings.SIZE_STEP_COST * excess
