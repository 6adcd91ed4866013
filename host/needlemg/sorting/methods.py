"""Lists the sorting methods by name."""

from collections.abc import Callable
from dataclasses import dataclass

from needlemg.conditioning import Signal
from needlemg.errors import InputError
from needlemg.recording import Floats
from needlemg.sorting import euclidean, parametric, pursuit, sofm, sofm_lvq

DEFAULT_METHOD = "pursuit"


@dataclass(frozen=True)
class Method:
    """A sorting method, with the rule that places its potentials' cursors by default."""

    name: str
    sort: Callable[[Signal], list[Floats]]
    duration_rule: str
    published: bool  # a published method gets the signal as it is, and uses the 1999 paper's average


METHODS = {
    method.name: method
    for method in (
        Method("pursuit", pursuit.sort, "clinical", published=False),
        Method("sofm-lvq", sofm_lvq.sort, "1999", published=True),
        Method("sofm", sofm.sort, "1999", published=True),
        Method("euclidean", euclidean.sort, "1999", published=True),
        Method("parametric", parametric.sort, "1995", published=True),
    )
}


def method_named(name: str) -> Method:
    if name not in (*METHODS, "default"):
        raise InputError(f"Unknown method {name!r}: choose {', '.join(METHODS)}.")
    return METHODS.get(name, METHODS[DEFAULT_METHOD])
