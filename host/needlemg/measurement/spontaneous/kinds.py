"""Lists the kinds of spontaneous discharge, and what an examiner calls them."""

from typing import Literal

Kind = Literal[
    "fibrillation", "positive_sharp_wave", "end_plate", "fasciculation", "complex_repetitive", "myotonic", "myokymic"
]
KINDS: dict[Kind, str] = {
    "fibrillation": "fibrillation",
    "positive_sharp_wave": "positive sharp wave",
    "end_plate": "end-plate spikes (normal)",
    "fasciculation": "fasciculation",
    "complex_repetitive": "complex repetitive discharge",
    "myotonic": "myotonic discharge",
    "myokymic": "myokymic discharge",
}
# End-plate spikes are normal, and healthy people have fasciculations too.
ABNORMAL: tuple[Kind, ...] = ("fibrillation", "positive_sharp_wave", "complex_repetitive", "myotonic", "myokymic")
SUGGESTED, CONFIRMED, REJECTED = "suggested", "confirmed", "rejected"
SYNTHETIC_ONLY = "The naming of activity at rest is tested on synthetic signals only."
