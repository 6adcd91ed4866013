"""Lists every part of the front end, and the net to which each of its pins is connected.

This is the only description of the circuit. The netlists, the parts list and the schematic are made from it.
"""

from dataclasses import dataclass

from hardware.front_end import parts
from hardware.front_end.parts import Kind, c0g, choke, limiter, resistor


@dataclass(frozen=True)
class Part:
    """One component of the circuit, such as R1, with its connections."""

    reference: str
    kind: Kind
    nets: dict[str, str]  # by pin name


REVISION = "B"
PARTS: dict[str, Part] = {}


def on_host_side(net: str) -> bool:
    return net.startswith("H_")


def _add(reference: str, kind: Kind, nets: str) -> None:
    """Add a part to PARTS. `nets` names a net for each of the kind's pins, in order, separated by spaces."""
    PARTS[reference] = Part(reference, kind, dict(zip(kind.pins, nets.split(), strict=True)))


# J1 holds every conductor that leaves the case on the patient's side. Only the two inputs lack a current limit.
# Each has its own clamp and buffer, so that no one failure can drive the two apart. Whatever a failed part drives
# into the patient can then return only through a pair of limiting resistors, either of which is enough.
LEADS = ("REFERENCE", "CANNULA", "CORE", "SHIELD")
_add("J1", parts.LEAD_TERMINALS, " ".join(LEADS))
_add("S1", parts.CAN, "GND")
_add("R1", limiter(2200), "CORE INP")
_add("R2", limiter(2200), "CANNULA INN")
# R51 and R52 keep a disconnected lead's input in range, so that the electrode check can name the lead.
_add("R51", parts.BLEEDER, "INP GND")
_add("R52", parts.BLEEDER, "INN GND")
_add("D1", parts.CLAMP, "VN VP INP")
_add("D2", parts.CLAMP, "VN VP INN")
_add("U1", parts.BUFFER, "INP BUFP BUFP VP VN")
_add("U2", parts.BUFFER, "INN BUFN BUFN VP VN")

# U14A copies the inputs' common-mode voltage. Capacitance to that copy carries no hum, so the shield follows the copy,
# and the radio-frequency capacitors return to it. At radio frequencies, C11 grounds those capacitors.
_add("R27", resistor(10_000), "BUFP COMMON")
_add("R28", resistor(10_000), "BUFN COMMON")
_add("U14", parts.DUAL, "COMMON COPY COPY GND SUM DRIVE VP VN")
_add("R29", resistor(100), "COPY GUARD")
_add("C9", parts.RADIO, "INP GUARD")
_add("C10", parts.RADIO, "INN GUARD")
_add("C11", c0g(1e-9, "102"), "GUARD GND")

# U20 holds the cable's shield at the copied voltage. R31 and R32 are inside its feedback loop, so hum meets only an
# eightieth of their resistance.
_add("R31", limiter(680_000), "SHIELD SCREEN")
_add("R32", resistor(680_000), "SCREEN PUSH")
_add("R46", limiter(430_000), "SHIELD TAP")
_add("R47", resistor(430_000), "TAP PROBE")
_add("U20", parts.DUAL, "PROBE SEEN SEEN COPY ERROR PUSH VP VN")
_add("R48", resistor(10_000), "SEEN ERROR")
_add("R49", resistor(27_000), "ERROR PHASE2")
_add("C20", c0g(3.3e-9, "332"), "PHASE2 PUSH")

# U14B drives the reference lead against the common-mode voltage, so that hum meets only an eightieth of the resistance
# of R3 and R4. When that lead is off, U14B's output runs to a rail, which the Pico sees through R33 to R35.
_add("R30", resistor(100_000), "COPY SUM")
_add("R50", resistor(200_000), "SUM PHASE1")
_add("C12", c0g(330e-12, "331"), "PHASE1 DRIVE")
_add("R3", limiter(270_000), "REFERENCE LIMIT")
_add("R4", resistor(270_000), "LIMIT DRIVE")
_add("R33", resistor(100_000), "DRIVE SENSE")
_add("R34", resistor(59_000), "VREF SENSE")
_add("R35", resistor(150_000), "SENSE GND")
_add("C13", c0g(1e-9, "102"), "SENSE GND")

