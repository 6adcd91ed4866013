"""Goes through a stretch of signal spike by spike, and decides each doubtful firing again."""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.compiled import compiled_in_place
from needlemg.conditioning.windows import with_zeros
from needlemg.recording import Floats, Indices
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.matching.search import EXCLUDED, LAGS, NO_UNIT, WINDOW, Search, new_search, solve
from needlemg.sorting.pursuit.settings import HALF, LENGTH, REACH, SLOTS, Adaptation
from needlemg.sorting.pursuit.tracks.rhythm import Rhythm, firing_cost
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.template import Average, Firings, expect
from needlemg.sorting.pursuit.tracks.track import Track
from needlemg.sorting.pursuit.tracks.vectors import add, differentiate, dot

_MARGIN = WINDOW  # zeros added at each end of the signal, so that no window runs past an end
_BEYOND = -1  # the start of a firing that lies outside the signal
# The greatest ratio of a template's energy to the window's. Even potentials that cancel each other leave more energy.
_LARGEST_RATIO = 2.0


class _Units(NamedTuple):
    """A row for each unit: its train, with room for more firings, and the shape and rhythm that are expected of it."""

    counts: Indices
    times: Floats
    rows: Indices  # each firing's row in `_Potentials`
    averages: Floats  # the fields of an Average, of a Rhythm and of an Adaptation, in order
    rhythms: Floats
    adaptations: Floats


class _Potentials(NamedTuple):
    """A row for each firing that any unit has or had."""

    shapes: Floats
    misfits: Floats
    subtracted: Floats  # the waveform that was subtracted from the residual
    starts: Indices  # the sample at which that waveform begins


class _Spans(NamedTuple):
    """Each unit's firings in the window at hand, as positions in its train."""

    firsts: Indices
    counts: Indices


def sweep(tracks: list[Track], stretch: Stretch, spikes: Indices) -> tuple[dict[Track, Track], Stretch]:
    """Decide the firings at each of `spikes` in turn.

    Return a map from each old track to the new one, and the signal minus the firings that fit well. A track that has
    lost all its firings is left out. Firings beyond the stretch are kept, since they show a unit's shape and rhythm.
    """
    if not tracks:
        return {}, stretch
    units, potentials = _tables(tracks, stretch.first - _MARGIN, len(spikes))
    residual = with_zeros(stretch.sharp, _MARGIN)
    spans = _Spans(np.zeros(len(tracks), np.int64), np.zeros(len(tracks), np.int64))
    template, slope = np.zeros((2, LENGTH), np.float32)
    _subtract_known(units, potentials, residual, template, slope)
    _visit(units, potentials, residual, spikes + _MARGIN, new_search(len(tracks)), spans)
    _observe_all(units, potentials, residual, slope)
    _put_back_misfits(units, potentials, residual)
    swept = {}
    for track, times, rows, count in zip(tracks, units.times, units.rows, units.counts, strict=True):
        if count:
            train, own = times[:count] + stretch.first - _MARGIN, rows[:count]
            swept[track] = Track(train, potentials.shapes[own], potentials.misfits[own])
    return swept, Stretch(residual[_MARGIN:-_MARGIN], stretch.first)


def _tables(tracks: list[Track], origin: float, spikes: int) -> tuple[_Units, _Potentials]:
    """Return the tracks as tables, with room for every firing that the given number of spikes can add."""
    counts = np.array([len(each.train) for each in tracks])
    room, rows = (len(tracks), counts.max() + spikes), counts.sum() + SLOTS * spikes
    units = _Units(
        counts=counts,
        times=np.empty(room),
        rows=np.empty(room, np.int64),
        averages=np.array([each.average for each in tracks]),
        rhythms=np.array([each.rhythm for each in tracks]),
        adaptations=np.array([each.adaptation for each in tracks]),
    )
    potentials = _Potentials(
        shapes=np.empty((rows, LENGTH), np.float32),
        misfits=np.empty(rows, np.float32),
        subtracted=np.empty((rows, LENGTH), np.float32),
        starts=np.full(rows, _BEYOND),
    )
    for unit, (track, count, end) in enumerate(zip(tracks, counts, counts.cumsum(), strict=True)):
        units.times[unit, :count] = track.train - origin
        units.rows[unit, :count] = np.arange(end - count, end)
        potentials.shapes[end - count : end] = track.shapes
        potentials.misfits[end - count : end] = track.misfits
    return units, potentials


