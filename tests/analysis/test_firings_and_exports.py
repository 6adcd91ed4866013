"""Firings in, a force beside the signal, and the results out to other tools."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import needlemg
from needlemg.formats import firings

OPENHDEMG = Path(__file__).parents[2] / "build" / "openhdemg"
BY_OPENHDEMG = """
import json, sys
import openhdemg.library as emg
file = emg.emg_from_json(sys.argv[1])
found = emg.compute_thresholds(file, type_="rel")
print(json.dumps([found["rel_RT"].tolist(), found["rel_DERT"].tolist(), [len(each) for each in file["MUPULSES"]]]))
"""


def marks_of(emg):
    return {number: unit.firings_s[unit.firings_s < 3.9] for number, unit in enumerate(emg.units, 5)}


def times_in(document):
    return {unit["id"]: unit["firings_s"] for unit in document["units"]}


@pytest.mark.parametrize(("heading", "per_s"), [("unit,time_s", 1), ("MU;Time (ms)", 1000), ("unit\tsample", 20_000)])
def test_a_table_of_marks_is_measured_as_it_is(run, emg, record_path, tmp_path, heading, per_s):
    separator, marks = next(each for each in ",;\t" if each in heading), marks_of(emg)
    rows = [f"{unit}{separator}{at * per_s:.6f}" for unit, own in marks.items() for at in own]
    (table := tmp_path / "marks.csv").write_text("\n".join([heading, *rows]))
    document = run("analyze", record_path, "--firings", table, "--json").json
    assert document["firings_given"]
    assert times_in(document) == {unit: pytest.approx(own, abs=1e-6) for unit, own in marks.items()}
    sizes_uv = [np.ptp(unit.template_uv) for unit in emg.units]
    assert [unit["amplitude_uv"] for unit in document["units"]] == pytest.approx(sizes_uv, rel=0.05)


def test_a_column_for_each_unit_under_a_title_and_a_cell_that_is_no_number(tmp_path):
    (table := tmp_path / "marks.csv").write_text("Subject 3, first ramp\n\nMU 1 (ms),MU 2 (ms)\n10,30\n110,\n210\n")
    assert {unit: own.tolist() for unit, own in firings.read(table).items()} == {1: [0.01, 0.11, 0.21], 2: [0.03]}
    for cell in ("#DIV/0!", "about 0.2", "inf"):
        table.write_text(f"time_s,unit\n0.1,1\n{cell},2\n0.3,1\n")
        with pytest.raises(needlemg.InputError, match="row 3"):
            firings.read(table)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda times_s: 1000 * times_s, "seem to be in milliseconds"),
        (lambda times_s: times_s + 60, "outside it"),
        (lambda times_s: times_s + 0.05, "ms before its firings"),
        (lambda times_s: times_s * 0.8, "another recording's"),
    ],
)
def test_marks_that_do_not_fit_are_refused_with_how(emg, change, words):
    with pytest.raises(needlemg.InputError, match=words):
        needlemg.analyze(emg.recording, firings={unit: change(own) for unit, own in marks_of(emg).items()})


@pytest.mark.parametrize("name", ["a.json", "a.eaf", "a.mat", "a.firings.csv"])
def test_firings_go_out_and_come_back(run, record_path, tmp_path, name):
    first = times_in(run("analyze", record_path, "--out", tmp_path / name, "--json").json)
    again = times_in(run("analyze", record_path, "--firings", tmp_path / name, "--json").json)
    assert again == {unit: pytest.approx(own, abs=1e-5) for unit, own in first.items()}


def test_templates_and_pictures_go_out(run, emg, record_path, tmp_path):
    names = ("a.templates.csv", "a.mat", "a.png", "a.html")
    assert run("analyze", record_path, *(f"--out={tmp_path / name}" for name in names)).status == 0
    waveform_uv = needlemg.analyze(needlemg.read(record_path)).units[0].waveform_uv
    rows = csv.DictReader((tmp_path / "a.templates.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["unit_1_uv"]) for row in rows] == pytest.approx(waveform_uv, abs=0.01)
    in_matlab = scipy.io.loadmat(tmp_path / "a.mat", simplify_cells=True)["units"][0]
    assert in_matlab["template_uv"] == pytest.approx(waveform_uv)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "<table" in (tmp_path / "a.html").read_text("utf-8")


def test_an_analysis_in_a_notebook(emg):
    analysis = needlemg.analyze(needlemg.Recording(emg.recording.samples_uv, 20_000, name="<b>"))
    assert len(repr(analysis)) < 120 > len(repr(analysis.units[0]))
    assert "&lt;b&gt;" in analysis._repr_html_()
    assert len(analysis.plot().axes) > len(analysis.units)
    assert np.nanstd(analysis.residual().samples_uv) < 0.5 * emg.recording.samples_uv.std()


def test_openhdemg_finds_the_same_thresholds_on_a_real_ramp(run, data, tmp_path):
    if not OPENHDEMG.exists():
        pytest.skip("openhdemg is not installed: `make build/openhdemg`")
    options = ("--channel", "SMU", "--unit", "mV", "--force", "Force", "--out", tmp_path / "a.openhdemg.json")
    units = run("analyze", data("ramp/Ramp_Piece.smr"), *options, "--json").json["units"]
    environment = {**os.environ, "PYTHONPATH": str(OPENHDEMG), "MPLBACKEND": "Agg"}
    command = [sys.executable, "-c", BY_OPENHDEMG, tmp_path / "a.openhdemg.json"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    *theirs, counts = json.loads(done.stdout.splitlines()[-1])
    assert counts == [len(unit["firings_s"]) for unit in units]
    ours = np.array([[unit[key] for unit in units] for key in ("recruitment_force", "derecruitment_force")], float)
    assert np.isfinite(ours).sum() >= 8
    assert np.nanmax(np.abs(ours - theirs)) < 1e-4


def test_a_channel_that_is_no_voltage_is_converted_and_not_analysed(run, data, tmp_path):
    assert run("convert", data("ramp/Ramp_Piece.smr"), tmp_path / "force.csv", "--channel", "Force").status == 0
    force = needlemg.read_force(data("ramp/Ramp_Piece.smr"), "Force")
    assert force.rate_hz == 200
    assert np.loadtxt(tmp_path / "force.csv", delimiter=",", skiprows=1)[:, 1] == pytest.approx(force.values, abs=1e-7)
    assert run("analyze", data("ramp/Ramp_Piece.smr"), "--channel", "Force").failed(2, "200")
