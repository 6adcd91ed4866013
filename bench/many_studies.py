"""Measures how soon the server shows its first view, and how long an export takes, when there are many studies.

Each study has one muscle with five real sites. The studies share their recordings, and differ in subject and identity.

Run `python -m bench.many_studies`.
"""

import json
import os
import tempfile
import time
import urllib.request
from pathlib import Path
from typing import Any

from bench import bedside_rig, studies_rig
from bench.processes import run_needlemg
from bench.tables import data_folder, print_table
from needlemg import read
from needlemg.diagnosis.training import model_file
from needlemg.screens.bedside.clinic import Clinic
from needlemg.study.naming import FILE

_COUNTS = (100, 1000)
_EXPORTED = 100
_STARTS = 3  # the number of starts, of which the quickest is reported


def make_studies(template: Path, folder: Path, count: int) -> None:
    for number in range(count):
        (copy := folder / f"20260101-000000-{number:04x}").mkdir(parents=True)
        for path in template.glob("epoch-*"):
            os.link(path, copy / path.name)
        document = json.loads((template / FILE).read_bytes())
        document["actions"][0]["request"] = copy.name
        document["actions"][0]["action"]["subject"] = f"S{number}"
        (copy / FILE).write_text(json.dumps(document))
    (folder / "open-study").write_text(copy.name)


def get(url: str) -> Any:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as answer:
        return json.load(answer)


def first_view(folder: Path) -> tuple[float, float]:
    """Start a server, and return the seconds until the open study and the list of studies have been read.

    The first figure is counted from the command's start, and the second from when the server first answers.
    """
    began = time.perf_counter()
    with bedside_rig.server("/dev/needlemg-absent", folder) as (url, _):
        listening = time.perf_counter()
        get(f"{url}api/studies/{get(f'{url}api/state')['study']}")
        get(f"{url}api/search")
        ended = time.perf_counter()
    return ended - began, ended - listening


def main(work: Path) -> None:
    clinic = Clinic(work / "template", model_file.load())
    name = studies_rig.start(clinic, "S")
    studies_rig.take_in(clinic, name, [read(each) for each in sorted(data_folder().glob("n2001/M06/*.hea"))[:5]])
    seconds = []
    for count in _COUNTS:
        make_studies(clinic.folder / name, work / str(count), count)
        uncatalogued = first_view(work / str(count))
        seconds.append((*min(first_view(work / str(count)) for _ in range(_STARTS)), *uncatalogued))
    names = [
        f"{start}, from the {what}"
        for start in ("A start", "With no catalogue")
        for what in ("command", "first answer")
    ]
    rows = [
        (name, f"{few:.2f} s", f"{many:.2f} s", f"{many / few:.2f}")
        for name, few, many in zip(names, *seconds, strict=True)
    ]
    print_table(("The first view", *(f"{count:,} studies" for count in _COUNTS), "Ratio"), rows)
    first, again = (run_needlemg("export", work / str(_EXPORTED), "--bids", work / "bids")[0] for _ in range(2))
    print_table(
        (f"Exporting {_EXPORTED} studies", "Time"), [("The first time", f"{first:.0f} s"), ("Again", f"{again:.0f} s")]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
