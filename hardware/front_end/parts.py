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
    )


def _capacitor(number: str, maker: str, what: str, footprint: str, farads: float, tolerance: float) -> Kind:
    return Kind(number, maker, f"Capacitor, {what}, {tolerance:.0%}", footprint, _TWO, "C", farads, tolerance)


def c0g(farads: float, code: str) -> Kind:
    return _capacitor(f"C1206C{code}G5GACTU", "KEMET", "C0G, 50 V", "Capacitor_SMD:C_1206_3216Metric", farads, 0.02)


FILM_1U = _capacitor(
    "MKS2C041001F00JSSD",
    "WIMA",
    "polyester, 63 V",
    "Capacitor_THT:C_Rect_L7.2mm_W5.5mm_P5.00mm_FKS2_FKP2_MKS2_MKP2",
    1e-6,
    0.05,
)
BYPASS = _capacitor("C0805C104K5RACTU", "KEMET", "X7R, 50 V", "Capacitor_SMD:C_0805_2012Metric", 100e-9, 0.1)
BULK = _capacitor("C1206C475K3RACTU", "KEMET", "X7R, 25 V", "Capacitor_SMD:C_1206_3216Metric", 4.7e-6, 0.1)

CLAMP = Kind("BAV199,215", "Nexperia", "Low-leakage diode pair", _SOT23, _pins("A=1 K=2 COM=3"), "BAV199")
BUFFER = Kind(
    "OPA140AID",
    _TI,
    "JFET amplifier",
    _SOIC8,
    _pins("+=3:in -=2:in OUT=6:out V+=7:supply V-=4:supply"),
    "OPA140",
)
INSTRUMENTATION = Kind(
    "INA828ID",
    _TI,
    "Instrumentation amplifier",
    _SOIC8,
    _pins("+=3:in -=2:in RG1=1 RG2=8 REF=5:in OUT=6:out V+=7:supply V-=4:supply"),
    "INA828",
)
QUAD = Kind(
    "OPA4376AIPWR",
    _TI,
    "Quad rail-to-rail amplifier",
    "Package_SO:TSSOP-14_4.4x5mm_P0.65mm",
    _pins(
        "A+=3:in A-=2:in AOUT=1:out B+=5:in B-=6:in BOUT=7:out C+=10:in C-=9:in COUT=8:out "
        "D+=12:in D-=13:in DOUT=14:out V+=4:supply V-=11:supply"
    ),
    "OPA4376",
)
SWITCH = Kind(
    "SN74LVC1G3157DBVR",
    _TI,
    "Analogue switch",
    f"{_SOT23}-6",
    _pins("LOW=3 HIGH=1 SELECT=6:in COM=4 VCC=5:supply GND=2:supply"),
    "SPDT",
)
GATE = Kind(
    "SN74LVC1G17DBVR",
    _TI,
    "Logic buffer",
    f"{_SOT23}-5",
    _pins("A=2:in Y=4:out VCC=5:supply GND=3:supply"),
    "GATE",
)
REFERENCE = Kind("LM4040AIM3-3.0/NOPB", _TI, "Shunt reference, 3.0 V, 0.1%", _SOT23, _pins("K=1 A=2"), "LM4040")
PLUS_5 = Kind(
    "L78L05ABUTR",
    "STMicroelectronics",
    "Regulator, +5 V",
    _SOT89,
    _pins("IN=3:supply OUT=1:source GND=2:supply"),
    "PLUS5",
)
PICO_5 = Kind(
    "L78M05ABDT-TR",
    "STMicroelectronics",
    "Regulator, +5 V",
    "Package_TO_SOT_SMD:TO-252-2",
    _pins("IN=1:supply OUT=3:source GND=2:supply"),
    "PLUS5",
)
MINUS_5 = Kind(
    "L79L05ABUTR",
    "STMicroelectronics",
    "Regulator, -5 V",
    _SOT89,
    _pins("IN=2:supply OUT=3:source GND=1:supply"),
    "MINUS5",
)
PLUS_3V3 = Kind(
    "MCP1700T-3302E/TT",
    "Microchip",
    "Regulator, 3.3 V",
    _SOT23,
    _pins("IN=3:supply OUT=2:source GND=1:supply"),
    "PLUS3V3",
)
CONVERTER = Kind(
    "TIM 2-0922",
    "Traco Power",
    "Medical DC/DC converter, ±12 V, 2 × MOPP",
    "Package_DIP:DIP-16_W10.16mm",
    _pins("+VIN=16:supply -VIN=1:supply +VOUT=9:source COM=8:source -VOUT=10:source"),
    "TIM2",
)
ISOLATOR = Kind(
    "ADUM4160BRIZ",
    "Analog Devices",
    "USB isolator, 5 kV, wide creepage",
    "Package_SO:SOIC-16W_7.5x12.8mm_P1.27mm",
    _pins(
        "VBUS1=1:supply GND1=2:supply VDD1=3:source PDEN=4:in SPU=5:in UD-=6:both UD+=7:both GND1B=8:supply "
        "VBUS2=16:supply GND2=15:supply VDD2=14:source SPD=13:in PIN=12:in DD-=11:both DD+=10:both GND2B=9:supply"
    ),
)
PICO = Kind(
    "SC0915",
    "Raspberry Pi",
    "Pico (or Pico 2)",
    "Module:RaspberryPi_Pico_Common_THT",
    _pins(
        "GP26=31:in ADC_VREF=35 AGND=33:supply GND=38:supply GP2=4:out GP3=5:out GP14=19:out GP15=20:in 3V3=36:source"
    ),
    "PICO",
)
LED = Kind("LTST-C170KGKT", "Lite-On", "LED, green", "LED_SMD:LED_0805_2012Metric", _pins("A=2 K=1"), "LED")
HOST_SOCKET = Kind(
    "USB-B1HSB6",
    "On Shore Technology",
    "USB-B socket, to the host",
    "Connector_USB:USB_B_OST_USB-B1HSxx_Horizontal",
    _pins("VBUS=1:source D-=2:both D+=3:both GND=4:source SHIELD=5"),
)
PICO_SOCKET = Kind(
    "67643-0910",
    "Molex",
    "USB-A socket, for a short cable to the Pico",
    "Connector_USB:USB_A_Molex_67643_Horizontal",
    _pins("VBUS=1:supply D-=2:both D+=3:both GND=4:supply SHIELD=5"),
)


def header(description: str, *names: str) -> Kind:
    count = len(names)
    footprint = f"Connector_JST:JST_XH_B{count}B-XH-A_1x{count:02d}_P2.50mm_Vertical"
    return Kind(
        f"B{count}B-XH-A",
        "JST",
        description,
        footprint,
        {name: (at, "passive") for at, name in enumerate(names, 1)},
    )
