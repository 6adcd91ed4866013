"""Measures the accuracy and speed of every sorting method on R00108 and on simulated recordings.

MountainSort5 is included if the `bench` extra is installed. The tables of `real_signals.py` are printed last.

Run `python -m bench.decomposition`.
"""

import contextlib
import importlib.util
import io
import time
from pathlib import Path

import joblib
import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from bench import cases, real_signals
from bench.cases import Firings, Sorter
from bench.processes import processor_seconds
from bench.tables import data_folder, print_table
from needlemg import Recording
from needlemg.sorting.methods import METHODS
from needlemg_sim.synthesis import SyntheticEmg

SYNTHETIC_SEEDS = range(1000, 1060)  # tuning used seeds under 200
ROWS = (
    "R00108, accuracy",
    "R00108, units at 0.8 or better",
    "R00108, its worst unit",
    "R00108, its two faint units",
    "The same, in the worst of the six variants",
    *(f"R00108, {variant}" for variant in cases.R00108_VARIANTS[1:]),
    "Synthetic, accuracy",
    "Synthetic, units found",
    "Synthetic, median amplitude error",
    "Synthetic, median duration error",
)


def mountainsort5(recording: Recording) -> Firings:
    """Sort a recording with MountainSort5, using the best of 36 settings on R00108.

    Those settings are scheme 2 after a 300 Hz high-pass, with spikes of both signs and a threshold of 2.5.
    """
    import mountainsort5 as ms5
    import spikeinterface

    sharp = signal.sosfiltfilt(signal.butter(2, 300, "high", fs=recording.rate_hz, output="sos"), recording.samples_uv)
    source = spikeinterface.NumpyRecording([(sharp / sharp.std())[:, None].astype("f4")], recording.rate_hz)
    source.set_dummy_probe_from_locations(np.zeros((1, 2)))
    settings = ms5.Scheme2SortingParameters(100, 100, phase1_detect_threshold=2.5, detect_threshold=2.5, detect_sign=0)
    with contextlib.redirect_stdout(io.StringIO()):
        sorting = ms5.sorting_scheme2(source, sorting_parameters=settings)
    return {int(unit): sorting.get_unit_spike_train(unit) / recording.rate_hz for unit in sorting.unit_ids}


def accuracy_column(method: str | Sorter, data: Path, synthetic: list[SyntheticEmg]) -> list[str]:
    variants = [cases.r00108(data, variant) for variant in cases.R00108_VARIANTS]
    first, *others = [cases.agreement(truth, method, recording) for recording, truth in variants]
    faint, *altered = [
        cases.faint_units(data, cases.as_recorded(cases.firings_by(method, recording), variant, recording))
        for variant, (recording, _) in zip(cases.R00108_VARIANTS, variants, strict=True)
    ]
    accuracy, *shares = cases.score_synthetic(synthetic, method).values()
    return [
        f"{first.accuracy:.3f}",
        str(first.units_reaching(cases.FOUND_AT)),
        f"{min(pair.accuracy for pair in first.pairs if pair.reference):.3f}",
        ", ".join(f"{each:.2f}" for each in faint),
        ", ".join(f"{each:.2f}" for each in np.min(altered, axis=0)),
        *(f"{each.accuracy:.3f}" for each in others),
        f"{accuracy:.3f}",
        *("" if np.isnan(share) else f"{share:.1%}" for share in shares),
    ]


def warm_seconds(methods: dict[str, str | Sorter], recording: Recording) -> list[float]:
    """Return each method's median time over 29 runs, after one run to warm up.

    The methods take turns on one thread. The times of needlemg's methods include measuring the units.
    """
    seconds = np.zeros((30, len(methods)))
    with threadpool_limits(1):
        for turn, column in np.ndindex(seconds.shape):
            began = time.perf_counter()
            cases.firings_by(list(methods.values())[column], recording)
            seconds[turn, column] = time.perf_counter() - began
    return np.median(seconds[1:], axis=0).tolist()


def main() -> None:
    data = data_folder()
    methods: dict[str, str | Sorter] = {name: name for name in METHODS}
    if importlib.util.find_spec("mountainsort5"):
        methods["MountainSort5"] = mountainsort5
    seconds = warm_seconds(methods, cases.r00108(data, "as recorded")[0])
    cold_s = np.median([processor_seconds("analyze", data / "r00108/R00108.hea") for _ in range(5)])
    print(f"\nA cold `needlemg analyze` of R00108: {cold_s:.2f} s of processor time.")
    parallel = joblib.Parallel(n_jobs=-1)
    synthetic = parallel(joblib.delayed(cases.synthetic)(seed) for seed in SYNTHETIC_SEEDS)
    columns = parallel(joblib.delayed(accuracy_column)(method, data, synthetic) for method in methods.values())
    rows = [*zip(ROWS, *columns, strict=True), ("R00108, warm seconds", *(f"{each:.3f}" for each in seconds))]
    if "MountainSort5" in methods:
        rows.append(("As a multiple of MountainSort5's", *(f"{each / seconds[-1]:.2f}" for each in seconds)))
    print_table(("Measure", *methods), rows)
    real_signals.report(data)


if __name__ == "__main__":
    main()