@compiled_in_place
def _cost(units: _Units, unit: int, time: float, before: int, after: int) -> float:
    rhythm = Rhythm(units.rhythms[unit, 0], units.rhythms[unit, 1], units.rhythms[unit, 2], units.rhythms[unit, 3])
    return firing_cost(rhythm, units.times[unit, : units.counts[unit]], time, before, after)


@compiled_in_place
def _expect(
    template: Floats, units: _Units, potentials: _Potentials, unit: int, time: float, before: int, after: int
) -> None:
    adaptation = Adaptation(units.adaptations[unit, 0], units.adaptations[unit, 1])
    firings = Firings(units.times[unit, : units.counts[unit]], units.rows[unit], potentials.shapes, potentials.misfits)
    usual = Average(units.averages[unit, 0], units.averages[unit, 1], units.averages[unit, 2])
    expect(template, usual, adaptation, firings, time, before, after)


@compiled_in_place
def _subtract_known(units: _Units, potentials: _Potentials, residual: Floats, template: Floats, slope: Floats) -> None:
    for unit in range(len(units.counts)):
        for firing in range(units.counts[unit]):
            row, time = units.rows[unit, firing], units.times[unit, firing]
            nearest = int(time + 0.5)
            if _MARGIN <= nearest < len(residual) - _MARGIN:
                _expect(template, units, potentials, unit, time, firing, firing + 1)
                differentiate(template, slope)
                gain = dot(template, potentials.shapes[row]) / (dot(template, template) + 1e-6)
                gain = min(max(gain, 1 - settings.MAX_GAIN_CHANGE), 1 + settings.MAX_GAIN_CHANGE)
                potentials.starts[row] = nearest - HALF
                _subtract(potentials, row, residual, template, slope, gain, gain * (time - nearest))


@compiled_in_place
def _visit(
    units: _Units, potentials: _Potentials, residual: Floats, spikes: Indices, search: Search, spans: _Spans
) -> None:
    free_row = 0
    for count in units.counts:
        free_row += count
    for spike in spikes:
        start = spike - REACH - HALF
        _find_spans(units, potentials, start, spans)
        if _settled(units, potentials, spans, residual[spike - REACH : spike + REACH]):
            continue
        window = residual[start : start + WINDOW]
        _take_out(units, potentials, spans, residual, start, search)
        _offer_candidates(units, potentials, spans, float(spike), _LARGEST_RATIO * dot(window, window), search)
        solve(search, window)
        free_row = _put_in(units, potentials, spans, residual, start, search, free_row)


@compiled_in_place
def _find_spans(units: _Units, potentials: _Potentials, start: int, spans: _Spans) -> None:
    for unit in range(len(units.counts)):
        count, rows = units.counts[unit], units.rows[unit]
        first = np.searchsorted(units.times[unit, : units.counts[unit]], start + HALF - 1.0)
        while first < count and 0 <= potentials.starts[rows[first]] < start:
            first += 1
        end = first
        while end < count and start <= potentials.starts[rows[end]] < start + LAGS:
            end += 1
        spans.firsts[unit], spans.counts[unit] = first, end - first


@compiled_in_place
def _settled(units: _Units, potentials: _Potentials, spans: _Spans, left: Floats) -> bool:
    """Say whether the firings in this window are on time and leave little residual, so that no search is needed."""
    explained = 0.0
    for unit in range(len(units.counts)):
        for firing in range(spans.firsts[unit], spans.firsts[unit] + spans.counts[unit]):
            if _cost(units, unit, units.times[unit, firing], firing, firing + 1) > settings.ON_TIME_COST:
                return False
            subtracted = potentials.subtracted[units.rows[unit, firing]]
            explained += dot(subtracted, subtracted)
    return dot(left, left) < settings.SETTLED_ENERGY + settings.SETTLED_SHARE * explained


@compiled_in_place
def _take_out(
    units: _Units, potentials: _Potentials, spans: _Spans, residual: Floats, start: int, search: Search
) -> None:
    """Remove this window's firings from their trains, add them back to the residual, and make them the
    choice to beat.
    """
    search.best.units.fill(NO_UNIT)
    slot = 0
    for unit in range(len(units.counts)):
        first, count = spans.firsts[unit], spans.counts[unit]
        if not count:
            continue
        times, rows = units.times[unit], units.rows[unit]
        if slot < SLOTS:
            search.best.units[slot], search.best.lags[slot] = unit, potentials.starts[rows[first]] - start
            slot += 1
        for row in rows[first : first + count]:
            add(residual[potentials.starts[row] :], 1.0, potentials.subtracted[row])
        units.counts[unit] -= count
        for later in range(first, units.counts[unit]):
            times[later], rows[later] = times[later + count], rows[later + count]


