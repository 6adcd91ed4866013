import contextlib
import gc
import json
import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from needlemg import cli
from needlemg.analysis.warm_up import warm_up
from needlemg.formats.writing import write
from needlemg_sim import synthesize

pytest_plugins = ["scheduling"]

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_configure(config):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it, and so would its children
    warm_up()  # before there are workers, which would each compile


def pytest_collection_finish():
    """The collector otherwise spends a tenth of the run on passing through the libraries' objects again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _desks_end_with_their_test():
    desk = sys.modules.get("desk")  # it imports the whole server, which most files do without
    with desk.Desk.reusing() if desk else contextlib.nullcontext():
        yield


@pytest.fixture(scope="session")
def data():
    """Finds a real-data file. With NEEDLEMG_DATA set, a missing one fails."""
    if not os.environ.get("NEEDLEMG_DATA"):
        pytest.skip("NEEDLEMG_DATA is not set: see docs/explanation/benchmarks.md for the public recordings")

    def find(name):
        path = Path(os.environ["NEEDLEMG_DATA"], name)
        assert path.exists(), f"NEEDLEMG_DATA is set, but {path} is missing"
        return path

    return find


@pytest.fixture(scope="session")
def emg():
    return synthesize("normal", seconds=4, units=3, seed=101)


@pytest.fixture(scope="session")
def record_path(emg, tmp_path_factory):
    path = tmp_path_factory.mktemp("source") / "emg.hea"
    write(path, emg.recording)
    return path


@pytest.fixture(scope="session")
def myopathic_sites():
    return [synthesize("myopathic", seconds=4, units=5, seed=seed).recording for seed in range(201, 206)]


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def failed(self, status, *words):
        """With that status and a message of one or two lines that has all the words."""
        assert self.status == status, self.out + self.err
        assert 1 <= len(self.err.strip().splitlines()) <= 2, self.err
        return all(word in self.err for word in words)


@pytest.fixture
def run(capsys, request):
    """The command line, in this process. Workers take seconds to start, so it has them only if the test is marked."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.MonkeyPatch.context() as patch:
            if not request.node.get_closest_marker("workers"):
                patch.setenv("LOKY_MAX_CPU_COUNT", "1")
            status = cli.run([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return run
