"""Arranges the circuit's parts and wires on the schematic, with one function for each stage."""

from hardware.front_end.circuit import DECOUPLING, PARTS, REVISION, TEST_POINTS
from hardware.front_end.sheet import Sheet


def schematic() -> Sheet:
    sheet = Sheet()
    sheet.heading((0, 5), f"needlemg, revision {REVISION}: simulated, never built, not certified. Like names join.", 15)
    _inputs(sheet)
    _drives(sheet)
    _shield(sheet)
    _gain_and_filter(sheet)
    _recovery(sheet)
    _controller(sheet)
    _isolation(sheet)
    return sheet


def _inputs(sheet: Sheet) -> None:
    sheet.heading((0, 3.6), "Protection, buffers, instrumentation amplifier (×10), 3 Hz high-pass")
    sheet.box("J1", -1.4, -1.5, "", "CORE CANNULA REFERENCE SHIELD", 2.4)
    for y, lead, resistor, clamp, buffer, bleeder in (
        (1.5, "CORE", "R1", "D1", "U1", "R51"),
        (-3.7, "CANNULA", "R2", "D2", "U2", "R52"),
    ):
        sheet.two(resistor, 5, y)
        sheet.box(clamp, 8.4, y - 1.6, "COM", "K A", 1.4)
        sheet.two(bleeder, 11.2, y, down=True)
        sheet.amplifier(buffer, 13, y)
        sheet.wire(f"J1.{lead}", (4.2, y), f"{resistor}.1")
        sheet.wire(f"{resistor}.2", f"{bleeder}.1", f"{buffer}.+")
        sheet.wire(f"{resistor}.2", (7.3, y - 1.6), f"{clamp}.COM")
        sheet.wire(f"{buffer}.OUT", (15.6, y - 2.4), f"{buffer}.-")
    for y, buffer, series in ((1, "U1", "R19"), (-4.2, "U2", "R39")):
        sheet.two(series, 17.4, y)
        sheet.wire(f"{buffer}.OUT", f"{series}.1")
    sheet.two("R18", 17.4, -1)
    sheet.two("R38", 20, -4.2, down=True)
    sheet.box("U3", 24.5, 1, "+ . RG1 . . . RG2 . -", "V+ . OUT . . . REF . V-")
    sheet.two("R5", 21.5, -0.9, down=True)
    sheet.wire("R19.2", "U3.+")
    sheet.wire("R18.2", (20, 1), "U3.+")
    sheet.wire("R39.2", "R38.1", (22.6, -4.6), "U3.-")
    sheet.wire("U3.RG1", "R5.1")
    sheet.wire("U3.RG2", "R5.2")
    sheet.two("R53", 29.6, -0.4)
    sheet.two("C1", 32.2, -0.4)
    sheet.two("R6", 34.8, -0.4, down=True)
    sheet.box("D5", 38, -2.4, "COM", "K A", 1.8)
    sheet.two("R7", 38, -0.4)
    sheet.wire("U3.OUT", "R53.1")
    sheet.wire("R53.2", "C1.1")
    sheet.wire("C1.2", "R6.1", "R7.1")
    sheet.wire("R6.1", (37, -2.4), "D5.COM")
    sheet.box("S1", 1, -6, "1", "", 1)


def _drives(sheet: Sheet) -> None:
    y = -10
    sheet.heading((0, y + 2.2), "The inputs' common voltage, and the driven reference")
    sheet.two("R27", 0, y)
    sheet.two("R28", 0, y - 2)
    sheet.amplifier("U14", 4.4, y, "A")
    sheet.wire("R27.2", "U14.A+")
    sheet.wire("R28.2", (2.6, y), "U14.A+")
    sheet.wire("U14.AOUT", (7, y - 2.4), "U14.A-")
    sheet.two("R30", 9, y - 0.5)
    sheet.amplifier("U14", 12.4, y + 0.5, "B", supplies=False)
    sheet.two("R50", 11.8, y - 2.8)
    sheet.two("C12", 14, y - 2.8)
    sheet.wire("R50.2", "C12.1")
    sheet.two("R4", 17, y, backward=True)
    sheet.two("R3", 19.4, y, backward=True)
    sheet.wire("U14.AOUT", "R30.1")
    sheet.wire("R30.2", "U14.B-")
    sheet.wire("R30.2", (11.6, y - 2.8), "R50.1")
    sheet.wire("U14.BOUT", "R4.2")
    sheet.wire("C12.2", (16.4, y), "R4.2")
    sheet.wire("R4.1", "R3.2")
    for x, series, upper, lower, shunt in ((25, "R33", "R34", "R35", "C13"), (34, "R54", "R55", "R56", "C21")):
        sheet.two(series, x, y - 1)
        sheet.two(upper, x + 2.6, y + 0.8, down=True)
        sheet.two(lower, x + 2.6, y - 1, down=True)
        sheet.two(shunt, x + 5, y - 1, down=True)
        sheet.wire(f"{shunt}.1", f"{lower}.1", f"{upper}.2", f"{series}.2")
    y = -16
    sheet.heading((0, y + 1.9), "Radio-frequency filter")
    sheet.two("R29", 0, y - 1.8)
    sheet.two("C11", 2.6, y - 1.8, down=True)
    sheet.two("C9", 4.6, y, down=True)
    sheet.two("C10", 6.8, y, down=True)
    sheet.wire("R29.2", "C11.1", "C9.2", "C10.2")
    sheet.heading((19, y + 1.9), "Electrode check")
    for left, series, shunt, coupling in ((20, "R36", "C14", "C16"), (29.4, "R37", "C15", "C17")):
        sheet.two(series, left, y - 0.5)
        sheet.two(shunt, left + 2.4, y - 0.5, down=True)
        sheet.two(coupling, left + 3.6, y - 0.5)
        sheet.wire(f"{series}.2", f"{shunt}.1", f"{coupling}.1")


