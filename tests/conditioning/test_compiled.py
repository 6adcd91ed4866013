"""Whatever has happened to Numba's cache, a loop gives the right result."""

import os
import subprocess
import sys

import numba
import pytest

from needlemg.conditioning.compiled import compiled

LOOP = """
from needlemg.conditioning.compiled import compiled
from .other import FACTOR

@compiled
def scaled(value):
    return FACTOR * value
"""
NO_ROOM = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))"
MARK = 0x1122334455667788


class Package:
    """It has one loop, which draws on a second file."""

    def __init__(self, folder):
        self.folder = folder / "package"
        self.folder.mkdir()
        (self.folder / "__init__.py").touch()
        (self.folder / "loop.py").write_text(LOOP)
        self.environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def run(self, factor, first="pass"):
        """The result, whether it came from the cache, and whether there was a warning."""
        (self.folder / "other.py").write_text(f"FACTOR = {factor}")
        os.utime(self.folder / "other.py", (1e9, 1e9))  # as some installers leave every file
        program = f"{first}; from package.loop import scaled; print(scaled(10), len(scaled.stats.cache_hits))"
        command = [sys.executable, "-B", "-c", program]
        done = subprocess.run(command, cwd=self.folder.parent, env=self.environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        result, hits = map(int, done.stdout.split())
        return result, "loaded" if hits else "warned" if "NUMBA_CACHE_DIR" in done.stderr else "compiled"


@pytest.mark.parametrize("cache", ["beside the package", "NUMBA_CACHE_DIR", "the user's"])
def test_a_loop_is_compiled_again_when_another_file_that_it_draws_on_is_updated(tmp_path, cache):
    package = Package(tmp_path)
    if cache == "NUMBA_CACHE_DIR":
        package.environment[cache] = str(tmp_path / "cache")
    elif cache == "the user's":
        (package.folder / "__pycache__").touch()  # so that no folder can be made there
        package.environment["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    assert [package.run(factor) for factor in (2, 2, 3)] == [(20, "compiled"), (20, "loaded"), (30, "compiled")]


def test_with_nowhere_to_write_a_loop_is_compiled_with_a_warning(tmp_path):
    package = Package(tmp_path)
    (blocked := package.folder / "__pycache__").touch()
    package.environment |= {"XDG_CACHE_HOME": str(blocked), "NUMBA_CACHE_DIR": str(blocked)}
    assert package.run(2) == (20, "warned")


def test_a_disk_that_fills_between_the_index_and_the_code_does_not_bring_back_older_code(tmp_path):
    package = Package(tmp_path)
    package.run(2)
    [index], [code] = (list(package.folder.rglob(name)) for name in ("*.nbi", "*.nbc"))
    room = (index.stat().st_size + code.stat().st_size) // 2
    assert package.run(3, NO_ROOM.format(room)) == (30, "warned")
    assert package.run(3) == (30, "compiled")


def marked(value):
    return value ^ MARK


def with_another_constant(content):
    """Such machine code loads, runs, and gives a wrong result."""
    return content.replace(MARK.to_bytes(8, "little"), bytes(8))


DAMAGE = {
    "empty": lambda _: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "garbage": lambda content: content[::-1],
}


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        *(pytest.param(end, each, id=f"{name} {end}") for end in ("nbi", "nbc") for name, each in DAMAGE.items()),
        ("nbc", with_another_constant),
    ],
)
def test_a_damaged_entry_is_compiled_again_and_replaced(tmp_path, monkeypatch, ending, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def result_and_hits():
        loop = compiled(marked)
        return loop(0), len(loop.stats.cache_hits)

    result_and_hits()
    [file] = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [result_and_hits(), result_and_hits()] == [(MARK, 0), (MARK, 1)]
