"""Makes recordings of several channels whose units are known: simulated wires, and mixtures of real recordings."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import butter, sosfilt

from bench.planted import recordings
from needlemg import Recording, analyze
from needlemg.recording import RATE_HZ, Floats
from needlemg_sim import synthesize_wires

WIRES: dict[str, tuple[list[tuple[float, float]], dict[str, Any]]] = {
    "Simulated, 2 wires 1 mm apart": ([(0, 0), (1, 0)], {"units": 4}),
    "Simulated, 2 wires 25 mm along the fibres": ([(0, 0), (0.5, 25)], {"units": 4}),
    "Simulated, 4 wires": ([(0, 0), (1.5, 5), (3, 10), (8, 0)], {"units": 3}),
    "Simulated, 2 wires, in bursts": ([(0, 0), (1, 10)], {"units": 4, "bursts": (1.6, 3)}),
    "Simulated, 2 wires, neurogenic": ([(0, 0), (1, 10)], {"units": 3, "pattern": "neurogenic"}),
}
MIXTURES = {"N2001, mixed at 0.3": 0.3, "N2001, mixed at 0.7": 0.7, "N2001, unrelated": 0.0}
_DELAY_S, _LOW_PASS_HZ = 0.008, 1500
_WIRE_SEEDS, _PAIRS = 20, 60


class KnownUnit(NamedTuple):
    firings_s: dict[str, Floats]  # this and `amplitudes_uv` are keyed by the channel's name
    amplitudes_uv: dict[str, float]


class Case(NamedTuple):
    channels: dict[str, Recording]
    units: list[KnownUnit]


def wires(name: str, *, tuning: bool = False) -> Iterator[Case]:
    """Yield simulated recordings for one arrangement in WIRES. `tuning` selects the seeds that are kept for tuning."""
    places_mm, options = WIRES[name]
    first = 0 if tuning else 1000
    for seed in range(first, first + _WIRE_SEEDS):
        emgs = dict(zip("ABCD", synthesize_wires(places_mm, seconds=10, seed=seed, **options), strict=False))
        units = [
            KnownUnit(
                {channel: emg.units[at].firings_s for channel, emg in emgs.items()},
                {channel: float(np.ptp(emg.units[at].template_uv)) for channel, emg in emgs.items()},
            )
            for at in range(len(emgs["A"].units))
        ]
        yield Case({channel: emg.recording for channel, emg in emgs.items()}, units)


def mixtures(name: str, data: Path, *, tuning: bool = False) -> Iterator[Case]:
    """Yield two-channel mixtures of two real recordings, x and y, whose units serve as the known units.

    Channel A is x plus a delayed share of y. Channel B is y plus the same share of x, low-pass filtered.
    """
    share, paths, random = MIXTURES[name], of_half_the_subjects(data, tuning=tuning), np.random.default_rng(0)
    for _ in range(_PAIRS):
        x, y = (analyze(paths[at]) for at in random.choice(len(paths), 2, replace=False))
        (x_uv, y_uv), rate_hz = (each.source().samples_uv * (-1 if each.inverted else 1) for each in (x, y)), x.rate_hz
        delay = round(_DELAY_S * rate_hz)
        channels_uv = {"A": x_uv + share * np.roll(y_uv, delay), "B": y_uv + share * _low_pass(rate_hz)(x_uv)}
        units = [
            KnownUnit(
                {"A": unit.firings_s, "B": unit.firings_s},
                {"A": unit.amplitude_uv, "B": share * float(np.ptp(_low_pass(RATE_HZ)(unit.waveform_uv)))},
            )
            for unit in x.units
        ] + [
            KnownUnit(
                {"A": unit.firings_s + delay / rate_hz, "B": unit.firings_s},
                {"A": share * unit.amplitude_uv, "B": unit.amplitude_uv},
            )
            for unit in y.units
        ]
        yield Case({name: Recording(each, rate_hz, polarity="true") for name, each in channels_uv.items()}, units)


def of_half_the_subjects(data: Path, *, tuning: bool = False) -> list[Path]:
    """Return the N2001 recordings of every other subject.

    The thresholds were chosen on the half that `tuning` selects, and the reported figures come from the other half.
    """
    paths = recordings(data)
    subjects = sorted({path.parent for path in paths})[0 if tuning else 1 :: 2]
    return [path for path in paths if path.parent in subjects]


def _low_pass(rate_hz: float) -> Callable[[Floats], Floats]:
    return lambda samples_uv: sosfilt(butter(2, _LOW_PASS_HZ, fs=rate_hz, output="sos"), samples_uv)
