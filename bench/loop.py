"""Checks that exported studies train as good a model as the original recordings do.

N2001 is imported into studies and exported to BIDS. A model is then evaluated on the export, and on N2001's own table.

Run `python -m bench.loop [FOLDER]`. The studies and the export are kept in FOLDER, if you name one.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from bench import studies_rig
from bench.tables import data_folder, print_table
from needlemg import read
from needlemg.diagnosis.training import model_file
from needlemg.diagnosis.training.table import read_table
from needlemg.formats.folders import expand
from needlemg.screens.bedside.clinic import Clinic
from needlemg.study.actions.details import SetDiagnosis


def command(*arguments: object) -> str:
    line = [sys.executable, "-m", "needlemg", *map(str, arguments)]
    return subprocess.run(line, check=True, stdout=subprocess.PIPE, text=True).stdout


def make_studies(table: Path, folder: Path) -> None:
    clinic = Clinic(folder, model_file.load())
    for row in read_table(table).rows:
        name = studies_rig.start(clinic, row.subject)
        studies_rig.take_in(clinic, name, [read(path) for path in expand([row.path] if row.path else [])])
        clinic.act(name, [SetDiagnosis.model_validate({"value": row.label})])


def main(work: Path) -> None:
    table = data_folder() / "n2001/subjects.csv"
    make_studies(table, work / "studies")
    command("export", work / "studies", "--bids", work / "bids")
    rows = []
    for name, source in (("Its table", table), ("Its studies, exported", work / "bids")):
        score = json.loads(command("evaluate", source, "--only", "default", "--json"))["models"]["default"]
        rows.append((name, *(str(score[each]) for each in ("correct", "inconclusive", "wrong"))))
    print_table(("N2001, leaving one subject out", "Right", "More than one class", "Wrong"), rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))
