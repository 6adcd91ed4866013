"""Reads each unit's firings from the files of needlemg and of other programs.

Start with `read` in this file. `table.py` reads tables, and `checks.py` checks the times afterwards.
"""

import dataclasses
import json
from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import MAX_FILE_BYTES, eaf, spike2
from needlemg.formats.decoding import decode
from needlemg.formats.firings import table
from needlemg.formats.trains import Firings, own_firings

TABLES = (".csv", ".tsv", ".txt", ".asc", ".ann", ".xlsx", ".xls", ".ods")
MATLAB_MARK = "needlemg_decomposition"  # the variable that holds the format of our own .mat of a decomposition

_REJECTED = "rejected"  # the `flaw` of a unit that the examiner rejected, in needlemg's JSON and .mat
_MAX_BYTES = table.VOCABULARY.max_mib << 20


def read(path: Path, channel: str | None = None, rate_hz: float | None = None) -> Firings:
    """Return the firings as the file has them, unchecked. A table may count samples, at `rate_hz`."""
    try:
        if path.suffix.lower() == ".smr" and path.stat().st_size <= MAX_FILE_BYTES:
            return spike2.read_firings(path, channel)
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path} is over the limit of {_MAX_BYTES >> 20} MiB for a decomposition.")
        if path.suffix.lower() == ".eaf":
            return eaf.read(path, channel)
        if path.suffix.lower() == ".mat":
            return _of_matlab(path)
        if path.suffix.lower() in TABLES:
            return table.read(path, channel, rate_hz)
        document = json.loads(decode(path.read_bytes()))
        if document.get("format", 1) != 1:
            raise InputError(f"{path} was written by a newer needlemg. Update needlemg.")
        firings = {int(unit["id"]): np.sort(np.array(unit["firings_s"], float)) for unit in document["units"]}
        if len(firings) < len(document["units"]) or not all(
            t.ndim == 1 and np.isfinite(t).all() for t in firings.values()
        ):
            raise InputError(f"{path} repeats a unit's id, or has a firing time that is not a number.")
        rejected = [int(unit["id"]) for unit in document["units"] if unit.get("flaw") == _REJECTED]
        window_s = (float(window["start_s"]), float(window["end_s"])) if (window := document.get("window")) else None
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise InputError(
            f"{path} is not an .eaf or .smr file, a table of firings, or the JSON or .mat of `needlemg analyze`."
        ) from error
    return dataclasses.replace(own_firings(firings, rejected, edited=bool(document.get("edits"))), window_s=window_s)


def _of_matlab(path: Path) -> Firings:
    from needlemg.formats import matlab

    variables = matlab.load(path)
    if variables[MATLAB_MARK] != 1:
        raise InputError(f"{path} was written by a newer needlemg. Update needlemg.")
    units = [variables["units"]] if isinstance(variables["units"], dict) else variables["units"]
    trains_s = {int(unit["id"]): np.sort(np.atleast_1d(unit["firings_s"]).astype(float)) for unit in units}
    rejected = [int(unit["id"]) for unit in units if str(unit.get("flaw")) == _REJECTED]
    return own_firings(trains_s, rejected, edited=any(len(unit.get("edits", "")) for unit in units))
