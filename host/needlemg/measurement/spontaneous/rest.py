"""Finds the discharges of a muscle at rest, and judges whether the muscle is relaxed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from needlemg.conditioning import Signal
from needlemg.measurement.spontaneous import naming
from needlemg.measurement.spontaneous.kinds import KINDS, SUGGESTED, Kind
from needlemg.measurement.spontaneous.potentials import Potentials
from needlemg.recording import Floats

_SHOWN_S, _CLOSE_S = 5.0, 0.05
_MAX_SOURCES = 40  # a muscle at rest has a handful
_BUSY_SHARE = 0.12  # a muscle is not relaxed if potentials that nothing accounts for fill this share of the time
# They must also occur in this share of the half seconds; an insertion or a jolt is over sooner.
_BUSY_SECONDS_SHARE = 0.6
_BUSY_HZ = 12  # more fasciculations a second than this, in all, are taken for voluntary firing
_BUSY_SOURCES = 4
_FEW = 5
# A fasciculation with this many times a train's amplitude cannot be two of that train's potentials coinciding.
_STANDS_ALONE = 2.2


@dataclass(frozen=True, eq=False)
class Discharge:
    """One source of spontaneous activity, with its kind and the times of its potentials."""

    kind: Kind
    times_s: Floats  # the time of each potential, or of each cycle of a complex repetitive discharge
    rate_hz: float  # the rate while it fires, or within a burst of a myokymic discharge
    amplitude_uv: float
    standing: str = SUGGESTED  # "suggested" until the examiner confirms or rejects it

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "times_s": np.round(self.times_s, 6).tolist()}


@dataclass(frozen=True, eq=False)
class Rest:
    """What was found at a site at rest: whether the muscle was relaxed, and its discharges."""

    relaxed: bool
    discharges: tuple[Discharge, ...]

    def to_json(self) -> dict[str, Any]:
        return {"relaxed": self.relaxed, "spontaneous": [each.to_json() for each in self.discharges]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Rest":
        found = (Discharge(**{**each, "times_s": np.array(each["times_s"], float)}) for each in data["spontaneous"])
        return cls(data["relaxed"], tuple(found))


def shown(discharge: Discharge | None, seconds: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return two stretches to draw, each as (start, length) in seconds.

    The first shows the discharge's rhythm, and the second shows its shape.
    """
    length_s = min(seconds, _SHOWN_S)
    times_s = discharge.times_s if discharge else np.zeros(1)
    start_s = float(np.clip(times_s[0] - 0.2, 0, seconds - length_s))
    middle_s = float(times_s[len(times_s) // 2])
    return (start_s, length_s), (float(np.clip(middle_s - _CLOSE_S / 3, 0, seconds - _CLOSE_S)), _CLOSE_S)


def listen(signal: Signal, sign_known: bool) -> Rest:
    """Return the discharges in a signal, and whether the muscle is relaxed.

    The largest potential's repeats are found, named and set aside, and then the next largest potential's.
    """
    potentials = Potentials(signal)
    sources: list[naming.Source] = []
    for _ in range(_MAX_SOURCES):
        if (repeats := potentials.next_repeats()) is None:
            break
        found = naming.name(potentials, repeats, sign_known)
        potentials.set_aside(repeats, [each.times_s for each in found if each.fills_its_span])
        sources += found
    relaxed = _relaxed(sources, potentials)
    discharges = [
        Discharge(each.kind, each.times_s, round(each.rate_hz, 2), round(each.amplitude_uv, 1))
        for each in sources
        if each.kind in KINDS and (relaxed or each.unmistakable) and not _coincidence(each, sources)
    ]
    return Rest(relaxed, tuple(discharges))


def _coincidence(source: naming.Source, sources: list[naming.Source]) -> bool:
    """Say whether what looks like a fasciculation may be a train's potentials that fell together."""
    return source.kind == "fasciculation" and any(
        len(source.times_s) < max(_FEW, 0.3 * len(train.times_s))
        and source.amplitude_uv < _STANDS_ALONE * train.amplitude_uv
        for train in sources
        if train.kind in KINDS and len(train.times_s) >= _FEW and train is not source
    )


def _relaxed(sources: list[naming.Source], potentials: Potentials) -> bool:
    if any(each.kind == "voluntary" for each in sources):
        return False
    if sum(len(each.times_s) for each in sources if each.kind == "fasciculation") > _BUSY_HZ * potentials.seconds:
        return False
    irregular = [each for each in sources if each.kind in ("end_plate", "fasciculation", "unnamed")]
    if sum(len(each.times_s) > potentials.seconds for each in irregular) > _BUSY_SOURCES:
        return False  # units that hide each other's rhythm
    unnamed_s = np.concatenate([potentials.left_s(), *(each.times_s for each in sources if each.kind == "unnamed")])
    busy = [len(np.unique(unnamed_s // step_s)) * step_s / potentials.seconds for step_s in (0.01, 0.5)]
    return not (busy[0] > _BUSY_SHARE and busy[1] > _BUSY_SECONDS_SHARE)
