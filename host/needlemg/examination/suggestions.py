"""This module suggests grades for a muscle, each with the measurements that caused it.

No grade is suggested for insertional activity, which the software never sees.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.normal_ranges import is_borderline
from needlemg.diagnosis.finding.words import WORDS
from needlemg.examination.grades import COLUMNS, COUNTED, ONE_SITE, OTHER_DISCHARGES, SEVERAL
from needlemg.examination.measured_values import MeasuredValue, of_normal_value
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.site import Site
from needlemg.measurement import recruitment
from needlemg.measurement.pattern import Interference
from needlemg.measurement.recruitment import Pattern
from needlemg.measurement.spontaneous.kinds import CONFIRMED, KINDS, REJECTED, Kind

_SIZES = {"below": "decreased", "above": "increased"}
BY_NORMAL_VALUES = {  # each column's parameters, and its grades outside the normal range
    "amplitude": (("amplitude_uv", "size_index"), _SIZES),  # the size index allows for a unit's distance
    "duration": (("duration_ms",), _SIZES),
    "polyphasia": (("polyphasic",), {"above": "increased"}),
    "stability": (("instability",), {"above": "unstable"}),
}
UNITS_FIRING = "Units firing at a typical site of slight effort"

_MIN_SLIGHT_SITES = 3
_MANY_SITES, _MANY_TRAINS = 4, 3
_BEST_FIRST: tuple[Pattern, ...] = ("full", "reduced", "discrete", "poor activation")
_RECRUITMENT_OF = {"reduced": "reduced", "discrete": "much reduced"}  # a full pattern can come from early recruitment
_FULLEST_BASELINE = 0.67  # the fullness of Gaussian noise, in which the baseline is never seen


@dataclass(frozen=True)
class Suggestion:
    """A suggested grade, with the measurements that caused it."""

    grade: str
    causes: tuple[MeasuredValue, ...]  # the measurements that its rule read

    @property
    def borderline(self) -> bool:
        """Whether every cause that is outside its range is only just outside."""
        departing = [each for each in self.causes if each.departure]
        return bool(departing) and all(each.borderline for each in departing)


@dataclass(frozen=True)
class Cell:
    """One cell of the examiner's table, as it is shown."""

    grade: str  # empty where nothing is known
    symbol: str
    suggested: bool  # True if the grade is the software's, because the examiner has given none
    abnormal: bool


def cells(muscle: ExaminedMuscle) -> list[Cell]:
    """Return the muscle's row of the examiner's table, with a cell for each of `COLUMNS`."""
    offered, found = suggested(muscle), []
    for column in COLUMNS:
        grade = muscle.grades.get(column.key) or offered.get(column.key, "")
        by_software = bool(grade) and column.key not in muscle.grades
        symbol = column.suggested_symbol(grade) if by_software else column.symbol(grade)
        found.append(Cell(grade, symbol, suggested=by_software, abnormal=grade not in ("", column.normal)))
    return found


def suggested(muscle: ExaminedMuscle) -> dict[str, str]:
    """Return the suggested grades alone, by the keys of their columns."""
    return {key: each.grade for key, each in suggestions_for(muscle).items()}


def suggestions_for(muscle: ExaminedMuscle) -> dict[str, Suggestion]:
    """Return the suggested grades with their causes, by the keys of their columns."""
    return {
        **dict(_at_rest(muscle.rests)),
        **dict(_by_normal_values(muscle)),
        **dict(_early_recruitment(muscle)),
        **dict(_at_full_effort(muscle)),
    }


def beside_normal_values(muscle: ExaminedMuscle, parameters: Sequence[str]) -> tuple[MeasuredValue, ...]:
    """Return the muscle's values of these parameters, each beside its normal range."""
    values = (each for name in parameters for each in muscle.diagnosis.normal_values if each.parameter == name)
    return tuple(shown for value in values for shown in of_normal_value(value))


def pattern_of(site: Site, muscle: ExaminedMuscle) -> Pattern | None:
    """Return the site's pattern, or None unless it is one of the muscle's strong efforts."""
    analysis = site.analysis
    if not (measured := analysis.interference) or site not in muscle.strong_sites or not analysis.measurable:
        return None
    healthy_uv = _healthy_turn_uv(measured, muscle)
    large = healthy_uv is not None and measured.amplitude_per_turn_uv > healthy_uv[1]
    return recruitment.pattern_at_full_effort(
        measured, analysis.effort, analysis.explained, analysis.units, too_large=large
    )


def _at_rest(rests: Sequence[Site]) -> Iterator[tuple[str, Suggestion]]:
    """Yield a grade for each kind of discharge, from the number of sites that have it. Only an examiner gives 4+."""
    relaxed = any(site.analysis.rest and site.analysis.rest.relaxed for site in rests)
    absent = (MeasuredValue("Sites at rest with these discharges", f"0 of {len(rests)}", "none"),)
    for kind, key in COUNTED.items():
        trains = _trains(rests, kind)
        if len(trains) == len(rests) >= _MANY_SITES and min(trains) >= _MANY_TRAINS:
            many = MeasuredValue("Fewest trains of them at one site", str(min(trains)), "none", "many")
            yield key, Suggestion("3+", (_sites_with(rests, kind), many))
        elif trains:
            yield key, Suggestion({1: ONE_SITE, 2: "1+"}.get(len(trains), "2+"), (_sites_with(rests, kind),))
        elif relaxed:
            yield key, Suggestion("0", absent)
    if others := [kind for kind in OTHER_DISCHARGES if _trains(rests, kind)]:
        grade = SEVERAL.join(OTHER_DISCHARGES[kind] for kind in others)
        yield "other_discharges", Suggestion(grade, tuple(_sites_with(rests, kind) for kind in others))
    elif relaxed:
        yield "other_discharges", Suggestion("none", absent)


