"""Name the papers' configurations of each classifier, set up for the 14 features in needlemg's order and units."""

from sklearn.base import clone

from needlemg.diagnosis.models.backprop import Backprop
from needlemg.diagnosis.models.gbml import Gbml
from needlemg.diagnosis.models.hybrid import Hybrid
from needlemg.diagnosis.models.kmeans import LabelledKMeans
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.panel import VOTERS
from needlemg.diagnosis.models.voter import Voter
from needlemg.diagnosis.models.wisard import Wisard
from needlemg.errors import InputError
from needlemg.measurement.features import FEATURES

# The papers give their maps and clusters raw features, in ms and mV.
_PAPER_UNITS = tuple(1000.0 if "_uv" in name else 1.0 for name in FEATURES)

# A name without a number is the main configuration of its family. For "wisard" and "sofm", that is our own variant,
# which votes in a `Panel`.
SINGLE: dict[str, Voter] = {
    "wisard": VOTERS["wisard"],  # ours
    "wisard-8": Wisard(8),
    "wisard-16": Wisard(16),
    "wisard-32": Wisard(32),
    "wisard-64": Wisard(64),
    "sofm": VOTERS["sofm"],  # ours, on standardised features
    # 1995, Table VI; 1996, Table XI
    "sofm-10": KohonenMap(10, gain=0.9, epochs=630, units=_PAPER_UNITS),
    "sofm-6": KohonenMap(6, gain=0.9, epochs=630, units=_PAPER_UNITS),
    "sofm-8": KohonenMap(8, gain=0.09, epochs=1550, units=_PAPER_UNITS),
    "sofm-12": KohonenMap(12, gain=0.9, epochs=630, units=_PAPER_UNITS),
    # 1996, Table X
    "backprop": Backprop((40, 10), gain=0.1, momentum=0.1),
    "backprop-10-15": Backprop((10, 15), gain=0.1, momentum=0.1),
    "backprop-100-20": Backprop((100, 20), gain=0.5, momentum=0.5),
    # 1996, Table IX
    "gbml": Gbml(74, rules=500, life_tax=0.002, breeding_period=100, crossover=0.5, mutation=0.02),
    "gbml-49": Gbml(49, rules=200, life_tax=0.002, breeding_period=50, crossover=1.0, mutation=0.01),
    "gbml-74-300": Gbml(74, rules=300, life_tax=0.0, breeding_period=500, crossover=1.0, mutation=0.0),
    # 1995, Table IV
    "kmeans": LabelledKMeans(3, units=_PAPER_UNITS),
}

_NINE = (
    *("gbml", "gbml-49", "gbml-74-300"),
    *("backprop", "backprop-10-15", "backprop-100-20"),
    *("sofm-8", "sofm-10", "sofm-12"),
)
HYBRIDS = {"hybrid": _NINE, "hybrid-11": (*_NINE, "wisard-8", "wisard-16")}

# This network takes 7 parameters of each of 20 units. The 1995 paper does not give its layers, so it has those of that
# paper's best network.
UNIT_INPUT = "backprop-140"
UNIT_INPUT_UNITS = 20


def preset(name: str) -> Voter:
    """Return a new, unfitted estimator, given a name that `needlemg evaluate` prints, such as "wisard-16" or "hybrid".

    Raise InputError, with a list of the names, for any other name. "default" is not a preset.
    """
    if name in HYBRIDS:
        return Hybrid(tuple(preset(member) for member in HYBRIDS[name]))
    if name not in (*SINGLE, UNIT_INPUT):
        raise InputError(f"Unknown model {name!r}: choose {', '.join([*SINGLE, UNIT_INPUT, *HYBRIDS])}.")
    return clone(SINGLE.get(name, SINGLE["backprop"]))
