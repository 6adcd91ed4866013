"""Measures the front end's gain, bandwidth, noise, hum rejection and recovery by simulating it in ngspice."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from hardware.front_end.circuit import PARTS
from hardware.front_end.spice import Changes, Rewiring, netlist, patient, simulate
from numpy.typing import NDArray

REFERENCE_HZ = 500
WIDE_RANGE = {"A1": "wide=1"}
CORES_OHMS = (10e3, 50e3, 200e3)
CABLE_F = 100e-12  # from each needle lead to the shield
UNEQUAL: dict[str, Any] = {"electrodes_ohms": (10e3, 1e3, 5e3), "cable_f": CABLE_F}
UNDRIVEN = {("R4", "2"): "GND"}  # the reference lead, returned to ground
_MIDDLE_V = 1.5
_IN_RANGE_V = (0.15, 2.85)


def response(changes: Changes | None = None, offset_v: float = 0) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return an array of frequencies, and the complex gain from the needle to the ADC at each."""
    circuit = netlist(changes) + patient(differential=f"dc {offset_v} ac 1")
    rows = simulate(circuit, "ac dec 200 0.5 500k", "real(v(adc)) imag(v(adc))")
    return rows[:, 0], rows[:, 1] + 1j * rows[:, 2]


def gain(changes: Changes | None = None) -> float:
    """Return the gain from the needle to the ADC at REFERENCE_HZ."""
    frequencies_hz, gains = response(changes)
    return float(np.interp(REFERENCE_HZ, frequencies_hz, np.abs(gains)))


def band(changes: Changes | None = None) -> dict[str, float]:
    """Return the two -3 dB corners, the ripple from 20 Hz to 5 kHz, and the least attenuation from 15 kHz up."""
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
    """Yield every combination of the filters' capacitors at either end of their tolerance, on both ranges."""
    names = ("C1", "C2", "C3", "C4", "C5", "C6")
    for signs in itertools.product((-1, 1), repeat=len(names)):
        corner: Changes = {name: 1 + sign * PARTS[name].kind.tolerance for name, sign in zip(names, signs, strict=True)}
        yield corner
        yield {**corner, **WIDE_RANGE}


def needle(core_ohms: float) -> dict[str, Any]:
    """Return the arguments of `patient` for a concentric needle on its cable, with a reference on the skin."""
    return {"electrodes_ohms": (core_ohms, 1e3, 5e3), "cable_f": CABLE_F}


def noise_uv(changes: Changes | None = None, **electrodes: Any) -> float:
    """Return the RMS noise that reaches the ADC from 0.5 Hz to 500 kHz, referred to the input.

    By default the inputs are shorted.
    """
    circuit = netlist(changes) + patient(differential="dc 0 ac 1", **electrodes)
    rows = simulate(circuit, "noise v(adc) Vsignal dec 100 0.5 500k\nsetplot noise1", "onoise_spectrum")
    return 1e6 * float(np.sqrt(np.trapezoid(rows[:, 1] ** 2, rows[:, 0]))) / gain(changes)


def volts(net: str, changes: Changes | None = None, offset_v: float = 0) -> float:
    """Return a net's DC voltage, with an electrode offset of `offset_v`."""
    return float(simulate(netlist(changes) + patient(differential=str(offset_v)), "op", f"v({net})")[0, 1])


def _mismatches() -> Iterator[Changes]:
    """Yield every combination of the extreme mismatches between the two inputs' parts."""
    for loading, speed, buffers, amplifier in itertools.product((-1, 1), repeat=4):
        changes: dict[str, float | str] = {"U3": f"cmrr={amplifier * 3.16e-6}"}
        for side, loads, clamp, buffer, series, shunt in (
            (1, ("R1", "C9", "C16"), "D1", "U1", "R19", "R18"),
            (-1, ("R2", "C10", "C17"), "D2", "U2", "R39", "R38"),
        ):
            spread = 1 + 0.2 * side * loading
            changes |= {name: 1 + side * loading * PARTS[name].kind.tolerance for name in loads}
            changes[series] = 1 - side * buffers * PARTS[series].kind.tolerance
            changes[shunt] = 1 + side * buffers * PARTS[shunt].kind.tolerance
            changes[clamp] = f"cj={2e-12 * spread}"
            changes[buffer] = f"cin={7e-12 * spread} gbw={11e6 * (1 + 0.2 * side * speed)} cmrr={side * buffers * 1e-6}"
        yield changes


def _hum_at_the_input(surroundings: str, rewired: Rewiring | None) -> float:
    """Return the greatest hum from 50 to 60 Hz over all the mismatches, referred to the input."""
    wanted = simulate(netlist() + patient(differential="ac 1"), "ac lin 3 50 60", "mag(v(adc))")[:, 1]
    leaked = [
        simulate(netlist(changes, rewired) + surroundings, "ac lin 3 50 60", "mag(v(adc))")[:, 1]
        for changes in _mismatches()
    ]
    return float((np.array(leaked) / wanted).max())


def rejection_db(rewired: Rewiring | None = UNDRIVEN, **electrodes: Any) -> float:
    """Return the common-mode rejection of a voltage between the body and the reference lead.

    By default the reference lead is grounded, so the figure leaves out the benefit of driving that lead.
    """
    return float(-20 * np.log10(_hum_at_the_input(patient(common="ac 1", **electrodes), rewired)))


