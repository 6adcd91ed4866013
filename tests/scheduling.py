"""How `pytest -n auto` shares the cores.

One worker takes all the screens' tests, so only one browser runs at a time. They keep to real time and often wait, so
their worker is one more than there are cores, and the other workers give way to it.
"""

import functools
import os

import pytest

SCREENS = "tests/screens/"
# Started first, so that no core is left idle at the end
LONGEST = (
    SCREENS,
    "tests/installed/test_commands.py",  # the others in its folder would wait while it installs and compiles
    "tests/diagnosis/test_training.py",
    "tests/hardware/test_hardware.py",
    "tests/study/",
    "tests/installed/",
    "tests/conditioning/test_compiled.py",
    "tests/test_",
    "tests/diagnosis/",
    "tests/sorting/",
    "tests/device/",
    "tests/batch/",
)
NICENESS = 5


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    return (yield) + 1


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    from xdist.scheduler import LoadFileScheduling

    class ScreensTogether(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return SCREENS if nodeid.startswith(SCREENS) else super()._split_scope(nodeid)

    config.option.loadscopereorder = False  # which would start with the files that have the most tests
    return ScreensTogether(config, log)


def pytest_collection_modifyitems(config, items):
    def place(item):
        return next((at for at, start in enumerate(LONGEST) if item.nodeid.startswith(start)), len(LONGEST))

    if hasattr(config, "workerinput"):
        items.sort(key=place)


def pytest_runtest_setup(item):
    if hasattr(item.config, "workerinput") and not item.nodeid.startswith(SCREENS):
        give_way()


@functools.cache
def give_way():
    if hasattr(os, "nice"):
        os.nice(NICENESS)
