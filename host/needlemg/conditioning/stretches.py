"""Converts between a mask of flagged samples and a list of their runs."""

import numpy as np
from numpy.typing import ArrayLike

from needlemg.recording import Indices, Mask


def stretches(mask: Mask) -> Indices:
    """Return the (start, end) of each run of True, with the end excluded. The shape is (runs, 2)."""
    if not mask.any():
        return np.zeros((0, 2), np.int64)
    changes = np.flatnonzero(mask[1:] != mask[:-1]) + 1
    return np.concatenate([np.flatnonzero(mask[:1]), changes, np.flatnonzero(mask[-1:]) + len(mask)]).reshape(-1, 2)


def mask_of(spans: ArrayLike, length: int) -> Mask:
    """Return a mask that is True inside any (start, end) of `spans`, which may overlap or reach past the ends."""
    mask = np.zeros(length, bool)
    for start, end in np.clip(spans, 0, length).tolist():
        mask[start:end] = True
    return mask
