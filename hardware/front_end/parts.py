"""The catalogue of components that the circuit uses, with their pins, ratings and simulation models.

docs/explanation/hardware.md says which of their figures were confirmed against a source.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """A type of component that can be ordered. Several parts of the circuit may be of one kind."""

    number: str  # the maker's part number
    maker: str
    description: str
    footprint: str
    pins: dict[str, tuple[int, str]]  # name: (number, electrical type)
    model: str = ""  # "R", "C", "L", or a subcircuit of models.lib whose nodes are `pins` in order
    value: float = 0  # ohms, farads or henries
    tolerance: float = 0
    rating: tuple[str, str, float] | None = None  # two supply pins, and the most volts that it survives between them
    beyond_v: float = 0.3  # how far the other pins may go beyond those two supply pins
    across_v: float = 0  # for a part with no supply: the most between any two pins
    dollars: float = 0  # a rough price for one piece, not taken from a quotation

    @property
    def label(self) -> str:
        """The value with its unit, such as "10 kΩ", or the part number of a component that has no value."""
        if not self.value:
            return self.number
        size, prefix = next(each for each in _PREFIXES if self.value >= each[0] * 0.999)
        return f"{self.value / size:.3g} {prefix}{_UNITS[self.model]}"


_UNITS = {"R": "Ω", "C": "F", "L": "H"}
_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1, ""), (1e-6, "µ"), (1e-9, "n"), (1e-12, "p"))
_SOIC8 = "Package_SO:SOIC-8_3.9x4.9mm_P1.27mm"
_SOT23 = "Package_TO_SOT_SMD:SOT-23"
_SOT89 = "Package_TO_SOT_SMD:SOT-89-3"
_0805, _1206 = "Capacitor_SMD:C_0805_2012Metric", "Capacitor_SMD:C_1206_3216Metric"
_TI = "Texas Instruments"


def _pins(text: str) -> dict[str, tuple[int, str]]:
    """Parse a list of pins such as "OUT=6:out", which gives name, number and type. A pin with no type is passive."""
    parsed = (word.replace("=", ":").split(":") for word in text.split())
    return {name: (int(number), kind[0] if kind else "passive") for name, number, *kind in parsed}


_TWO = _pins("1=1 2=2")


def _code(ohms: float, figures: str = "g") -> str:
    size, letter = next(each for each in ((1e6, "M"), (1e3, "K"), (1, "R")) if ohms >= each[0])
    digits = format(ohms / size, figures)
    return digits.replace(".", letter) if "." in digits else digits + letter


def _resistor(
    number: str, maker: str, what: str, size: str, ohms: float, tolerance: float, volts: float, dollars: float
) -> Kind:
    description, footprint = f"Resistor, {what}, {100 * tolerance:g}%", f"Resistor_SMD:R_{size}Metric"
    return Kind(number, maker, description, footprint, _TWO, "R", ohms, tolerance, across_v=volts, dollars=dollars)


def resistor(ohms: float) -> Kind:
    return _resistor(f"RT0805BRD07{_code(ohms)}L", "Yageo", "thin film", "0805_2012", ohms, 0.001, 150, 0.15)


def limiter(ohms: float) -> Kind:
    """Return a pulse-proof resistor for limiting current, which can dissipate 1.5 W.

    Its pads are 4.7 mm apart, so that the resistor alone crosses the gap around a patient's lead.
    """
    return _resistor(f"CRCW2512{_code(ohms, '#.3g')}FKEGHP", "Vishay", "pulse-proof", "2512_6332", ohms, 0.01, 500, 0.6)


def _capacitor(
    number: str,
    what: str,
    volts: float,
    footprint: str,
    farads: float,
    tolerance: float,
    dollars: float,
    maker: str = "KEMET",
) -> Kind:
    description = f"Capacitor, {what}, {volts} V, {tolerance:.0%}"
    return Kind(number, maker, description, footprint, _TWO, "C", farads, tolerance, across_v=volts, dollars=dollars)


def c0g(farads: float, code: str) -> Kind:
    return _capacitor(f"C1206C{code}G5GACTU", "C0G", 50, _1206, farads, 0.02, 1)


def choke(henries: float, code: str) -> Kind:
    footprint = "Inductor_SMD:L_Bourns-SRN4018"
    return Kind(f"SRN4018-{code}M", "Bourns", "Inductor", footprint, _TWO, "L", henries, 0.2, across_v=25, dollars=0.5)


def _amplifier_pins(*sections: str, supplies: str) -> dict[str, tuple[int, str]]:
    """Return an amplifier's pins. A section such as "A:3,2,1" gives its name, then its + input, - input and output."""
    words = []
    for section in sections:
        name, numbers = section.split(":")
        plus, minus, out = numbers.split(",")
        words.append(f"{name}+={plus}:in {name}-={minus}:in {name}OUT={out}:out")
    high, low = supplies.split(",")
    return _pins(f"{' '.join(words)} V+={high}:supply V-={low}:supply")


