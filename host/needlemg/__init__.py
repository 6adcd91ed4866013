"""An open needle-EMG instrument. For research and teaching; not a certified medical device.

The names in `__all__`, and those of `needlemg.diagnosis`, are the public interface; the rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from needlemg.errors import DeviceError, InputError

if TYPE_CHECKING:
    from needlemg.analysis.pipeline import analyze
    from needlemg.device.board import open_board
    from needlemg.diagnosis.interface import diagnose
    from needlemg.formats import read, read_force
    from needlemg.recording import Recording
    from needlemg.sorting.live import LiveSorter

__version__ = "0.5.0"
__all__ = [
    "DeviceError",
    "InputError",
    "LiveSorter",
    "Recording",
    "analyze",
    "diagnose",
    "open_board",
    "read",
    "read_force",
]

# Imported on first use, so that `needlemg --help` does not wait for scipy.
_HOMES = {
    "LiveSorter": "sorting.live",
    "Recording": "recording",
    "analyze": "analysis.pipeline",
    "diagnose": "diagnosis.interface",
    "open_board": "device.board",
    "read": "formats",
    "read_force": "formats",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'needlemg' has no attribute {name!r}")
        return getattr(import_module(f"needlemg.{_HOMES[name]}"), name)
