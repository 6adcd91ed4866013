"""The grades that the software can offer for a muscle. It offers none for insertional activity, which it never sees."""

from dataclasses import dataclass

import numpy as np

from needlemg.examination.grades import COLUMNS, COUNTED, ONE_SITE, OTHER_DISCHARGES, SEVERAL
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.site import Site
from needlemg.measurement.recruitment import EARLY_UNITS, Pattern, pattern_at_full_effort, units_firing
from needlemg.measurement.spontaneous.kinds import REJECTED, Kind

_MIN_SLIGHT_SITES = 3
_MANY_SITES, _MANY_TRAINS = 4, 3
_SIZES = {"below": "decreased", "above": "increased"}
_BY_NORMAL_VALUES = {  # each parameter's column, and its grades outside the normal range
    "amplitude_uv": ("amplitude", _SIZES),
    "size_index": ("amplitude", _SIZES),  # it allows for a unit's distance from the needle
    "duration_ms": ("duration", _SIZES),
    "polyphasic": ("polyphasia", {"above": "increased"}),
    "instability": ("stability", {"above": "unstable"}),
}
_BEST_FIRST: tuple[Pattern, ...] = ("full", "reduced", "discrete", "poor activation")


@dataclass(frozen=True)
class Cell:
    grade: str  # empty where nothing is known
    symbol: str
    suggested: bool  # by the software, where the examiner has given none
    abnormal: bool


def cells(muscle: ExaminedMuscle) -> list[Cell]:
    """Under COLUMNS."""
    offered, found = suggested(muscle), []
    for column in COLUMNS:
        grade = muscle.grades.get(column.key) or offered.get(column.key, "")
        by_software = bool(grade) and column.key not in muscle.grades
        found.append(
            Cell(grade, column.symbol(grade) + "?" * by_software, by_software, grade not in ("", column.normal))
        )
    return found


def suggested(muscle: ExaminedMuscle) -> dict[str, str]:
    found = _at_rest(muscle.rests)
    for parameter, (key, grades) in _BY_NORMAL_VALUES.items():
        if (state := muscle.against_normal(parameter)) and found.get(key, "normal") == "normal":
            found[key] = grades.get(state, "normal")
    if _recruits_early(muscle):
        found["recruitment"] = "early"
    if patterns := {pattern for site in muscle.strong_sites if (pattern := pattern_of(site, muscle))}:
        found["pattern"] = best = min(patterns, key=_BEST_FIRST.index)
        if best in ("reduced", "discrete"):  # a full pattern can come from early recruitment too
            found["recruitment"] = "reduced" if best == "reduced" else "much reduced"
    return found


def _recruits_early(muscle: ExaminedMuscle) -> bool:
    """Many units fire, and yet the signal is that of a slight effort.

    No force is measured, so that is said only of units that are themselves short or polyphasic.
    """
    counts = [len(units_firing(site.analysis.units)) for site in muscle.sites if site.analysis.effort == "slight"]
    myopathic = muscle.against_normal("duration_ms") == "below" or muscle.against_normal("polyphasic") == "above"
    large = "above" in map(muscle.against_normal, ("duration_ms", "amplitude_uv", "size_index"))
    return len(counts) >= _MIN_SLIGHT_SITES and bool(np.median(counts) >= EARLY_UNITS) and myopathic and not large


def pattern_of(site: Site, muscle: ExaminedMuscle) -> Pattern | None:
    """None unless it is one of the muscle's strong efforts."""
    analysis, cloud = site.analysis, muscle.diagnosis.grounds.cloud
    if not (measured := analysis.interference) or site not in muscle.strong_sites or not analysis.measurable:
        return None
    large = False
    if cloud and measured.amplitude_per_turn_uv:
        large = (
            cloud.place(min(measured.turns_per_s, cloud.most_turns_per_s), measured.amplitude_per_turn_uv) == "above"
        )
    return pattern_at_full_effort(measured, analysis.effort, analysis.explained, analysis.units, large)


def _at_rest(rests: list[Site]) -> dict[str, str]:
    """1+ is in two places, 2+ in three or more, and 3+ many in all. Only an examiner says 4+."""
    relaxed = any(site.analysis.rest and site.analysis.rest.relaxed for site in rests)

    def trains(kind: Kind) -> list[int]:
        counts = (sum(each.kind == kind and each.standing != REJECTED for each in site.discharges) for site in rests)
        return [count for count in counts if count]

    found = {}
    for kind, key in COUNTED.items():
        if (sites := trains(kind)) or relaxed:
            many = len(sites) == len(rests) >= _MANY_SITES and min(sites) >= _MANY_TRAINS
            found[key] = "3+" if many else ("0", ONE_SITE, "1+", "2+")[min(len(sites), 3)]
    if (others := [grade for kind, grade in OTHER_DISCHARGES.items() if trains(kind)]) or relaxed:
        found["other_discharges"] = SEVERAL.join(others) or "none"
    return found
