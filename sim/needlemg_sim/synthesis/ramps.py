"""Simulates ramp contractions with rests between them, and the force that goes with them."""

from dataclasses import dataclass

import numpy as np

from needlemg.errors import InputError
from needlemg.recording import RATE_HZ, Floats, Force, Recording, check_size
from needlemg_sim.synthesis import TrueUnit, fire, interference, near_unit
from needlemg_sim.synthesis.motion import Motion
from needlemg_sim.synthesis.muscles import MUSCLES

_FORCE_RATE_HZ = 200
_THRESHOLD_SHARES = (0.1, 0.7)  # the units are recruited between these shares of the peak force
_DERECRUITMENT_SHARE = 0.8  # a unit stops when the force falls to this share of its threshold
_ONSET_RATE_HZ, _RATE_SPAN_HZ = 8, 9  # a unit's first rate, and its rise from no force to the peak
_INTERVAL_VARIATION = 0.1
_NOISE_UV, _FORCE_NOISE_SHARE = 3, 0.002
_STILL = Motion(drift_mm=0, period_s=1, bursts=None)


@dataclass(frozen=True, eq=False)
class SyntheticRamps:
    """A synthetic recording of ramp contractions, with its force and its true units."""

    recording: Recording
    force: Force  # in N
    units: tuple[TrueUnit, ...]  # in the order of their recruitment
    thresholds_n: tuple[float, ...]  # each unit's recruitment threshold, not counting the force's offset


def synthesize_ramps(
    ramps: int = 3,
    *,
    ramp_s: float = 6,
    rest_s: float = 1.5,
    peak_n: float = 40,
    offset_n: float = 0,
    units: int = 4,
    seed: int = 0,
) -> SyntheticRamps:
    """Simulate a healthy muscle whose force rises to `peak_n` and falls again within each `ramp_s`.

    A rest comes before each ramp, and after the last. The force's transducer reads `offset_n` at rest.
    """
    if min(ramps, ramp_s, peak_n) <= 0 or min(rest_s, units, seed) < 0:
        raise InputError("The ramps, their length and their peak must be above 0; rests, units and seed at least 0.")
    muscle, random = MUSCLES["normal"], np.random.default_rng(seed)
    length = round((ramps * (rest_s + ramp_s) + rest_s) * RATE_HZ)
    check_size("The synthetic recording", length, RATE_HZ)
    starts_s = rest_s + (rest_s + ramp_s) * np.arange(ramps)
    shares = np.linspace(*_THRESHOLD_SHARES, units).tolist()
    fibres = [near_unit(muscle, share, _STILL, random) for share in shares]  # first, so that a seed is one muscle
    samples_uv, truth = interference.noise(length, _NOISE_UV, random), []
    for own, share in zip(fibres, shares, strict=True):
        impulses_s = np.concatenate([start_s + _impulses_s(share, ramp_s, random) for start_s in starts_s])
        truth.append(fire(samples_uv, own, impulses_s, _STILL, muscle.jitter_us, random))
    times_s = np.arange(length * _FORCE_RATE_HZ // RATE_HZ) / _FORCE_RATE_HZ
    effort = _effort(times_s % (rest_s + ramp_s) - rest_s, ramp_s) + random.normal(0, _FORCE_NOISE_SHARE, len(times_s))
    return SyntheticRamps(
        Recording(samples_uv, RATE_HZ, name=f"ramps-{seed}", polarity="true", notes={"simulated": "yes"}),
        Force(offset_n + peak_n * effort, _FORCE_RATE_HZ, "N", "Force"),
        tuple(truth),
        tuple(peak_n * share for share in shares),
    )


def _effort(times_s: Floats, ramp_s: float) -> Floats:
    """Return the share of the peak force at times that are counted from a ramp's start."""
    return np.interp(times_s, [0, ramp_s / 2, ramp_s], [0, 1, 0])


def _impulses_s(threshold: float, ramp_s: float, random: np.random.Generator) -> Floats:
    """Return a unit's nerve impulses in one ramp. It fires first as the force reaches its threshold."""
    at_s, impulses_s = threshold * ramp_s / 2, []
    while at_s < ramp_s - _DERECRUITMENT_SHARE * threshold * ramp_s / 2:
        impulses_s.append(at_s)
        rate_hz = _ONSET_RATE_HZ + _RATE_SPAN_HZ * (float(_effort(np.array(at_s), ramp_s)) - threshold)
        at_s += max(random.normal(1, _INTERVAL_VARIATION), 0.5) / rate_hz
    return np.array(impulses_s)
