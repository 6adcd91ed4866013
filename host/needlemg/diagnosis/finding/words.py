"""Put an answer and its measurements into a clinician's words."""

from collections.abc import Collection
from dataclasses import dataclass

LABELS = ("normal", "myopathic", "neurogenic")
INCONCLUSIVE = "inconclusive"
VOTERS = {"wisard": "WISARD", "sofm": "Kohonen map", "discriminant": "Discriminant"}


def answer(remaining: Collection[str]) -> str:
    """Name the classes that remain: "myopathic", "normal or neurogenic", "abnormal: myopathic or neurogenic" and so on.

    When all three classes remain, the answer is "inconclusive".
    """
    if len(remaining) == len(LABELS):
        return INCONCLUSIVE
    named = " or ".join(label for label in LABELS if label in remaining)
    return f"abnormal: {named}" if len(remaining) > 1 and "normal" not in remaining else named


def percent(probability: float) -> str:
    """Format a probability as a percentage, but never as 0% or 100%, since no model can be certain."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


@dataclass(frozen=True)
class Words:
    """How to write one measure: its name, unit and decimals, and the adjectives for a low and a high value."""

    name: str
    unit: str
    decimals: int
    low: str = "low"
    high: str = "high"
    aspect: str = ""  # for a technical measure, what it describes in plain words; empty for a clinical measure

    @property
    def clinical(self) -> bool:
        """Whether clinicians use this measure. A reason names only clinical measures."""
        return not self.aspect

    def number(self, value: float) -> str:
        return f"{value * (100 if self.unit == '%' else 1):z.{self.decimals}f}"

    def rounded(self, value: float) -> float:
        """Round a value to the precision at which it is shown."""
        return round(value, self.decimals + (2 if self.unit == "%" else 0))

    def amount(self, value: float) -> str:
        return self.number(value) + self.unit

    def span(self, low: float, high: float) -> str:
        return f"{self.number(low)} to {self.number(high)}"


_SIZE = "the size of the potentials"
_DENSITY = "the density of the pattern"
_FREQUENCIES = "the frequencies in the signal"
_SHAPE = "the shape of the largest potentials"
_FIRING = "the firing of the largest potentials"
_OF_A_UNIT = {
    "duration_ms": Words("duration", " ms", 1, "short", "prolonged"),
    "spike_duration_ms": Words("spike duration", " ms", 1, "short", "prolonged"),
    "amplitude_uv": Words("amplitude", " µV", 0, "low", "increased"),
    "area_uv_ms": Words("area", " µV·ms", 0, "reduced", "increased"),
    "spike_area_uv_ms": Words("spike area", " µV·ms", 0, "reduced", "increased", aspect=_SIZE),
    "phases": Words("number of phases", "", 1, "low", "increased"),
    "turns": Words("number of turns", "", 1, "low", "increased"),
    "papers_phases": Words("number of phases beyond 25 µV", "", 1, "low", "increased"),
    "papers_turns": Words("number of turns of 25 µV", "", 1, "low", "increased"),
    "thickness_ms": Words("thickness", " ms", 2, "reduced", "increased"),
    "size_index": Words("size index", "", 2, "reduced", "increased"),
}
WORDS = {
    **_OF_A_UNIT,
    **{f"{name}_mean": Words(**{**vars(each), "name": f"mean {each.name}"}) for name, each in _OF_A_UNIT.items()},
    "simple_duration_ms_mean": Words("mean duration of the simple units", " ms", 1, "short", "prolonged"),
    "thickness_ms_p15": Words("15th percentile of thickness", " ms", 2, "reduced", "increased"),
    "thickness_ms_p50": Words("median thickness", " ms", 2, "reduced", "increased"),
    "size_index_p85": Words("85th percentile of the size index", "", 2, "reduced", "increased"),
    "turns_p85": Words("85th percentile of the number of turns", "", 1, "low", "increased"),
    "spike_duration_ms_p85": Words("85th percentile of spike duration", " ms", 1, "short", "prolonged"),
    "polyphasic_share": Words("share of polyphasic units", "%", 0, "low", "increased"),
    "instability_median": Words("instability of the units", "%", 1, "low", "increased"),
    "firing_rate_hz_mean": Words("mean firing rate", " Hz", 1),
    "instability": Words("instability", "%", 1, "low", "increased"),
    "rise_time_ms": Words("rise time", " ms", 2, "short", "long"),
    "firing_rate_hz": Words("firing rate", " Hz", 1),
    "turns_per_s": Words("number of turns per second", "", 0, "reduced", "increased"),
    "amplitude_per_turn_uv": Words("amplitude per turn", " µV", 0, "reduced", "increased"),
    "rms_uv": Words("RMS amplitude", " µV", 0, "reduced", "increased", aspect=_SIZE),
    "fullness": Words("fullness", "", 2, "reduced", "increased", aspect=_DENSITY),
    "kurtosis": Words("spikiness", "", 1, aspect=_DENSITY),
    "sharp_kurtosis": Words("spikiness above 1.2 kHz", "", 0, aspect=_DENSITY),
    "waves_per_s": Words("number of peaks per second", "", 0, "reduced", "increased", aspect=_DENSITY),
    "brief_share": Words("share of peaks under 1 ms apart", "%", 0, "reduced", "increased", aspect=_DENSITY),
    "power_80_160_hz": Words("power at 80–160 Hz", "%", 0, "reduced", "increased", aspect=_FREQUENCIES),
    "power_320_640_hz": Words("power at 320–640 Hz", "%", 0, "reduced", "increased", aspect=_FREQUENCIES),
    "power_640_1280_hz": Words("power at 640–1280 Hz", "%", 1, "reduced", "increased", aspect=_FREQUENCIES),
    "power_1280_2560_hz": Words("power at 1280–2560 Hz", "%", 2, "reduced", "increased", aspect=_FREQUENCIES),
    "spike_thickness_ms": Words("thickness of the largest spikes", " ms", 2, "reduced", "increased", aspect=_SHAPE),
    "spike_complexity": Words("complexity of the largest spikes", "", 1, "reduced", "increased", aspect=_SHAPE),
    "fast_firing_share": Words("share of firings faster than 20 Hz", "%", 0, "reduced", "increased", aspect=_FIRING),
    "spike_mismatch": Words("change from one firing to the next", "%", 0, "reduced", "increased", aspect=_FIRING),
}
