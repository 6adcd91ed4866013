"""Simulates faults of the board, singly and in pairs, to find the current that they drive through the patient."""

import contextlib
import functools
import itertools
import json
import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from hardware.front_end.circuit import LEADS, PARTS, on_host_side
from hardware.front_end.spice import Changes, Rewiring, netlist, node, patient, settled, simulate

_FACTS = Path(__file__).parents[1] / "board" / "facts.json"
_RAILS_HIGH = {"U11": "volts=5.2", "U12": "volts=5.2"}
_CONTACT_OHMS = 100
_ELECTRODES = ("CORE", "CANNULA", "REFERENCE")

# A fault among other nets can change neither a path to the patient nor the voltage across one.
PATHS = {*LEADS, "INP", "INN", "LIMIT", "SCREEN", "TAP", "PROBE"}
_SUPPLIES = {"RAWP", "RAWN", "P12", "FEED", "N12", "VP", "VN", "VD"}
_DRIVES = {"BUFP", "BUFN", "COMMON", "COPY", "GUARD", "SUM", "DRIVE", "SEEN", "ERROR", "PUSH"}
_MATTERING = PATHS | _SUPPLIES | _DRIVES

_TONE_V, _TONE_HZ = 2 * 3.3 / np.pi, 1250
# The range of tones, at the ADC, that the electrode check accepts in both leads.
_GOOD_TONE_V = (150 * 13e-9 * 1100, 150 * 13e-9 * 50e3)
_GOOD_DRIVE_V = (0.45, 2.55)
_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Fault:
    """A failure of the board, described by the nets that are shorted and the pins that are disconnected or moved."""

    name: str = "none"
    shorts: tuple[tuple[str, str], ...] = ()  # pairs of nets
    rewired: Rewiring = field(default_factory=dict)
    short_ohms: float = 0.01

    @property
    def nets(self) -> set[str]:
        return {*itertools.chain(*self.shorts), *(PARTS[reference].nets[pin] for reference, pin in self.rewired)}

    def then(self, other: "Fault") -> "Fault":
        """Return the fault in which both this fault and `other` have happened."""
        loose = {pin: f"{net}2" for pin, net in other.rewired.items()}
        return Fault(f"{self.name}, then {other.name}", self.shorts + other.shorts, {**self.rewired, **loose})

    def circuit(self, changes: Changes | None = None, electrodes_ohms: Sequence[float] = (_CONTACT_OHMS,) * 3) -> str:
        """Return the SPICE netlist of the faulty board with a patient connected, and with the ±5 V rails 4% high."""
        shorts = (
            f"Rfault{at} {node(one)} {node(other)} {self.short_ohms}\n" for at, (one, other) in enumerate(self.shorts)
        )
        board = netlist({**_RAILS_HIGH, **(changes or {})}, self.rewired)
        return board + patient(electrodes_ohms=electrodes_ohms) + "".join(shorts)


def single_faults() -> list[Fault]:
    """Return every single fault on the patient's side of the board.

    A fault is an open pin, an amplifier that is fused to a rail, or a short between two nets that meet in a part or lie
    side by side on the board.
    """
    faults, pairs = [], {tuple(pair) for pair in json.loads(_FACTS.read_text("utf-8"))["neighbours"]}
    for reference, part in PARTS.items():
        nets = {pin: net for pin, net in part.nets.items() if not on_host_side(net)}
        pairs |= set(itertools.combinations(sorted(set(nets.values())), 2))
        for pin in nets if part.kind.model else ():
            faults.append(Fault(f"{reference} pin {pin} open", rewired={(reference, pin): "LOOSE"}))
        if "V+" in nets:
            signals = sorted(set(nets.values()) - {nets["V+"], nets["V-"], "GND"})
            for rail in (nets["V+"], nets["V-"]):
                faults.append(Fault(f"{reference} fuses to {rail}", tuple((net, rail) for net in signals)))
    return faults + [Fault(f"{one} shorts to {other}", ((one, other),)) for one, other in sorted(pairs)]


def revealed(fault: Fault) -> bool:
    """Say whether the fault makes the electrode check fail although the electrodes are good.

    Where the check cannot be simulated, it is taken to pass.
    """
    try:
        drive_v = settled(fault.circuit(None, (10e3, 1e3, 5e3)), "v(sense)").mean()
        return not _GOOD_DRIVE_V[0] < drive_v < _GOOD_DRIVE_V[1] or not all(
            _GOOD_TONE_V[0] < _tone_v(fault, lead) < most_v
            for lead, most_v in (("cannula", _GOOD_TONE_V[1]), ("core", 4 * _GOOD_TONE_V[1]))
        )
    except RuntimeError:
        return False


def _tone_v(fault: Fault, lead: str) -> float:
    circuit = fault.circuit({"A1": f"wide=1 {lead}={_TONE_V}"}, (10e3, 1e3, 5e3))
    return float(simulate(circuit, f"ac lin 1 {_TONE_HZ} {_TONE_HZ}", "mag(v(adc))")[0, 1])


def hidden(faults: Sequence[Fault]) -> list[Fault]:
    """Return the faults that the electrode check does not reveal."""
    return [fault for fault, seen in zip(faults, _on_cores(revealed, faults), strict=True) if not seen]


def pairs(firsts: Sequence[Fault], seconds: Sequence[Fault]) -> Iterator[Fault]:
    """Yield each combination of a first and a second fault once, leaving out those that cannot affect the patient.

    Both faults must involve a path to the patient, a supply or a drive. At least one must involve a path to the
    patient, because otherwise both inputs stay open circuits.
    """
    firsts, seconds = ([each for each in faults if each.nets & _MATTERING] for faults in (firsts, seconds))
    for at, one in enumerate(firsts):
        yield from (one.then(two) for two in seconds if two not in firsts[: at + 1] and (one.nets | two.nets) & PATHS)


def patient_current_ua(fault: Fault, touching: tuple[str, ...] = LEADS) -> float:
    """Return the largest DC current in any conductor, when the three leads and all of `touching` are on the patient.

    The result is infinite where ngspice finds no solution, so that such a case cannot pass.
    """
    others = [net for net in touching if net not in _ELECTRODES]
    contacts = "".join(f"R{net} body t{net} {_CONTACT_OHMS}\nV{net} t{net} {node(net)} 0\n" for net in others)
    currents = " ".join(f"i(v{net.lower()})" for net in (*_ELECTRODES, *others))
    # A short of 1 Ω is easier to solve, and is still negligible beside the limiting resistors.
    for each in (fault, replace(fault, short_ohms=1)):
        with contextlib.suppress(RuntimeError):
            return 1e6 * float(np.abs(settled(each.circuit() + contacts, currents)).max())
    return math.inf


def currents_ua(faults: Sequence[Fault], *, shield_touching: bool = True) -> dict[str, float]:
    """Return the patient's current under each fault, by the fault's name."""
    current = functools.partial(patient_current_ua, touching=LEADS if shield_touching else _ELECTRODES)
    return {fault.name: current_ua for fault, current_ua in zip(faults, _on_cores(current, faults), strict=True)}


def _on_cores(work: Callable[[Fault], _Result], faults: Sequence[Fault]) -> list[_Result]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, faults))
