"""Measures the clinical duration of real units' potentials, its errors, and how well it repeats.

For comparison, the published range for the biceps is 7.1 to 12.7 ms, and a unit under 4.2 or over 16.4 ms is an
outlier.

Run `python -m bench.duration`.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import joblib
import numpy as np

from bench import planted
from bench.findings import by, evidence_of
from bench.tables import data_folder, print_table
from needlemg import MotorUnit, Recording, analyze, read
from needlemg.analysis.one_channel import measure_units
from needlemg.analysis.preparation import prepare
from needlemg.analysis.residual import residual_uv
from needlemg.conditioning import condition
from needlemg.conditioning.interpolation import subtract
from needlemg.diagnosis.finding.evidence import gather
from needlemg.diagnosis.training.alterations import filtered, scaled, with_noise
from needlemg.measurement.clinical_duration import by_clinical
from needlemg.measurement.cursors import CLINICAL
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Mask
from needlemg.sorting.agreement import compare
from needlemg.sorting.methods import DEFAULT_METHOD

_CHANGES = {"Gain × 0.7": scaled(0.7), "10 µV of noise": with_noise(10), "A 20 Hz high-pass": filtered(20)}
# A unit of a part is matched to a unit of the whole recording if they share this much of the first one's firings.
_SAME_UNIT = 0.7
_AGREEING_MS = 3
_CLEAN_SHARE = 0.005  # an average is taken as the truth if its standard error is under this share of its amplitude
_PLANTINGS = 3  # how many times each potential is planted in a background
# These scale R00108's background, so that it is as busy for a planted unit as it is for R00108's own units.
_R00108_UV, _SIZE_EXPONENT = 1400, 0.66


def row(folder: Path) -> list[object]:
    paths = sorted(folder.glob("*.hea"))
    units = gather([analyze(read(path)) for path in paths]).units
    durations_ms = np.array([unit.duration_ms for unit in units])
    changed = [evidence_of(paths, by(change)).units for change in _CHANGES.values() if len(paths) > 1]
    return [
        folder.name,
        len(units),
        f"{durations_ms.mean():.1f} ± {durations_ms.std(ddof=1):.1f}",
        f"{np.mean([unit.duration_ms for unit in units if unit.simple]):.1f}",
        f"{np.mean((durations_ms < 4.2) | (durations_ms > 16.4)):.0%}",
        f"{np.median([unit.thickness_ms for unit in units]):.2f}",
        *(f"{np.mean([unit.duration_ms for unit in each]) / durations_ms.mean() - 1:+.1%}" for each in changed),
    ]


def in_parts(path: Path, parts: int) -> list[tuple[MotorUnit, MotorUnit]]:
    """Analyse the parts of a recording separately, and return pairs of measurements of one unit in two parts.

    A unit must count in both parts.
    """
    recording = read(path)
    whole = analyze(recording).firings_s
    found: dict[int | None, list[MotorUnit]] = {}
    for part, samples_uv in enumerate(np.array_split(recording.samples_uv, parts)):
        units = {unit.id: unit for unit in analyze(Recording(samples_uv, recording.rate_hz)).units if not unit.flaw}
        start_s = part * recording.seconds / parts
        for pair in compare(whole, {number: unit.firings_s + start_s for number, unit in units.items()}).pairs:
            if pair.other and pair.hits > _SAME_UNIT * len(units[pair.other].firings_s):
                found.setdefault(pair.reference, []).append(units[pair.other])
    return [pair for same in found.values() for pair in itertools.combinations(same, 2)]


def parts_row(name: str, paths: Sequence[Path], parts: int) -> list[object]:
    each_path = joblib.Parallel(n_jobs=-1)(joblib.delayed(in_parts)(path, parts) for path in paths)
    pairs = [pair for some in each_path for pair in some]
    apart_ms = np.array([abs(one.duration_ms - other.duration_ms) for one, other in pairs])
    marked = np.array([bool(one.duration_uncertain or other.duration_uncertain) for one, other in pairs])
    return [name, f"{np.median(apart_ms):.1f}", f"{apart_ms.max():.1f}", *_far_off(apart_ms, marked)]


def _far_off(apart_ms: Floats, marked: Mask) -> list[str]:
    return [f"{np.sum(apart_ms[own] > _AGREEING_MS)} of {own.sum()}" for own in (marked, ~marked)]


def background_uv(path: Path) -> Floats:
    """Return what is left of a recording once its units are taken out."""
    recording = read(path)
    return residual_uv(prepare(recording, DEFAULT_METHOD)[0], analyze(recording).units)


def planted_in(background_uv: Floats, waveform_uv: Floats, random: np.random.Generator) -> MotorUnit:
    """Return a potential as it is measured from 4.5 s of known firings on that background."""
    samples_uv = background_uv.astype(np.float32)
    train = RATE_HZ * (random.uniform(0, 4.5) + np.cumsum(random.normal(0.1, 0.012, 45)))
    subtract(samples_uv, train, -waveform_uv)
    signal = condition(Recording(samples_uv, RATE_HZ, polarity="true"))
    return measure_units(signal, [train], DEFAULT_METHOD, CLINICAL)[0]


def planted_rows(data: Path) -> Iterator[list[object]]:
    """Yield the errors in real potentials of known duration, on N2001's backgrounds and on R00108's busy one."""
    paths, random = planted.recordings(data)[::4], np.random.default_rng(0)
    units = [unit for path in paths for unit in analyze(read(path)).units if not unit.flaw]
    clean = [unit for unit in units if unit.average_error_uv < _CLEAN_SHARE * unit.amplitude_uv] * _PLANTINGS
    quiet_uv, busy_uv = [background_uv(path) for path in paths], background_uv(data / "r00108/R00108.hea")
    backgrounds: dict[str, Callable[[MotorUnit], Floats]] = {
        "N2001's": lambda _: quiet_uv[random.integers(len(quiet_uv))],
        "R00108's": lambda unit: busy_uv * (unit.amplitude_uv / _R00108_UV) ** _SIZE_EXPONENT,
    }
    true_ms = np.array([np.ptp(by_clinical(unit.waveform_uv)) / SAMPLES_PER_MS for unit in clean])
    for name, background in backgrounds.items():
        found = [planted_in(background(unit), unit.waveform_uv, random) for unit in clean]
        errors_ms = np.array([unit.duration_ms for unit in found]) - true_ms
        biases = (f"{errors_ms[own].mean():+.1f}" for own in (true_ms > 0, true_ms < 7, true_ms > 12))
        marked = np.array([unit.duration_uncertain for unit in found])
        yield [name, f"{np.abs(errors_ms).mean():.1f}", *biases, *_far_off(np.abs(errors_ms), marked)]


def main() -> None:
    biases = ("Bias, ms", "If under 7 ms", "If over 12 ms")
    far_off = (f"Over {_AGREEING_MS} ms, if marked", "If not marked")
    print_table(("Background", "Mean error, ms", *biases, *far_off), planted_rows(data_folder()))
    folders = [*sorted(data_folder().glob("n2001/[ACM][0-9][0-9]")), data_folder() / "r00108"]
    headings = ("Subject", "Units", "Duration, ms", "Simple units", "Outliers", "Median thickness, ms", *_CHANGES)
    print_table(headings, joblib.Parallel(n_jobs=-1)(map(joblib.delayed(row), folders)))
    r00108, n2001 = [data_folder() / "r00108/R00108.hea"], sorted(data_folder().glob("n2001/[ACM]*/*.hea"))
    sets = (("R00108's halves", r00108, 2), ("R00108's thirds", r00108, 3), ("N2001's halves", n2001, 2))
    columns = ("Parts", "Median difference, ms", "Largest", *far_off)
    print_table(columns, (parts_row(*each) for each in sets))


if __name__ == "__main__":
    main()
