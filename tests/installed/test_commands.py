"""Every command as it is installed: its result, and the heavy libraries that it loads. A test's name begins with it."""

import csv
import json
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import wfdb

import needlemg
from needlemg import cli
from needlemg.formats.writing import write
from needlemg.measurement.features import FEATURES
from needlemg_sim import synthesize

STORED = Path(__file__).parents[1] / "stored"


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_every_command_has_a_test():
    tested = {name.split("_")[1] for name in globals() if name.startswith("test_")}
    assert {command.name for command in cli.app.registered_commands} <= tested


def test_serve_gives_its_address_and_a_page_before_it_compiles(first_run):
    assert first_run["loops at the address"] == 0 < first_run["loops when ready"]
    assert "is preparing" in first_run["first page"]
    assert first_run["state"]["connected"] is False  # asked for at once, and answered in the end
    assert "/bedside/main.js" in first_run["later page"]
    assert "import" in first_run["script"]


def test_scope_reads_a_sine(analysing, tmp_path):
    write(tmp_path / "sine.hea", needlemg.Recording(500 * np.sin(2 * np.pi * np.arange(20_000) / 50), 20_000))
    with analysing.serving("scope", "--port", "sim:sine.hea") as client:
        for _ in range(600):
            if reading := client.get("/api/state").json()["bench"]["reading"]:
                break
            time.sleep(0.1)
        assert "/scope/main.js" in client.get("/").text
    assert reading["signal"]["rms_uv"] == pytest.approx(500 / np.sqrt(2), rel=0.05)


def test_view_saves_an_edit(analysing, record_path, tmp_path):
    reject = {"kind": "judge_unit", "site": "epoch-001", "unit": 1, "verdict": "reject"}
    with analysing.serving("view", record_path, "--edits", "a.edits.jsonl") as client:
        answer = client.post("/api/studies/file/actions", json={"id": "one-request", "seen": 2, "actions": [reject]})
        assert "/editor/main.js" in client.get("/").text
    assert answer.json()["revision"] == 3
    assert json.loads((tmp_path / "a.edits.jsonl").read_text().splitlines()[-1])["action"] == reject


def test_view_ends_with_an_error_that_it_meets_after_giving_its_address(installed, record_path, tmp_path):
    (tmp_path / "a.edits.jsonl").write_text("no edits\n")
    done = installed("view", record_path, "--edits", "a.edits.jsonl", "--listen", "127.0.0.1:0", status=2)
    assert done.err.splitlines()[-1].startswith(f"Error: {tmp_path / 'a.edits.jsonl'} is damaged")


def test_demo_goes_from_the_firmware_to_a_report(analysing, tmp_path):
    assert "Finding: myopathic" in analysing("demo").out
    assert "myopathic" in (tmp_path / "needlemg-demo" / "report.html").read_text("utf-8")


def test_analyze_finds_the_true_units_even_with_a_damaged_cache(analysing, environment, emg, record_path):
    [damaged] = environment.rglob("spike_band.*.nbi")
    damaged.write_bytes(b"")
    done = analysing("analyze", record_path, "--json")
    for true in emg.units:
        found_s = min((unit["firings_s"] for unit in done.json["units"]), key=lambda s: abs(s[0] - true.firings_s[0]))
        assert found_s == pytest.approx(true.firings_s, abs=0.002)
    assert done.heavy == {"numba"}
    assert damaged.stat().st_size


@pytest.mark.parametrize(
    "command", ["analyze", "diagnose", "view", "localize", "convert", "compare", "track", "evaluate"]
)
def test_a_file_is_refused_before_any_heavy_library_is_loaded(installed, tmp_path, command):
    (tmp_path / "bad.csv").write_text("words,and\nmore,words\n")
    done = installed(command, "bad.csv", *["other.hea"] * (command in ("convert", "compare", "track")), status=2)
    assert ("bad.csv" in done.err, done.out, done.heavy) == (True, "", set())


@pytest.mark.parametrize(
    ("subject", "finding", "kind"),
    [
        ("C01", "normal", "MATLAB"),
        ("M06", "myopathic", "MATLAB"),
        ("A03", "neurogenic", "MATLAB"),
        ("A03", "neurogenic", "WFDB"),
    ],
)
def test_diagnose_gives_real_subjects_their_findings(analysing, data, tmp_path, subject, finding, kind):
    """tests/device/test_record.py takes all three from WFDB, through the board."""
    folder = data(f"n2001/{subject}")
    if kind == "MATLAB":
        for header in folder.glob("*.hea"):
            record = wfdb.rdrecord(header.with_suffix(""))
            scipy.io.savemat(tmp_path / f"{header.stem}.mat", {"emg_uv": record.p_signal, "fs": record.fs})
        folder = tmp_path
    done = analysing("diagnose", folder, "--json")
    assert done.json["finding"] == finding
    assert not done.heavy & {"matplotlib", "fastapi"}


def test_localize_a_table(installed, tmp_path):
    rows = ["triceps,2+", "flexor carpi radialis,2+", "cervical paraspinals,1+", "deltoid,0", "biceps,0", "FDI,0"]
    (tmp_path / "grades.csv").write_text("\n".join(["side,muscle,fibrillations", *(f"right,{row}" for row in rows)]))
    done = installed("localize", "grades.csv", "--json")
    assert (done.json["lesions"][0]["site"], done.json["lesions"][0]["side"]) == ("C7 root", "right")
    assert not done.heavy