def hum_uv(
    host_v: float, rewired: Rewiring | None = None, *, shield_f: float = 30e-12, leads_f: float = 0, **electrodes: Any
) -> float:
    """Return the RMS hum, referred to the input, in a room with 230 V mains.

    `host_v` is the host's voltage to earth, which is half the mains voltage on an unearthed charger. The body has 2 pF
    to the mains and 200 pF to earth. The board has 10 pF to earth and 25 pF across its isolation barrier. The shield
    has `shield_f` to earth, and each needle lead has `leads_f` to earth where it is not screened.
    """
    room = f"""
Vmains mains earth ac 230
Vhost host earth ac {host_v}
Cmains mains body 2p
Cbody body earth 200p
Cboard 0 earth 10p
Cbarrier 0 host 25p
Croom shield earth {shield_f}
Croomcore core earth {leads_f}
Croomcannula cannula earth {leads_f}
"""
    return 1e6 * _hum_at_the_input(patient(**electrodes) + room, rewired)


def drive_peaking_db(body_f: float) -> float:
    """Return the peak in the response of the reference lead's feedback loop, which shows how much the loop rings.

    `body_f` is the capacitance from the body to the board's ground.
    """
    circuit = netlist() + patient(common="ac 1", **UNEQUAL) + f"Cbody skin 0 {body_f}\n"
    return float(20 * np.log10(simulate(circuit, "ac dec 50 10 1meg", "mag(v(body))")[:, 1].max()))


def shield_peaking_db(**electrodes: Any) -> float:
    """Return the peak in the shield's response to the voltage that it follows, which shows how much its loop rings."""
    circuit = netlist(rewired={("U20", "B+"): "ASKED"}) + patient(**electrodes) + "Vasked asked 0 ac 1\n"
    return float(20 * np.log10(simulate(circuit, "ac dec 50 10 1meg", "mag(v(shield))")[:, 1].max()))


def radio_rejection_db(at_hz: float, changes: Changes | None = None) -> float:
    """Return the attenuation of a radio signal on its way from both leads to a buffer's input."""
    circuit = netlist(changes) + patient() + "Cradio body radio 1u\nVradio radio 0 ac 1\n"
    return float(-20 * np.log10(simulate(circuit, f"ac lin 1 {at_hz} {at_hz}", "mag(v(inp))")[0, 1]))


def input_ohms(at_hz: float) -> float:
    """Return the input impedance between the needle's core and its cannula."""
    circuit = netlist() + patient(differential="ac 1")
    return float(1 / simulate(circuit, f"ac lin 1 {at_hz} {at_hz}", "mag(i(vcore))")[0, 1])


def gain_with_offset(offset_v: float) -> float:
    """Return the gain with an electrode offset, as a share of the gain without one.

    The simulation uses the wide range, with the rails 4% low and a full-scale signal on top of the offset.
    """
    sagging = {**WIDE_RANGE, "U11": "volts=4.8", "U12": "volts=4.8"}
    frequencies_hz, gains = response(sagging, offset_v + np.sign(offset_v) * 0.01)
    return float(np.interp(REFERENCE_HZ, frequencies_hz, np.abs(gains))) / gain(WIDE_RANGE)


def transient(differential: str, seconds: float, changes: Changes | None = None) -> tuple[NDArray[Any], NDArray[Any]]:
    """Simulate the response to a SPICE source at the needle, and return the times and the ADC's input voltages."""
    rows = simulate(netlist(changes) + patient(differential=differential), f"tran 20u {seconds} 0 20u", "v(adc)")
    return rows[:, 0], rows[:, 1]


def recovery_ms(step_v: float, changes: Changes | None = None, seconds: float = 0.08) -> float:
    """Return the time from a step of electrode offset until the ADC stays within 90% of its range."""
    times_s, adc_v = transient(f"pwl(0 0 1m 0 1.1m {step_v})", seconds, changes)
    outside_s = times_s[(adc_v < _IN_RANGE_V[0]) | (adc_v > _IN_RANGE_V[1])]
    return 1e3 * float(outside_s[-1] - 1e-3) if len(outside_s) else 0


def calibration_uv(changes: Changes | None = None) -> float:
    """Return the peak-to-peak signal at the leads that would read the same as the calibration signal."""
    high_v, low_v = (volts("plus,minus", {**(changes or {}), "A1": f"cal={level}"}) for level in (1, 0))
    return 1e6 * (high_v - low_v) * 0.1 / (volts("plus,minus", changes, 0.1) - volts("plus,minus", changes))


def check_tone(lead: str, at_hz: float, electrodes_ohms: tuple[float, float, float]) -> tuple[float, float]:
    """Return the amplitude of the electrode check's fundamental, in µV as the host reads it and in nA in `lead`."""
    circuit = netlist({"A1": f"{lead}={2 * 3.3 / np.pi}"}) + patient(electrodes_ohms=electrodes_ohms, cable_f=CABLE_F)
    _, adc_v, lead_a = simulate(circuit, f"ac lin 1 {at_hz} {at_hz}", f"mag(v(adc)) mag(i(v{lead}))")[0]
    return 1e6 * adc_v / gain(), 1e9 * lead_a


def lead_check(electrodes_ohms: tuple[float, float, float], changes: Changes | None = None) -> dict[str, float]:
    """Return what the firmware reads when it checks the leads, as shares of half the ADC's range.

    The readings are the reference lead's drive, the amplifier's level, and the step in each needle lead.
    """
    leads = patient(electrodes_ohms=electrodes_ohms, cable_f=CABLE_F) + "Cbody body 0 30p\n"
    found: dict[str, float] = {}
    for lead in ("core", "cannula"):
        circuit = netlist({**(changes or {}), "A1": f"{lead}step=3.3"}) + leads
        times_s, *volts_v = simulate(circuit, "tran 20u 12m", "v(sense) v(view)").T
        drive, view = (np.interp([2.9e-3, 8.9e-3, 11.9e-3], times_s, each) / _MIDDLE_V - 1 for each in volts_v)
        found |= {"drive": abs(drive[0]), "level": abs(view[0]), lead: abs(view[2] - view[1])}
    return found
