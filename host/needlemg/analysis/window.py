"""The window of a recording that `--start` and `--end` choose.

Only the window is analysed, but times in the result still count from the recording's first sample.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.trains import Firings
from needlemg.recording import Recording

_LEAST_S = 0.1  # the shortest window, which is long enough for one potential and its surroundings


class Window(NamedTuple):
    start_s: float  # the start and the end are counted from the recording's first sample
    end_s: float

    @property
    def seconds(self) -> float:
        return self.end_s - self.start_s


def check_window(start_s: float | None, end_s: float | None) -> None:
    """Raise InputError for a window that no recording could have."""
    for name, value in (("start", start_s), ("end", end_s)):
        if value is not None and not (isinstance(value, int | float | np.number) and 0 <= value < np.inf):
            raise InputError(f"The window's {name} must be a number of seconds from the first sample, not {value!r}.")
    if end_s is not None and end_s - (start_s or 0) < _LEAST_S:
        raise InputError(
            f"The window must last at least {_LEAST_S} s, but it runs from {start_s or 0:g} to {end_s:g} s."
        )


def chosen_window(recording: Recording, start_s: float | None, end_s: float | None) -> Window | None:
    """Return the window, rounded to whole samples, or None if it covers the whole recording.

    Raise InputError if the window is invalid, or starts too late for this recording.
    """
    check_window(start_s, end_s)
    count, rate_hz = len(recording.samples_uv), recording.rate_hz
    first = round((start_s or 0) * rate_hz)
    end = count if end_s is None else min(round(end_s * rate_hz), count)
    if first and first > count - _LEAST_S * rate_hz:
        raise InputError(
            f"The window starts at {start_s:g} s, but {recording.name} lasts only {recording.seconds:g} s. "
            "Count from its first sample."
        )
    return None if (first, end) == (0, count) else Window(first / rate_hz, end / rate_hz)


def recording_within(recording: Recording, window: Window) -> Recording:
    first, end = (round(each * recording.rate_hz) for each in window)
    return dataclasses.replace(recording, samples_uv=recording.samples_uv[first:end], marks=())


def firings_within(firings: Firings, window: Window) -> Firings:
    """Return the firings that lie in the window, counted from its start. They must already fit the recording."""
    trains_s = {unit: own - window.start_s for unit, own in firings.between(*window).items()}
    if not trains_s:
        raise InputError(f"None of the firings lies between {window.start_s:g} and {window.end_s:g} s.")
    notes = [f"Unit {unit} does not fire in the window, and is left out." for unit in firings if unit not in trains_s]
    return dataclasses.replace(firings, trains_s=trains_s, notes=(*firings.notes, *notes), ours=True, uncertainty_s={})