def _trains(rests: Sequence[Site], kind: Kind) -> list[int]:
    """Return the number of discharges of that kind at each site that has any."""
    counts = (sum(each.kind == kind and each.standing != REJECTED for each in site.discharges) for site in rests)
    return [count for count in counts if count]


def _sites_with(rests: Sequence[Site], kind: Kind) -> MeasuredValue:
    sites = len(_trains(rests, kind))
    confirmed = sum(any((each.kind, each.standing) == (kind, CONFIRMED) for each in site.discharges) for site in rests)
    standing = "confirmed" if confirmed == sites else f"confirmed at {confirmed}" if confirmed else "not confirmed"
    return MeasuredValue(f"Sites at rest with a {KINDS[kind]}", f"{sites} of {len(rests)}", "none", standing)


def _by_normal_values(muscle: ExaminedMuscle) -> Iterator[tuple[str, Suggestion]]:
    for key, (parameters, grades) in BY_NORMAL_VALUES.items():
        if states := list(filter(None, map(muscle.against_normal, parameters))):
            grade = next((grades[state] for state in states if state in grades), "normal")
            yield key, Suggestion(grade, beside_normal_values(muscle, parameters))


def _early_recruitment(muscle: ExaminedMuscle) -> Iterator[tuple[str, Suggestion]]:
    """Suggest early recruitment if many units fire, although the signal is that of a slight effort.

    No force is measured, so the grade is suggested only if the units are also short or polyphasic.
    """
    slight = [site.analysis for site in muscle.sites if site.analysis.effort == "slight"]
    myopathic = muscle.against_normal("duration_ms") == "below" or muscle.against_normal("polyphasic") == "above"
    large = "above" in map(muscle.against_normal, ("duration_ms", "amplitude_uv", "size_index"))
    if len(slight) < _MIN_SLIGHT_SITES or not myopathic or large:
        return
    typical, limit = np.median([len(recruitment.units_firing(each.units)) for each in slight]), recruitment.EARLY_UNITS
    if typical >= limit:
        cause = MeasuredValue(
            UNITS_FIRING, f"{typical:g}", f"under {limit}", "many", borderline=bool(typical < limit + 1)
        )
        yield "recruitment", Suggestion("early", (cause,))


def _at_full_effort(muscle: ExaminedMuscle) -> Iterator[tuple[str, Suggestion]]:
    """Grade the pattern, and with it the recruitment, by the best of the strong efforts."""
    if patterns := {site: pattern for site in muscle.strong_sites if (pattern := pattern_of(site, muscle))}:
        site, pattern = min(patterns.items(), key=lambda each: _BEST_FIRST.index(each[1]))
        causes = tuple(_causes_of_pattern(site, muscle, pattern))
        yield "pattern", Suggestion(pattern, causes)
        if pattern in _RECRUITMENT_OF:
            yield "recruitment", Suggestion(_RECRUITMENT_OF[pattern], causes)


def _causes_of_pattern(site: Site, muscle: ExaminedMuscle, pattern: Pattern) -> Iterator[MeasuredValue]:
    analysis, measured = site.analysis, site.analysis.interference
    assert measured
    limit = recruitment.FULL_BASELINE
    full = measured.fullness >= limit
    yield MeasuredValue(
        f"Fullness of the baseline at the best strong effort ({site.label})",
        WORDS["fullness"].number(measured.fullness),
        f"{limit} or more",
        "" if full else "reduced" if measured.fullness >= recruitment.DISCRETE_BASELINE else "much reduced",
        borderline=not full and is_borderline(measured.fullness, limit, _FULLEST_BASELINE),
    )
    yield _amplitude_per_turn(measured, muscle)
    told_apart = analysis.explained >= recruitment.TOLD_APART and analysis.effort != "strong"
    if full and told_apart:
        normal = f"under {recruitment.TOLD_APART:.0%}"
        yield MeasuredValue(
            "Share of that signal that single units explain", f"{analysis.explained:.0%}", normal, "high"
        )
    if (told_apart or not full) and (rate_hz := recruitment.fastest_rate_hz(analysis.units)):
        name = "Rate of the fastest unit there"
        if pattern == "poor activation":
            yield MeasuredValue(name, f"{rate_hz:.1f} Hz", f"{recruitment.FAST_HZ} Hz or more", "slow")
        else:
            yield MeasuredValue(name, f"{rate_hz:.1f} Hz")


def _amplitude_per_turn(measured: Interference, muscle: ExaminedMuscle) -> MeasuredValue:
    name, value_uv = f"Amplitude per turn there, at {measured.turns_per_s:.0f} turns/s", measured.amplitude_per_turn_uv
    words = WORDS["amplitude_per_turn_uv"]
    if not (healthy_uv := _healthy_turn_uv(measured, muscle)):
        return MeasuredValue(name, words.amount(value_uv))
    return MeasuredValue(
        name,
        words.amount(value_uv),
        words.span(*healthy_uv) + words.unit,
        words.low if value_uv < healthy_uv[0] else words.high if value_uv > healthy_uv[1] else "",
        borderline=is_borderline(value_uv, *healthy_uv),
        feature="amplitude_per_turn_uv",
    )


def _healthy_turn_uv(measured: Interference, muscle: ExaminedMuscle) -> tuple[float, float] | None:
    cloud = muscle.diagnosis.grounds.cloud
    return cloud.normal_range_uv(measured.turns_per_s) if cloud and measured.amplitude_per_turn_uv else None
