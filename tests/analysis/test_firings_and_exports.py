"""Firings in, a force beside the signal, and the results out to other tools."""

import csv
import dataclasses
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import needlemg
from needlemg.analysis import exports
from needlemg.formats import firings

OPENHDEMG = Path(__file__).parents[2] / "build" / "openhdemg"
MANUAL = Path(__file__).parents[2] / "docs" / "how-to" / "figures.md"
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


@pytest.fixture
def by_openhdemg(tmp_path):
    """Runs code that imports openhdemg, and gives the JSON that it printed last."""
    if not OPENHDEMG.exists():
        pytest.skip("openhdemg is not installed: `make build/openhdemg`")

    def run(code, *arguments):
        environment = {**os.environ, "PYTHONPATH": str(OPENHDEMG), "MPLBACKEND": "Agg"}
        command = [sys.executable, "-c", code, *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return run


def test_the_manuals_example_gets_a_known_delta_f_from_openhdemg(emg, by_openhdemg, tmp_path):
    """Unit 3 rises from 6 to 16 Hz and falls again. Unit 7 begins when unit 3 is at 12 Hz, and ends at 9 Hz."""
    times_s = np.arange(0, 10, 0.001)
    phases = np.cumsum(np.interp(times_s, [0, 5, 10], [6, 16, 6])) / 1000
    control_s, test_s = (np.interp(np.arange(1, 110 * share), phases * share, times_s) for share in (1, 0.8))
    trains_s = {7: test_s[(test_s > 2.9) & (test_s < 8.55)], 3: control_s}
    analysis = needlemg.analyze(emg.recording, firings=marks_of(emg))
    units = tuple(dataclasses.replace(analysis.units[0], id=unit, firings_s=own) for unit, own in trains_s.items())
    blank = {"recording": needlemg.Recording(np.zeros(20_000), 2000), "rate_hz": 2000}
    exports.write(tmp_path / "ramp.openhdemg.json", dataclasses.replace(analysis, units=units, **blank))
    (example,) = re.findall(r"```py\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    found = by_openhdemg(f"{example}print(delta_f.set_index('needlemg_unit').dF.to_json())")
    assert found == {"7": pytest.approx(3, abs=1), "3": None}  # openhdemg's smoothing lags and flattens the rate


def test_openhdemg_finds_the_same_thresholds_on_a_real_ramp(run, data, by_openhdemg, tmp_path):
    options = ("--channel", "SMU", "--unit", "mV", "--force", "Force", "--out", tmp_path / "a.openhdemg.json")
    units = run("analyze", data("ramp/Ramp_Piece.smr"), *options, "--json").json["units"]
    *theirs, counts = by_openhdemg(BY_OPENHDEMG, "a.openhdemg.json")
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
