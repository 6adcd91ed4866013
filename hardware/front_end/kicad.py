"""Exports the circuit as a KiCad netlist, and runs SKiDL's electrical rules check on it."""

import contextlib
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

from hardware.front_end.circuit import PARTS, Part, role_of


def checked_netlist(parts: Mapping[str, Part] = PARTS) -> tuple[str, int]:
    """Return the netlist, and the number of errors and warnings that the rules check gave."""
    # SKiDL writes logs into the current folder from the moment that it is imported.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, contextlib.chdir(folder):
        import skidl
        from skidl.logger import erc_logger

        types = skidl.Pin.types
        functions = {"in": types.INPUT, "out": types.OUTPUT, "both": types.BIDIR, "passive": types.PASSIVE}
        functions |= {"supply": types.PWRIN, "source": types.PWROUT}
        circuit = skidl.Circuit()
        nets = {
            name: skidl.Net(name, circuit=circuit)
            for name in sorted({n for p in parts.values() for n in p.nets.values()})
        }
        for reference, part in parts.items():
            kind = part.kind
            pins = [
                skidl.Pin(num=number, name=name, func=functions[role_of(reference, name)])
                for name, (number, _) in kind.pins.items()
            ]
            placed = skidl.Part(
                name=kind.number or kind.description, tool=skidl.SKIDL, pins=pins, ref=reference, tag=reference,
                value=kind.label, footprint=kind.footprint, description=kind.description, circuit=circuit,
            )  # fmt: skip
            placed.fields["MPN"] = kind.number
            for pin in placed.pins:
                nets[part.nets[pin.name]] += pin
        circuit.ERC()
        problems = erc_logger.error.count + erc_logger.warning.count
        circuit.generate_netlist(file_="front_end.net", tool=skidl.KICAD9, do_backup=False)
        text = Path("front_end.net").read_text(encoding="utf-8")
    # Remove the date and the source paths, so that the same circuit always gives the same file.
    text = re.sub(r'\((date|source) "[^"]*"\)', r'(\1 "")', text)
    return re.sub(r'\s*\(field\s+\(name "SKiDL Line"\)\s+"[^"]*"\)', "", text), problems
