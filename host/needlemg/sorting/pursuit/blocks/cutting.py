"""Cuts a recording wherever the needle moved suddenly, and then into blocks that bound the time and the memory."""

import itertools
from typing import NamedTuple

import numpy as np

from needlemg.conditioning import Signal
from needlemg.measurement.activity import Activity
from needlemg.measurement.bursts import bursts_s
from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.blocks.moves import sudden_moves


class Block(NamedTuple):
    """A part of a recording that is decomposed separately. Its ends are in samples."""

    start: int
    end: int
    after_move: bool  # it begins where the needle moved
    before_move: bool
    amid_recruitment: bool  # it begins just inside a contraction, where new units and rates can look like a move

    @property
    def reach(self) -> slice:
        """The samples that are decomposed for the block. They overlap the neighbouring blocks, by less at a move."""
        before = settings.CONTEXT if self.after_move else settings.OVERLAP_SAMPLES
        after = settings.CONTEXT if self.before_move else settings.OVERLAP_SAMPLES
        return slice(max(self.start - before, 0), self.end + after)


def cut(signal: Signal) -> list[Block]:
    moves = sudden_moves(
        signal.samples_uv, signal.usable, margin=settings.MIN_BLOCK_SAMPLES, crossing_share=settings.MOVE_CROSSING_SHARE
    )
    length = len(signal.usable)
    bursts = np.array([[0.0, length]])
    if moves or length > settings.BLOCK_SAMPLES:
        bursts = np.rint(np.array(bursts_s(Activity.of(signal))) * signal.rate_hz)
    blocks = []
    for start, end in itertools.pairwise([0, *moves, length]):
        edges = [start, *_inner_edges(start, end, bursts), end]
        blocks += [
            Block(first, last, first in moves, last in moves, _amid_recruitment(first, bursts))
            for first, last in itertools.pairwise(edges)
        ]
    return blocks


def _amid_recruitment(moment: int, bursts: Floats) -> bool:
    depths = np.minimum(moment - bursts[:, 0], bursts[:, 1] - moment)
    return bool(settings.BURST_EDGE_SAMPLES < depths.max() < settings.MIN_BLOCK_SAMPLES)


def _inner_edges(start: int, end: int, bursts: Floats) -> list[int]:
    """Return the edges that cut a stretch into nearly equal blocks.

    `bursts` has the first and the last sample of each contraction.
    """
    count = -(-(end - start) // settings.BLOCK_SAMPLES)
    edges = np.linspace(start, end, count + 1)[1:-1]
    return [_in_a_rest(edge, bursts, start, end) for edge in edges.tolist()]


def _in_a_rest(edge: float, bursts: Floats, start: int, end: int) -> int:
    """Move an edge that would cut a contraction into the rest beside it, if that is near."""
    rests = bursts.ravel()[1:-1].reshape(-1, 2)
    rests = rests[(rests[:, 0] > start + settings.MIN_BLOCK_SAMPLES) & (rests[:, 1] < end - settings.MIN_BLOCK_SAMPLES)]
    margins = np.minimum(np.diff(rests)[:, 0] / 2, settings.OVERLAP_SAMPLES)
    places = np.clip(edge, rests[:, 0] + margins, rests[:, 1] - margins)
    near = places[np.abs(places - edge) <= settings.SHIFT_TO_REST_SAMPLES]
    return int(min(near, key=lambda each: abs(each - edge), default=edge))
