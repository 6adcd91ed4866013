"""Simulates a muscle at rest, with each kind of spontaneous discharge built from the fibre model."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from needlemg.errors import InputError
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Recording, check_size
from needlemg_sim.synthesis import interference, near_unit, rhythms
from needlemg_sim.synthesis.fibres import FREQUENCIES_HZ, Fibres, Spectra, delayed, spectra
from needlemg_sim.synthesis.motion import Motion
from needlemg_sim.synthesis.muscles import MUSCLES

ARTEFACTS = {
    "mains_spikes": interference.mains_spikes,
    "heartbeat": interference.heartbeat,
    "needle_movement": interference.needle_movement,
}
_OF_A_UNIT = ("fasciculation", "myokymic", "voluntary")
_FIBRE_UV, _UNIT_UV = (50, 400), (150, 1500)


@dataclass(frozen=True, eq=False)
class TrueDischarge:
    """The true kind and times of one synthetic discharge."""

    kind: str
    times_s: Floats  # the time of each potential's largest deflection


@dataclass(frozen=True, eq=False)
class SyntheticRest:
    """A synthetic recording at rest, with the true discharges that it was made from."""

    recording: Recording
    discharges: tuple[TrueDischarge, ...]


def synthesize_rest(
    kinds: str | Sequence[str] = (),
    *,
    seconds: float = 5,
    amplitude_uv: float | None = None,
    noise_uv: float = 3,
    mains_uv: float = 2,
    seed: int = 0,
) -> SyntheticRest:
    """Return a recording of one needle site at rest, with a source of each of `kinds`.

    The seed decides the shapes and the rates, and also the sizes unless `amplitude_uv` is given.

    A kind is one that `analyze` names at rest, "voluntary", "mains_spikes", "heartbeat" or "needle_movement".
    """
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if unknown := [kind for kind in kinds if kind not in rhythms.BY_KIND and kind not in ARTEFACTS]:
        raise InputError(f"Unknown kind {unknown[0]!r}: choose {', '.join([*rhythms.BY_KIND, *ARTEFACTS])}.")
    if min(noise_uv, seed, amplitude_uv or 0) < 0:
        raise InputError("The noise, the amplitude and the seed cannot be negative.")
    random, length = np.random.default_rng(seed), round(seconds * RATE_HZ)
    check_size("The synthetic recording", length, RATE_HZ)
    samples_uv = interference.noise(length, noise_uv, random) + interference.hum(length, mains_uv, 50, random)
    truth = []
    for kind in kinds:
        size_uv = amplitude_uv or np.exp(random.uniform(*np.log(_UNIT_UV if kind in _OF_A_UNIT else _FIBRE_UV)))
        if kind in ARTEFACTS:
            samples_uv += ARTEFACTS[kind](length, size_uv, random)
            continue
        times_s, gains = rhythms.BY_KIND[kind](seconds, random)
        spectrum = _potential(kind, np.diff(times_s).min(initial=1), random)
        shape = fft.irfft(spectrum)
        starts = times_s * RATE_HZ - np.argmax(np.abs(shape))
        potentials = fft.irfft(spectrum * delayed(starts % 1 / SAMPLES_PER_MS)) * size_uv / np.ptp(shape)
        places = np.floor(starts).astype(np.int64)[:, None] + np.arange(potentials.shape[1])
        inside = (places >= 0) & (places < length)
        np.add.at(samples_uv, places[inside], (potentials * gains[:, None])[inside])
        truth.append(TrueDischarge(kind, times_s))
    recording = Recording(samples_uv, RATE_HZ, name=f"rest-{seed}", polarity="true", notes={"simulated": "yes"})
    return SyntheticRest(recording, tuple(truth))


def _potential(kind: str, interval_s: float, random: np.random.Generator) -> Spectra:
    if kind in _OF_A_UNIT:
        muscle = MUSCLES[random.choice(["normal", "neurogenic"])]
        return near_unit(muscle, random.random(), Motion(0, 1, None), random)[0].sum(axis=0)
    if kind == "complex_repetitive":  # fibres that excite each other in a ring
        count = int(random.integers(3, 9))
        gaps_ms = random.uniform(0.6, 1.4, count) * min(random.uniform(1.5, 4), 800 * interval_s / count)
        return spectra(dataclasses.replace(_fibres(count, random), delay_ms=np.cumsum(gaps_ms))).sum(axis=0)
    fibre = _fibres(1, random)
    if kind == "end_plate":  # the impulse starts under the needle, so nothing approaches it
        return spectra(dataclasses.replace(fibre, end_plate_mm=np.zeros(1)))[0]
    if kind == "positive_sharp_wave" or (kind == "myotonic" and random.random() < 0.5):
        # The impulse dies just short of the needle, where the injured membrane is slow to recover.
        blocked = dataclasses.replace(fibre, half_length_mm=-float(fibre.end_plate_mm[0]) - random.uniform(0.1, 0.5))
        fall, recovery = (1 + 2j * np.pi * FREQUENCIES_HZ * random.uniform(*ms) / 1000 for ms in ((0.6, 3), (4, 9)))
        return spectra(blocked)[0] / fall / recovery
    return spectra(fibre)[0]


def _fibres(count: int, random: np.random.Generator) -> Fibres:
    return Fibres(
        place_mm=random.uniform(0.05, 0.3, count).astype(complex),
        diameter_um=random.uniform(30, 60, count),
        end_plate_mm=np.full(count, -random.uniform(8, 20)),
        delay_ms=np.full(count, 4.0),
        z_per_ms=random.uniform(3.5, 10),
        half_length_mm=random.uniform(40, 55),
    )
