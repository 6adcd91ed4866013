"""Chooses the combination of a few potentials that best explains one window of the signal."""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.compiled import compiled_in_place
from needlemg.recording import Floats, Indices, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import LENGTH, REACH, SLOTS
from needlemg.sorting.pursuit.tracks.vectors import add, copy, correlate

LAGS = 2 * REACH  # the places in a window at which a template can begin
WINDOW = LENGTH + LAGS
NO_UNIT = -1
EXCLUDED = 1000  # the cost of a unit that cannot fire here

CELL_SAMPLES = 8  # the residual is judged over every run of three cells of this length
_MAX_DELAY_SAMPLES = 0.9  # beyond a sample the slope no longer stands for a delay
_STALE_SHARE = 0.02  # of a template's energy; after a greater change its overlaps are worked out again
_NEVER = -(2.0**100)


class Choice(NamedTuple):
    """A combination of up to SLOTS potentials, each given by its unit and its lag in the window."""

    units: Indices  # NO_UNIT in an empty slot
    lags: Indices


class Candidates(NamedTuple):
    """Every unit, as it is expected in this window."""

    templates: Floats  # (units, LENGTH)
    slopes: Floats
    costs: Floats  # the cost of a firing here, from the unit's rhythm
    worths: Floats  # (units, LAGS): the energy that the unit would remove alone, less its cost
    peak_worths: Floats  # (units, 2): the worths at the unit's two best lags
    peak_lags: Indices


class Overlaps(NamedTuple):
    """The products of each template with each other. Templates change slowly, so the products serve many windows."""

    products: Floats  # (units, units, 2 × LAGS): twice the product at each lag
    known: Mask  # (units, units): which of them are up to date
    templates: Floats  # the templates that the products were made from, with LAGS zeros on each side


class Fit(NamedTuple):
    """The gains, delays and residual of the choice that was fitted last."""

    gains: Floats  # for each slot
    delays: Floats  # in fractions of a sample, times the gain
    left: Floats  # the residual of the window
    cells: Floats  # the residual's energy in each cell


class Search(NamedTuple):
    """All the arrays that a search works in, so that the search allocates nothing."""

    candidates: Candidates
    overlaps: Overlaps
    fit: Fit
    best: Choice
    trial: Choice
    former: Choice


