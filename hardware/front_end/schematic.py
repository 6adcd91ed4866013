"""Where each part goes on the schematic."""

from hardware.front_end.circuit import DECOUPLING, PARTS
from hardware.front_end.sheet import Sheet


def schematic() -> str:
    sheet = Sheet()
    sheet.text((0, 5), "needlemg front end: simulated, never built, not certified. Blue names join.", "left", 15)
    _inputs(sheet)
    _gain_and_filter(sheet)
    _controller(sheet)
    _isolation(sheet)
    return sheet.svg()


def _inputs(sheet: Sheet) -> None:
    sheet.heading((0, 3.6), "Protection, buffers, instrumentation amplifier (×10), 3 Hz high-pass")
    sheet.box("J1", 0, -1.5, "", "CORE CANNULA REFERENCE", 2.4)
    for y, lead, resistor, clamp, buffer in (
        (1.5, "CORE", "R1", "D1", "U1"),
        (-3.7, "CANNULA", "R2", "D2", "U2"),
    ):
        sheet.two(resistor, 5, y)
        sheet.box(clamp, 8.4, y - 1.6, "COM", "K A", 1.8)
        sheet.amplifier(buffer, 13, y)
        sheet.wire(f"J1.{lead}", (4.2, y), f"{resistor}.1")
        sheet.wire(f"{resistor}.2", f"{buffer}.+")
        sheet.wire(f"{resistor}.2", (7.3, y - 1.6), f"{clamp}.COM")
        sheet.dot((7.3, y))
        sheet.wire(f"{buffer}.OUT", (15.6, y - 2.4), f"{buffer}.-")
        sheet.dot((15.6, y - 0.5))
    sheet.two("R3", 0.4, -5.8)
    sheet.two("R4", 2.8, -5.8)
    sheet.wire("J1.REFERENCE", (3.4, -4.2), (0, -5.8), "R3.1")
    sheet.wire("R3.2", "R4.1")
    sheet.box("U3", 21.5, 1, "+ . RG1 . . . RG2 . -", "V+ . OUT . . . REF . V-")
    sheet.two("R5", 18.5, -0.9, down=True)
    sheet.wire("U1.OUT", "U3.+")
    sheet.wire("U2.OUT", (17, -4.6), "U3.-")
    sheet.wire("U3.RG1", "R5.1")
    sheet.wire("U3.RG2", "R5.2")
    sheet.two("C1", 27, -0.4)
    sheet.two("R6", 29.6, -0.4, down=True)
    sheet.two("R7", 31, -0.4)
    sheet.wire("U3.OUT", "C1.1")
    sheet.wire("C1.2", "R6.1", "R7.1")


def _gain_and_filter(sheet: Sheet) -> None:
    sheet.heading((0, -8.2), "Gain (×60 or ×15) and fifth-order low-pass at 8.8 kHz")
    y = -11.5
    sheet.amplifier("U4", 1.5, y + 0.5, "A")
    sheet.box("U5", 3, y - 3.4, "COM . SELECT VCC GND", "HIGH . . LOW", 2.6)
    for at, resistor in enumerate(("R8", "R9", "R10")):
        sheet.two(resistor, 7.5, y - 1.6 - 2.1 * at, down=True)
    sheet.wire("U4.A-", (0.6, y - 3.4), "U5.COM")
    sheet.wire("U5.HIGH", "R8.2", "R9.1")
    sheet.wire("U5.LOW", "R9.2", "R10.1")
    sheet.wire("U4.AOUT", "R8.1")
    sheet.dot((7.5, y))
    source = "U4.AOUT"
    for x, section, first, second, feedback, shunt in (
        (9, "B", "R11", "R12", "C2", "C3"),
        (20, "C", "R13", "R14", "C4", "C5"),
    ):
        sheet.two(first, x, y)
        sheet.two(second, x + 2.4, y)
        sheet.two(shunt, x + 4.6, y, down=True)
        sheet.two(feedback, x + 4.4, y + 1.7)
        sheet.amplifier("U4", x + 7, y, section, supplies=False)
        sheet.wire(source, f"{first}.1")
        sheet.wire(f"{first}.2", f"{second}.1")
        sheet.wire(f"{first}.2", (x + 2.1, y + 1.7), f"{feedback}.1")
        sheet.wire(f"{second}.2", f"{shunt}.1", f"U4.{section}+")
        source = f"U4.{section}OUT"
        sheet.wire(f"{feedback}.2", (x + 10.4, y - 0.5), source)
        sheet.wire(source, (x + 9.6, y - 2), f"U4.{section}-")
        for junction in ((x + 2.1, y), (x + 9.6, y - 0.5), (x + 10.4, y - 0.5)):
            sheet.dot(junction)
    sheet.two("R15", 31, y - 0.5)
    sheet.two("C6", 33.2, y - 0.5, down=True)
    sheet.wire(source, "R15.1")
    sheet.wire("C6.1", "R15.2")


