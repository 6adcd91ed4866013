"""The wheel, installed outside the checkout with only what it declares. Every command runs in a process of its own."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import httpx2
import pytest
from filelock import FileLock

ROOT = Path(__file__).parents[2]
SORTING = ROOT / "host" / "needlemg" / "sorting"
HEAVY = {"numba", "sklearn", "scipy.signal", "matplotlib", "fastapi", "pandas"}  # each takes half a second or more


@dataclass
class Done:
    status: int
    out: str
    err: str
    heavy: set[str]  # the libraries that it imported

    @property
    def json(self):
        return json.loads(self.out)


class Installed:
    def __init__(self, environment, folder):
        self.programs, self.folder = environment / ("Scripts" if os.name == "nt" else "bin"), folder
        ours = ("PYTHON", "NUMBA_", "NEEDLEMG_")
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(ours)}

    def __call__(self, *arguments, status=0, program="needlemg"):
        command = [self.programs / program, *map(str, arguments)]
        variables = self.variables | {"PYTHONPROFILEIMPORTTIME": "1"}
        done = subprocess.run(command, cwd=self.folder, env=variables, capture_output=True, text=True, timeout=600)
        timed = [line for line in done.stderr.splitlines() if line.startswith("import time:")]
        err = "\n".join(line for line in done.stderr.splitlines() if not line.startswith("import time:"))
        assert done.returncode == status, err
        imported = {line.rpartition("|")[2].strip() + "." for line in timed}
        heavy = {library for library in HEAVY if any(each.startswith(f"{library}.") for each in imported)}
        return Done(status, done.stdout, err, heavy)

    @contextlib.contextmanager
    def running(self, *arguments):
        """Gives its first line of output, and then requires it to stop cleanly when asked."""
        command = [self.programs / "needlemg", *map(str, arguments)]
        with subprocess.Popen(command, cwd=self.folder, env=self.variables, stdout=subprocess.PIPE, text=True) as child:
            try:
                yield child.stdout.readline().strip()
            finally:
                child.terminate()
        assert child.returncode == 0

    @contextlib.contextmanager
    def serving(self, *arguments):
        """Gives a client of that server."""
        with (
            self.running(*arguments, "--listen", "127.0.0.1:0") as url,
            httpx2.Client(base_url=url, timeout=600, trust_env=False) as client,
        ):
            yield client


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    """A folder that all of pytest's workers share, so that they install and compile only once."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own


@pytest.fixture(scope="session")
def environment(shared):
    folder, uv = shared / "installed", [sys.executable, "-m", "uv", "--quiet"]
    with FileLock(shared / "installing.lock"):
        if not (folder / "finished").exists():
            build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", shared / "wheel"]
            subprocess.run(build, cwd=ROOT, check=True)
            [wheel] = (shared / "wheel").glob("*.whl")
            subprocess.run([*uv, "venv", "--clear", "--python", sys.executable, folder], cwd=shared, check=True)
            variables = os.environ | {"UV_COMPILE_BYTECODE": "0"}  # only what is imported need be compiled
            subprocess.run([*uv, "pip", "install", "--python", folder, wheel], cwd=shared, env=variables, check=True)
            (folder / "finished").touch()
    return folder


@pytest.fixture(scope="session")
def first_run(environment, shared):
    """What `serve` did when it had loops to compile. Every later command loads them.

    The checkout has compiled the same sources a minute ago, so the sorter's loops, which take longest, come from there.
    """
    seen = shared / "first-run.json"

    def compiled_loops():
        return len(list(environment.rglob("*.nbc")))

    with FileLock(shared / "compiling.lock"):
        if not seen.exists():
            [sorting] = environment.rglob("needlemg/sorting")
            for saved in SORTING.rglob("*.nb[ic]"):
                (copy := sorting / saved.relative_to(SORTING)).parent.mkdir(exist_ok=True)
                shutil.copy(saved, copy)
            before = compiled_loops()
            arguments = "serve", "--port", "/dev/needlemg-absent", "--studies", "first-studies"
            with Installed(environment, shared).serving(*arguments) as client:
                facts = {"loops at the address": compiled_loops() - before, "first page": client.get("/").text}
                facts |= {"state": client.get("/api/state").json(), "loops when ready": compiled_loops() - before}
                facts |= {"later page": client.get("/").text, "script": client.get("/bedside/main.js").text}
            seen.write_text(json.dumps(facts))
    return json.loads(seen.read_text())


@pytest.fixture
def installed(environment, tmp_path):
    """For a command that analyses nothing. It runs in the test's own folder."""
    return Installed(environment, tmp_path)


@pytest.fixture
def analysing(installed, first_run):
    return installed


@pytest.fixture(scope="module")
def board(environment, shared, record_path):
    """The port of `needlemg sim`."""
    with Installed(environment, shared).running("sim", record_path, "--flat-out") as port:
        yield port