# The electrode check: a rounded square wave through 1 pF is a tone of about 10 nA in one lead.
_add("R36", resistor(10_000), "PWMP TONEP")
_add("R37", resistor(10_000), "PWMN TONEN")
_add("C14", c0g(10e-9, "103"), "TONEP GND")
_add("C15", c0g(10e-9, "103"), "TONEN GND")
_add("C16", parts.TONE, "TONEP INP")
_add("C17", parts.TONE, "TONEN INN")
# A disconnected lead holds a voltage step that is sent through the same 1 pF. The Pico reads the step here, ahead of
# the high-pass filter.
_add("R54", resistor(100_000), "WIDE VIEW")
_add("R55", resistor(59_000), "VREF VIEW")
_add("R56", resistor(150_000), "VIEW GND")
_add("C21", c0g(1e-9, "102"), "VIEW GND")

# The calibration signal joins behind the buffers, so it has no conductor that a patient could touch. R38 and R39 keep
# the two inputs matched. The signal has its own voltage reference, so it reveals an error in the ADC's reference.
_add("R40", resistor(2200), "VP VCAL")
_add("U15", parts.REFERENCE, "VCAL GND")
_add("U7", parts.GATE, "CALPWM SQUARE VCAL GND")
_add("R18", resistor(150_000), "SQUARE PLUS")
_add("R19", resistor(100), "BUFP PLUS")
_add("R38", resistor(150_000), "MINUS GND")
_add("R39", resistor(100), "BUFN MINUS")

# A gain of only 10, centred on ground, leaves room for ±450 mV of electrode offset before the high-pass.
_add("U3", parts.INSTRUMENTATION, "PLUS MINUS RG1 RG2 GND WIDE VP VN")
_add("R5", resistor(5420), "RG1 RG2")
_add("R53", resistor(681), "WIDE STEP")
_add("C1", parts.FILM_1U, "STEP HP")
_add("R6", resistor(58_300), "HP VMID")
_add("D5", parts.CLAMP, "VMID VMID HP")  # D5 and R53 protect U4 and U18 from a step of 10 V
_add("R7", resistor(10_000), "HP GAININ")

# When the signal has lain at either end of the range for over 10 ms, which no potential does, U18 empties the
# high-pass through R43. C19 holds the switch closed until that is done.
_add("R41", resistor(68_100), "GAIN SLOW")
_add("C18", parts.BYPASS, "SLOW GND")
_add("U16", parts.COMPARATORS, "VREF SLOW HOLD SLOW FLOOR HOLD VA GND")
_add("R42", resistor(100_000), "VA HOLD")
_add("C19", parts.BYPASS, "HOLD GND")
_add("U17", parts.GATE, "HOLD RUN VA GND")
_add("U18", parts.SWITCH, "VMID DRAIN RUN DRAIN VA GND")
_add("R43", resistor(470), "HP DRAIN")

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
_add("R45", resistor(15_000), "ADC VN")  # U4 cannot reach ground; without this, clipping would stop short of code 0

# The Pico feeds ADC_VREF through 200 Ω of its own, which biases the shunt reference. GP6 at ground tells the
# firmware that this is revision B. USB comes by the test pads underneath, TP1 to TP3.
_add("A1", parts.PICO, "ADC SENSE VIEW VREF GND GND GND GND RANGE CALPWM PWMP PWMN GND LED FOOT V3V3 VD GND DM DP")
_add("U6", parts.REFERENCE, "VREF GND")
_add("R16", resistor(9090), "VREF HALF")
_add("R17", resistor(9310), "HALF FLOOR")
_add("R44", resistor(681), "FLOOR GND")
_add("C7", parts.BULK, "HALF GND")