def _shield(sheet: Sheet) -> None:
    y = -73.5
    sheet.heading((0, y + 2.2), "Driven shield, on the patient's side")
    sheet.two("R46", 0, y)
    sheet.two("R47", 2.4, y)
    sheet.amplifier("U20", 5.6, y, "A")
    sheet.two("R48", 9.8, y - 0.5)
    sheet.amplifier("U20", 14, y + 0.5, "B", supplies=False)
    sheet.two("R49", 13, y - 2.8)
    sheet.two("C20", 15.2, y - 2.8)
    sheet.two("R32", 18.6, y, backward=True)
    sheet.two("R31", 21, y, backward=True)
    for ends in (
        ("R46.2", "R47.1"),
        ("R47.2", "U20.A+"),
        ("U20.AOUT", "R48.1"),
        ("R48.2", "U20.B-"),
        ("R49.2", "C20.1"),
    ):
        sheet.wire(*ends)
    sheet.wire("U20.AOUT", (8.2, y - 2.4), "U20.A-")
    sheet.wire("R48.2", (12.6, y - 2.8), "R49.1")
    sheet.wire("U20.BOUT", "R32.2")
    sheet.wire("C20.2", (17.6, y), "R32.2")
    sheet.wire("R32.1", "R31.2")


def _gain_and_filter(sheet: Sheet) -> None:
    sheet.heading((0, -21.2), "Gain (×60 or ×15) and fifth-order low-pass at 8.8 kHz")
    y = -24.5
    sheet.amplifier("U4", 1.5, y + 0.5, "A")
    sheet.box("U5", 3, y - 3.4, "COM . SELECT VCC GND", "HIGH . . LOW", 2.6)
    for at, resistor in enumerate(("R8", "R9", "R10")):
        sheet.two(resistor, 7.5, y - 1.6 - 2.1 * at, down=True)
    sheet.wire("U4.A-", (0.6, y - 3.4), "U5.COM")
    sheet.wire("U5.HIGH", "R8.2", "R9.1")
    sheet.wire("U5.LOW", "R9.2", "R10.1")
    sheet.wire("U4.AOUT", "R8.1")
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
    sheet.two("R15", 31, y - 0.5)
    sheet.two("C6", 33.2, y - 0.5, down=True)
    sheet.wire(source, "R15.1")
    sheet.two("R45", 35.4, y - 0.5, down=True)
    sheet.wire("R45.1", "C6.1", "R15.2")


def _recovery(sheet: Sheet) -> None:
    y = -38
    sheet.heading((0, y + 2.2), "Recovery from a step of electrode offset")
    sheet.two("R41", 0, y - 0.7)
    sheet.two("C18", 2.6, y - 0.7, down=True)
    sheet.box("U16", 7, y, "A+ A- B+ B-", "AOUT BOUT V+ V-")
    sheet.wire("R41.2", "C18.1", "U16.A-")
    sheet.wire("C18.1", (5.8, y - 1.4), "U16.B+")
    sheet.two("R42", 13, y + 1.8, down=True)
    sheet.two("C19", 13, y, down=True)
    sheet.box("U17", 17, y, "A VCC GND", "Y", 1.8)
    sheet.box("U18", 22.6, y, "SELECT LOW VCC GND", "COM HIGH", 2.6)
    sheet.two("R43", 28, y, backward=True)
    sheet.wire("U16.AOUT", "R42.2", "C19.1", "U17.A")
    sheet.wire("U16.BOUT", (11.4, y), "U17.A")
    sheet.wire("U17.Y", "U18.SELECT")
    sheet.wire("U18.COM", "R43.2")
    sheet.wire("U18.HIGH", (26.8, y), "R43.2")


