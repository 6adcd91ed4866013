"""Measures the front end's performance in ngspice, and how its simulation changes the analysis of real recordings.

Run `python -m bench.front_end`.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from pathlib import Path

import joblib
import numpy as np
from hardware.front_end import measurements, supply
from hardware.front_end.measurements import UNEQUAL, needle

from bench.tables import data_folder, print_table
from needlemg import Recording, analyze, diagnose, open_board, read
from needlemg.analysis.result import Analysis
from needlemg.diagnosis.training.table import read_table
from needlemg.recording import RATE_HZ, Floats
from needlemg.sorting.agreement import compare
from needlemg_sim import Simulator


def streamed_uv(source: Recording, range_uv: int, sampling: str, chip: str = "RP2040") -> Floats:
    """Return one pass of `source` as the firmware sends it, after the simulator's circuit and ADC."""
    with Simulator(source, real_time=False, circuit=True, chip=chip) as simulator, open_board(simulator.port) as board:
        board.select_range(range_uv)
        board.select_sampling(sampling)
        return np.concatenate([block.samples_uv for block in board.blocks(len(source.samples_uv) / source.rate_hz)])


def noise_rows() -> Iterator[tuple[str, ...]]:
    """Yield the RMS noise with no signal, and the RMS error on a sine of 90% of the range.

    The sine crosses every one of the ADC's unusually wide codes.
    """
    phases = 2 * np.pi * 37 * np.arange(2 * RATE_HZ) / RATE_HZ
    basis = np.column_stack([np.sin(phases), np.cos(phases), np.ones(len(phases))])[10:]
    for chip, range_uv in itertools.product(("RP2040", "RP2350"), (2500, 10_000)):
        cells = []
        for size, sampling in itertools.product((0, 0.9), ("averaged", "plain")):
            got_uv = streamed_uv(Recording(size * range_uv * np.sin(phases), RATE_HZ), range_uv, sampling, chip)[10:]
            cells.append(f"{(got_uv - basis @ np.linalg.lstsq(basis, got_uv)[0]).std():.1f}")
        yield f"{chip}, ±{range_uv / 1000:g} mV", *cells


def circuit_rows() -> Iterator[tuple[str, str]]:
    nominal, corners = measurements.band(), [measurements.band(each) for each in measurements.filter_corners()]
    for name, key, worst, unit, digits in (
        ("Lower -3 dB corner", "low_hz", max, "Hz", 1),
        ("Upper -3 dB corner", "high_hz", min, "Hz", -2),
        ("Flatness, 20 Hz to 5 kHz", "ripple_db", max, "dB", 1),
        ("Attenuation from 15 kHz up", "alias_db", min, "dB", 0),
    ):
        usual, extreme = round(nominal[key], digits), round(worst(each[key] for each in corners), digits)
        yield name, f"{usual:g} {unit}; {extreme:g} at the worst tolerances"
    yield "Noise, analogue", f"{measurements.noise_uv():.1f} µV"
    yield "Common-mode rejection", f"{measurements.rejection_db():.0f} dB"
    yield "With unequal electrodes", f"{measurements.rejection_db(**UNEQUAL):.0f} dB"
    yield "The same, counting the driven reference", f"{measurements.rejection_db(None, **UNEQUAL):.0f} dB"
    cores = [needle(ohms) for ohms in measurements.CORES_OHMS]
    figures: dict[str, Callable[..., float]] = {
        "Noise with a core of 10, 50 and 200 kΩ": measurements.noise_uv,
        "Hum with those cores": functools.partial(measurements.hum_uv, 115),
        "The same, with 0.1 pF from each lead to earth": functools.partial(measurements.hum_uv, 115, leads_f=0.1e-12),
    }
    for name, figure in figures.items():
        yield name, ", ".join(f"{figure(**core):.1f}" for core in cores) + " µV"
    yield "Loss at 100 MHz, from the leads to the buffers", f"{measurements.radio_rejection_db(100e6):.0f} dB"
    yield "Input impedance at 60 Hz", f"{round(measurements.input_ohms(60) / 1e6, -1):.0f} MΩ"
    yield "Gain with ±440 mV of offset", f"{min(map(measurements.gain_with_offset, (0.44, -0.44))):.0%}"
    slowest_ms = (max(map(measurements.recovery_ms, (step_v, -step_v))) for step_v in (0.01, 0.05, 0.3))
    yield "Back in range after offset steps of ±10, 50 and 300 mV", ", ".join(f"{ms:.0f}" for ms in slowest_ms) + " ms"
    ripple_uv = supply.ripple_uv()
    yield "The converter's ripple on the rails; as a signal", f"{ripple_uv['rails']:.0f}; {ripple_uv['signal']:.1g} µV"
    drawn, lowest = supply.draw(), supply.draw(4.75)
    yield "Current from USB; its ripple", f"{round(drawn.usb_ma, -1):.0f}; {supply.usb_ripple_ma():.0f} mA"
    yield (
        "From a 4.75 V port: at the converter; drawn",
        f"{lowest.converter_v:.2f} V; {round(lowest.usb_ma, -1):.0f} mA",
    )
    yield "Load on the converter's two outputs", "{:.0f} and {:.0f} mA".format(*drawn.outputs_ma)
    most_ua, slowest = map(max, zip(*map(supply.start_up, supply.START_UPS), strict=True))
    yield "Switching on: most in a lead; in range after", f"{most_ua:.1f} µA; {slowest:.0f} ms"


def before_and_after(header: Path) -> tuple[Analysis, Analysis]:
    recording = read(header)
    streamed = Recording(streamed_uv(recording, 2500, "averaged"), RATE_HZ, limits_uv=(-2500, 2499))
    return analyze(recording), analyze(streamed)


def main() -> None:
    print_table(("Quantity", "Simulated"), circuit_rows())
    print_table(("µV rms", "At rest", "At rest, plain", "On a large sine", "On a large sine, plain"), noise_rows())
    changes, rows = [], []
    for subject in read_table(data_folder() / "n2001/subjects.csv").rows:
        headers = sorted(subject.path.glob("*.hea")) if subject.path else []
        analyses = joblib.Parallel(n_jobs=-1)(map(joblib.delayed(before_and_after), headers))
        for before, after in analyses:
            for pair in compare(before.firings_s, after.firings_s).pairs:
                if pair.reference and pair.other and pair.accuracy >= 0.8:
                    old, new = before.units[pair.reference - 1], after.units[pair.other - 1]
                    if not old.flaw:
                        changes.append((new.amplitude_uv / old.amplitude_uv - 1, new.duration_ms / old.duration_ms - 1))
        results = [diagnose(side) for side in zip(*analyses, strict=True)]
        rows.append((subject.subject, *(f"{each.finding}, {each.unit_count} units" for each in results)))
    print_table(("Subject", "As recorded", "Through the circuit"), rows)
    print_table(
        (f"Change in {len(changes)} matched units", "5th percentile", "Median", "95th percentile"),
        (
            (name, *(f"{each:+.1%}" for each in np.quantile(column, [0.05, 0.5, 0.95])))
            for name, column in zip(("Amplitude", "Duration"), np.transpose(changes), strict=True)
        ),
    )


if __name__ == "__main__":
    main()
