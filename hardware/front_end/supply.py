"""Simulates the power supply: its ripple, its load, the current from USB, switching on, and electrical faults."""

import dataclasses
from typing import NamedTuple

import numpy as np
from hardware.front_end.measurements import gain
from hardware.front_end.safety import Fault
from hardware.front_end.spice import Changes, netlist, node, patient, simulate

# No datasheet was seen for the frequency, the input's ripple or the efficiency.
_SWITCHING_HZ = 100e3
_OUTPUT_RIPPLE_V = 0.05  # peak to peak
_INPUT_RIPPLE_A = 0.1
_EFFICIENCY = 0.9  # the converter's efficiency, for what it draws beyond its idle current
_IDLE_A = 0.08  # the idle current, RATED_MA and LEAST_V are Traco's figures
RATED_MA, LEAST_V = 83, 4.5
MELTING_A2S = 0.127  # the I²t that melts F1 (Littelfuse 468 series)
_ISOLATOR_A = 0.008  # on the host's side
_CABLE = "Rusb usb h_vbus 0.5\n"
_USB = f"Vusb usb 0 5\n{_CABLE}"
START_UPS = {
    "both rails together": "plusat=1m minusat=1m",
    "the positive rail first": "plusat=1m minusat=20m",
    "the negative rail first": "plusat=20m minusat=1m",
}


class Draw(NamedTuple):
    usb_ma: float
    converter_v: float  # at its input
    outputs_ma: tuple[float, float]


def ripple_uv(changes: Changes | None = None) -> dict[str, float]:
    """Return the converter's peak-to-peak ripple on the amplifiers' rails, and as a signal at the input.

    The ripples of the converter's two outputs are assumed to add.
    """
    rails_v = signal_v = 0.0
    for output in ("plus", "minus"):
        circuit = netlist({**(changes or {}), "U9": f"{output}={_OUTPUT_RIPPLE_V}"}) + patient()
        _, *each_v, adc_v = simulate(circuit, _at_switching(), "mag(v(vp)) mag(v(vn)) mag(v(adc))")[0]
        rails_v, signal_v = rails_v + max(each_v), signal_v + adc_v
    return {"rails": 1e6 * rails_v, "signal": 1e6 * signal_v / gain()}


def usb_ripple_ma(changes: Changes | None = None) -> float:
    """Return the peak-to-peak ripple current in the USB cable."""
    circuit = netlist({**(changes or {}), "U9": f"drawn={_INPUT_RIPPLE_A}"}) + patient() + _USB
    return 1e3 * float(simulate(circuit, _at_switching(), "mag(i(vusb))")[0, 1])


def draw(port_v: float = 5, changes: Changes | None = None) -> Draw:
    """Return the current from USB, the converter's input voltage, and the load on its two outputs.

    The converter takes a steady power, so it draws more current as its input voltage falls.
    """
    circuit = netlist(changes) + patient()
    plus_a, minus_a = np.abs(simulate(circuit, "op", "i(v.xu9.vp) i(v.xu9.vn)")[0, 1:])
    watts = 12 * (plus_a + minus_a) / _EFFICIENCY
    loads = f"Bconverter h_raw 0 I={_IDLE_A}+{watts}/max(V(h_raw),3)\nIisolator h_5v 0 {_ISOLATOR_A}\n"
    _, usb_a, converter_v = simulate(f"{circuit}Vusb usb 0 {port_v}\n{_CABLE}{loads}", "op", "i(vusb) v(h_raw)")[0]
    return Draw(float(-1e3 * usb_a), float(converter_v), (float(1e3 * plus_a), float(1e3 * minus_a)))


def zener(fault: Fault, volts: float) -> tuple[float, float]:
    """Return the voltage across D4 and the watts that it dissipates under a fault, if its Zener voltage is `volts`."""
    probe = "Vzener vd cathode 0\n"
    circuit = dataclasses.replace(fault, rewired={("D4", "K"): "CATHODE"}).circuit({"D4": f"volts={volts}"}) + probe
    _, across_v, through_a = simulate(circuit, "op", "v(vd) i(vzener)")[0]
    return float(across_v), float(across_v * through_a)


def fuse_a2s(fault: Fault, seconds: float = 0.01) -> float:
    """Return the I²t that fuse F1 takes in the first `seconds` on a port of 5.25 V that can give 10 A."""
    plugged = f"Vusb usb 0 pwl(0 0 1u 5.25)\n{_CABLE}"
    times_s, usb_a = simulate(fault.circuit() + plugged, f"tran 5u {seconds}", "i(vusb)").T
    return float(np.trapezoid(usb_a**2, times_s))


def start_up(order: str, changes: Changes | None = None) -> tuple[float, float]:
    """Simulate switching on with a patient connected, with the rails rising in one of the START_UPS orders.

    Return the most µA in any lead, and the ms until the output stays within 5% of the ADC's range from its middle.
    """
    circuit = netlist({**(changes or {}), "U9": f"on=0 {START_UPS[order]}"}) + patient(electrodes_ohms=(100, 100, 100))
    vectors = "v(adc) i(vcore) i(vcannula) i(vreference)"
    times_s, adc_v, *leads_a = simulate(circuit, "option method=gear\ntran 50u 0.15", vectors).T
    return 1e6 * float(np.abs(leads_a).max()), 1e3 * float(times_s[np.abs(adc_v - 1.5) > 0.15][-1])


def discharge_peak_v(net: str, fault: Fault) -> float:
    """Return the peak voltage on one of the host's lines during an electrostatic discharge.

    The discharge is 8 kV from 150 pF through 330 Ω, which is the network of IEC 61000-4-2.
    """
    gun = f"Vgun gun 0 pwl(0 0 1n 0 2n 8k)\nCgun gun tip2 150p\nRgun tip2 {node(net)} 330\nCline {node(net)} 0 10p\n"
    return float(simulate(fault.circuit() + gun, "tran 0.2n 100n uic", f"v({node(net)})")[:, 1].max())


def _at_switching() -> str:
    return f"ac lin 1 {_SWITCHING_HZ} {_SWITCHING_HZ}"
