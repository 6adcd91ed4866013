"""Makes the signals of the simulated patients that the demo and the bedside screen examine."""

import numpy as np

from needlemg.errors import InputError
from needlemg.recording import Recording, Step
from needlemg_sim.synthesis import synthesize
from needlemg_sim.synthesis.junctions import synthesize_pairs
from needlemg_sim.synthesis.rest import synthesize_rest

# Each patient's discharges at rest, at one needle site after another.
_AT_REST = {
    "normal": ((), ("end_plate",), ()),
    "myopathic": (("myotonic",), ("fibrillation",), ()),
    "neurogenic": (("fibrillation", "positive_sharp_wave"), ("fasciculation",), ("complex_repetitive",), ("myokymic",)),
    "myasthenic": ((),),
}
# The median jitter of a pair in µs, and the spread of its logarithm
_JITTERS = {"normal": (21, 0.22), "myopathic": (24, 0.25), "neurogenic": (40, 0.4), "myasthenic": (62, 0.45)}
_PAIRS_A_SITE = 2
_EFFORTS = {"slight": 0.12, "strong": 0.8}


def site_of(pattern: str, seed: int, site: int, step: Step, seconds: float) -> Recording:
    """Return what the needle picks up at a site, numbered from 0, at one step of the examination."""
    if pattern not in _AT_REST:
        raise InputError(f"Unknown pattern {pattern!r}: choose {', '.join(_AT_REST)}.")
    if step == "rest":
        return synthesize_rest(
            _AT_REST[pattern][site % len(_AT_REST[pattern])], seconds=seconds, seed=seed + site
        ).recording
    if step == "jitter":
        usual_us, spread = _JITTERS[pattern]
        jitters_us = usual_us * np.random.default_rng(seed + site).lognormal(0, spread, _PAIRS_A_SITE)
        return synthesize_pairs(jitters_us.tolist(), seconds=seconds, seed=seed + site)[0]
    muscle = "normal" if pattern == "myasthenic" else pattern  # only the junctions fail
    return synthesize(muscle, seconds=seconds, effort=_EFFORTS[step], seed=seed + site).recording
