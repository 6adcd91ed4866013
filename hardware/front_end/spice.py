"""Writes the circuit as a SPICE netlist, and runs ngspice on it."""

import contextlib
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from hardware.front_end.circuit import PARTS
from numpy.typing import NDArray

MODELS = Path(__file__).with_name("models.lib")
_NEAR_V = {
    "rawp": 12,
    "rawn": -12,
    "p12": 12,
    "n12": -12,
    "vp": 5,
    "vn": -5,
    "vd": 5,
    "va": 3.3,
    "vref": 3,
    "vcal": 3,
}  # the solver's first guess

# A faulty circuit can defeat any one of the solver's methods. The quickest come first.
_POWER_ON = "tran 1m 0.5 0.4 uic"
_WAYS_TO_SETTLE = (
    ("itl1=100", "op"),
    ("gminsteps=20 itl2=200", "op"),
    ("noopiter", "op"),
    ("method=gear maxord=1 itl4=100 trtol=1000 abstol=1e-10", _POWER_ON),
    ("method=trap", _POWER_ON),
    ("method=gear", _POWER_ON),
    ("method=gear maxord=1 itl4=500 trtol=1000 abstol=1e-9 gmin=1e-11", "tran 10u 0.5 0.4 1m uic"),
)

Changes = Mapping[str, float | str]  # by reference: a factor on its value, or its model's parameters
Rewiring = Mapping[tuple[str, str], str]  # (reference, pin): the net that it is moved to


def node(net: str) -> str:
    """Return a net's name in SPICE, where both grounds are node 0."""
    return "0" if net in ("GND", "H_GND") else net.lower()


def netlist(changes: Changes | None = None, rewired: Rewiring | None = None) -> str:
    """Return the SPICE netlist of the board alone, without a patient."""
    changes, rewired = changes or {}, rewired or {}
    lines = []
    for reference, part in PARTS.items():
        nodes = " ".join(node(rewired.get((reference, pin), net)) for pin, net in part.nets.items())
        if part.kind.value:
            value = part.kind.value * float(changes.get(reference, 1))
            model = "{0} {1} {2:.6g}" if part.kind.model != "L" else "X{0} {1} CHOKE henries={2:.6g}"
            lines.append(model.format(reference, nodes, value))
        elif part.kind.model:
            lines.append(f"X{reference} {nodes} {part.kind.model} {changes.get(reference, '')}".strip())
    # The copper under the inputs is GUARD, so little of their stray capacitance is to ground.
    lines += [f"Cstray{net} {net} 0 0.5p\nCguarded{net} {net} guard 3p" for net in ("inp", "inn")]
    lines.append(".nodeset " + " ".join(f"v({net})={volts}" for net, volts in _NEAR_V.items()))
    return "\n".join(lines) + "\n"


def patient(
    *,
    differential: str = "0",
    common: str = "0",
    electrodes_ohms: Sequence[float | str] = (1, 1, 1),
    cable_f: float = 1e-18,
    shield: str = "shield",
) -> str:
    """Return the SPICE netlist of a patient: signal sources, three electrodes and their cable.

    Each lead passes through a zero-volt source, by which its current is measured. Each needle lead has a capacitance of
    `cable_f` to the cable's shield, which is wired to the node `shield`.
    """
    core, cannula, reference = electrodes_ohms
    return f"""
Vsignal signal 0 {differential}
Vcommon body skin {common}
Ecore tip body signal 0 0.5
Ecannula shaft body signal 0 -0.5
Rcore tip lead1 {core}
Rcannula shaft lead2 {cannula}
Rskin skin lead3 {reference}
Vcore lead1 core 0
Vcannula lead2 cannula 0
Vreference lead3 reference 0
Ccore core {shield} {cable_f}
Ccannula cannula {shield} {cable_f}
Cshield shield 0 {cable_f / 2}
"""


def simulate(circuit: str, analysis: str, vectors: str) -> NDArray[np.float64]:
    """Run one analysis in ngspice, and return a row for each point.

    A row holds the swept variable, then each of `vectors`, which must be real. Raise RuntimeError if ngspice gives no
    result.
    """
    # `optran` turns off ngspice's last resort, which can return a state that has not settled as the operating point.
    with tempfile.TemporaryDirectory() as folder:
        deck = (
            f"needlemg front end\n{MODELS.read_text()}\n{circuit}\n.options rshunt=1e14 gmin=1e-15\n.control\n"
            f"set wr_singlescale\nset num_threads=1\noptran 1 1 1 0 0 0\n"
            f"{analysis}\nwrdata out.txt {vectors}\nquit\n.endc\n.end\n"
        )
        Path(folder, "deck.cir").write_text(deck)
        try:
            done = subprocess.run(
                ["ngspice", "-n", "-b", "deck.cir"], cwd=folder, capture_output=True, text=True, timeout=30
            )
        except subprocess.TimeoutExpired as error:
            raise RuntimeError(f"ngspice did not finish `{analysis}`.") from error
        if not Path(folder, "out.txt").exists():
            raise RuntimeError(f"ngspice gave no result:\n{done.stdout[-1500:]}{done.stderr[-1500:]}")
        return np.loadtxt(Path(folder, "out.txt"), ndmin=2)


def settled(circuit: str, vectors: str) -> NDArray[np.float64]:
    """Return the values of `vectors` at the circuit's operating point.

    If no operating point is found, return a row for each moment from 0.4 to 0.5 s after power-on.
    """
    for options, analysis in _WAYS_TO_SETTLE:
        with contextlib.suppress(RuntimeError):
            rows = simulate(circuit, f"option {options}\n{analysis}", vectors)
            if analysis == "op" or rows[-1, 0] >= 0.5:
                return rows[:, 1:]
    raise RuntimeError("ngspice found no settled state.")
