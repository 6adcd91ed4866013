"""Writes a result in the formats that other tools read. `WRITERS` gives the writer for each file ending.

Every format carries the result's warnings and needlemg's version, and either flags a rejected unit or leaves it out.
`tests/analysis/test_writers.py` checks that for each entry of `WRITERS`.
"""

import json
from collections.abc import Callable
from pathlib import Path

from needlemg.analysis.exports import emglab, matlab, openhdemg, pictures, tables
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import files

WRITERS: dict[str, Callable[[Analysis], bytes]] = {
    ".json": lambda analysis: (json.dumps(analysis.to_json()) + "\n").encode(),
    ".csv": tables.units,
    ".contractions.csv": tables.contractions,
    ".firings.csv": tables.firings,
    ".templates.csv": tables.templates,
    ".eaf": emglab.annotation,
    ".mat": matlab.workspace,
    ".openhdemg.json": openhdemg.emgfile,
    ".png": lambda analysis: pictures.picture(analysis, "png"),
    ".svg": lambda analysis: pictures.picture(analysis, "svg"),
    ".pdf": lambda analysis: pictures.picture(analysis, "pdf"),
    ".html": pictures.page,
    ".methods.txt": lambda analysis: "\n".join([analysis.methods, "", *analysis.remarks, ""]).encode(errors="replace"),
}


def ending_of(path: Path) -> str:
    """Return the longest ending in `WRITERS` that the path has. Raise InputError if it has none."""
    for ending in sorted(WRITERS, key=len, reverse=True):
        if path.name.lower().endswith(ending):
            return ending
    raise InputError(f"--out must end with one of {', '.join(WRITERS)}.")


def write(path: Path, analysis: Analysis) -> None:
    files.write_bytes(path, WRITERS[ending_of(path)](analysis))