def _regulator(number: str, maker: str, volts: str, footprint: str, pins: str, model: str, most_v: float) -> Kind:
    rating = ("IN", "GND", most_v)
    return Kind(number, maker, f"Regulator, {volts} V", footprint, _pins(pins), model, rating=rating, dollars=0.7)


FILM_1U = _capacitor(
    "MKS2C041001F00JSSD",
    "polyester",
    63,
    "Capacitor_THT:C_Rect_L7.2mm_W5.5mm_P5.00mm_FKS2_FKP2_MKS2_MKP2",
    1e-6,
    0.05,
    0.9,
    "WIMA",
)
BYPASS = _capacitor("C0805C104K5RACTU", "X7R", 50, _0805, 100e-9, 0.1, 0.1)
BULK = _capacitor("C1206C475K3RACTU", "X7R", 25, _1206, 4.7e-6, 0.1, 0.3)
RADIO = _capacitor("C0805C330J5GACTU", "C0G", 50, _0805, 33e-12, 0.05, 0.2)
TONE = _capacitor("C0805C109B5GACTU", "C0G", 50, _0805, 1e-12, 0.1, 0.4)
BLEEDER = _resistor("CRHV1206AF1G00FKE5", "Vishay", "thick film", "1206_3216", 1e9, 0.01, 1500, 3)

