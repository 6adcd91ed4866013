"""Provides a simulated needlemg board, and synthetic needle EMG whose true firings are known.

Read `simulator.py` first for the board, and `synthesis/__init__.py` for the signals.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from needlemg_sim.faults import Faults
    from needlemg_sim.simulator import Simulator
    from needlemg_sim.synthesis import synthesize
    from needlemg_sim.synthesis.ramps import synthesize_ramps
    from needlemg_sim.synthesis.rest import synthesize_rest
    from needlemg_sim.synthesis.wires import synthesize_wires

__all__ = ["Faults", "Simulator", "synthesize", "synthesize_ramps", "synthesize_rest", "synthesize_wires"]

# These names are imported on first use, because pytest loads this package's plugin in every project that has it.
_HOMES = {
    "Faults": "faults",
    "Simulator": "simulator",
    "synthesize": "synthesis",
    "synthesize_ramps": "synthesis.ramps",
    "synthesize_rest": "synthesis.rest",
    "synthesize_wires": "synthesis.wires",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'needlemg_sim' has no attribute {name!r}")
        return getattr(import_module(f"needlemg_sim.{_HOMES[name]}"), name)
