"""Single faults in ngspice: the current through the patient, and the stress on other parts."""

import functools
import itertools
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from hardware.front_end.circuit import PARTS, on_host_side
from hardware.front_end.spice import Rewiring, netlist, node, patient, simulate

_RAILS_HIGH = {"U11": "volts=5.2", "U12": "volts=5.2"}
_CONTACT_OHMS = 100
_LEADS = ("CORE", "CANNULA", "REFERENCE")
EXPOSED = tuple(PARTS["J1"].nets.values())


@dataclass(frozen=True)
class Fault:
    name: str = "none"
    shorts: tuple[tuple[str, str], ...] = ()  # pairs of nets
    rewired: Rewiring = field(default_factory=dict)

    def circuit(self) -> str:
        shorts = (f"Rfault{at} {node(one)} {node(other)} 0.01\n" for at, (one, other) in enumerate(self.shorts))
        return netlist(_RAILS_HIGH, self.rewired) + patient(electrodes_ohms=(_CONTACT_OHMS,) * 3) + "".join(shorts)


def single_faults() -> Iterator[Fault]:
    """On the patient's side: each pin open, each two pins of a part shorted, and each amplifier fused to a rail."""
    for reference, part in PARTS.items():
        nets = {pin: net for pin, net in part.nets.items() if not on_host_side(net)}
        for pin in nets if part.kind.model else ():
            yield Fault(f"{reference} pin {pin} open", rewired={(reference, pin): "LOOSE"})
        for pair in itertools.combinations(sorted(set(nets.values())), 2):
            yield Fault(f"{reference} shorts {pair[0]} to {pair[1]}", (pair,))
        if "V+" in nets:
            signals = sorted(set(nets.values()) - {nets["V+"], nets["V-"], "GND"})
            for rail in (nets["V+"], nets["V-"]):
                yield Fault(f"{reference} fuses to {rail}", tuple((net, rail) for net in signals))


def patient_current_ua(fault: Fault, touching: tuple[str, ...] = EXPOSED) -> float:
    """The largest DC current in any conductor, when the three leads and all of `touching` are on the patient."""
    others = [net for net in touching if net not in _LEADS]
    contacts = "".join(f"R{net} body t{net} {_CONTACT_OHMS}\nV{net} t{net} {node(net)} 0\n" for net in others)
    currents = " ".join(f"i(v{net.lower()})" for net in (*_LEADS, *others))
    return 1e6 * _largest_settled(fault.circuit() + contacts, currents)


@functools.cache  # many parts can short the same two nets
def _largest_settled(circuit: str, vectors: str) -> float:
    try:
        rows = simulate(circuit, "op", vectors)
    except RuntimeError:  # no operating point was found, so switch it on and wait
        rows = simulate(circuit, "tran 1m 0.5 0.4 uic", vectors)
        if rows[-1, 0] < 0.5:
            raise
    return float(np.abs(rows[:, 1:]).max())


def worst_currents_ua() -> dict[str, float]:
    """For each single fault, with the shield on the patient or off it."""
    faults = list(single_faults())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        worst = pool.map(lambda fault: max(patient_current_ua(fault, each) for each in (EXPOSED, _LEADS)), faults)
        return {fault.name: current_ua for fault, current_ua in zip(faults, worst, strict=True)}


def supplies_v(fault: Fault) -> dict[str, float]:
    """The voltage across the supply pins of each part that has a rating."""
    rated = {reference: (part.nets, part.kind.rating) for reference, part in PARTS.items() if part.kind.rating}
    nodes = sorted({node(nets[pin]) for nets, (*pins, _) in rated.values() for pin in map(str, pins)} - {"0"})
    row = simulate(fault.circuit(), "op", " ".join(f"v({each})" for each in nodes))[0, 1:]
    volts = {"0": 0.0, **dict(zip(nodes, row, strict=True))}
    return {
        name: abs(volts[node(nets[high])] - volts[node(nets[low])]) for name, (nets, (high, low, _)) in rated.items()
    }


def overstressed(fault: Fault) -> list[str]:
    ratings = {reference: part.kind.rating[2] for reference, part in PARTS.items() if part.kind.rating}
    return [reference for reference, volts in supplies_v(fault).items() if volts > ratings[reference]]


def shorted_regulators() -> list[Fault]:
    return [
        Fault(f"{reference} shorted", ((part.nets["IN"], part.nets["OUT"]),))
        for reference, part in PARTS.items()
        if part.kind.description.startswith("Regulator")
    ]


def host_current_a(fault: Fault) -> float:
    """Drawn from a host that can give 10 A."""
    return float(abs(simulate(fault.circuit() + "Vusb usb 0 5\nRusb usb h_vbus 0.5\n", "op", "i(vusb)")[0, 1]))


def discharge_peak_v(net: str, fault: Fault) -> float:
    """On one of the host's lines, as 8 kV from 150 pF arrives through 330 Ω (IEC 61000-4-2's network)."""
    gun = f"Vgun gun 0 pwl(0 0 1n 0 2n 8k)\nCgun gun tip2 150p\nRgun tip2 {node(net)} 330\nCline {node(net)} 0 10p\n"
    return float(simulate(fault.circuit() + gun, "tran 0.2n 100n", f"v({node(net)})")[:, 1].max())
