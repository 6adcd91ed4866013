"""A simulated needlemg board, and synthetic needle EMG with known truth."""

from needlemg_sim.faults import Faults
from needlemg_sim.simulator import Simulator
from needlemg_sim.synthesis import SyntheticEmg, synthesize

__all__ = ["Faults", "Simulator", "SyntheticEmg", "synthesize"]
