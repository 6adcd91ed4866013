"""Checks the simulated voltage on every pin of every part against the part's absolute maximum rating."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from hardware.front_end.circuit import PARTS, Part
from hardware.front_end.measurements import CABLE_F
from hardware.front_end.safety import Fault
from hardware.front_end.spice import Rewiring, netlist, node, patient, simulate
from numpy.typing import NDArray

Volts = Mapping[str, NDArray[Any]]  # by net, through time

_OWN_SUPPLY = {"VBUS": 5.5}  # the limit of the Pico's VBUS pin, which may exceed the Pico's 3.3 V rail
_OUT = "r='(time>10m && time<70m) ? 1e12 : {}'"
_MAINS = "Vmains mains 0 sin(0 325 50)\nCreach mains core 5p\nCreach2 mains cannula 1p\n"
_STEPS = "pwl(0 0 1m 0 1.01m 1 40m 1 40.01m -1 80m -1 80.01m 1 120m 1 120.01m 0)"
EVENTS = {
    "steps of ±1 V": (patient(differential=_STEPS), 0.13),
    "a needle pulled out near a mains lead, and put back": (
        patient(differential="0.3", electrodes_ohms=(_OUT.format(10e3), _OUT.format(1e3), 5e3), cable_f=CABLE_F)
        + _MAINS,
        0.1,
    ),
}


def through(event: str, rewired: Rewiring | None = None) -> Volts:
    """Return every net's voltage over the course of one of the EVENTS."""
    surroundings, seconds = EVENTS[event]
    return _volts(netlist(rewired=rewired) + surroundings, f"tran 20u {seconds} 0 20u")


def settled(fault: Fault) -> Volts:
    """Return every net's steady voltage under a fault."""
    return _volts(fault.circuit(), "op")


def shorted_regulators() -> list[Fault]:
    return [
        Fault(f"{reference} shorted", ((part.nets["IN"], part.nets["OUT"]),))
        for reference, part in PARTS.items()
        if part.kind.description.startswith("Regulator")
    ]


def overstressed(volts: Volts) -> list[str]:
    """Return each rating that the voltages exceed, named by its part and its pin or pair of pins."""
    return [f"{reference} {pins}" for reference, part in PARTS.items() for pins in _beyond_rating(part, volts)]


def _volts(circuit: str, analysis: str) -> Volts:
    nets = sorted({net for part in PARTS.values() if part.kind.model for net in part.nets.values() if node(net) != "0"})
    rows = simulate(circuit, analysis, " ".join(f"v({node(net)})" for net in nets))
    return dict(zip(nets, rows.T[1:], strict=True)) | dict.fromkeys(("GND", "H_GND"), np.zeros(len(rows)))


def _beyond_rating(part: Part, volts: Volts) -> Iterator[str]:
    kind, pins = part.kind, {pin: volts[net] for pin, net in part.nets.items() if net in volts}
    if kind.across_v:
        pairs = itertools.combinations(pins, 2)
        yield from (
            f"{one} to {other}" for one, other in pairs if np.abs(pins[one] - pins[other]).max() > kind.across_v
        )
    if kind.rating:
        high, low, most_v = kind.rating
        if np.abs(pins[high] - pins[low]).max() > most_v:
            yield f"{high} to {low}"
        floor_v, ceiling_v = np.sort([pins[high], pins[low]], axis=0)
        for pin, own_v in pins.items():
            if ((own_v < floor_v - kind.beyond_v) | (own_v > _OWN_SUPPLY.get(pin, ceiling_v + kind.beyond_v))).any():
                yield pin