def test_compare(installed, tmp_path):
    for name, firings_s in (("a.json", [0.1, 0.2, 0.3]), ("b.json", [0.1, 0.2, 0.5, 0.6])):
        (tmp_path / name).write_text(json.dumps({"units": [{"id": 1, "firings_s": firings_s}]}))
    done = installed("compare", "a.json", "b.json", "--json")
    assert [done.json[key] for key in ("hits", "misses", "false_firings")] == [2, 1, 2]
    assert not done.heavy


def test_track_follows_the_units_and_draws_them(analysing, emg, tmp_path):
    for name, half_uv in zip("ab", np.split(emg.recording.samples_uv, 2), strict=True):
        write(tmp_path / f"{name}.hea", needlemg.Recording(half_uv, 20_000))
    done = analysing("track", "a.hea", "b.hea", "--json", "--out", "pairs.pdf")
    assert sum(None not in unit["ids"] for unit in done.json["units"]) >= len(emg.units)
    assert (tmp_path / "pairs.pdf").read_bytes().startswith(b"%PDF")
    assert done.heavy == {"numba", "matplotlib"}


def test_convert(installed, record_path, emg, tmp_path):
    assert not installed("convert", record_path, "out.npy").heavy
    assert np.abs(np.load(tmp_path / "out.npy") - emg.recording.samples_uv).max() < 0.1


def test_export(analysing, tmp_path):
    shutil.copytree(STORED / "4" / "study", tmp_path / "study")
    analysing("export", "study", "--bids", "bids", "--simulated")
    assert len(list((tmp_path / "bids").rglob("*_emg.bdf"))) == 2  # of its three sites, one was discarded


def test_batch_with_workers(analysing, myopathic_sites, tmp_path):
    for at, site in enumerate(myopathic_sites):
        write(tmp_path / "archive" / "muscle" / f"{at}.hea", site)
    analysing("batch", "archive", "--out", "out", "--jobs", 2)
    assert [row["finding"] for row in rows_of(tmp_path / "out" / "results.csv") if row["finding"]] == ["myopathic"]
    assert len({row["recording"] for row in rows_of(tmp_path / "out" / "units.csv")}) == len(myopathic_sites)


@pytest.fixture
def subjects(tmp_path):
    """Two classes that no feature confuses."""
    rows = np.random.default_rng(0).uniform(1, 2, (6, len(FEATURES))) + 5 * (np.arange(6)[:, None] % 2)
    lines = [f"s{at},{['myopathic', 'normal'][at % 2]},{','.join(map(str, row))}" for at, row in enumerate(rows)]
    (tmp_path / "subjects.csv").write_text("\n".join([f"subject,label,{','.join(FEATURES)}", *lines]))
    return "subjects.csv"


def test_train(installed, subjects, tmp_path):
    assert "6 of 6 muscles were right" in installed("train", subjects, "--out", "model.json").out
    assert json.loads((tmp_path / "model.json").read_text())["kind"] == "needlemg model"


def test_evaluate(installed, subjects, tmp_path):
    done = installed("evaluate", subjects, "--json", "--seeds", 1, "--only", "kmeans", "--map", "map.svg")
    assert done.json["models"]["kmeans"]["correct"] == 6
    assert "<svg" in (tmp_path / "map.svg").read_text("utf-8")


def test_reference(analysing, tmp_path):
    for at, site in enumerate(synthesize("normal", seconds=3, units=5, seed=seed).recording for seed in range(4)):
        for subject, gain in {"a": 0.9, "b": 1, "c": 1.1}.items():
            write(tmp_path / "healthy" / subject / f"{at}.hea", needlemg.Recording(gain * site.samples_uv, 20_000))
    analysing("reference", "healthy", "--muscle", "soleus", "--out", "ours.csv")
    [duration] = [row for row in rows_of(tmp_path / "ours.csv") if row["measure"] == "duration_ms"]
    assert (duration["muscle"], duration["subjects"]) == ("soleus", "3")
    assert 7 < float(duration["mean"]) < 14


def test_sim_runs_the_firmware_in_the_wheel(board):
    with needlemg.open_board(board) as opened:
        assert (opened.simulated, opened.firmware) == (True, needlemg.__version__)


def test_record(installed, board, emg, tmp_path):
    assert not installed("record", "--port", board, "--seconds", 1, "--out", "take").heavy
    recorded_uv = wfdb.rdrecord(tmp_path / "take").p_signal[:, 0]
    assert np.abs(recorded_uv - emg.recording.samples_uv[:20_000]).max() < 3  # µV; a count is 1.2


def test_devices(installed, board):
    done = installed("devices", "--port", board, "--check", "--json")
    [found] = done.json["boards"]
    assert (found["wrong_samples"], found["missing_samples"], done.heavy) == (0, 0, set())


def test_calibrate(installed, board):
    done = installed("calibrate", "--port", board, "--json")
    assert [each["gain_error"] for each in done.json["ranges"]] == pytest.approx([0, 0], abs=0.01)
    assert not done.heavy


def test_flash_loads_its_tools_and_names_an_absent_board(installed):
    """Only the tests marked `chip` have a board that can take the firmware."""
    done = installed("flash", "--port", "/dev/needlemg-absent", status=1)
    assert ("no port" in done.err, done.heavy) == (True, set())
