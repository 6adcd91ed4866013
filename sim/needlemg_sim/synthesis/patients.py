"""The patients of the demo and of the bedside screen."""

from needlemg.errors import InputError
from needlemg.recording import Recording, Step
from needlemg_sim.synthesis import synthesize
from needlemg_sim.synthesis.rest import synthesize_rest

# From one needle site to the next
_AT_REST = {
    "normal": ((), ("end_plate",), ()),
    "myopathic": (("myotonic",), ("fibrillation",), ()),
    "neurogenic": (("fibrillation", "positive_sharp_wave"), ("fasciculation",), ("complex_repetitive",), ("myokymic",)),
}
_EFFORTS = {"slight": 0.12, "strong": 0.8}


def site_of(pattern: str, seed: int, site: int, step: Step, seconds: float) -> Recording:
    """What the needle picks up at a site, numbered from 0, at one step of the examination."""
    if pattern not in _AT_REST:
        raise InputError(f"Unknown pattern {pattern!r}: choose {', '.join(_AT_REST)}.")
    if step == "rest":
        return synthesize_rest(
            _AT_REST[pattern][site % len(_AT_REST[pattern])], seconds=seconds, seed=seed + site
        ).recording
    return synthesize(pattern, seconds=seconds, effort=_EFFORTS[step], seed=seed + site).recording