@compiled_in_place
def _offer_candidates(
    units: _Units, potentials: _Potentials, spans: _Spans, time: float, largest: float, search: Search
) -> None:
    """Give the search each unit's template at this moment, and the cost of a firing according to its rhythm."""
    candidates = search.candidates
    for unit in range(len(units.counts)):
        template, place = candidates.templates[unit], spans.firsts[unit]
        _expect(template, units, potentials, unit, time, place, place)
        if dot(template, template) < largest or spans.counts[unit]:
            differentiate(template, candidates.slopes[unit])
            candidates.costs[unit] = max(settings.LEAST_FIRING_COST, _cost(units, unit, time, place, place))
        else:
            candidates.costs[unit] = EXCLUDED


@compiled_in_place
def _put_in(
    units: _Units, potentials: _Potentials, spans: _Spans, residual: Floats, start: int, search: Search, free_row: int
) -> int:
    """Insert the best choice's firings in their trains and subtract them from the residual.

    Return the next free row.
    """
    candidates, chosen = search.candidates, search.best
    for slot in range(SLOTS):
        unit = chosen.units[slot]
        if unit == NO_UNIT:
            continue
        times, rows, place = units.times[unit], units.rows[unit], spans.firsts[unit]
        gain, delay = float(search.fit.gains[slot]), float(search.fit.delays[slot])
        for later in range(units.counts[unit], place, -1):
            times[later], rows[later] = times[later - 1], rows[later - 1]
        units.counts[unit] += 1
        potentials.starts[free_row] = start + chosen.lags[slot]
        times[place], rows[place] = potentials.starts[free_row] + HALF + delay / gain, free_row
        _subtract(potentials, free_row, residual, candidates.templates[unit], candidates.slopes[unit], gain, delay)
        free_row += 1
    for unit in chosen.units:
        if unit != NO_UNIT:
            _observe(units, potentials, unit, spans.firsts[unit], residual, candidates.slopes[unit])
    return free_row


@compiled_in_place
def _subtract(
    potentials: _Potentials, row: int, residual: Floats, template: Floats, slope: Floats, gain: float, delay: float
) -> None:
    """Subtract a scaled template from the residual. The delay is under a sample, and is applied by way of the slope."""
    subtracted, here = potentials.subtracted[row], residual[potentials.starts[row] :]
    for at in range(LENGTH):
        subtracted[at] = np.float32(gain) * template[at] - np.float32(delay) * slope[at]
        here[at] -= subtracted[at]


@compiled_in_place
def _observe(units: _Units, potentials: _Potentials, unit: int, firing: int, residual: Floats, slope: Floats) -> None:
    """Work out a firing's shape and misfit from the residual at its place. `slope` is overwritten."""
    row, spike = units.rows[unit, firing], units.averages[unit, 2]
    here, subtracted, shape = residual[potentials.starts[row] :], potentials.subtracted[row], potentials.shapes[row]
    left = np.float32(0)
    for at in range(LENGTH):
        left += spike[at] * here[at] ** 2
        shape[at] = subtracted[at] + here[at]
    differentiate(shape, slope)
    add(shape, units.times[unit, firing] - HALF - potentials.starts[row], slope)
    potentials.misfits[row] = left / (dot(subtracted, subtracted) + 1e-6)


@compiled_in_place
def _observe_all(units: _Units, potentials: _Potentials, residual: Floats, slope: Floats) -> None:
    """Work out every firing's shape and misfit again, once its neighbours are settled."""
    for unit in range(len(units.counts)):
        for firing in range(units.counts[unit]):
            if potentials.starts[units.rows[unit, firing]] >= _MARGIN:
                _observe(units, potentials, unit, firing, residual, slope)


@compiled_in_place
def _put_back_misfits(units: _Units, potentials: _Potentials, residual: Floats) -> None:
    """Add badly fitting firings back to the residual.

    They may belong to an unknown unit, which seeding must be able to find.
    """
    for unit in range(len(units.counts)):
        for row in units.rows[unit, : units.counts[unit]]:
            if potentials.starts[row] != _BEYOND and potentials.misfits[row] > settings.BAD_MISFIT:
                add(residual[potentials.starts[row] :], 1.0, potentials.subtracted[row])
