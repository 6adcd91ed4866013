"""Writes hardware/generated/ from the circuit."""

from pathlib import Path

from hardware.front_end import kicad, schematic, spice, tables

GENERATED = Path(__file__).parents[1] / "generated"


def generated_files() -> dict[str, str]:
    netlist, problems = kicad.checked_netlist()
    if problems:
        raise SystemExit("The circuit fails its electrical rules check.")
    example = f"{spice.patient(differential='dc 0 ac 1')}\n.ac dec 10 1 100k\n.print ac vdb(adc)\n.end\n"
    return {
        "front_end.net": netlist,
        "front_end.cir": f"needlemg front end\n.include ../front_end/models.lib\n{spice.netlist()}{example}",
        "parts.csv": tables.parts_list(),
        "pins.md": tables.pin_table(),
        "schematic.svg": schematic.schematic(),
    }


if __name__ == "__main__":
    for name, text in generated_files().items():
        (GENERATED / name).write_text(text, encoding="utf-8", newline="\n")
