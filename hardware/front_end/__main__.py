"""Writes hardware/generated/ and the KiCad schematic from the circuit."""

from pathlib import Path

from hardware.front_end import kicad, spice, tables
from hardware.front_end.schematic import schematic
from hardware.front_end.sheet_kicad import kicad_files
from hardware.front_end.sheet_svg import svg

HARDWARE = Path(__file__).parents[1]


def generated_files() -> dict[str, str]:
    """Return the text of each generated file, by its path within hardware/."""
    netlist, problems = kicad.checked_netlist()
    if problems:
        raise SystemExit("The circuit fails its electrical rules check.")
    example = f"{spice.patient(differential='dc 0 ac 1')}\n.ac dec 10 1 100k\n.print ac vdb(adc)\n.end\n"
    return {
        "generated/front_end.net": netlist,
        "generated/front_end.cir": f"needlemg front end\n.include ../front_end/models.lib\n{spice.netlist()}{example}",
        "generated/parts.csv": tables.parts_list(),
        "generated/pins.md": tables.pin_table(),
        "generated/schematic.svg": svg(schematic()),
        **{f"board/{name}": text for name, text in kicad_files(schematic()).items()},
    }


if __name__ == "__main__":
    for name, text in generated_files().items():
        (HARDWARE / name).write_text(text, encoding="utf-8", newline="\n")
