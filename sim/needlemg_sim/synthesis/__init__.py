"""Builds synthetic needle EMG from single fibres, with known firings and templates.

Read `synthesize` in this file first. `fibres.py` has the model of a fibre, and `muscles.py` builds units of fibres.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from needlemg.errors import InputError
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Recording, check_size
from needlemg_sim.synthesis import interference
from needlemg_sim.synthesis.fibres import FREQUENCIES_HZ, WINDOW_SAMPLES, Fibres, Spectra, delayed, spectra
from needlemg_sim.synthesis.motion import Motion
from needlemg_sim.synthesis.muscles import Muscle, build_unit, muscle_named

_MIN_NEAR_UV = 70  # an examiner moves the needle until the units are crisp
_MAX_NEAR_UV = 4000
_MIN_NEAR_SLOPE_UV_MS = 130
_JITTERING_FIBRES = 10  # only the nearest fibres jitter, since jitter is lost in the slow potentials of the others
_RATE_SPAN_HZ = 35  # how much a unit's rate rises over the whole range of effort
_INTERVAL_VARIATION = 0.13


@dataclass(frozen=True, eq=False)
class TrueUnit:
    """The true firings and potential of one synthetic motor unit."""

    firings_s: Floats  # when the template's largest deflection occurs
    template_uv: Floats  # the noise-free mean with the needle still, at 20 kHz, with that deflection in the middle


@dataclass(frozen=True, eq=False)
class SyntheticEmg:
    """A synthetic recording, with the true units that it was made from."""

    recording: Recording
    units: tuple[TrueUnit, ...]  # those near the needle; the distant ones are background


def synthesize(
    pattern: str = "normal",
    *,
    seconds: float = 5,
    effort: float = 0.1,
    units: int | None = None,
    distant_units: int = 8,
    noise_uv: float = 3,
    mains_uv: float = 2,
    mains_hz: float = 50,
    drift_mm: float = 0,
    drift_period_s: float = 3,
    bursts: tuple[float, float] | None = None,
    moves_s: Sequence[float] = (),
    seed: int = 0,
) -> SyntheticEmg:
    """Return the synthetic EMG of one needle site, with its true units.

    `effort`, from 0 to 1, recruits units in order of size, unless `units` sets how many there are. The needle sways by
    `drift_mm` either way. With `bursts=(active_s, period_s)`, units fire for `active_s` seconds of every `period_s`. At
    each time in `moves_s` the needle jumps to a new site, which has units of its own.
    """
    muscle = muscle_named(pattern)
    if not 0 < effort <= 1 or min(units or 0, distant_units, noise_uv, seed) < 0:
        raise InputError("Effort must be above 0 and at most 1; counts, noise and seed cannot be negative.")
    random = np.random.default_rng(seed)
    length = round(seconds * RATE_HZ)
    check_size("The synthetic recording", length, RATE_HZ)
    motion = Motion(drift_mm, drift_period_s, bursts)
    if not all(0 < each < seconds for each in moves_s):
        raise InputError("The needle must move within the recording.")
    samples_uv = np.zeros(length)
    near = max(1, round(muscle.recruitment * effort)) if units is None else units
    truth = []
    for (start_s, end_s), order in itertools.product(
        itertools.pairwise([-np.inf, *sorted(moves_s), np.inf]), range(near + distant_units)
    ):
        threshold = (order + random.random()) / near if order < near else random.random()
        if order < near:
            fibres = near_unit(muscle, threshold, motion, random)
        else:
            centre_mm = muscle.territory_mm + random.uniform(1, 5)
            fibres = spectra(build_unit(muscle, threshold, centre_mm, random)).sum(0)[None, None]
        times_s = nerve_impulses_s(firing_rate_hz(muscle, effort, threshold, random), seconds, random)
        times_s = times_s[(times_s >= start_s) & (times_s < end_s) & motion.active(times_s, threshold)]
        unit = fire(samples_uv, fibres, times_s, motion, muscle.jitter_us, random)
        if order < near:
            truth.append(unit)

    samples_uv += interference.noise(length, noise_uv, random) + interference.hum(length, mains_uv, mains_hz, random)
    recording = Recording(samples_uv, RATE_HZ, name=f"{pattern}-{seed}", polarity="true", notes={"simulated": "yes"})
    return SyntheticEmg(recording, tuple(truth))


def near_unit(muscle: Muscle, size: float, motion: Motion, random: np.random.Generator) -> Spectra:
    """Draw a unit near the needle, and return its spectra at each of the needle's stops.

    Each of the sharpest fibres has a row, and the sum of the others is the last row.
    """
    unit, fibres = crisp_unit(muscle, size, random)
    return sharpest_apart([spectra(unit, each) if each else fibres for each in motion.stops_mm], fibres)


def crisp_unit(muscle: Muscle, size: float, random: np.random.Generator) -> tuple[Fibres, Spectra]:
    """Draw units until one is near enough to the needle, and return its fibres with their potentials."""
    while True:
        unit = build_unit(muscle, size, muscle.territory_mm * np.sqrt(random.random()), random)
        fibres = spectra(unit)
        potential_uv = fft.irfft(fibres.sum(0))
        crisp = np.abs(np.diff(potential_uv)).max() * SAMPLES_PER_MS >= _MIN_NEAR_SLOPE_UV_MS
        if crisp and _MIN_NEAR_UV <= np.ptp(potential_uv) <= _MAX_NEAR_UV:
            return unit, fibres


def sharpest_apart(stops: Sequence[Spectra], fibres: Spectra) -> Spectra:
    """Keep a row at each stop for each of the sharpest of `fibres`, and sum all the others into a last row."""
    order = np.argsort(-(np.abs(fibres) @ FREQUENCIES_HZ))
    sharpest, others = order[:_JITTERING_FIBRES], order[_JITTERING_FIBRES:]
    return np.array([[*each[sharpest], each[others].sum(0)] for each in stops])


def firing_rate_hz(muscle: Muscle, effort: float, threshold: float, random: np.random.Generator) -> float:
    return muscle.onset_rate_hz + _RATE_SPAN_HZ * effort * (1 - threshold) + random.normal(0, 0.5)


def nerve_impulses_s(rate_hz: float, seconds: float, random: np.random.Generator) -> Floats:
    intervals = random.normal(1, _INTERVAL_VARIATION, int(2 * rate_hz * seconds) + 4).clip(0.5, None)
    times_s = (np.cumsum(intervals) - 1 - random.random()) / rate_hz
    return times_s[(times_s > -WINDOW_SAMPLES / RATE_HZ) & (times_s < seconds)]


def fire(
    samples_uv: Floats,
    stops: Spectra,
    impulses_s: Floats,
    motion: Motion,
    jitter_us: float,
    random: np.random.Generator,
) -> TrueUnit:
    """Add a potential to `samples_uv` for each nerve impulse, and return the unit's true firings and template."""
    for impulse in impulses_s * RATE_HZ:
        start, fibres = int(np.floor(impulse)), motion.seen(stops, impulse / RATE_HZ)
        jitters_ms = np.append(random.normal(0, jitter_us / 1000, len(fibres) - 1), 0)
        potential_uv = fft.irfft((fibres * delayed(jitters_ms + (impulse - start) / SAMPLES_PER_MS)).sum(0))
        inside = potential_uv[max(0, -start) : len(samples_uv) - start]
        samples_uv[max(0, start) : max(0, start) + len(inside)] += inside
    fibres = stops[len(stops) // 2]
    smoothing = np.exp(-0.5 * (2 * np.pi * FREQUENCIES_HZ * jitter_us / 1e6) ** 2)
    template_uv = fft.irfft(fibres[:-1].sum(0) * smoothing + fibres[-1])
    peak = int(np.argmax(np.abs(template_uv)))
    firings_s = impulses_s + peak / RATE_HZ
    centred_uv = np.pad(template_uv, WINDOW_SAMPLES // 2)[peak : peak + WINDOW_SAMPLES + 1]
    return TrueUnit(firings_s[(firings_s >= 0) & (firings_s < len(samples_uv) / RATE_HZ)], centred_uv)
