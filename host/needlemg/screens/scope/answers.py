"""The state that is sent to every window of the scope: the board, its readings and the running recording."""

from typing import cast

import numpy as np
from typing_extensions import TypedDict

from needlemg.device.meter import Reading
from needlemg.device.recorder import Capture
from needlemg.recording import RATE_HZ
from needlemg.screens.shared.answers import InstrumentView

_SPECTRUM_EDGES_HZ = np.unique(np.geomspace(5, RATE_HZ / 2, 260).round())


class SignalView(TypedDict):
    """The measurements of the signal, with the keys of `signal` in `needlemg analyze --json`."""

    rms_uv: float
    peak_to_peak_uv: float
    offset_uv: float
    dominant_hz: float | None
    dominant_uv: float
    mains_hz: float | None
    hum_uv: float
    noise_uv: float


class ReadingView(TypedDict):
    signal: SignalView
    clipped_share: float
    lost_samples: int  # counted since the scope started
    spectrum_hz: list[float]
    spectrum_uv: list[float]  # each value is the amplitude of a sine at that frequency


class CaptureView(TypedDict):
    name: str
    seconds: int
    marks: int


class MarkView(TypedDict):
    sample: int  # the index of the marked sample in the stream
    name: str


class HeldView(TypedDict):
    moment: str  # the name by which a request to mark or to save refers to the held moment
    reading: ReadingView
    marks: list[MarkView]


class SavedView(TypedDict):
    files: list[str]
    cut_short: str  # why the recording ended early; empty if it ended when it was asked to
    words: str


class ScopeView(TypedDict):
    board: str
    scale_from: str
    reading: ReadingView | None
    lost_samples: int  # counted since the scope started
    breaks: int  # how often the stream has failed. Nothing counts the samples that a break lost.
    has_signal: bool  # whether there is any signal to hold or save, even if the board has gone
    marks: list[MarkView]  # the marks that are recent enough for the trace to show
    capture: CaptureView | None
    folder: str
    saved: list[str]  # the names of the files last saved, the latest first
    # The outcomes of the last few recordings and saves, and of all that were cut short, the latest first.
    results: list[SavedView]


class ScopeState(InstrumentView):
    bench: ScopeView  # the scope's own state, under the key that it was released with


def capture_view(capture: Capture) -> CaptureView:
    return {"name": capture.paths[-1].name, "seconds": int(capture.seconds), "marks": capture.marks}


def reading_view(reading: Reading, lost_samples: int) -> ReadingView:
    """Return a reading for the page. Each point of the spectrum is the highest in its band, so no peak is lost."""
    spectrum = reading.spectrum
    starts = np.unique((_SPECTRUM_EDGES_HZ[:-1] / spectrum.bin_hz).astype(int).clip(0, len(spectrum.power) - 1))
    amplitudes_uv = np.sqrt(np.maximum.reduceat(spectrum.power, starts))
    return {
        "signal": cast(SignalView, vars(reading.signal)),
        "clipped_share": reading.clipped_share,
        "lost_samples": lost_samples,
        "spectrum_hz": (starts * spectrum.bin_hz).round(1).tolist(),
        "spectrum_uv": [float(f"{each:.3g}") for each in amplitudes_uv],
    }
