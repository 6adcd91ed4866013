"""Sorts potentials with a self-organising feature map (Christodoulou and Pattichis 1999, section II-C.1).

The map is a line of eight nodes, trained in one pass.
"""

import numpy as np

from needlemg.conditioning import Signal
from needlemg.recording import Floats, Indices
from needlemg.sorting.segmentation import segment
from needlemg.sorting.superpositions import firing_table

NODES = 8
FIRST_WINNER = 4  # the fifth node
INITIAL_WEIGHT_UV = 0.0001
FIRST_INPUT_SHARE = 0.01
GAIN = 1.0
MIN_LEARNING_RATE = 0.005
MAX_DISSIMILARITY = 0.2


def sort(signal: Signal) -> list[Floats]:
    segments = segment(signal)
    return firing_table(segments, classify(segments.waveforms_uv, learn(segments.waveforms_uv)))


def learning_rates(winner: int, iteration: int, wins: int) -> Floats:
    """Return every node's learning rate, by the paper's equation 3."""
    rates = GAIN * np.exp(-((np.arange(NODES) - winner) ** 2) * iteration / 2) / np.sqrt(wins)
    return np.where(rates < MIN_LEARNING_RATE, 0, rates)


def distances(waveform_uv: Floats, weights_uv: Floats) -> Floats:
    return ((waveform_uv - weights_uv) ** 2).sum(axis=-1)


def learn(waveforms_uv: Floats) -> Floats:
    weights_uv = np.full((NODES, waveforms_uv.shape[1]), INITIAL_WEIGHT_UV)
    if len(waveforms_uv):
        weights_uv[FIRST_WINNER] = FIRST_INPUT_SHARE * waveforms_uv[0]
    wins = np.zeros(NODES, int)
    for iteration, waveform_uv in enumerate(waveforms_uv, 1):
        winner = int(np.argmin(distances(waveform_uv, weights_uv)))
        wins[winner] += 1
        weights_uv += learning_rates(winner, iteration, wins[winner])[:, None] * (waveform_uv - weights_uv)
    return weights_uv


def classify(waveforms_uv: Floats, weights_uv: Floats) -> Indices:
    """Return the winning node of each waveform, or -1 for a superposition."""
    apart = np.stack([distances(waveforms_uv, node_uv) for node_uv in weights_uv], axis=1)
    winners = apart.argmin(axis=1)
    return np.where(apart.min(axis=1) < MAX_DISSIMILARITY * (weights_uv**2).sum(axis=1)[winners], winners, -1)
