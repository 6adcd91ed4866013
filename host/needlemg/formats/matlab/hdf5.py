"""Loads the variables of a version 7.3 MATLAB file, which is HDF5, through h5py."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from needlemg.errors import InputError
from needlemg.recording import MAX_SAMPLES

_NUMERIC = {"double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
_MAX_TEXT = 2000  # characters; a setting is shorter


def shapes(path: Path) -> dict[str, tuple[int, ...]]:
    with h5py.File(path, "r") as file:
        return {name: dataset.shape for name, dataset in _datasets(path, file).items()}


def _datasets(path: Path, file: Any) -> dict[str, Any]:
    datasets: dict[str, Any] = {}

    def note(name: str, item: Any) -> None:
        # A dataset whose samples are kept in another file is not read.
        own = isinstance(item, h5py.Dataset) and not item.external and not item.is_virtual
        if own and not name.startswith("#") and item.dtype.kind in "iuf" and not item.attrs.get("MATLAB_empty"):
            datasets[name.replace("/", ".")] = item

    file.visititems(note)
    if (values := sum(each.size for each in datasets.values())) > MAX_SAMPLES:
        raise InputError(f"{path} announces {values:,} values; the limit is {MAX_SAMPLES:,}.")
    return datasets


def load(path: Path, leaving: Collection[str]) -> dict[str, Any]:
    """Return arrays, single numbers and short texts by name, with a dot for each structure."""
    with h5py.File(path, "r") as file:
        datasets = {name: each for name, each in _datasets(path, file).items() if name not in leaving}
        variables: dict[str, Any] = {}
        for name, dataset in datasets.items():
            kind = np.asarray(dataset.attrs.get("MATLAB_class", "double")).astype(str).item()
            if kind == "char" and dataset.size <= _MAX_TEXT:
                texts = ["".join(map(chr, row)) for row in np.atleast_2d(np.squeeze(dataset[()]).T)]
                variables[name] = texts[0] if len(texts) == 1 else np.array(texts)
            elif kind in _NUMERIC:
                variables[name] = np.ravel(dataset[()])[0].item() if dataset.size == 1 else dataset[()].T
        return variables