CLAMP = Kind(
    "BAV199,215",
    "Nexperia",
    "Low-leakage diode pair",
    _SOT23,
    _pins("A=1 K=2 COM=3"),
    "BAV199",
    across_v=75,
    dollars=0.2,
)
ZENER = Kind(
    "1SMB5920BT3G",
    "onsemi",
    "Zener diode, 6.2 V, 3 W",
    "Diode_SMD:D_SMB",
    _pins("K=1 A=2"),
    "ZENER",
    across_v=7,
    dollars=0.4,
)
LED = Kind(
    "LTST-C170KGKT",
    "Lite-On",
    "LED, green",
    "LED_SMD:LED_0805_2012Metric",
    _pins("A=2 K=1"),
    "LED",
    across_v=5,
    dollars=0.3,
)
FUSE = Kind(
    "0468001.NRHF",
    "Littelfuse",
    "Slow fuse, 1 A",
    "Fuse:Fuse_1206_3216Metric",
    _TWO,
    "FUSE",
    across_v=63,
    dollars=0.9,
)
ESD = Kind(
    "USBLC6-2SC6",
    "STMicroelectronics",
    "ESD protection for USB",
    f"{_SOT23}-6",
    _pins("IO1=1 IO1B=6 IO2=3 IO2B=4 VBUS=5:supply GND=2:supply"),
    "USBLC6",
    across_v=5.5,
    dollars=0.4,
)
BUFFER = Kind(
    "OPA140AID",
    _TI,
    "JFET amplifier",
    _SOIC8,
    _amplifier_pins(":3,2,6", supplies="7,4"),
    "OPA140",
    rating=("V+", "V-", 40),
    beyond_v=0.7,  # where its own diodes carry 0.5 mA, of the 10 allowed (TI SBOS498B)
    dollars=4.5,
)
DUAL = Kind(
    "OPA2197IDR",
    _TI,
    "Dual rail-to-rail amplifier, 36 V",
    _SOIC8,
    _amplifier_pins("A:3,2,1", "B:5,6,7", supplies="8,4"),
    "OPA2197",
    rating=("V+", "V-", 40),
    dollars=2.2,
)
INSTRUMENTATION = Kind(
    "INA828ID",
    _TI,
    "Instrumentation amplifier",
    _SOIC8,
    _pins("+=3:in -=2:in RG1=1 RG2=8 REF=5:in OUT=6:out V+=7:supply V-=4:supply"),
    "INA828",
    rating=("V+", "V-", 40),
    dollars=7,
)
QUAD = Kind(
    "OPA4376AIPWR",
    _TI,
    "Quad rail-to-rail amplifier",
    "Package_SO:TSSOP-14_4.4x5mm_P0.65mm",
    _amplifier_pins("A:3,2,1", "B:5,6,7", "C:10,9,8", "D:12,13,14", supplies="4,11"),
    "OPA4376",
    rating=("V+", "V-", 7),
    dollars=4,
)
COMPARATORS = Kind(
    "MCP6567T-E/SN",
    "Microchip",
    "Dual comparator, open drain",
    _SOIC8,
    _pins("A+=3:in A-=2:in AOUT=1 B+=5:in B-=6:in BOUT=7 V+=8:supply V-=4:supply"),
    "MCP6567",
    rating=("V+", "V-", 6.5),
    dollars=0.9,
)
SWITCH = Kind(
    "TS5A3159ADBVR",
    _TI,
    "Analogue switch",
    f"{_SOT23}-6",
    _pins("LOW=3 HIGH=1 SELECT=6:in COM=4 VCC=5:supply GND=2:supply"),
    "SPDT",
    rating=("VCC", "GND", 6.5),
    dollars=0.6,
)
GATE = Kind(
    "SN74LVC1G17DBVR",
    _TI,
    "Logic buffer",
    f"{_SOT23}-5",
    _pins("A=2:in Y=4:out VCC=5:supply GND=3:supply"),
    "GATE",
    rating=("VCC", "GND", 6.5),
    dollars=0.2,
)
REFERENCE = Kind(
    "LM4040AIM3-3.0/NOPB", _TI, "Shunt reference, 3.0 V, 0.1%", _SOT23, _pins("K=1 A=2"), "LM4040", dollars=2.3
)
_ST = "STMicroelectronics"
PLUS_5 = _regulator("L78L05ABUTR", _ST, "+5", _SOT89, "IN=3:supply OUT=1:source GND=2:supply", "PLUS5", 30)
MINUS_5 = _regulator("L79L05ABUTR", _ST, "-5", _SOT89, "IN=2:supply OUT=3:source GND=1:supply", "MINUS5", 30)
PICO_5 = _regulator(
    "L78M05ABDT-TR", _ST, "+5", "Package_TO_SOT_SMD:TO-252-2", "IN=1:supply OUT=3:source GND=2:supply", "PLUS5", 35
)
PLUS_3V3 = _regulator(
    "MCP1703AT-3302E/CB", "Microchip", "3.3", _SOT23, "IN=3:supply OUT=2:source GND=1:supply", "PLUS3V3", 16
)
CONVERTER = Kind(
    "TIM 2-0922",
    "Traco Power",
    "Medical DC/DC converter, ±12 V, 2 × MOPP",
    "needlemg:Traco_TIM2_DIP16",
    _pins("+VIN=16:supply -VIN=1:supply +VOUT=9:source COM=8:source -VOUT=10:source"),
    "TIM2",
    dollars=28,
)
ISOLATOR = Kind(
    "ADUM4160BRIZ",
    "Analog Devices",
    "USB isolator, 5 kV, wide creepage",
    "needlemg:SOIC-16_RI_8mm_creepage",
    _pins(
        "VBUS1=1:supply GND1=2:supply VDD1=3:source PDEN=4:in SPU=5:in UD-=6:both UD+=7:both GND1B=8:supply "
        "VBUS2=16:supply GND2=15:supply VDD2=14:source SPD=13:in PIN=12:in DD-=11:both DD+=10:both GND2B=9:supply"
    ),
    rating=("VBUS2", "GND2", 6.5),
    dollars=15,
)
PICO = Kind(
    "SC1631",
    "Raspberry Pi",
    "Pico 2, soldered flat",
    "needlemg:RaspberryPi_Pico_SMD_USB",
    _pins(
        "GP26=31:in GP27=32:in GP28=34:in ADC_VREF=35 AGND=33:supply GND=38:supply GND3=3:supply GND8=8:supply "
        "GP2=4:out GP3=5:out GP4=6:out GP5=7:out GP6=9:in GP14=19:out GP15=20:in 3V3=36:source VBUS=40:supply "
        "TP1=41:supply TP2=42:both TP3=43:both"
    ),
    "PICO",
    rating=("3V3", "GND", 3.63),
    dollars=5,
)
CAN = Kind(
    "BMI-S-205-F",
    "Laird",
    "Screening can, frame",
    "RF_Shielding:Laird_Technologies_BMI-S-205-F_38.10x25.40mm",
    _pins("1=1"),
    dollars=4,
)
LEAD_TERMINALS = Kind(
    "1715747",
    "Phoenix Contact",
    "Patient leads, screw terminals",
    "TerminalBlock_Phoenix:TerminalBlock_Phoenix_MKDS-1,5-4-5.08_1x04_P5.08mm_Horizontal",
    _pins("REFERENCE=1 CANNULA=2 CORE=3 SHIELD=4"),
    dollars=2.5,
)
PEDAL_HEADER = Kind(
    "B2B-XH-A",
    "JST",
    "Air switch, inside the case",
    "Connector_JST:JST_XH_B2B-XH-A_1x02_P2.50mm_Vertical",
    _pins("SWITCH=1 GND=2"),
    dollars=0.2,
)
TEST_POINT = Kind("", "", "Test point", "TestPoint:TestPoint_Pad_D1.5mm", _pins("1=1"))  # bare copper
HOST_SOCKET = Kind(
    "USB-B1HSB6",
    "On Shore Technology",
    "USB-B socket, to the host",
    "Connector_USB:USB_B_OST_USB-B1HSxx_Horizontal",
    _pins("VBUS=1:source D-=2:both D+=3:both GND=4:source SHIELD=5"),
    dollars=0.7,
)
