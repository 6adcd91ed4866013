"""Simulates the current through the patient under every single fault of the board, and under pairs of faults.

The first fault of a pair is a hidden one, which the electrode check does not reveal. ngspice must be installed.

Run `python -m bench.faults`.
"""

import math
import sys
from collections.abc import Iterator

from hardware.front_end import safety

from bench.tables import print_table


def rows() -> Iterator[tuple[object, ...]]:
    singles = safety.single_faults()
    hidden = safety.hidden(singles)
    pairs = list(safety.pairs(hidden, singles))
    for name, faults, touching in (
        ("No fault", [safety.Fault()], True),
        ("One fault", singles, True),
        ("One fault, the shield not touching", singles, False),
        (f"One of {len(hidden)} hidden faults, then another", pairs, True),
    ):
        currents_ua = safety.currents_ua(faults, shield_touching=touching)
        unsolved = [fault for fault, current_ua in currents_ua.items() if math.isinf(current_ua)]
        worst = max(currents_ua.keys() - unsolved, key=lambda fault: (round(currents_ua[fault], 1), fault))
        yield name, len(faults), f"{currents_ua[worst]:.1f}", worst, len(unsolved)
        for fault in unsolved:
            print(f"Not solved: {fault}", file=sys.stderr)


if __name__ == "__main__":
    print_table(("Condition", "Cases", "Most µA", "In", "Not solved"), rows())
