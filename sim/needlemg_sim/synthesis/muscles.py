"""How the motor units of a normal, a myopathic and a neurogenic muscle are built.

The figures are this project's own, chosen so that the potentials are of the size and length measured in N2001.
"""

from dataclasses import dataclass

import numpy as np

from needlemg_sim.synthesis.fibres import Fibres

HALF_LENGTH_MM = 42.0


@dataclass(frozen=True)
class Muscle:
    fibres: tuple[int, int]  # in the first and the last unit recruited
    territory_mm: float  # radius
    diameter_um: tuple[float, float]  # mean and standard deviation
    sprouted: float  # the share of fibres taken over from lost units, whose new branches conduct slowly
    jitter_us: float
    recruitment: float  # units near the needle at full effort
    onset_rate_hz: float


MUSCLES = {
    "normal": Muscle((90, 170), 3.5, (50, 4), 0.0, 15, 30, 7.5),
    "myopathic": Muscle((18, 45), 2.6, (46, 11), 0.03, 25, 45, 9.0),
    "neurogenic": Muscle((300, 600), 3.8, (54, 5), 0.45, 35, 22, 8.5),
}


def build_unit(muscle: Muscle, size: float, centre_mm: float, random: np.random.Generator) -> Fibres:
    """A unit of `size`, from 0 to 1, whose round territory is centred `centre_mm` from the needle."""
    count = round(np.interp(size, [0, 1], muscle.fibres))
    radius_mm = muscle.territory_mm * np.sqrt(random.random(count))
    places_mm = centre_mm + radius_mm * np.exp(2j * np.pi * random.random(count))
    mean_um, spread_um = muscle.diameter_um
    sprouted = random.random(count) < muscle.sprouted
    return Fibres(
        distance_mm=np.abs(places_mm),
        diameter_um=np.clip(random.normal(mean_um + random.normal(0, 3), spread_um, count), 20, 100),
        end_plate_mm=random.normal(random.uniform(10, 20), 1.3, count),
        delay_ms=4 + random.normal(0, 0.08, count) + sprouted * random.exponential(1.5, count).clip(0, 10),
    )
