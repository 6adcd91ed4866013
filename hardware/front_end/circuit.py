"""The one description of the circuit. Netlists, the parts list and the schematic are made from it."""

from dataclasses import dataclass

from hardware.front_end import parts
from hardware.front_end.parts import Kind, c0g, resistor


@dataclass(frozen=True)
class Part:
    reference: str
    kind: Kind
    nets: dict[str, str]  # by pin name


PARTS: dict[str, Part] = {}


def _add(reference: str, kind: Kind, nets: str) -> None:
    """`nets` are in the order of the kind's pins."""
    PARTS[reference] = Part(reference, kind, dict(zip(kind.pins, nets.split(), strict=True)))


# Each input has its own clamp and buffer, so that no one failure can drive the two apart. Whatever a failed
# part drives into the patient can then return only through R3 and R4, whose noise is common to both inputs.
_add("J1", parts.header("Patient leads", "CORE", "CANNULA", "REFERENCE"), "CORE CANNULA REFERENCE")
_add("R1", resistor(2200), "CORE INP")
_add("R2", resistor(2200), "CANNULA INN")
_add("D1", parts.CLAMP, "VN VP INP")
_add("D2", parts.CLAMP, "VN VP INN")
_add("U1", parts.BUFFER, "INP BUFP BUFP VP VN")
_add("U2", parts.BUFFER, "INN BUFN BUFN VP VN")
_add("R3", resistor(75_000), "REFERENCE LIMIT")
_add("R4", resistor(75_000), "LIMIT GND")

# A gain of only 10 before the high-pass leaves room for ±300 mV of electrode offset.
_add("U3", parts.INSTRUMENTATION, "BUFP BUFN RG1 RG2 VMID WIDE VP VN")
_add("R5", resistor(5560), "RG1 RG2")
_add("C1", parts.FILM_1U, "WIDE HP")
_add("R6", resistor(59_000), "HP VMID")
_add("R7", resistor(10_000), "HP GAININ")  # limits the current into U4 when a needle is inserted

# A gain of 60 or 15. The switch carries no current, so its resistance does not matter.
_add("U4", parts.QUAD, "GAININ FB GAIN SK1P LP1 LP1 SK2P LP2 LP2 HALF VMID VMID VA GND")
_add("R8", resistor(56_200), "GAIN TAP15")
_add("R9", resistor(3010), "TAP15 TAP60")
_add("R10", resistor(1000), "TAP60 VMID")
_add("U5", parts.SWITCH, "TAP60 TAP15 RANGE FB VA GND")

# A fifth-order Butterworth low-pass at 8.8 kHz: two Sallen-Key sections, and the RC that feeds the ADC.
_add("R11", resistor(6650), "GAIN SK1")
_add("R12", resistor(6650), "SK1 SK1P")
_add("C2", c0g(3.3e-9, "332"), "SK1 LP1")
_add("C3", c0g(2.2e-9, "222"), "SK1P GND")
_add("R13", resistor(5760), "LP1 SK2")
_add("R14", resistor(5760), "SK2 SK2P")
_add("C4", c0g(10e-9, "103"), "SK2 LP2")
_add("C5", c0g(1e-9, "102"), "SK2P GND")
_add("R15", resistor(180), "LP2 ADC")
_add("C6", c0g(100e-9, "104"), "ADC GND")

# The Pico feeds ADC_VREF through 200 Ω of its own, which biases the shunt reference.
_add("A1", parts.PICO, "ADC VREF GND GND RANGE CALPWM LED FOOT V3V3")
_add("U6", parts.REFERENCE, "VREF GND")
_add("R16", resistor(10_000), "VREF HALF")
_add("R17", resistor(10_000), "HALF GND")
_add("C7", parts.BULK, "HALF GND")

# The calibration signal reaches the inputs only through a lead, so that no switch sits on the patient's.
_add("U7", parts.GATE, "CALPWM SQUARE VREF GND")
_add("R18", resistor(150_000), "SQUARE CAL")
_add("R19", resistor(100), "CAL GND")
_add("J2", parts.header("Calibration signal", "CAL", "GND"), "CAL GND")

_add("R20", resistor(1000), "LED ANODE")
_add("D3", parts.LED, "ANODE GND")
_add("J3", parts.header("Foot switch", "SWITCH", "GND"), "PEDAL GND")
_add("R21", resistor(1000), "PEDAL FOOT")
_add("R22", resistor(10_000), "V3V3 FOOT")
_add("C8", parts.BYPASS, "FOOT GND")

# Only U8 and U9 cross the barrier. Nets on the host's side begin with H_.
_add("J4", parts.HOST_SOCKET, "H_5V H_DM H_DP H_GND H_GND")
_add("R23", resistor(24), "H_DM H_UDM")
_add("R24", resistor(24), "H_DP H_UDP")
_add("U8", parts.ISOLATOR, "H_5V H_GND H_3V3 H_3V3 H_3V3 H_UDM H_UDP H_GND VD GND VISO VISO VISO DDM DDP GND")
_add("R25", resistor(24), "DDM DM")
_add("R26", resistor(24), "DDP DP")
_add("J5", parts.PICO_SOCKET, "VD DM DP GND GND")
_add("U9", parts.CONVERTER, "H_5V H_GND P12 GND N12")
_add("U10", parts.PICO_5, "P12 VD GND")
_add("U11", parts.PLUS_5, "P12 VP GND")
_add("U12", parts.MINUS_5, "N12 VN GND")
_add("U13", parts.PLUS_3V3, "VP VA GND")

# The rail of each capacitor, from C9 on. A bypass goes at every supply pin.
_BULK = ("H_5V", "P12", "N12", "VD", "VP", "VN", "VA")
_BYPASS = ("H_5V", "H_3V3", "VD", "VISO", "VP", "VP", "VP", "VN", "VN", "VN", "VA", "VA", "VREF")
DECOUPLING = [f"C{number}" for number in range(9, 9 + len(_BULK) + len(_BYPASS))]
for _at, _rail in enumerate((*_BULK, *_BYPASS)):
    _ground = "H_GND" if _rail.startswith("H_") else "GND"
    _add(DECOUPLING[_at], parts.BULK if _at < len(_BULK) else parts.BYPASS, f"{_rail} {_ground}")


def pico_gpio(net: str) -> int:
    return next(int(pin.removeprefix("GP")) for pin, own in PARTS["A1"].nets.items() if own == net)
