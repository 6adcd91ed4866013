"""An open needle-EMG instrument. For research and teaching; not a certified medical device.

The names in `__all__`, and those of `needlemg.diagnosis`, are the public interface; the rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from needlemg.errors import DeviceError, InputError
from needlemg.version import __version__ as __version__

if TYPE_CHECKING:
    from needlemg.analysis.comparison import compare
    from needlemg.analysis.pipeline import analyze
    from needlemg.analysis.result import Analysis
    from needlemg.analysis.tracking.interface import track
    from needlemg.device.board import open_board
    from needlemg.diagnosis.finding.result import Diagnosis
    from needlemg.examination.interface import diagnose
    from needlemg.formats import read, read_force
    from needlemg.measurement.units import MotorUnit
    from needlemg.recording import Force, Recording
    from needlemg.sorting.live import LiveSorter
    from needlemg.study.localizing import localize

__all__ = [
    "Analysis",
    "DeviceError",
    "Diagnosis",
    "Force",
    "InputError",
    "LiveSorter",
    "MotorUnit",
    "Recording",
    "analyze",
    "compare",
    "diagnose",
    "localize",
    "open_board",
    "read",
    "read_force",
    "track",
]

# Imported on first use, so that `needlemg --help` does not wait for scipy.
_HOMES = {
    "Analysis": "analysis.result",
    "Diagnosis": "diagnosis.finding.result",
    "Force": "recording",
    "LiveSorter": "sorting.live",
    "MotorUnit": "measurement.units",
    "Recording": "recording",
    "analyze": "analysis.pipeline",
    "compare": "analysis.comparison",
    "diagnose": "examination.interface",
    "localize": "study.localizing",
    "open_board": "device.board",
    "read": "formats",
    "read_force": "formats",
    "track": "analysis.tracking.interface",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'needlemg' has no attribute {name!r}")
        return getattr(import_module(f"needlemg.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_HOMES]
