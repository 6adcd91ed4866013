"""The kinds of part. docs/hardware.md says which of their figures were confirmed against a source."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    number: str  # the maker's part number
    maker: str
    description: str
    footprint: str
    pins: dict[str, tuple[int, str]]  # name: (number, electrical type)
    model: str = ""  # "R", "C", or a subcircuit of models.lib whose nodes are `pins` in order
    value: float = 0  # ohms or farads
    tolerance: float = 0
    rating: tuple[str, str, float] | None = None  # two supply pins, and the most volts that it survives between them
    dollars: float = 0  # a rough price in ones, from no quotation

    @property
    def label(self) -> str:
        if not self.value:
            return self.number
        size, prefix = next(each for each in _PREFIXES if self.value >= each[0] * 0.999)
        return f"{self.value / size:.3g} {prefix}{'Ω' if self.model == 'R' else 'F'}"


_PREFIXES = ((1e3, "k"), (1, ""), (1e-6, "µ"), (1e-9, "n"), (1e-12, "p"))
_SOIC8 = "Package_SO:SOIC-8_3.9x4.9mm_P1.27mm"
_SOT23 = "Package_TO_SOT_SMD:SOT-23"
_SOT89 = "Package_TO_SOT_SMD:SOT-89-3"
_0805, _1206 = "Capacitor_SMD:C_0805_2012Metric", "Capacitor_SMD:C_1206_3216Metric"
_TI = "Texas Instruments"


def _pins(text: str) -> dict[str, tuple[int, str]]:
    """From words such as "OUT=6:out". A pin with no type is passive."""
    parsed = (word.replace("=", ":").split(":") for word in text.split())
    return {name: (int(number), kind[0] if kind else "passive") for name, number, *kind in parsed}


_TWO = _pins("1=1 2=2")


def resistor(ohms: float) -> Kind:
    code = f"{ohms / 1000:g}".replace(".", "K") if ohms >= 1000 else f"{ohms:g}R"
    code += "K" * code.isdecimal()
    return Kind(
        f"RT0805BRD07{code}L",
        "Yageo",
        "Resistor, thin film, 0.1%",
        "Resistor_SMD:R_0805_2012Metric",
        _TWO,
        "R",
        ohms,
        0.001,
        dollars=0.15,
    )


def _capacitor(
    number: str, what: str, footprint: str, farads: float, tolerance: float, dollars: float, maker: str = "KEMET"
) -> Kind:
    description = f"Capacitor, {what}, {tolerance:.0%}"
    return Kind(number, maker, description, footprint, _TWO, "C", farads, tolerance, dollars=dollars)


def c0g(farads: float, code: str) -> Kind:
    return _capacitor(f"C1206C{code}G5GACTU", "C0G, 50 V", _1206, farads, 0.02, 1)


def _amplifier_pins(*sections: str, supplies: str) -> dict[str, tuple[int, str]]:
    """From words such as "A:3,2,1": a section's name, then its + input, - input and output."""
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


def header(description: str, *names: str) -> Kind:
    count = len(names)
    footprint = f"Connector_JST:JST_XH_B{count}B-XH-A_1x{count:02d}_P2.50mm_Vertical"
    pins = {name: (at, "passive") for at, name in enumerate(names, 1)}
    return Kind(f"B{count}B-XH-A", "JST", description, footprint, pins, dollars=0.2)


FILM_1U = _capacitor(
    "MKS2C041001F00JSSD",
    "polyester, 63 V",
    "Capacitor_THT:C_Rect_L7.2mm_W5.5mm_P5.00mm_FKS2_FKP2_MKS2_MKP2",
    1e-6,
    0.05,
    0.9,
    "WIMA",
)
BYPASS = _capacitor("C0805C104K5RACTU", "X7R, 50 V", _0805, 100e-9, 0.1, 0.1)
BULK = _capacitor("C1206C475K3RACTU", "X7R, 25 V", _1206, 4.7e-6, 0.1, 0.3)
RADIO = _capacitor("C0805C330J5GACTU", "C0G, 50 V", _0805, 33e-12, 0.05, 0.2)
TONE = _capacitor("C0805C109B5GACTU", "C0G, 50 V", _0805, 1e-12, 0.1, 0.4)

CLAMP = Kind("BAV199,215", "Nexperia", "Low-leakage diode pair", _SOT23, _pins("A=1 K=2 COM=3"), "BAV199", dollars=0.2)
ZENER = Kind(
    "1SMB5919BT3G", "onsemi", "Zener diode, 5.6 V, 3 W", "Diode_SMD:D_SMB", _pins("K=1 A=2"), "ZENER", dollars=0.4
)
LED = Kind(
    "LTST-C170KGKT", "Lite-On", "LED, green", "LED_SMD:LED_0805_2012Metric", _pins("A=2 K=1"), "LED", dollars=0.3
)
FUSE = Kind("MF-NSMF050-2", "Bourns", "Resettable fuse, 0.5 A", "Fuse:Fuse_1206_3216Metric", _TWO, "FUSE", dollars=0.3)
ESD = Kind(
    "USBLC6-2SC6",
    "STMicroelectronics",
    "ESD protection for USB",
    f"{_SOT23}-6",
    _pins("IO1=1 IO1B=6 IO2=3 IO2B=4 VBUS=5:supply GND=2:supply"),
    "USBLC6",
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
    "SC0915",
    "Raspberry Pi",
    "Pico (or Pico 2), on two 20-pin headers",
    "needlemg:RaspberryPi_Pico_THT",
    _pins(
        "GP26=31:in GP27=32:in ADC_VREF=35 AGND=33:supply GND=38:supply GND3=3:supply GND8=8:supply GP2=4:out "
        "GP3=5:out GP4=6:out GP5=7:out GP14=19:out GP15=20:in 3V3=36:source"
    ),
    "PICO",
    dollars=5,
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
PICO_SOCKET = Kind(
    "67643-0910",
    "Molex",
    "USB-A socket, for a short cable to the Pico",
    "Connector_USB:USB_A_Molex_67643_Horizontal",
    _pins("VBUS=1:supply D-=2:both D+=3:both GND=4:supply SHIELD=5"),
    "USBLOAD",
    dollars=1.3,
)
