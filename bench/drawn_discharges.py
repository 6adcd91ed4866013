"""Generates activity at rest from formulas that follow textbook descriptions, for `bench.rest`.

The formulas share nothing with the simulator's fibre model, so they give an independent test.
"""

import numpy as np

from needlemg.recording import RATE_HZ, Floats, Recording

_MS = np.arange(-500, 1600) / 20


def _bump(at_ms: float, width_ms: float) -> Floats:
    return np.exp(-0.5 * ((_MS - at_ms) / width_ms) ** 2)


def _fibre(random: np.random.Generator, at_ms: float = 0, longest_ms: float = 5) -> Floats:
    """Return the potential of one fibre, which begins positive and has two or three phases."""
    ms = random.uniform(1, longest_ms)
    match random.integers(3):
        case 0:
            return -(_MS - at_ms) / ms * 10 * _bump(at_ms, ms / 6)
        case 1:
            return -np.sin(2 * np.pi * (_MS - at_ms) / ms) * (np.abs(_MS - at_ms) < ms / 2)
    flanks = random.uniform(0.25, 0.8) * _bump(at_ms - ms / 4, ms / 9) + random.uniform(0, 0.4) * _bump(
        at_ms + ms / 4, ms / 7
    )
    return flanks - _bump(at_ms, ms / 11)


def _sharp_wave(random: np.random.Generator, longest_ms: float = 60) -> Floats:
    after, slow_ms = np.maximum(_MS, 0), random.uniform(8, longest_ms)
    edge = (1 - np.exp(-after / random.uniform(0.1, 0.5))) * np.exp(-after / random.uniform(0.8, 4))
    return edge / edge.max() - random.uniform(0.1, 0.4) * np.sin(np.pi * np.clip((_MS - 1.5) / slow_ms, 0, 1))


def _unit(random: np.random.Generator) -> Floats:
    ms = random.uniform(6, 16)
    if random.random() < 0.3:
        return np.cos(np.pi * random.uniform(3, 6) * _MS / ms + random.uniform(2, 4)) * _bump(0, ms / 5)
    flanks = random.uniform(0.2, 0.6) * _bump(-ms / 5, ms / 9) + random.uniform(0.15, 0.5) * _bump(ms / 4, ms / 7)
    return flanks - _bump(0, ms / random.uniform(10, 25))


def _source(kind: str, seconds: float, random: np.random.Generator) -> tuple[Floats, Floats, Floats | float]:
    """Return the waveform of one kind of discharge, the times at which it occurs, and its relative size at each."""

    def train(rate_hz: float, variation: float) -> Floats:
        return (
            np.cumsum(random.normal(1, variation, int(2 * seconds * rate_hz) + 2).clip(0.3)) - random.random()
        ) / rate_hz

    match kind:
        case "fibrillation" | "positive_sharp_wave":
            shape = _fibre(random) if kind == "fibrillation" else _sharp_wave(random)
            return shape, train(random.uniform(0.5, 10), random.uniform(0, 0.04)), 1
        case "end_plate":
            order, rate_hz = random.uniform(1, 4), random.uniform(5, 50)
            times_s = np.cumsum(0.003 + random.gamma(order, 1 / order / rate_hz, int(2 * seconds * rate_hz)))
            return -_fibre(random), times_s, random.normal(1, random.uniform(0, 0.15), len(times_s))
        case "fasciculation":
            return (
                _unit(random),
                np.sort(random.uniform(0.1, seconds - 0.1, 1 + int(seconds * 10 ** random.uniform(-1, 0.9)))),
                1,
            )
        case "complex_repetitive":
            rate_hz, count = random.uniform(5, 100), random.integers(3, 8)
            places_ms = np.linspace(0, min(random.uniform(8, 35), 750 / rate_hz), count) + random.normal(0, 0.2, count)
            shape = np.sum([random.uniform(0.3, 1) * _fibre(random, at, 2.5) for at in places_ms], axis=0)
            start_s = random.uniform(0.1, seconds / 3)
            return shape, np.arange(start_s, start_s + random.uniform(1.5, seconds), 1 / rate_hz), 1
        case "myotonic":
            period_s, (low_hz, high_hz) = random.uniform(0.7, 4), (random.uniform(20, 50), random.uniform(70, 150))
            grid_s = np.arange(0, random.uniform(1, seconds), 0.001)
            swell = 0.5 - 0.5 * np.cos(2 * np.pi * grid_s / period_s + random.uniform(0, 6))
            cycles = np.cumsum(low_hz + (high_hz - low_hz) * swell) / 1000
            times_s = np.interp(np.arange(1, cycles[-1]), cycles, grid_s)
            shape = _fibre(random) if random.random() < 0.6 else _sharp_wave(random, 20)
            return shape, times_s + 0.2, 1 - random.uniform(0.3, 0.7) * (1 - np.interp(times_s, grid_s, swell))
        case "myokymic":
            bursts_hz = random.uniform(1, 5)
            within_hz = random.uniform(5 * bursts_hz, 60)
            most = min(10, int(0.6 * within_hz / bursts_hz))
            bursts = [
                at + np.arange(random.integers(max(2, most - 2), most + 1)) / within_hz
                for at in train(bursts_hz, random.uniform(0, 0.1))
            ]
            return _unit(random), np.concatenate(bursts), 1
    return _unit(random), train(random.uniform(4.5, 15), random.uniform(0.1, 0.25)), 1


def drawn(kind: str, seconds: float, amplitude_uv: float, noise_uv: float, seed: int) -> Recording:
    """Return a recording of one kind of discharge, with hum, a wandering baseline and noise."""
    random = np.random.default_rng(seed)
    shape, times_s, sizes = _source(kind, seconds, random)
    impulses = np.zeros(round(seconds * RATE_HZ))
    inside = (times_s > 0) & (times_s < seconds)
    np.add.at(impulses, (times_s[inside] * RATE_HZ).astype(int), np.broadcast_to(sizes, times_s.shape)[inside])
    samples_uv = np.convolve(impulses, shape * amplitude_uv / np.ptp(shape))[500 : 500 + len(impulses)]
    phases = 2 * np.pi * np.arange(len(impulses)) / RATE_HZ
    samples_uv += random.uniform(0, 15) * np.sin(random.choice([50, 60]) * phases) + 30 * np.sin(
        random.random() * phases
    )
    return Recording(samples_uv + random.normal(0, noise_uv, len(impulses)), RATE_HZ, polarity="true")
