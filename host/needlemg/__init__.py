"""An open needle-EMG instrument, for research and teaching. It is not a certified medical device.

Start with `read`, which loads a recording, and `analyze`, which finds and measures its motor units. `diagnose` says
which pattern a muscle's recordings show, and `open_board` connects to the board that records them.

The names in `__all__` and the names in `needlemg.diagnosis` are the public interface. Everything else may change. To
learn the source, read `recording.py` first and then `analysis/pipeline.py`.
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

# The module that defines each public name. It is imported on first use, so `needlemg --help` does not wait for scipy.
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