def _controller(sheet: Sheet) -> None:
    y = -31
    sheet.heading((11, y + 1.8), "Reference and mid-supply bias")
    sheet.box("U6", 12.5, y, "K A", "", 1.4)
    sheet.two("R16", 17, y)
    sheet.two("R17", 19.2, y, down=True)
    sheet.two("R44", 19.2, y - 2.2, down=True)
    sheet.wire("R44.1", "R17.2")
    sheet.two("C7", 21.3, y, down=True)
    sheet.amplifier("U4", 23.5, y, "D", supplies=False)
    sheet.wire("R16.2", "R17.1", "C7.1", "U4.D+")
    sheet.wire("U4.DOUT", (26.1, y - 2), "U4.D-")
    y = -44
    sheet.heading((0, y + 2), "Pico, calibration signal (2 mV, 500 Hz), LED and foot switch")
    sheet.box(
        "A1", 1.6, y, "GP26 GP27 GP28 ADC_VREF AGND GND GND3 GND8 TP1 3V3", "GP2 GP3 GP4 GP5 GP6 GP14 GP15 VBUS TP2 TP3"
    )
    sheet.box("U7", 9.6, y, "A VCC GND", "Y", 1.8)
    sheet.two("R40", 14.8, y)
    sheet.box("U15", 18.4, y, "K A", "", 1.4)
    sheet.wire("R40.2", "U15.K")
    for at, point in enumerate(TEST_POINTS):
        sheet.box(point, 9.6 + 3.1 * at, y - 4.6, "1", "", 0.8)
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


def _isolation(sheet: Sheet) -> None:
    y = -54.5
    sheet.heading((0, y + 2.4), "Host's side")
    sheet.heading((11.6, y + 2.4), "Patient's side: all above is on this side too")
    for top, bottom in ((2.6, 1.2), (-5.6, -6.6), (-9.5, -16)):
        sheet.borders.append(((11, y + top), (11, y + bottom)))
    sheet.box("J4", 0, y - 0.7, "", "VBUS GND SHIELD . D- . . D+", 1.6)
    sheet.box("U8", 9.2, y, "VBUS1 GND1 GND1B VDD1 PDEN SPU UD- UD+", "VBUS2 GND2 GND2B VDD2 SPD PIN DD- DD+", 3.6)
    for line, host, patient, height, inner in (
        ("-", "R23", "R25", y - 3.5, y - 4.2),
        ("+", "R24", "R26", y - 5.6, y - 4.9),
    ):
        sheet.two(host, 3.6, height)
        sheet.two(patient, 16.4, height)
        sheet.wire(f"J4.D{line}", f"{host}.1")
        sheet.wire(f"{host}.2", (6.2, inner), f"U8.UD{line}")
        sheet.wire(f"U8.DD{line}", (15.6, height), f"{patient}.1")
    sheet.box("U9", 9.2, y - 7.6, "+VIN . -VIN", "+VOUT COM -VOUT", 3.6)
    for at, regulator in enumerate(("U10", "U11", "U12", "U13")):
        sheet.box(regulator, 25 + 5.8 * (at % 2), y - 2.8 * (at // 2) - 0.7, "IN GND", "OUT", 2)
    for at, choke in enumerate(("L2", "L3")):
        sheet.two(choke, 20, y - 0.7 - 1.8 * at)
    sheet.two("R57", 20, y - 4.3)
    sheet.two("L1", 1, y - 14)
    sheet.box("D4", 37.6, y - 0.7, "K A", "", 1.4)
    sheet.box("F1", 1.4, y - 11.6, "1", "2", 1)
    sheet.box("U19", 6, y - 11.6, "IO1 IO2 GND", "IO1B IO2B VBUS", 2.4)
    host_side = [each for each in DECOUPLING if PARTS[each].nets["2"] == "H_GND"]
    for at, capacitor in enumerate(host_side):
        sheet.two(capacitor, 0.6 + 2.2 * at, y - 7.8, down=True)
    for at, capacitor in enumerate(each for each in DECOUPLING if each not in host_side):
        sheet.two(capacitor, 16 + 2.3 * (at % 11), y - 7.8 - 3.3 * (at // 11), down=True)
