"""Scores how alike two firings are, and how well a series of firings passes for one unit's."""

import numpy as np

from needlemg.conditioning.compiled import compiled_in_place
from needlemg.recording import SAMPLES_PER_MS, Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import HALF

_COMPARED_SAMPLES = 48  # either side of the centre
_FREEDOM = 4  # half the number of independent ways in which spikes differ
_EARLIER_FIRINGS = 12  # how many earlier firings each shape is compared with
_MOMENT_SAMPLES = 10 * SAMPLES_PER_MS  # keeps the weight of a very near firing finite


@compiled_in_place
def likeness(shape: Floats, other: Floats) -> float:
    """Return how much likelier `shape` is from a unit that looked like `other` than from another (Student's t)."""
    energy = distance = np.float32(0)
    for at in range(HALF - _COMPARED_SAMPLES, HALF + _COMPARED_SAMPLES):
        energy += shape[at] ** 2
        distance += (shape[at] - other[at]) ** 2
    floor = settings.NOISE_ENERGY + settings.JIGGLE_SHARE * energy
    return float((settings.STRANGER_SHARE * energy + floor) / (distance + floor)) ** _FREEDOM


@compiled_in_place
def shape_score(train: Floats, shapes: Floats) -> float:
    """Return how well earlier firings predict each shape, under the better of two models: steady or changing."""
    steady_score = moving_score = 0.0
    for firing in range(1, len(train)):
        steady = steady_weights = moving = moving_weights = 0.0
        for earlier in range(max(firing - _EARLIER_FIRINGS, 0), firing):
            alike, since = likeness(shapes[firing], shapes[earlier]), train[firing] - train[earlier] + _MOMENT_SAMPLES
            steady_weight, moving_weight = 1 / (settings.SHAPE_MEMORY_SAMPLES + since), 1 / since**3
            steady, steady_weights = steady + steady_weight * alike, steady_weights + steady_weight
            moving, moving_weights = moving + moving_weight * alike, moving_weights + moving_weight
        steady_score += np.log(settings.NOVEL_SHARE + steady / steady_weights)
        moving_score += np.log(settings.NOVEL_SHARE + moving / moving_weights)
    return max(steady_score, moving_score)


@compiled_in_place
def greatest_change(shapes: Floats) -> int:
    """Return the position of the first firing after the greatest sudden change of shape."""
    run = settings.MIN_TRACK_FIRINGS
    greatest, place = -1.0, 0
    for firing in range(run, len(shapes) - run + 1):
        change = energy = np.float32(1e-6)
        for at in range(HALF // 2, HALF + HALF // 2):
            before = after = np.float32(0)
            for step in range(run):
                before += shapes[firing - 1 - step, at]
                after += shapes[firing + step, at]
            change += (after - before) ** 2
            energy += after**2 + before**2
        if change / energy > greatest:
            greatest, place = float(change / energy), firing
    return place
