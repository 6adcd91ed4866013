"""Works out a unit's template, or expected shape, at any moment: a weighted mean of its average and nearest firings."""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.compiled import compiled, compiled_in_place
from needlemg.recording import Floats, Indices
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import LENGTH, Adaptation
from needlemg.sorting.pursuit.tracks.vectors import add, dot

_PHASE_SAMPLES = 10  # a template's power is summed over this many samples on each side
_EDGE_SAMPLES = 10  # a template fades out over this many samples, so that subtracting it leaves no step
_SPIKE_POWER_SHARE = 0.2  # a sample with this share of the template's highest power belongs wholly to the spike
_DEVIATIONS_A_MEAN_ERROR = 1.25  # in a normal distribution
_TRIED_FIRINGS = 40  # about how many firings each adaptation is judged on


class Average(NamedTuple):
    """A unit's average shape, with two weights for each of its samples."""

    shape: Floats
    adapting: Floats  # how far each sample follows the nearest firings, from 0 to 1
    spike: Floats  # how far each belongs to the spike, where a fit is judged


class Firings(NamedTuple):
    """The firings of one unit. A sweep keeps all units' shapes in one table, and `rows` gives each firing's row."""

    times: Floats
    rows: Indices
    shapes: Floats
    misfits: Floats


@compiled
def _mean_deviation(shapes: Floats, centre: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """Return the shapes' mean signed and mean absolute deviations from `centre`.

    Signed deviations are clipped at `limits`, and absolute deviations at twice `limits`.
    """
    signed, absolute = np.zeros(LENGTH, np.float32), np.zeros(LENGTH, np.float32)
    weight = np.float32(1 / max(len(shapes), 1))
    for firing in range(len(shapes)):
        shape = shapes[firing]
        for at in range(LENGTH):
            deviation = shape[at] - centre[at]
            signed[at] += weight * min(max(deviation, -limits[at]), limits[at])
            absolute[at] += weight * min(abs(deviation), limits[at] + limits[at])
    return signed, absolute


@compiled
def average(shapes: Floats) -> Average:
    """Return a robust mean of aligned shapes, in which overlaps count little, faded out where it is only noise."""
    limits = np.full(LENGTH, 1e9, np.float32)
    mean, _ = _mean_deviation(shapes, np.zeros(LENGTH, np.float32), limits)
    _, spread = _mean_deviation(shapes, mean, limits)
    limits.fill(0)
    add(limits, settings.CLIPPED_SPREADS, spread)
    correction, spread = _mean_deviation(shapes, mean, limits)
    add(mean, 1.5, correction)  # clipping shortens the step

    found = Average(np.empty(LENGTH, np.float32), np.empty(LENGTH, np.float32), np.empty(LENGTH, np.float32))
    highest = 1e-9
    for at in range(LENGTH):
        power, scatter = 1e-9, 0.0
        for near in range(max(at - _PHASE_SAMPLES, 0), min(at + _PHASE_SAMPLES + 1, LENGTH)):
            power += mean[near] ** 2
            scatter += (_DEVIATIONS_A_MEAN_ERROR * spread[near]) ** 2
        edge = min(1, min(at + 1, LENGTH - at) / _EDGE_SAMPLES)
        found.shape[at] = edge * max(0, 1 - settings.FADING_ERRORS * scatter / len(shapes) / power) * mean[at]
        found.adapting[at] = edge * power / (power + settings.ADAPTING_SHARE * scatter)
        found.spike[at] = power
        highest = max(highest, power)
    for at in range(LENGTH):
        found.spike[at] = min(1, found.spike[at] / (_SPIKE_POWER_SHARE * highest))
    return found


@compiled_in_place
def expect(
    template: Floats, usual: Average, adaptation: Adaptation, firings: Firings, time: float, before: int, after: int
) -> None:
    """Fill `template` for `time`, from the firings before position `before` and those from `after` on."""
    total = adaptation.stiffness
    for at in range(LENGTH):
        template[at] = np.float32(total) * usual.shape[at]
    first, last = max(before - settings.NEAREST_FIRINGS, 0), min(after + settings.NEAREST_FIRINGS, len(firings.times))
    for firing in range(first, last):
        if not before <= firing < after:
            row, memories = firings.rows[firing], (firings.times[firing] - time) / adaptation.memory
            weight = 1 / np.sqrt(1 + memories**2) ** 3 / (1 + (firings.misfits[row] / settings.DOUBTFUL_MISFIT) ** 2)
            add(template, weight, firings.shapes[row])
            total += weight
    for at in range(LENGTH):
        template[at] = usual.shape[at] + usual.adapting[at] * (template[at] / np.float32(total) - usual.shape[at])


@compiled
def best_adaptation(usual: Average, times: Floats, shapes: Floats, misfits: Floats) -> Adaptation:
    """Return the adaptation under which each firing is best predicted by the others. A tie goes to the stiffest."""
    template, firings = np.empty(LENGTH, np.float32), Firings(times, np.arange(len(times)), shapes, misfits)
    floor = 0.01 * dot(usual.shape, usual.shape) + 1
    best, least = settings.ADAPTATIONS[0], 1e18
    for adaptation in settings.ADAPTATIONS:
        loss = 0.0
        for firing in range(0, len(times), len(times) // _TRIED_FIRINGS + 1):
            expect(template, usual, adaptation, firings, times[firing], firing, firing + 1)
            left = np.float32(0)
            for at in range(LENGTH):
                left += usual.spike[at] * (shapes[firing, at] - template[at]) ** 2
            loss += np.log(floor + left)
        if loss <= least:
            best, least = adaptation, loss
    return best
