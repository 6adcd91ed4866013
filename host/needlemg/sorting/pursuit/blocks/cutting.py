"""Cuts a recording wherever the needle moved suddenly, and then into blocks that bound the time and the memory."""

import itertools
from typing import NamedTuple

import numpy as np

from needlemg.conditioning import Signal
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.blocks.moves import sudden_moves


class Block(NamedTuple):
    start: int
    end: int
    after_move: bool  # it begins where the needle moved
    before_move: bool

    @property
    def reach(self) -> slice:
        """The samples that are decomposed for it. They overlap its neighbours', unless a move lies between."""
        before = settings.CONTEXT if self.after_move else settings.OVERLAP_SAMPLES
        after = settings.CONTEXT if self.before_move else settings.OVERLAP_SAMPLES
        return slice(max(self.start - before, 0), self.end + after)


def cut(signal: Signal) -> list[Block]:
    moves = sudden_moves(
        signal.samples_uv, signal.usable, margin=settings.MIN_BLOCK_SAMPLES, crossing_share=settings.MOVE_CROSSING_SHARE
    )
    blocks = []
    for start, end in itertools.pairwise([0, *moves, len(signal.usable)]):
        count = -(-(end - start) // settings.BLOCK_SAMPLES)
        edges = np.linspace(start, end, count + 1).astype(int).tolist()
        blocks += [Block(first, last, first in moves, last in moves) for first, last in itertools.pairwise(edges)]
    return blocks
