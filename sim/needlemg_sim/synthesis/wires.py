"""Simulates several electrodes in one muscle, which record the same fibres from different places."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from needlemg.errors import InputError
from needlemg.recording import RATE_HZ, Recording, check_size
from needlemg_sim.synthesis import (
    SyntheticEmg,
    TrueUnit,
    crisp_unit,
    fire,
    firing_rate_hz,
    interference,
    nerve_impulses_s,
    sharpest_apart,
)
from needlemg_sim.synthesis.fibres import spectra
from needlemg_sim.synthesis.motion import Motion
from needlemg_sim.synthesis.muscles import muscle_named

_MAX_ALONG_MM = 30  # further from the first electrode, the shorter fibres have ended


def synthesize_wires(
    places_mm: Sequence[tuple[float, float]],
    pattern: str = "normal",
    *,
    seconds: float = 5,
    effort: float = 0.1,
    units: int = 3,
    noise_uv: float = 3,
    bursts: tuple[float, float] | None = None,
    seed: int = 0,
) -> tuple[SyntheticEmg, ...]:
    """Return a recording for each electrode's place, which is given in mm as (across the fibres, along them).

    `units` is the number of units near each place. Every recording lists the units of all the places, in the same
    order, as they appear at that electrode.
    """
    muscle, motion, length = muscle_named(pattern), Motion(0, 1, bursts), round(seconds * RATE_HZ)
    if not 0 < effort <= 1 or min(units, noise_uv, seed) < 0:
        raise InputError("Effort must be above 0 and at most 1; units, noise and seed cannot be negative.")
    if not len(places_mm) or any(np.shape(each) != (2,) or not 0 <= each[1] <= _MAX_ALONG_MM for each in places_mm):
        raise InputError(f"Give each place as (across, along) in mm, with along from 0 to {_MAX_ALONG_MM}.")
    check_size("The synthetic recording", length, RATE_HZ)
    random = np.random.default_rng(seed)
    channels_uv = [interference.noise(length, noise_uv, random) for _ in places_mm]
    truths: list[list[TrueUnit]] = [[] for _ in places_mm]
    for (own_across_mm, _), order in itertools.product(places_mm, range(units)):
        threshold = (order + random.random()) / units
        unit, _ = crisp_unit(muscle, threshold, random)
        across_mm = own_across_mm + unit.place_mm * np.exp(2j * np.pi * random.random())
        times_s = nerve_impulses_s(firing_rate_hz(muscle, effort, threshold, random), seconds, random)
        times_s = times_s[motion.active(times_s, threshold)]
        for place_mm, samples_uv, truth in zip(places_mm, channels_uv, truths, strict=True):
            moved = dataclasses.replace(unit, place_mm=across_mm, end_plate_mm=unit.end_plate_mm + place_mm[1])
            fibres = spectra(moved, place_mm[0])
            truth.append(fire(samples_uv, sharpest_apart([fibres], fibres), times_s, motion, muscle.jitter_us, random))
    name, notes = f"{pattern}-{seed}", {"simulated": "yes"}
    return tuple(
        SyntheticEmg(Recording(samples_uv, RATE_HZ, name=name, polarity="true", notes=notes), tuple(truth))
        for samples_uv, truth in zip(channels_uv, truths, strict=True)
    )
