"""The result of following units through recordings. The terminal, the JSON, the table and the picture show it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from needlemg.analysis.provenance import Provenance
from needlemg.analysis.tracking.tracked import TrackedRecording, TrackedUnit
from needlemg.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Tracking:
    """The motor units that `needlemg.track` followed through a series of recordings.

    `units` lists the paired units first, and then each unpaired unit with the reason. `plot()` draws the potentials so
    that the pairs can be judged by eye, and `to_json()` returns the result as plain data.
    """

    recordings: tuple[TrackedRecording, ...]
    units: tuple[TrackedUnit, ...]  # the paired ones first
    channels: tuple[str, ...]  # the channels that were compared; empty if each analysis is of one channel
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join([f"<Tracking: {self.headline}>", *(f"Warning: {each}" for each in self.warnings)])

    @property
    def headline(self) -> str:
        paired = sum(unit.difference is not None for unit in self.units)
        return (
            f"{paired} motor unit{'' if paired == 1 else 's'} followed in {len(self.recordings)} recordings, "
            f"and {len(self.units) - paired} left unpaired"
        )

    @property
    def provenance(self) -> Provenance:
        return Provenance.joined([each.analysis.provenance for each in self.recordings])

    @property
    def remarks(self) -> list[str]:
        """The lines that a picture prints under the result."""
        return [*(f"Warning: {each}" for each in self.warnings), f"needlemg {__version__}"]

    def plot(self) -> "Figure":
        """Draw each unit's potentials over one another, and each unpaired unit with its nearest candidate."""
        from needlemg.analysis.tracking.picture import figure_of

        return figure_of(self.headline, self.recordings, self.units, self.channels, self.remarks)

    def to_json(self) -> dict[str, Any]:
        """Return what `needlemg track --json` prints."""
        return {
            "format": 1,
            "recordings": [each.to_json() for each in self.recordings],
            "channels": list(self.channels),
            "units": [unit.to_json() for unit in self.units],
            "warnings": list(self.warnings),
            "provenance": self.provenance.to_json(),
        }