_add("R20", resistor(1000), "LED ANODE")
_add("D3", parts.LED, "ANODE GND")
_add("J3", parts.PEDAL_HEADER, "PEDAL GND")
_add("R21", resistor(1000), "PEDAL FOOT")
_add("R22", resistor(10_000), "V3V3 FOOT")
_add("C8", parts.BYPASS, "FOOT GND")

# Only U8 and U9 cross the barrier. Nets on the host's side begin with H_.
_add("J4", parts.HOST_SOCKET, "H_VBUS H_DM H_DP H_GND H_GND")
_add("F1", parts.FUSE, "H_VBUS H_5V")
_add("U19", parts.ESD, "H_DM H_DM H_DP H_DP H_5V H_GND")
_add("R23", resistor(24), "H_DM H_UDM")
_add("R24", resistor(24), "H_DP H_UDP")
_add("U8", parts.ISOLATOR, "H_5V H_GND H_3V3 H_3V3 H_3V3 H_UDM H_UDP H_GND VD GND VISO VISO VISO DDM DDP GND")
_add("R25", resistor(24), "DDM DM")
_add("R26", resistor(24), "DDP DP")
_add("L1", choke(4.7e-6, "4R7"), "H_5V H_RAW")
_add("U9", parts.CONVERTER, "H_RAW H_GND RAWP GND RAWN")
_add("L2", choke(47e-6, "470"), "RAWP P12")
_add("L3", choke(47e-6, "470"), "RAWN N12")
# If U10 shorts, the isolator must not see 12 V. D4 then holds the rail down, and R57 takes the heat.
_add("R57", limiter(56), "P12 FEED")
_add("U10", parts.PICO_5, "FEED VD GND")
_add("D4", parts.ZENER, "VD GND")
_add("U11", parts.PLUS_5, "P12 VP GND")
_add("U12", parts.MINUS_5, "N12 VN GND")
_add("U13", parts.PLUS_3V3, "VP VA GND")

# Capacitors from C22 on, each with the supply pin that it serves.
_BULK = "U9.+VIN U9.+VOUT U9.-VOUT U10.IN U10.OUT U11.IN U11.OUT U12.IN U12.OUT U13.IN U13.OUT"
_BYPASS = (
    "U8.VBUS1 U8.VDD1 U8.VBUS2 U8.VDD2 U11.IN U12.IN U1.V+ U1.V- U2.V+ U2.V- U3.V+ U3.V- U14.V+ U14.V- "
    "U4.V+ U5.VCC U7.VCC U16.V+ U17.VCC U18.VCC U6.K U20.V+ U20.V-"
)
DECOUPLING: dict[str, tuple[str, str]] = {}
for _kind, _served in ((parts.BULK, _BULK), (parts.BYPASS, _BYPASS)):
    for _owner, _pin in (word.split(".") for word in _served.split()):
        _rail, _capacitor = PARTS[_owner].nets[_pin], f"C{22 + len(DECOUPLING)}"
        _add(_capacitor, _kind, f"{_rail} {'H_GND' if on_host_side(_rail) else 'GND'}")
        DECOUPLING[_capacitor] = _owner, _pin

_PROBED = ("GND", "VP", "VN", "VD", "VA", "VREF", "VCAL", "VMID", "ADC")
TEST_POINTS = {f"TP{at}": net for at, net in enumerate(_PROBED, 1)}
for _point, _net in TEST_POINTS.items():
    _add(_point, parts.TEST_POINT, _net)


_FEEDING = ("R40", "R57", "F1", "L1", "L2", "L3")


def role_of(reference: str, pin: str) -> str:
    """Return a pin's electrical type, for an electrical rules check.

    Where a passive part feeds a supply rail, the part's far end counts as the rail's source.
    """
    return "source" if reference in _FEEDING and pin == "2" else PARTS[reference].kind.pins[pin][1]


def pico_gpio(net: str) -> int:
    """Return the number of the Pico's GPIO pin that is connected to a net."""
    return next(int(pin[2:]) for pin, own in PARTS["A1"].nets.items() if own == net and pin.startswith("GP"))
