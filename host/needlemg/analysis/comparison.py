"""Provides `needlemg.compare`, which scores how well two decompositions of one recording agree.

Each decomposition may be in a file or in an object.
"""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from needlemg.analysis.firings_files import read_firings
from needlemg.errors import InputError
from needlemg.formats.firings import TABLES
from needlemg.formats.firings.checks import as_firings
from needlemg.formats.firings.pair import checked_pair
from needlemg.formats.trains import Firings
from needlemg.recording import check_rate
from needlemg.sorting import agreement

if TYPE_CHECKING:
    from needlemg.analysis.result import Analysis

    Decomposition = Analysis | Mapping[int, ArrayLike] | str | os.PathLike[str]


@dataclass(frozen=True)
class Comparison:
    """The agreement between two decompositions, in total and for each pair of matched units.

    A hit is a firing that both have. A miss is only in the reference, and a false firing is only in the other.
    """

    accuracy: float  # the hits, divided by the hits, misses and false firings together
    hits: int
    misses: int
    false_firings: int
    units: tuple[agreement.UnitMatch, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """Return what `needlemg compare --json` prints."""
        units = [{**dataclasses.asdict(each), "accuracy": each.accuracy} for each in self.units]
        return {"format": 1, **vars(self), "units": units, "warnings": list(self.warnings)}


def compare(
    reference: "Decomposition",
    other: "Decomposition",
    *,
    channel: str | int | None = None,
    rate_hz: float | None = None,
) -> Comparison:
    """Pair the units of two decompositions, and count the firings on which they agree.

    Each decomposition is an analysis, a file of firings, or a mapping from each unit's number to its times in seconds.
    `channel` chooses a channel within a table, or within the first .eaf or .smr file. `rate_hz` is the sampling rate
    for a table that gives its firings as sample numbers.
    """
    if rate_hz is not None:
        check_rate("--rate", rate_hz)
    chosen = None if channel is None else str(channel)
    of_both = _ending(other) in TABLES or _ending(reference) not in (".eaf", ".smr")
    of_both = of_both and (_ending(other) != ".eaf" or str(channel).isdecimal())  # EMGLAB's channels have no names
    firings = _firings(reference, chosen, rate_hz), _firings(other, chosen if of_both else None, rate_hz)
    names = _name(reference, "the reference"), _name(other, "the other")
    first, second, warnings = checked_pair(names, _in_shared_window(*firings), agreement.MAX_OFFSET_S)
    found = agreement.compare(first, second)
    return Comparison(found.accuracy, *found.counts, found.pairs, tuple(warnings))


def _in_shared_window(first: Firings, second: Firings) -> tuple[Firings, Firings]:
    """Cut both decompositions to the window that both analysed, since a firing outside that window was not missed."""
    if not (windows_s := [each.window_s for each in (first, second) if each.window_s]):
        return first, second
    start_s, end_s = max(each[0] for each in windows_s), min(each[1] for each in windows_s)
    if end_s <= start_s:
        raise InputError("The two results are of windows that do not overlap. To pair their units, use `track`.")

    def cut(firings: Firings) -> Firings:
        trains_s = firings.between(start_s, end_s)
        left_out = sum(map(len, firings.values())) - sum(map(len, trains_s.values()))
        note = f"Its {left_out} firings outside the window from {start_s:g} to {end_s:g} s were not compared."
        return (
            dataclasses.replace(firings, trains_s=trains_s, notes=(*firings.notes, note), uncertainty_s={})
            if left_out
            else firings
        )

    return cut(first), cut(second)


def _firings(given: "Decomposition", channel: str | None, rate_hz: float | None) -> Firings:
    if isinstance(given, str | os.PathLike):
        return read_firings(Path(given), channel, rate_hz)
    if isinstance(given, Mapping):
        return as_firings(given)
    from needlemg.analysis.result import Analysis  # slow to import, and not needed for files

    if not isinstance(given, Analysis):
        raise InputError(
            f"compare was given a {type(given).__name__}. Pass an analysis, the path of a file of firings, "
            "or a dict from each unit's number to its times in seconds."
        )
    return dataclasses.replace(given.kept_firings, window_s=given.window)


def _ending(given: object) -> str:
    return Path(given).suffix.lower() if isinstance(given, str | os.PathLike) else ""


def _name(given: object, otherwise: str) -> str:
    return str(given) if isinstance(given, str | os.PathLike) else otherwise