def _controller(sheet: Sheet) -> None:
    y = -18
    sheet.heading((11, y + 1.8), "Reference and mid-supply bias")
    sheet.box("U6", 12.5, y, "K A", "", 1.4)
    sheet.two("R16", 17, y)
    sheet.two("R17", 19.2, y, down=True)
    sheet.two("C7", 21.3, y, down=True)
    sheet.amplifier("U4", 23.5, y, "D", supplies=False)
    sheet.wire("R16.2", "R17.1", "C7.1", "U4.D+")
    sheet.wire("U4.DOUT", (26.1, y - 2), "U4.D-")
    y = -24
    sheet.heading((0, y + 2), "Pico, calibration signal (2 mV, 500 Hz), LED and foot switch")
    sheet.box("A1", 1.6, y, "GP26 ADC_VREF AGND GND 3V3", "GP2 GP3 GP14 GP15")
    sheet.box("U7", 9.6, y, "A VCC GND", "Y", 1.8)
    sheet.two("R18", 13, y)
    sheet.two("R19", 15.2, y, down=True)
    sheet.box("J2", 18.2, y, "CAL . GND", "", 1.6)
    sheet.wire("U7.Y", "R18.1")
    sheet.wire("R18.2", "R19.1", "J2.CAL")
    sheet.two("R20", 21.6, y)
    sheet.two("D3", 23.7, y, down=True)
    sheet.wire("R20.2", "D3.A")
    sheet.box("J3", 25.8, y, "", "SWITCH . GND", 1.8)
    sheet.two("R21", 28.6, y)
    sheet.two("C8", 31, y, down=True)
    sheet.two("R22", 33, y + 1.8, down=True)
    sheet.wire("J3.SWITCH", "R21.1")
    sheet.wire("C8.1", "R21.2")
    sheet.wire("C8.1", "R22.2")
    sheet.dot((31, y))


def _isolation(sheet: Sheet) -> None:
    y = -31
    sheet.heading((0, y + 2.4), "Host's side")
    sheet.heading((11.6, y + 2.4), "Patient's side: all above is on this side too")
    for top, bottom in ((2.6, 1.2), (-5.6, -6.6), (-9.5, -13.5)):
        sheet.line((11, y + top), (11, y + bottom), style="--", colour="#c02020")
    sheet.box("J4", 0, y - 0.7, "", "VBUS GND SHIELD . D- . . D+", 1.6)
    sheet.box("U8", 9.2, y, "VBUS1 GND1 GND1B VDD1 PDEN SPU UD- UD+", "VBUS2 GND2 GND2B VDD2 SPD PIN DD- DD+", 3.6)
    sheet.box("J5", 20.4, y - 0.7, "VBUS GND SHIELD . D- . . D+", "", 1.6)
    for line, host, patient, height, inner in (
        ("-", "R23", "R25", y - 3.5, y - 4.2),
        ("+", "R24", "R26", y - 5.6, y - 4.9),
    ):
        sheet.two(host, 3.6, height)
        sheet.two(patient, 16.4, height)
        sheet.wire(f"J4.D{line}", f"{host}.1")
        sheet.wire(f"{host}.2", (6.2, inner), f"U8.UD{line}")
        sheet.wire(f"U8.DD{line}", (15.6, height), f"{patient}.1")
        sheet.wire(f"{patient}.2", f"J5.D{line}")
    sheet.box("U9", 9.2, y - 7.6, "+VIN . -VIN", "+VOUT COM -VOUT", 3.6)
    for at, regulator in enumerate(("U10", "U11", "U12", "U13")):
        sheet.box(regulator, 25 + 5.8 * (at % 2), y - 2.8 * (at // 2) - 0.7, "IN GND", "OUT", 2)
    host_side = [each for each in DECOUPLING if PARTS[each].nets["2"] == "H_GND"]
    for at, capacitor in enumerate(host_side):
        sheet.two(capacitor, 0.6 + 2.2 * at, y - 7.8, down=True)
    for at, capacitor in enumerate(each for each in DECOUPLING if each not in host_side):
        sheet.two(capacitor, 16 + 2.1 * (at % 9), y - 7.4 - 3.3 * (at // 9), down=True)
