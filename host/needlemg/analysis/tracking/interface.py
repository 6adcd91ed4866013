"""`needlemg.track`: takes analyses, recordings or paths, and follows their motor units."""

import os
from collections.abc import Iterable, Sequence

import numpy as np

from needlemg.analysis.editing.beside import saved_beside
from needlemg.analysis.pipeline import analyze
from needlemg.analysis.result import Analysis
from needlemg.analysis.tracking.following import follow
from needlemg.analysis.tracking.inputs import RecordingFile, check_count, read_file
from needlemg.analysis.tracking.result import Tracking
from needlemg.analysis.tracking.tracked import TrackedRecording
from needlemg.errors import InputError
from needlemg.formats import Channel
from needlemg.recording import Polarity, Recording
from needlemg.sorting.methods import DEFAULT_METHOD, method_named

Source = Analysis | Recording | str | os.PathLike[str]


def track(
    *recordings: Source | Iterable[Source],
    method: str = DEFAULT_METHOD,
    rate_hz: float | None = None,
    unit: str | None = None,
    channel: Channel | Sequence[Channel] | None = None,
    polarity: Polarity | None = None,
) -> Tracking:
    """Find the same motor units in two or more recordings, by their shapes. A unit in doubt is left unpaired.

    Each recording is an analysis, a Recording or a path, and they are given in a list or one by one. `method` sorts
    those that are not analysed yet. The last four keywords are those of `analyze`, and serve the paths. A path is
    analysed with the edits that `needlemg view` saved beside it.
    """
    sources = _listed(recordings)
    check_count(sources)
    method_named(method)
    reading = {"rate_hz": rate_hz, "unit": unit, "channel": channel, "polarity": polarity}
    named = [name for name, value in reading.items() if value is not None]
    if named and not any(isinstance(each, str | os.PathLike) for each in sources):
        raise InputError(f"{named[0]} serves only a path. Give it to needlemg.read or needlemg.analyze instead.")
    opened = [
        each if isinstance(each, Analysis | Recording) else read_file(each, channel, **reading) for each in sources
    ]
    return follow([analysed(each, method) for each in opened])


def analysed(source: Analysis | Recording | RecordingFile, method: str) -> TrackedRecording:
    if isinstance(source, Analysis):
        return TrackedRecording(source)
    if isinstance(source, Recording):
        return TrackedRecording(analyze(source, method))
    edits = saved_beside(source.path, list(source.channels.values()))
    return TrackedRecording(analyze(source.channels, method, firings=edits), source.path.as_posix())


def _listed(given: tuple[object, ...]) -> list[Source]:
    in_a_list = len(given) == 1 and not isinstance(given[0], str | bytes | np.ndarray)
    items = list(given[0]) if in_a_list and isinstance(given[0], Iterable) else given
    sources: list[Source] = []
    for each in items:
        if not isinstance(each, Analysis | Recording | str | os.PathLike):
            raise InputError(
                f"track takes analyses, recordings or paths, not a {type(each).__name__}. "
                "For an array of samples in µV, pass needlemg.Recording(samples_uv, rate_hz)."
            )
        sources.append(each)
    return sources
