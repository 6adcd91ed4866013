"""Builds the motor units of a normal, a myopathic and a neurogenic muscle.

The figures are this project's own, chosen so that the potentials are of the size and length measured in N2001.
"""

from dataclasses import dataclass

import numpy as np

from needlemg.errors import InputError
from needlemg_sim.synthesis.fibres import Fibres


@dataclass(frozen=True)
class Muscle:
    """The properties from which a muscle's units are drawn."""

    fibres: tuple[int, int]  # the number of fibres in the first and in the last unit recruited
    territory_mm: float  # the radius of a unit's territory
    diameter_um: tuple[float, float]  # mean and standard deviation
    sprouted: float  # the share of fibres taken over from lost units, whose new branches conduct slowly
    z_per_ms: tuple[float, float]  # the range of `Fibres.z_per_ms` over units
    jitter_us: float
    recruitment: float  # units near the needle at full effort
    onset_rate_hz: float


MUSCLES = {
    "normal": Muscle((32, 80), 3.2, (50, 3), 0.0, (2.0, 4.2), 15, 30, 7.5),
    "myopathic": Muscle((22, 60), 2.0, (48, 12), 0.06, (5, 9), 25, 45, 9.0),
    "neurogenic": Muscle((110, 380), 3.6, (53, 6), 0.5, (1.8, 5.0), 35, 22, 8.5),
}


def muscle_named(pattern: str) -> Muscle:
    if pattern not in MUSCLES:
        raise InputError(f"Unknown pattern {pattern!r}: choose {', '.join(MUSCLES)}.")
    return MUSCLES[pattern]


def build_unit(muscle: Muscle, size: float, centre_mm: float, random: np.random.Generator) -> Fibres:
    """Draw the fibres of a unit of `size`, from 0 to 1, whose round territory is centred `centre_mm`
    from the needle.
    """
    count = max(8, round(np.interp(size, [0, 1], muscle.fibres) * random.lognormal(0, 0.45)))
    radius_mm = muscle.territory_mm * np.sqrt(random.random(count))
    places_mm = centre_mm + radius_mm * np.exp(2j * np.pi * random.random(count))
    mean_um, spread_um = muscle.diameter_um
    sprouted = random.random(count) < muscle.sprouted
    return Fibres(
        place_mm=places_mm,
        diameter_um=np.clip(random.normal(mean_um + random.normal(0, 3), spread_um, count), 20, 100),
        end_plate_mm=random.normal(random.uniform(6, 30), 1.3, count),
        delay_ms=4 + random.normal(0, 0.08, count) + np.where(sprouted, random.exponential(2.8, count).clip(0, 14), 0),
        z_per_ms=random.uniform(*muscle.z_per_ms),
        half_length_mm=random.uniform(40, 65),
    )
