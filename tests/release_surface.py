"""What programs can see of needlemg, found by using it. tests/stored/*/surface.json hold the same of each release.

`python tests/release_surface.py FILE` records it.
"""

import base64
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
import typing
from pathlib import Path

import numpy as np
import scipy.io
import typer
from fastapi.testclient import TestClient

import needlemg
from desk import create_app
from needlemg import cli, formats
from needlemg.analysis import exports
from needlemg.diagnosis.training import model_file
from needlemg.formats.writing import write
from needlemg.measurement.features import FEATURES
from needlemg.screens.bedside.clinic import Clinic
from needlemg.screens.bedside.live import Live
from needlemg.study.actions import AskedAction
from needlemg_sim import Simulator, synthesize, synthesize_rest

TWO_MUSCLES = Path(__file__).parent / "stored" / "2" / "study"


def paths_in(document, prefix=""):
    """Every key, with the keys above it; the items of a list share its name."""
    if isinstance(document, list):
        return {path for item in document for path in paths_in(item, prefix)}
    if not isinstance(document, dict):
        return set()
    return {path for key, value in document.items() for path in (prefix + key, *paths_in(value, f"{prefix}{key}."))}


def ran(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert cli.run(list(map(str, arguments))) == 0
    return out.getvalue()


def printed(*arguments):
    return json.loads(ran(*arguments, "--json"))


def sites():
    return [synthesize("neurogenic", seconds=3, units=5, seed=seed).recording for seed in range(5)]


def at_rest():
    return dataclasses.replace(synthesize_rest(["fibrillation"], seconds=3, seed=1).recording, polarity="true")


def json_keys(folder):
    """And the columns of the tables that the commands write."""
    muscle = folder / "archive" / "muscle"
    for at, site in enumerate(sites()[:4]):
        write(muscle / f"site{at}.hea", site)
    write(folder / "rest.hea", at_rest())
    (folder / "a.json").write_text(json.dumps(printed("analyze", muscle / "site0.hea")))
    rows = np.random.default_rng(0).uniform(1, 2, (6, len(FEATURES))) + np.arange(6)[:, None] % 2
    lines = [f"s{at},{['normal', 'myopathic'][at % 2]},{','.join(map(str, row))}" for at, row in enumerate(rows)]
    (folder / "table.tab").write_text("\n".join([f"subject,label,{','.join(FEATURES)}", *lines]))
    documents = {
        "analyze": printed("analyze", muscle / "site0.hea"),
        "analyze --rest": printed("analyze", folder / "rest.hea", "--rest"),
        "diagnose": printed("diagnose", muscle, "--muscle", "biceps", "--age", 25, "--csv", folder / "summary.csv"),
        "diagnose a study": printed("diagnose", TWO_MUSCLES),
        "compare": printed("compare", folder / "a.json", folder / "a.json"),
        "evaluate": printed("evaluate", folder / "table.tab", "--seeds", 1, "--only", "default", "--only", "wisard"),
        "devices": printed("devices"),
    }
    ran("batch", folder / "archive", "--out", folder, "--jobs", 1)
    tables = {name: (folder / name).read_text("utf-8-sig") for name in ("summary.csv", "results.csv", "units.csv")}
    return {name: sorted(paths_in(document)) for name, document in documents.items()} | {
        name: text.splitlines()[0].split(",") for name, text in tables.items()
    }


def marked_keys(folder):
    """Those of an analysis with marks and a force, and of the files that it writes."""
    emg = synthesize(seconds=3, units=3, seed=101)
    times_s = np.arange(60_000) / 20_000
    rows = np.column_stack([times_s, emg.recording.samples_uv, np.interp(times_s, [0, 1.5, 3], [0, 30, 0])])
    np.savetxt(folder / "ramp.csv", rows, "%.5f", ",", header="time_s,EMG (uV),Force (N)", comments="")
    marks = [needlemg.recording.Mark(1, "stimulus")]
    write(folder / "marked.hea", dataclasses.replace(emg.recording, marks=marks))
    tables = "out.csv", "out.firings.csv", "out.templates.csv"
    written = [f"--out={folder / name}" for name in (*tables, "out.mat")]
    documents = {
        "analyze --force": printed("analyze", folder / "ramp.csv", "--channel", "EMG", "--force", "Force", *written),
        "analyze --firings": printed("analyze", folder / "marked.hea", "--firings", folder / "out.firings.csv"),
        "out.mat": scipy.io.loadmat(folder / "out.mat", simplify_cells=True),
    }
    columns = {name: (folder / name).read_text("utf-8-sig").splitlines()[0].split(",") for name in tables}
    return {name: sorted(paths_in(document)) for name, document in documents.items()} | columns


def lesion_keys(folder):
    (folder / "grades.csv").write_text("muscle,side,fibrillations\ntriceps,right,2+\nFCR,right,1+\ndeltoid,right,0\n")
    return {"localize": sorted(paths_in(printed("localize", folder / "grades.csv")))}


def board_keys():
    recording = synthesize(seconds=1).recording
    with Simulator(recording, real_time=False) as ours:
        checked = printed("devices", "--port", ours.port, "--check", "--electrodes")
    with Simulator(recording, real_time=False, amplifier_gain=1000) as theirs:
        stated = printed("calibrate", "--port", theirs.port, "--gain", 1000)
    return {"devices --check": sorted(paths_in(checked)), "calibrate --gain": sorted(paths_in(stated))}


def all_keys(folder):
    return json_keys(folder) | marked_keys(folder) | lesion_keys(folder) | board_keys()


def uploaded(recordings):
    """As the import route takes them."""
    with tempfile.TemporaryDirectory() as scratch:
        for at, recording in enumerate(recordings):
            write(Path(scratch, f"site{at:03d}.hea"), recording)
        return {path.name: base64.b64encode(path.read_bytes()).decode() for path in Path(scratch).iterdir()}


def routes(folder):
    """Each route, the fields that it takes, and the keys that it answers with, where it needs no board."""
    guard = create_app(Live(Clinic(folder / "studies", model_file.load()), "none", None))
    found = [f"{''.join(getattr(route, 'methods', ()))} {route.path}" for route in guard._app.routes]
    for route in guard._app.routes:
        if body := getattr(getattr(route, "endpoint", None), "__annotations__", {}).get("body"):
            body, *_ = typing.get_args(body) or [body]
            found += [f"POST {route.path} takes {field}" for field in body.model_fields]
    client, name = TestClient(guard, base_url="http://127.0.0.1"), ""

    def ask(path, body=None):
        url = "/api/" + path.format(name)
        answer = client.get(url) if body is None else client.post(url, json=body)
        assert answer.is_success or answer.status_code == 409, answer.text
        found.extend(f"{path}: {key}" for key in paths_in(answer.json()))
        return answer.json()

    for _ in ("an earlier study", "today's"):
        name = ask("studies", {"subject": "S", "age": 40, "muscle": "biceps brachii", "side": "left"})["name"]
        ask("studies/{}/import", {"files": uploaded(sites())})
    ask("studies/{}/import", {"files": uploaded([at_rest()]), "at_rest": True})
    ask("studies/{}/grades", {"muscle": 0, "grades": {"duration": "normal", "comment": "Words."}})
    ask("studies/{}/conclusion", {"text": "Mine.", "replacing": "Stale."})
    ask("protocols", {"name": "Arm", "muscles": ["deltoid"]})
    ask("export", {})
    for path in ("state", "studies", "muscles", "protocols", "studies/{}"):
        ask(path)
    ask("studies/{}/sites/epoch-001")
    ask("studies/{}/rests/epoch-006")
    seen = ask("studies/{}")["revision"]
    notes = {"id": "any-unique-text", "seen": seen, "actions": [{"kind": "notes", "value": "Words."}]}
    ask("studies/{}/actions", notes)
    ask("studies/{}/actions", {**notes, "id": "a-stale-request"})
    ask("studies/{}/actions")
    ask("studies/{}/sign", {"examiner": "A"})
    ask("studies/{}/amend", {"reason": "Words."})
    ask("studies/{}")
    ask("studies/{}/bin", {})
    ask("bin")
    for action in typing.get_args(typing.get_args(AskedAction)[0]):
        found += [f"the action {action.model_fields['kind'].default} takes {field}" for field in action.model_fields]
    found = [each for each in found if "/editor/" not in each]  # the manual says that these may change
    return sorted({each for each in found if not each[-1].isdigit() or ": " not in each})


def endings():
    """Of the files that are read, and of those that `analyze --out` writes."""
    return {"read": sorted(formats.MODULES), "analyze --out": sorted(exports.WRITERS)}


def flags():
    commands = typer.main.get_command(cli.app).commands.items()
    return {
        name: sorted(flag for each in command.params for flag in each.opts + each.secondary_opts if flag[0] == "-")
        for name, command in commands
    }


def signatures():
    modules = map(importlib.import_module, ("needlemg", "needlemg.diagnosis", "needlemg_sim"))
    named = {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}
    return {
        name: list(inspect.signature(each).parameters)
        for name, each in named.items()
        if callable(each) and not name.endswith("Error")
    }


def examples():
    pages = [
        Path(__file__).parents[1] / "docs" / "reference" / f"{name}.md" for name in ("python", "simulator", "protocol")
    ]
    return [code for page in pages for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seen = {"json": all_keys(Path(scratch)), "routes": routes(Path(scratch)), "endings": endings()}
    surface = {"commands": flags(), "signatures": signatures(), **seen, "examples": examples()}
    Path(sys.argv[1]).write_text(json.dumps(surface, indent=1, ensure_ascii=False) + "\n", "utf-8")
