"""Sorts potentials with the map of `sofm`, refined by one pass of learning vector quantisation (LVQ2).

The source is Christodoulou and Pattichis 1999, equations 4 to 6.
"""

import numpy as np

from needlemg.conditioning import Signal
from needlemg.recording import Floats
from needlemg.sorting import sofm
from needlemg.sorting.segmentation import segment
from needlemg.sorting.superpositions import firing_table

INITIAL_RATE = 0.2
RATE_STEP = 0.01
REPULSION = 0.1


def sort(signal: Signal) -> list[Floats]:
    segments = segment(signal)
    weights_uv = refine(segments.waveforms_uv, sofm.learn(segments.waveforms_uv))
    return firing_table(segments, sofm.classify(segments.waveforms_uv, weights_uv))


def refine(waveforms_uv: Floats, weights_uv: Floats) -> Floats:
    weights_uv = weights_uv.copy()
    wins = np.zeros(len(weights_uv), int)
    for waveform_uv in waveforms_uv:
        apart = sofm.distances(waveform_uv, weights_uv)
        first, second = np.argsort(apart, kind="stable")[:2]
        rate = max(0.0, INITIAL_RATE - RATE_STEP * wins[first])
        wins[first] += 1
        closeness = apart[first] / apart[second] if apart[second] else 0
        weights_uv[first] += rate * (waveform_uv - weights_uv[first])
        weights_uv[second] -= REPULSION * closeness * rate * (waveform_uv - weights_uv[second])
    return weights_uv
