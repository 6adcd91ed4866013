"""Choose the normal values that a muscle is judged against.

The laboratory's own values are preferred, then published values, then the model's healthy muscles. A limb muscle that
has none of those gets a wide range that covers any limb muscle.
"""

import dataclasses
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from needlemg.diagnosis.reference import published
from needlemg.diagnosis.reference.anatomy import identify, standard_name
from needlemg.diagnosis.reference.values import ADULT_YEARS, UNITS, Value

Source = Literal["laboratory", "published", "limb", "model", "none"]

_CHILD_MARGIN_YEARS = 1  # how far a child's age may lie outside the ages that a laboratory's values come from
_GROWING = ("amplitude_uv", "duration_ms", "spike_duration_ms", "thickness_ms")


@dataclass(frozen=True)
class Norms:
    """The normal values that were chosen for one muscle and age, and where they come from."""

    source: Source
    words: str  # which values they are, as a sentence; or why there are none
    muscle: str  # its standard name; empty if nothing names it
    values: tuple[Value, ...] = ()  # adjusted to the subject's age
    ageing: float = 0.0  # see `published.ageing`


def choose(name: str | None, age: float | None, own: Sequence[Value], trained_on: Collection[str]) -> Norms:
    """Return the normal values for the muscle called `name`, at this age.

    `own` holds the laboratory's values. `trained_on` names the muscles of which the model has healthy examples.
    """
    muscle, anatomy = standard_name(name or ""), identify(name or "")
    ageing = published.ageing(age)
    if not muscle and len(only := {each.muscle for each in own}) == 1:
        muscle = only.pop()
    if values := _nearest_in_age([each for each in own if each.muscle == muscle], age):
        subjects = max(each.subjects or 0 for each in values)
        words = f"Judged against this laboratory's own normal values for {_the(muscle)}"
        if subjects:
            words += f", from {subjects} healthy subjects"
        aged = tuple(_at_age(each, age) for each in values)
        words += f", allowing for the age of {age:g}." if age is not None and aged != tuple(values) else "."
        return Norms("laboratory", words, muscle, aged, ageing)
    if age is not None and age < ADULT_YEARS:
        return Norms("none", "A child's potentials are shorter and smaller than an adult's.", muscle)
    trained = not muscle or muscle in trained_on
    if not trained and not anatomy:
        return Norms("none", f"needlemg does not know {muscle!r} as a limb muscle.", muscle)
    if not trained and anatomy and not anatomy.of_a_limb:
        return Norms("none", f"The potentials of the {muscle} are unlike a limb muscle's.", muscle)

    allowing = f", allowing for the age of {age:g}." if ageing else "."
    if values := [_at_age(each, age) for each in published.PUBLISHED if each.muscle == muscle]:
        words = f"Judged against the published normal values for the {muscle}"
        if trained:
            words += " and the model's healthy subjects"
        return Norms("published", words + allowing, muscle, tuple(values), ageing)
    if trained:
        unnamed = "" if muscle else " The muscle is not named, and is taken to be one of those."
        known = f" ({', '.join(trained_on)})" if trained_on else ""
        return Norms(
            "model", f"Judged against the model's healthy muscles{known}{allowing}{unnamed}", muscle, (), ageing
        )
    values = [_at_age(published.of_any_limb(muscle, each), age) for each in ("amplitude_uv", "duration_ms")]
    words = f"The {muscle} has no normal values of its own, so it is judged against the wider spread over limb muscles"
    return Norms("limb", words + allowing, muscle, tuple(values), ageing)


def _the(muscle: str) -> str:
    return f"the {muscle}" if muscle else "an unnamed muscle"


def _nearest_in_age(values: Sequence[Value], age: float | None) -> list[Value]:
    """Return the value nearest in age for each measure. Adults' values are never used for a child, nor the reverse."""

    def years_off(value: Value) -> float:
        youngest, oldest = value.ages or (ADULT_YEARS, math.inf)
        if age is None:
            return 0 if oldest >= ADULT_YEARS else math.inf
        off = max(youngest - age, age - oldest, 0)
        if age < ADULT_YEARS:
            return off if off <= _CHILD_MARGIN_YEARS and youngest < ADULT_YEARS else math.inf
        return off if oldest >= ADULT_YEARS else math.inf

    chosen: dict[tuple[str, str], Value] = {}
    for value in sorted(values, key=years_off):
        if years_off(value) < math.inf:
            chosen.setdefault((value.kind, value.measure), value)
    return list(chosen.values())


def _at_age(value: Value, age: float | None) -> Value:
    """Adjust a normal value to an age: by its own slope within its subjects' ages, and otherwise by usual ageing."""
    if age is None:
        return value
    factor, known_age = 1.0, value.at_age
    if value.per_decade is not None and value.at_age is not None:
        known_age = min(max(age, value.ages[0]), value.ages[1]) if value.ages else age
        factor = max(1 + value.per_decade * (known_age - value.at_age) / 10 / value.mean, 0.1)
    elif known_age is None and value.ages:
        known_age = sum(value.ages) / 2
    if value.kind == UNITS and value.measure in _GROWING:
        factor *= math.exp(published.ageing(age) - published.ageing(known_age))
    if factor == 1:
        return value
    limits = value.outlier_limits and (value.outlier_limits[0] * factor, value.outlier_limits[1] * factor)
    return dataclasses.replace(value, mean=value.mean * factor, sd=value.sd * factor, outlier_limits=limits)
