"""Writes the parts list as CSV, and the table of the Pico's pins as Markdown."""

import csv
import io

from hardware.front_end.circuit import PARTS

_PURPOSES = {
    "ADC": "The signal",
    "SENSE": "The reference lead's drive",
    "VIEW": "The amplifier ahead of the high-pass, to name a lead that is off",
    "VD": "5 V, isolated",
    "DM": "USB, from the isolator",
    "DP": "The same",
    "PWMP": "The electrode check's tone, for the core",
    "PWMN": "The same, for the cannula",
    "VREF": "3.0 V reference",
    "GND": "Ground, on the patient's side",
    "GP6": "At ground on revision B",
    "RANGE": "Low for ±2.5 mV, high for ±10 mV",
    "CALPWM": "The calibration signal's 500 Hz",
    "LED": "Status LED",
    "FOOT": "Foot switch, closing to ground",
    "V3V3": "Pulls the foot switch up",
}


def parts_list() -> str:
    alike: dict[tuple[str, ...], list[str]] = {}
    for reference, part in PARTS.items():
        if not (kind := part.kind).number:
            continue
        row: tuple[str, ...] = (
            kind.label if kind.value else "",
            kind.description,
            kind.maker,
            kind.number,
            kind.footprint,
            f"{kind.dollars:.2f}",
        )
        alike.setdefault(row, []).append(reference)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ("references", "quantity", "value", "description", "maker", "part number", "footprint", "dollars each")
    )
    for row, references in sorted(alike.items(), key=lambda entry: (entry[1][0][0], int(entry[1][0][1:]))):
        writer.writerow((" ".join(references), len(references), *row))
    return text.getvalue()


def pin_table() -> str:
    pico = PARTS["A1"]
    rows = sorted((pico.kind.pins[pin][0], pin, net) for pin, net in pico.nets.items())
    lines = [f"| {number} | {pin} | {net} | {_PURPOSES.get(pin) or _PURPOSES[net]} |\n" for number, pin, net in rows]
    return "# The Pico's pins\n\n| Pin | Name | Net | Purpose |\n| --- | --- | --- | --- |\n" + "".join(lines)
