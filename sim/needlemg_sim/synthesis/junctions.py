"""Simulates a needle placed for jitter. Each unit shows the spikes of two fibres, with a known jitter between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Recording
from needlemg_sim.synthesis import nerve_impulses_s, synthesize
from needlemg_sim.synthesis.fibres import WINDOW_SAMPLES, Fibres, delayed, spectra
from needlemg_sim.synthesis.muscles import MUSCLES, build_unit

_MCD_A_DEVIATION = 2 / np.sqrt(np.pi)  # the mean consecutive difference of independent standard normal values
_BLOCKS_FROM_US, _BLOCKING_A_US = 80, 0.005  # a junction begins to fail at about this jitter
_STEADY_JUNCTION_US = 12  # the part of the pair's jitter that comes from the first fibre


@dataclass(frozen=True, eq=False)
class TruePair:
    """The true firings, jitter and blocking of one synthetic pair of fibres."""

    firings_s: Floats  # the times of the nerve's impulses
    jitter_us: float  # the mean consecutive difference of the intervals that were drawn
    interval_ms: float
    blocking: float


def synthesize_pairs(
    jitters_us: Sequence[float], *, seconds: float = 10, noise_uv: float = 3, blocks: bool = True, seed: int = 0
) -> tuple[Recording, list[TruePair]]:
    """Return a recording of one site, and its true pairs, with a unit for each of `jitters_us`.

    With `blocks`, a large jitter also causes blocking.
    """
    random = np.random.default_rng([seed, 1])
    recording = synthesize(seconds=seconds, units=0, distant_units=4, noise_uv=noise_uv, seed=seed).recording
    padded_uv, truth = np.pad(recording.samples_uv, WINDOW_SAMPLES), []
    for jitter_us in jitters_us:
        interval_ms = random.uniform(0.8, 2.5)
        near = spectra(_two_fibres(interval_ms, random))
        far = spectra(build_unit(MUSCLES["normal"], 0.3, MUSCLES["normal"].territory_mm + 0.8, random)).sum(axis=0)
        firings_s = nerve_impulses_s(random.uniform(9, 14), seconds, random)
        own_us = min(_STEADY_JUNCTION_US, jitter_us / 2**0.5)
        deviations_us = np.array([own_us, np.sqrt(jitter_us**2 - own_us**2)]) / _MCD_A_DEVIATION
        delays_us = random.normal(0, deviations_us, (len(firings_s), 2))
        present = random.random(len(firings_s)) >= (_BLOCKING_A_US * (jitter_us - _BLOCKS_FROM_US) if blocks else 0)
        for firing_s, delay_us, both in zip(firings_s, delays_us, present, strict=True):
            start, fraction = divmod(firing_s * RATE_HZ, 1)
            spectrum = (near * delayed(delay_us / 1000))[: 2 if both else 1].sum(axis=0) + far
            potential_uv = fft.irfft(spectrum * delayed(np.array(fraction / SAMPLES_PER_MS)))
            padded_uv[int(start) + WINDOW_SAMPLES :][:WINDOW_SAMPLES] += potential_uv
        differences_us = np.diff(np.diff(delays_us[present])[:, 0])
        truth.append(TruePair(firings_s, float(np.abs(differences_us).mean()), interval_ms, float(np.mean(~present))))
    samples_uv = padded_uv[WINDOW_SAMPLES:-WINDOW_SAMPLES]
    return Recording(samples_uv, RATE_HZ, name=f"pairs-{seed}", polarity="true", notes=recording.notes), truth


def _two_fibres(interval_ms: float, random: np.random.Generator) -> Fibres:
    return Fibres(
        place_mm=random.uniform(0.02, 0.13, 2).astype(complex),
        diameter_um=np.full(2, random.uniform(50, 65)),
        end_plate_mm=np.full(2, random.uniform(8, 20)),
        delay_ms=np.array([4, 4 + interval_ms]),
        z_per_ms=random.uniform(7, 11),
        half_length_mm=random.uniform(40, 55),
    )
