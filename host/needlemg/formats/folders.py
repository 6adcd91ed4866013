"""Finds the recordings that files and folders name."""

from collections.abc import Iterable
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import MODULES, header_beside


def recordings_in(folder: Path) -> list[Path]:
    """The recordings directly in `folder`. A text or MATLAB copy beside a WFDB record is not another one."""
    files = sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in MODULES and not path.name.startswith(".") and not path.is_dir()
    )
    records = {path.stem for path in files if path.suffix.lower() == ".hea"}
    return [path for path in files if path.suffix.lower() == ".hea" or path.stem not in records]


def expand(paths: Iterable[Path]) -> list[Path]:
    """Each recording once, however many times and by whichever of its files it is named."""
    found: dict[Path, Path] = {}
    for path in paths:
        if path.is_dir():
            inside = recordings_in(path)
            if not inside:
                raise InputError(f"{path} holds no recordings ({', '.join(MODULES)}) directly in it.")
        else:
            inside = [path if path.suffix.lower() in MODULES else header_beside(path) or path]
        for each in inside:
            found.setdefault(each.resolve(), each)
    return list(found.values())