def new_search(units: int) -> Search:
    def zeros(*shape: int) -> Floats:
        return np.zeros(shape, np.float32)

    def choice() -> Choice:
        return Choice(np.zeros(SLOTS, np.int64), np.zeros(SLOTS, np.int64))

    candidates = Candidates(
        templates=zeros(units, LENGTH),
        slopes=zeros(units, LENGTH),
        costs=zeros(units),
        worths=zeros(units, LAGS),
        peak_worths=zeros(units, 2),
        peak_lags=np.zeros((units, 2), np.int64),
    )
    overlaps = Overlaps(zeros(units, units, 2 * LAGS), np.zeros((units, units), bool), zeros(units, LENGTH + 2 * LAGS))
    fit = Fit(zeros(SLOTS), zeros(SLOTS), zeros(WINDOW), zeros(WINDOW // CELL_SAMPLES))
    return Search(candidates, overlaps, fit, choice(), choice(), choice())


@compiled_in_place
def solve(search: Search, window: Floats) -> None:
    """Improve on `search.best`, and leave the result fitted in `search.fit`.

    The search builds on the given choice, and then on each of the likeliest single potentials, until the score is good.
    """
    _weigh(search.candidates, search.overlaps, window)
    _take(search.former, search.best)
    best_score = _score(search.candidates, search.best, window, search.fit)
    search.trial.units.fill(NO_UNIT)
    best_score = max(best_score, _consider_trial(search, window, best_score))
    _take(search.trial, search.former)
    best_score = _build_on_trial(search, window, best_score, second_was_given=True)
    for start in range(settings.SEARCH_STARTS):
        if start and best_score > settings.GOOD_SCORE:
            break
        least_worth = _NEVER if start else 0.0
        if not _start_from_best_peak(search.candidates, search.trial, least_worth):
            break
        best_score = max(best_score, _consider_trial(search, window, best_score))
        best_score = _build_on_trial(search, window, best_score, second_was_given=False)
    _score(search.candidates, search.best, window, search.fit)


@compiled_in_place
def _take(target: Choice, source: Choice) -> None:
    for slot in range(SLOTS):
        target.units[slot], target.lags[slot] = source.units[slot], source.lags[slot]


@compiled_in_place
def _consider_trial(search: Search, window: Floats, best_score: float) -> float:
    """Return the trial's score. The trial becomes the best choice if it beats `best_score`."""
    score = _score(search.candidates, search.trial, window, search.fit)
    if score > best_score:
        _take(search.best, search.trial)
    return score


@compiled_in_place
def _start_from_best_peak(candidates: Candidates, trial: Choice, least_worth: float) -> bool:
    """Start a trial from the best single potential not yet tried. Return False if none is worth over `least_worth`."""
    worths = candidates.peak_worths
    best_unit = best_rank = 0
    for unit in range(len(worths)):
        for rank in range(2):
            if worths[unit, rank] > worths[best_unit, best_rank]:
                best_unit, best_rank = unit, rank
    if worths[best_unit, best_rank] <= least_worth:
        return False
    trial.units.fill(NO_UNIT)
    trial.units[0], trial.lags[0] = best_unit, candidates.peak_lags[best_unit, best_rank]
    worths[best_unit, best_rank] = _NEVER
    return True


@compiled_in_place
def _build_on_trial(search: Search, window: Floats, best_score: float, second_was_given: bool) -> float:
    """Add potentials to the trial one at a time, and return the best score.

    After each addition, the potentials are chosen again in turn while the others are held fixed.
    """
    trial = search.trial
    if trial.units[0] == NO_UNIT:
        return best_score
    for newest in range(1, SLOTS):
        if trial.units[newest] == NO_UNIT:
            _choose_again(search, newest)
        if trial.units[newest] == NO_UNIT:
            break
        for slot in range(newest + 1 if newest > 1 or second_was_given else 1):
            _choose_again(search, slot)
        score = _consider_trial(search, window, best_score)
        best_score = max(best_score, score)
        if score < best_score - settings.GIVE_UP_SCORE:
            break
    return best_score


@compiled_in_place
def _choose_again(search: Search, slot: int) -> None:
    """Fill a slot of the trial with the potential that is worth most beside the others, or leave it empty.

    A unit can fill only one slot.
    """
    candidates, overlaps, trial = search.candidates, search.overlaps, search.trial
    worths = search.fit.left[:LAGS]  # free until the next fit
    trial.units[slot] = NO_UNIT
    best_worth, best_unit, best_lag = np.float32(0), NO_UNIT, 0
    for unit in range(len(candidates.costs)):
        available = candidates.costs[unit] < EXCLUDED
        for other in trial.units:
            available &= other != unit
        if not available:
            continue
        copy(worths, candidates.worths[unit])
        for taken in range(SLOTS):
            other = trial.units[taken]
            if other != NO_UNIT:
                if not overlaps.known[other, unit]:
                    correlate(
                        overlaps.templates[other], overlaps.templates[unit, LAGS:], overlaps.products[other, unit]
                    )
                    overlaps.known[other, unit] = True
                first = np.uint64(LAGS - trial.lags[taken])  # an unsigned index needs no test for wrapping round
                for lag in range(LAGS):
                    worths[lag] -= overlaps.products[other, unit, first + np.uint64(lag)]
        better = 0  # a count, with its added booleans, can be vectorised; a search for the best lag cannot
        for lag in range(LAGS):
            better += worths[lag] > best_worth
        if better:
            for lag in range(LAGS):
                if worths[lag] > best_worth:
                    best_worth, best_unit, best_lag = worths[lag], unit, lag
    trial.units[slot], trial.lags[slot] = best_unit, best_lag


@compiled_in_place
def _weigh(candidates: Candidates, overlaps: Overlaps, window: Floats) -> None:
    """Work out what each unit is worth alone at each lag, and find its two best peaks."""
    for unit in range(len(candidates.costs)):
        peaks, peak_lags = candidates.peak_worths[unit], candidates.peak_lags[unit]
        peaks.fill(_NEVER)
        if candidates.costs[unit] >= EXCLUDED:
            continue
        template, older, worths = candidates.templates[unit], overlaps.templates[unit, LAGS:], candidates.worths[unit]
        energy = change = np.float32(0)
        for at in range(LENGTH):
            energy += template[at] ** 2
            change += (template[at] - older[at]) ** 2
        if change > _STALE_SHARE * energy:
            copy(older, template)
            for other in range(len(candidates.costs)):
                overlaps.known[unit, other] = overlaps.known[other, unit] = False
        correlate(window, template, worths)
        price = np.float32(energy + 2 * settings.TEMPLATE_VARIANCE * candidates.costs[unit])
        for lag in range(LAGS):
            worths[lag] -= price
        for lag in range(LAGS):
            if worths[lag] > peaks[1] and worths[lag] >= max(worths[max(lag - 1, 0)], worths[min(lag + 1, LAGS - 1)]):
                rank = 0 if worths[lag] > peaks[0] else 1
                peaks[1], peak_lags[1] = peaks[0], peak_lags[0]
                peaks[rank], peak_lags[rank] = worths[lag], lag


@compiled_in_place
def _score(candidates: Candidates, choice: Choice, window: Floats, fit: Fit) -> float:
    """Fit each potential's gain and delay, and return the log likelihood of what is left, less the costs."""
    copy(fit.left, window)
    count = 0
    for slot in range(SLOTS):
        if choice.units[slot] != NO_UNIT:
            add(fit.left[choice.lags[slot] :], -1.0, candidates.templates[choice.units[slot]])
            fit.gains[slot], fit.delays[slot] = 1, 0
            count += 1
    for _ in range(min(count, 2)):  # overlapping potentials need a second turn
        for slot in range(SLOTS):
            if choice.units[slot] != NO_UNIT:
                unit = choice.units[slot]
                _adjust(fit, slot, fit.left[choice.lags[slot] :], candidates.templates[unit], candidates.slopes[unit])
    cost = 0.0
    for slot in range(SLOTS):
        if choice.units[slot] != NO_UNIT:
            cost += candidates.costs[choice.units[slot]] + 0.5 * ((fit.gains[slot] - 1) / settings.GAIN_SPREAD) ** 2
    return -cost - residual_cost(fit.left, fit.cells)


@compiled_in_place
def _adjust(fit: Fit, slot: int, left: Floats, template: Floats, slope: Floats) -> None:
    """Fit one potential's gain and delay by least squares, while the other potentials are held fixed."""
    along = across = energy = steepness = np.float32(1e-6)
    for at in range(LENGTH):
        along += left[at] * template[at]
        energy += template[at] ** 2
        across += left[at] * slope[at]
        steepness += slope[at] ** 2
    shrinkage = 1 + settings.TEMPLATE_VARIANCE / settings.GAIN_SPREAD**2 / energy
    change = (fit.gains[slot] - 1 + along / energy) / shrinkage
    gain = 1 + min(max(change, -settings.MAX_GAIN_CHANGE), settings.MAX_GAIN_CHANGE)
    delay = min(max(fit.delays[slot] - across / steepness, -_MAX_DELAY_SAMPLES), _MAX_DELAY_SAMPLES)
    smaller, later = np.float32(fit.gains[slot] - gain), np.float32(delay - fit.delays[slot])
    for at in range(LENGTH):
        left[at] += smaller * template[at] + later * slope[at]
    fit.gains[slot], fit.delays[slot] = gain, delay


@compiled_in_place
def residual_cost(left: Floats, cells: Floats) -> float:
    """Return the cost of a residual, in which each short stretch has its own scale (Student's t).

    An unknown potential, or the jiggle of a large potential, then does not outweigh the small potentials beside it.
    """
    for cell in range(len(cells)):
        energy = np.float32(0)
        for at in range(CELL_SAMPLES):
            energy += left[np.uint64(cell * CELL_SAMPLES + at)] ** 2
        cells[cell] = energy
    product = 1.0
    for cell in range(len(cells) - 2):
        product *= 1 + (cells[cell] + cells[cell + 1] + cells[cell + 2]) / settings.BACKGROUND_ENERGY
    return settings.RESIDUAL_WEIGHT * np.log(product)
