"""The front end's performance, measured in ngspice."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from hardware.front_end.circuit import PARTS
from hardware.front_end.spice import Changes, netlist, node, patient, simulate
from numpy.typing import NDArray

REFERENCE_HZ = 500
WIDE_RANGE = {"A1": "wide=1"}
ADC_EFFECTIVE_BITS = 8.7  # RP2040


def response(changes: Changes | None = None, offset_v: float = 0) -> tuple[NDArray[Any], NDArray[Any]]:
    """Frequencies, and the complex gain from the needle to the ADC."""
    circuit = netlist(changes) + patient(differential=f"dc {offset_v} ac 1")
    rows = simulate(circuit, "ac dec 200 0.5 500k", "real(v(adc)) imag(v(adc))")
    return rows[:, 0], rows[:, 1] + 1j * rows[:, 2]


def gain(changes: Changes | None = None) -> float:
    frequencies_hz, gains = response(changes)
    return float(np.interp(REFERENCE_HZ, frequencies_hz, np.abs(gains)))


def band(changes: Changes | None = None) -> dict[str, float]:
    frequencies_hz, gains = response(changes)
    db = 20 * np.log10(np.abs(gains) / np.interp(REFERENCE_HZ, frequencies_hz, np.abs(gains)))
    passed = frequencies_hz[db >= -3]
    flat = np.interp(np.geomspace(20, 5000, 200), frequencies_hz, db)
    return {
        "low_hz": passed[0],
        "high_hz": passed[-1],
        "ripple_db": np.abs(flat).max(),
        "alias_db": -max(np.interp(15_000, frequencies_hz, db), db[frequencies_hz >= 15_000].max()),
    }


def filter_corners() -> Iterator[Changes]:
    """Every combination of the filters' capacitors at either end of their tolerance, on both ranges."""
    names = ("C1", "C2", "C3", "C4", "C5", "C6")
    for signs in itertools.product((-1, 1), repeat=len(names)):
        corner: Changes = {name: 1 + sign * PARTS[name].kind.tolerance for name, sign in zip(names, signs, strict=True)}
        yield corner
        yield {**corner, **WIDE_RANGE}


def noise_uv(changes: Changes | None = None) -> float:
    """RMS at the input, of all that reaches the ADC from 0.5 Hz to 500 kHz, with the inputs shorted."""
    circuit = netlist(changes) + patient(differential="dc 0 ac 1")
    rows = simulate(circuit, "noise v(adc) Vsignal dec 100 0.5 500k\nsetplot noise1", "onoise_spectrum")
    return 1e6 * float(np.sqrt(np.trapezoid(rows[:, 1] ** 2, rows[:, 0]))) / gain(changes)


def noise_with_adc_uv(changes: Changes | None = None) -> float:
    adc_uv = 1e6 * volts("vref") / 2**ADC_EFFECTIVE_BITS / np.sqrt(12) / gain(changes)
    return float(np.hypot(noise_uv(changes), adc_uv))


def volts(net: str, changes: Changes | None = None, offset_v: float = 0) -> float:
    return float(simulate(netlist(changes) + patient(differential=str(offset_v)), "op", f"v({net})")[0, 1])


def rejection_db(**electrodes: Any) -> float:
    """The least common-mode rejection at 50 and 60 Hz, over every corner of the input parts' mismatch."""
    worst = np.inf
    wanted = simulate(netlist() + patient(differential="ac 1"), "ac lin 3 50 60", "mag(v(adc))")[:, 1]
    for loading, speed, buffers, amplifier in itertools.product((-1, 1), repeat=4):
        changes: dict[str, float | str] = {"U3": f"cmrr={amplifier * 3.16e-6}"}
        for side, resistor, clamp, buffer in ((1, "R1", "D1", "U1"), (-1, "R2", "D2", "U2")):
            spread = 1 + 0.2 * side * loading
            changes[resistor] = 1 + side * loading * PARTS[resistor].kind.tolerance
            changes[clamp] = f"cj={2e-12 * spread}"
            changes[buffer] = f"cin={7e-12 * spread} gbw={11e6 * (1 + 0.2 * side * speed)} cmrr={side * buffers * 1e-6}"
        leaked = simulate(netlist(changes) + patient(common="ac 1", **electrodes), "ac lin 3 50 60", "mag(v(adc))")
        worst = min(worst, 20 * np.log10(wanted / leaked[:, 1]).min())
    return float(worst)


def input_ohms(at_hz: float) -> float:
    """Between the core and the cannula."""
    circuit = netlist() + patient(differential="ac 1")
    return float(1 / simulate(circuit, f"ac lin 1 {at_hz} {at_hz}", "mag(i(vcore))")[0, 1])


def gain_with_offset(offset_v: float) -> float:
    """As a share of the gain with none: on the wide range, the rails 4% low, and a full-scale signal on top."""
    sagging = {**WIDE_RANGE, "U11": "volts=4.8", "U12": "volts=4.8"}
    frequencies_hz, gains = response(sagging, offset_v + np.sign(offset_v) * 0.01)
    return float(np.interp(REFERENCE_HZ, frequencies_hz, np.abs(gains))) / gain(WIDE_RANGE)


def patient_current_ua(opened: tuple[str, str] | None = None, shorted: tuple[str, str] | None = None) -> float:
    """The largest DC current in any lead, with the rails 4% high and electrodes of only 100 Ω."""
    circuit = netlist({"U11": "volts=5.2", "U12": "volts=5.2"}, opened) + patient(electrodes_ohms=(100, 100, 100))
    if shorted:
        circuit += f"Rfault {node(shorted[0])} {node(shorted[1])} 0.01\n"
    return 1e6 * float(np.abs(simulate(circuit, "op", "i(vcore) i(vcannula) i(vreference)")[0, 1:]).max())


def single_faults() -> dict[str, float]:
    """Patient current in µA for each pin open, and each two pins of a part shorted, on the patient's side."""
    currents = {}
    for reference, part in PARTS.items():
        nets = {pin: net for pin, net in part.nets.items() if not net.startswith("H_")}
        for pin in nets if part.kind.model else ():
            currents[f"{reference} pin {pin} open"] = patient_current_ua(opened=(reference, pin))
        for pair in itertools.combinations(sorted(set(nets.values())), 2):
            currents[f"{reference} shorts {pair[0]} to {pair[1]}"] = patient_current_ua(shorted=pair)
    return currents


def calibration_uv() -> float:
    """Peak to peak."""
    return 1e6 * (volts("cal", {"A1": "cal=1"}) - volts("cal"))
