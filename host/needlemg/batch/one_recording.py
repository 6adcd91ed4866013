"""The work that a worker process does on one recording of an archive.

This module does not import the diagnostic model, so that workers start quickly.
"""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from needlemg.analysis import stored
from needlemg.analysis.editing.beside import saved_beside
from needlemg.analysis.exports import tables
from needlemg.analysis.exports.tables import Row
from needlemg.analysis.pipeline import analyze
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import read, read_among_many, read_channels, read_force
from needlemg.recording import Force

_NO_MVC = "The table of MVCs has none for this recording, so its percentages are empty."


@dataclass(frozen=True)
class Settings:
    """The options that every recording of an archive is analysed with."""

    reading: Mapping[str, Any]  # the keywords of `read`, except for the channel
    analyzing: Mapping[str, Any]  # keywords of `analyze`
    channels: Sequence[str] = ()
    force: str | None = None  # the channel that holds the force
    force_offset: float | None = None
    mvc: Mapping[Path, float] = field(default_factory=dict)  # each recording's MVC, by its absolute path

    def of(self, path: Path) -> dict[str, Any]:
        """Return all the settings that affect one recording's result, as plain data."""
        return {**vars(self), "mvc": [self.mvc.get(path.absolute())] if self.mvc else None}


@dataclass(frozen=True)
class Tabulated:
    """One recording's analysis, together with its rows for the tidy tables.

    The rows are saved because they cannot be made again without the signal and the force.
    """

    analysis: Analysis
    units: list[Row]
    contractions: list[Row]
    # Each row is a list in the order of `tables.FIRING_COLUMNS`, and not a dict, since there may be a million rows.
    firings: list[list[Any]]
    unused: list[str]  # warnings about options and saved edits that could not be used

    @classmethod
    def of(cls, analysis: Analysis, unused: Sequence[str]) -> Self:
        firings = [[row.get(name) for name in tables.FIRING_COLUMNS] for row in tables.firing_rows(analysis)]
        rows = list(tables.unit_rows(analysis, "")), list(tables.contraction_rows(analysis))
        # Storing drops each warning that `contraction_warnings` lists. Empty that list, so that all are stored.
        lasting = dataclasses.replace(analysis.detached(), contraction_warnings=())
        return cls(lasting, *rows, firings, list(unused))

    @classmethod
    def loads(cls, text: str | bytes) -> Self:
        """Read the text that `dumps` wrote. Raise ValueError, KeyError or TypeError if the text is damaged."""
        document = json.loads(text)
        return cls(**{**document, "analysis": stored.from_data(document["analysis"])})

    def dumps(self) -> str:
        return json.dumps({**vars(self), "analysis": stored.as_data(self.analysis)})


def tabulated(path: Path, settings: Settings) -> str:
    """Analyse a recording with the edits that are saved beside it, and return its `Tabulated` as JSON."""
    channels = read_channels(lambda each: read_among_many(path, channel=each, **settings.reading), settings.channels)
    edits = saved_beside(path, list(channels.values()))
    force, lacking = _force_of(path, settings)
    mvc, offset = (settings.mvc.get(path.absolute()), settings.force_offset) if force else (None, None)
    analysis = analyze(channels, firings=edits, force=force, mvc=mvc, force_offset=offset, **settings.analyzing)
    without_mvc = [_NO_MVC] if force and settings.mvc and mvc is None else []
    return Tabulated.of(_warned(analysis, [*lacking, *without_mvc]), [*edits.warnings, *lacking]).dumps()


def of_study_site(path: Path, reviewed: Analysis, settings: Settings) -> Tabulated:
    """Tabulate a site as its examiner reviewed it. Its recording is read only to find the contractions."""
    windowed = any(settings.analyzing.get(name) is not None for name in ("start_s", "end_s"))
    unused = []
    if settings.force or windowed or settings.channels[1:]:
        unused.append("A study's site is used as it was reviewed: whole, on its one channel, and with no force.")
    try:
        reviewed = dataclasses.replace(reviewed, recording=read(path)).with_contractions(None)
    except InputError as error:
        unused.append(f"Its contractions are not known. {error}")
    return Tabulated.of(_warned(reviewed, unused), unused)


def _force_of(path: Path, settings: Settings) -> tuple[Force | None, list[str]]:
    """Return the force and no warnings, or else None and a warning that says why the force could not be read.

    An unreadable force is not an error, since the motor units are useful without it.
    """
    if settings.force is None:
        return None, []
    try:
        return read_force(path, settings.force, settings.reading["rate_hz"]), []
    except InputError as error:
        reason = str(error).replace("--channel", "--force").replace(str(path), path.name)
        return None, [f"Its force could not be read, so it has no thresholds. {reason}"]


def _warned(analysis: Analysis, warnings: Sequence[str]) -> Analysis:
    return dataclasses.replace(analysis, warnings=(*warnings, *analysis.warnings))
