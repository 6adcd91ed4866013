"""Decides which units the figure of a decomposition draws, and which trains are too uncertain to be drawn in colour."""

from collections.abc import Mapping
from typing import Protocol

from needlemg.analysis.contractions.finding import Timeline
from needlemg.analysis.figures.style import GREY, colour_of
from needlemg.analysis.window import Window
from needlemg.conditioning import Signal
from needlemg.measurement.activity import Activity
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Force

LEAST_ACCURACY = 0.8  # trains estimated below this are truly about 0.7 accurate: see docs/explanation/benchmarks.md


class Shown(Protocol):
    """What the figure needs of an `Analysis`."""

    @property
    def headline(self) -> str: ...
    @property
    def remarks(self) -> list[str]: ...
    @property
    def span(self) -> Window: ...
    @property
    def units(self) -> tuple[MotorUnit, ...]: ...
    @property
    def force(self) -> Force | None: ...
    @property
    def timeline(self) -> Timeline | None: ...
    @property
    def activity(self) -> Activity | None: ...
    @property
    def channels(self) -> Mapping[str, "Shown"]: ...
    def prepared(self) -> Signal: ...


def drawn_units(analysis: Shown) -> list[MotorUnit]:
    return [unit for unit in analysis.units if not unit.rejected]


def colour_of_train(unit: MotorUnit) -> str:
    """Return the unit's colour, or grey if its estimated accuracy, as printed, is too low.

    Its quality plays no part.
    """
    trusted = unit.estimated_accuracy is not None and round(unit.estimated_accuracy, 2) >= LEAST_ACCURACY
    return colour_of(unit.id) if trusted else GREY
