"""The best few templates to explain each short site of the residual, chosen together."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from needlemg import windows
from needlemg.recording import Floats, Indices
from needlemg.sorting.pursuit.fit import HALF, LENGTH

REACH = 36  # samples either side of a site in which firings are chosen
SHIFTS = 2 * REACH + 1
SLOTS = 4  # potentials that may overlap in one site

_BEAM = 8
_FINALISTS = 3
_ALONE = 0.02
_BATCH = 48  # sites at a time, to stay in the processor's cache
_PAIRS = np.triu_indices(SLOTS, 1)
_NEVER = np.float32(1e20)


class Search:
    """A choice is template × SHIFTS + shift; the choice `nothing` leaves a slot empty."""

    def __init__(self, templates: Floats, units: Indices) -> None:
        count = len(templates)
        self.nothing = count * SHIFTS
        padded = np.pad(templates, ((0, 0), (SHIFTS - 1, SHIFTS - 1)))
        bank = sliding_window_view(2 * padded, LENGTH + SHIFTS - 1, axis=1)[:, ::-1]
        self._bank = bank.reshape(self.nothing, -1).T
        # lagged[a, b, SHIFTS - 1 + d] is twice the product of template a with template b placed d later.
        lagged = 2 * (templates @ sliding_window_view(padded, LENGTH, axis=1)[:, ::-1].reshape(-1, LENGTH).T)
        lagged = lagged.reshape(count, count, -1)
        lagged[units[:, None] == units] = _NEVER  # a unit fires once in a site
        self._overlaps = np.zeros((self.nothing + 1, self.nothing + 1), np.float32)
        by_shift = sliding_window_view(lagged, SHIFTS, axis=2)[:, :, ::-1].transpose(0, 2, 1, 3)
        self._overlaps[:-1, :-1] = by_shift.reshape(self.nothing, self.nothing)

    def best(self, residual: Floats, sites: Indices, costs: Floats, incumbents: Indices) -> Indices:
        """Choices of shape (sites, SLOTS) that remove the most energy, less `costs` (sites, templates).

        Never worse than `incumbents`.
        """
        worth = np.zeros((len(sites), self.nothing + 1), np.float32)
        around = windows.cut(residual, sites - HALF - REACH, LENGTH + SHIFTS - 1)
        np.matmul(around, self._bank, out=worth[:, :-1])
        worth[:, :-1] -= np.repeat(costs, SHIFTS, axis=1)
        choices = np.full((len(sites), SLOTS), self.nothing)
        choices[:, 0] = single = worth.argmax(axis=1)
        # Most sites hold one potential, and then too little is left for a search to find anything.
        energies = np.einsum("nl,nl->n", around, around)
        left = energies - worth[np.arange(len(sites)), single]
        crowded = (left > _ALONE * energies + costs.min(axis=1) / 2) | (incumbents[:, 1] != self.nothing)
        for start in range(0, crowded.sum(), _BATCH):
            batch = np.flatnonzero(crowded)[start : start + _BATCH]
            choices[batch] = self._beam(worth[batch], incumbents[batch])
        return choices

    def _beam(self, worth: Floats, incumbents: Indices) -> Indices:
        """Start from the likeliest single potentials, add others, and let each move while the rest hold."""
        starts = self._starts(worth)
        choices = np.full((*starts.shape, SLOTS), self.nothing)
        choices[..., 0] = starts
        for slot in (1, 0):
            self._choose(worth, choices, slot, 2)
        choices[..., :2].sort(axis=2)
        totals = self._totals(worth, choices)
        order = np.argsort(-totals, axis=1)
        ranked = np.take_along_axis(totals, order, axis=1)
        repeats = np.diff(ranked, axis=1, prepend=np.inf) == 0
        order = np.take_along_axis(order, np.argsort(repeats, axis=1, kind="stable"), axis=1)[:, :_FINALISTS]
        choices = np.concatenate([incumbents[:, None], np.take_along_axis(choices, order[..., None], 1)], axis=1)
        for slot in (2, 1, 0, 2, 3):
            self._choose(worth, choices, slot, SLOTS)
        return choices[np.arange(len(worth)), self._totals(worth, choices).argmax(axis=1)]

    def _starts(self, worth: Floats) -> Indices:
        """Each template's best two places, and of those the best few."""
        by_template = worth[:, :-1].reshape(len(worth), -1, SHIFTS)
        first = by_template.argmax(axis=2)
        elsewhere = np.abs(np.arange(SHIFTS, dtype=np.int8) - first[..., None].astype(np.int8)) > 5
        second = np.where(elsewhere, by_template, -_NEVER).argmax(axis=2)
        starts = np.concatenate([first, second], axis=1) + np.tile(np.arange(0, self.nothing, SHIFTS), 2)
        return np.take_along_axis(starts, np.argsort(-np.take_along_axis(worth, starts, 1), axis=1)[:, :_BEAM], 1)

    def _choose(self, worth: Floats, choices: Indices, slot: int, slots: int) -> None:
        held = [other for other in range(slots) if other != slot and (choices[..., other] != self.nothing).any()]
        lost = self._overlaps[choices[..., held[0] if held else (slot + 1) % slots]]
        for other in held[1:]:
            lost += self._overlaps[choices[..., other]]
        lost -= worth[:, None]
        choices[..., slot] = lost.argmin(axis=2)

    def _totals(self, worth: Floats, choices: Indices) -> Floats:
        totals = worth[np.arange(len(worth))[:, None, None], choices].sum(axis=2)
        first, second = _PAIRS
        return totals - self._overlaps[choices[..., first], choices[..., second]].sum(axis=2)
