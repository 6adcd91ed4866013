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


def cut(signal: Signal) -> list[Block]:
    moves = sudden_moves(
        signal.samples_uv, signal.usable, margin=settings.MOVE_SIDE_SAMPLES, crossing_share=settings.MOVE_CROSSING_SHARE
    )
    blocks = []
    for start, end in itertools.pairwise([0, *moves, len(signal.usable)]):
        count = -(-(end - start) // settings.BLOCK_SAMPLES)
        edges = np.linspace(start, end, count + 1).astype(int).tolist()
        blocks += [Block(first, last, after_move=first in moves) for first, last in itertools.pairwise(edges)]
    return blocks
