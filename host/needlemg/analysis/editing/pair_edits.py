"""The examiner's verdict on a pair of fibres, which follows the pair through splits and merges of its unit."""

import dataclasses
from collections.abc import Sequence
from typing import Literal

from needlemg.analysis.editing.actions import Target
from needlemg.analysis.editing.edits import MergeUnits, SiteEdit, Sites
from needlemg.analysis.editing.firing_edits import SplitUnit
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.measurement.jitter import SAME_PAIR_MS
from needlemg.measurement.units import MotorUnit


class JudgePair(SiteEdit):
    kind: Literal["judge_pair"] = "judge_pair"
    unit: int
    pair: int  # its position among the unit's pairs, from 0
    verdict: Literal["accept", "reject"]
    interval_ms: float = 0  # the review fills in the interval and the jitter, and recognises the pair by its interval
    jitter_us: float = 0

    @property
    def targets(self) -> list[Target]:
        return [self.target("unit", self.unit, "pair", self.pair)]

    def words(self, state: Sites) -> str:
        return self.said(f"{self.verdict.capitalize()}ed the pair of {self.jitter_us:g} µs in unit {self.unit}", state)

    def completed(self, analysis: Analysis) -> "JudgePair":
        """Return the edit with the values of its pair, as the site has them now."""
        pairs = next((unit.pairs for unit in analysis.units if unit.id == self.unit), ())
        if not analysis.for_jitter or self.pair not in range(len(pairs)):
            raise InputError("Choose a pair of fibres at a site of the jitter step, and accept or reject it.")
        pair = pairs[self.pair]
        return self.model_copy(update={"interval_ms": pair.interval_ms, "jitter_us": pair.jitter_us})


def with_pair_verdicts(analysis: Analysis, edits: Sequence[SiteEdit]) -> Analysis:
    """Return the analysis with each judged pair marked, and with a remark on the pair's unit."""
    verdicts = {
        place: edit.verdict
        for done, edit in enumerate(edits, 1)
        if isinstance(edit, JudgePair)
        for place in _places_now(edit, edits[done:], analysis.units)
    }
    if not verdicts:
        return analysis
    units, remarks = {unit.id: unit for unit in analysis.units}, dict(analysis.edits)
    for (number, position), verdict in verdicts.items():
        pairs = list(units[number].pairs)
        pairs[position] = dataclasses.replace(pairs[position], verdict=verdict)
        units[number] = dataclasses.replace(units[number], pairs=tuple(pairs))
        remark = f"pair of {pairs[position].jitter_us:g} µs {verdict}ed"
        remarks[number] = f"{remarks[number]}; {remark}" if remarks.get(number) else remark
    return dataclasses.replace(analysis, units=tuple(units.values()), edits=remarks)


def _places_now(edit: JudgePair, later: Sequence[SiteEdit], units: Sequence[MotorUnit]) -> list[tuple[int, int]]:
    """Return the unit and the position of the judged pair, wherever the later edits have left it.

    If both parts of a split unit show it, it is rejected in both, or accepted in the one where it is most alike.
    """
    heirs = _heirs(edit.unit, later)
    candidates = sorted(
        (abs(pair.interval_ms - edit.interval_ms), abs(position - edit.pair), unit.id, position)
        for unit in units
        for position, pair in enumerate(unit.pairs)
        if unit.id in heirs and abs(pair.interval_ms - edit.interval_ms) < SAME_PAIR_MS
    )
    positions: dict[int, int] = {}
    for _, _, number, position in candidates:
        positions.setdefault(number, position)
    return list(positions.items())[: 1 if edit.verdict == "accept" else None]


def _heirs(unit: int, later: Sequence[SiteEdit]) -> set[int]:
    """Return the unit, and every unit that its firings have passed to by splits and merges."""
    heirs = {unit}
    for edit in later:
        if isinstance(edit, SplitUnit) and edit.unit in heirs:
            heirs.add(edit.changes[-1].unit)
        elif isinstance(edit, MergeUnits) and edit.other in heirs:
            heirs.add(edit.unit)
    return heirs
