"""Imports each module of the packages that are named, as the first of all the modules that could import it back.

A process for each would take minutes. So the modules are taken from the bottom up, and those that have passed stay
loaded. That hides no circle, since a loaded module has loaded all that it imports.
"""

import importlib
import pkgutil
import sys

ROOTS = sys.argv[1:]
# These run in MicroPython, as a program, or inside pytest.
NOT_FOR_IMPORT = ("needlemg.firmware", "needlemg_sim.board", "needlemg.__main__", "needlemg_sim.pytest_plugin")


def loaded():
    """In the order in which their imports ended."""
    return [name for name in sys.modules if name.partition(".")[0] in ROOTS]


def forget_all_but(kept):
    for name in set(loaded()) - kept:
        package, _, attribute = name.rpartition(".")
        del sys.modules[name]
        if package in kept:
            delattr(sys.modules[package], attribute)


def import_with_submodules(name):
    module = importlib.import_module(name)
    for found in pkgutil.iter_modules(getattr(module, "__path__", []), f"{name}."):
        if found.name not in NOT_FOR_IMPORT:
            import_with_submodules(found.name)


for root in ROOTS:
    import_with_submodules(root)
bottom_up = loaded()
forget_all_but(set())
for name in bottom_up:
    passed = set(loaded())
    importlib.import_module(name)
    for drawn_in in sorted(set(loaded()) - passed - {name}):
        forget_all_but(passed)
        importlib.import_module(drawn_in)
    importlib.import_module(name)
print(*bottom_up)
