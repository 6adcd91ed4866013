"""Python gives what the commands print, and a first mistake is told what to pass."""

import hashlib
import json

import numpy as np
import pytest

import needlemg
from needlemg.diagnosis.training.model_file import SHIPPED


@pytest.fixture(scope="module")
def analysis(record_path):
    return needlemg.analyze(record_path)


def test_an_analysis_is_what_the_command_prints(analysis, record_path, run):
    assert analysis.to_json() == run("analyze", record_path, "--json").json
    assert isinstance(analysis, needlemg.Analysis)
    assert isinstance(analysis.units[0], needlemg.MotorUnit)


def test_a_diagnosis_is_what_the_command_prints(analysis, record_path, run):
    diagnosis = needlemg.diagnose(analysis, SHIPPED, muscle="biceps", age=40)
    printed = run("diagnose", record_path, "--model", SHIPPED, "--muscle", "biceps", "--age", 40, "--json").json
    assert isinstance(diagnosis, needlemg.Diagnosis)
    assert diagnosis.to_json() == printed
    assert printed["summary"]["units"] == printed["unit_count"] > 0
    inputs = {each["name"]: each["sha256"] for each in printed["provenance"]["inputs"]}
    files = record_path, record_path.with_suffix(".dat"), SHIPPED
    assert inputs == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def test_a_comparison_is_what_the_command_prints(analysis, run, tmp_path):
    (path := tmp_path / "ours.json").write_text(json.dumps(analysis.to_json()))
    (table := tmp_path / "half.csv").write_text("unit,time_s\n" + "".join(f"4,{at}\n" for at in analysis.firings_s[1]))
    assert needlemg.compare(path, table).to_json() == run("compare", path, table, "--json").json
    assert needlemg.compare(analysis, table).hits == len(analysis.firings_s[1])


def test_a_localization_is_what_the_command_prints(run, tmp_path):
    (table := tmp_path / "grades.csv").write_text("muscle,side,fibrillations\ntriceps,right,2+\ndeltoid,right,0\n")
    assert needlemg.localize(str(table)).to_json() == run("localize", table, "--json").json


def test_a_force_from_a_list_gives_thresholds_and_is_named_in_the_provenance(emg):
    train_s = emg.units[0].firings_s[(emg.units[0].firings_s > 1) & (emg.units[0].firings_s < 3)]
    force = needlemg.Force(np.interp(np.arange(400), [0, 200, 400], [0, 20, 0]).tolist(), 100, "N")
    result = needlemg.analyze(emg.recording, firings={1: train_s}, force=force)
    assert result.units[0].recruitment_force == pytest.approx(10 * train_s[0])
    assert [each.name for each in result.provenance.inputs][1:] == ["firings", "force"]


@pytest.mark.parametrize(
    ("mistake", "remedy"),
    [
        (lambda own: needlemg.analyze(own.samples_uv), r"Recording\(samples_uv, rate_hz\)"),
        (lambda own: needlemg.analyze(own.samples_uv, 20_000), r"Recording\(samples_uv, rate_hz\)"),
        (lambda own: needlemg.analyze([own, own]), "one recording at a time"),
        (lambda own: needlemg.analyze(own, force=np.ones(400)), r"Force\(values, rate_hz"),
        (lambda own: needlemg.analyze(own, force="Force"), "read_force"),
        (lambda own: needlemg.analyze(own, force=needlemg.Force([1, 2], 100, start_s=60)), "outside the 4 s"),
        (lambda own: needlemg.analyze(own, firings=[0.1, 0.2]), "each unit's number to its times"),
        (lambda own: needlemg.analyze(own, channel=2), "channel serves only a path"),
        (lambda own: needlemg.diagnose([own]), r"needlemg.analyze\(each\)"),
        (lambda own: needlemg.diagnose(own), r"needlemg.analyze\(each\)"),
        (lambda _: needlemg.diagnose("a folder"), "given a path"),
        (lambda _: needlemg.diagnose([], 40), "model must be the path"),
        (lambda _: needlemg.diagnose([], muscle=3), "muscle must be a name"),
        (lambda own: needlemg.compare(own, own), "Pass an analysis"),
        (lambda _: needlemg.localize([{"muscle": "triceps"}]), "path of a study or of a table"),
        (lambda own: needlemg.read(own.samples_uv), r"Recording\(samples_uv, rate_hz\)"),
        (lambda _: needlemg.Recording("take.hea", 20_000), r"needlemg.read\(path\)"),
        (lambda own: needlemg.Recording(own.samples_uv, "20 kHz"), "must be a number of Hz"),
        (lambda _: needlemg.Force(np.ones((400, 2)), 100), "one channel"),
        (lambda _: needlemg.Force([], 100), "holds no values"),
        (lambda _: needlemg.Force([1, 2], 0), "rate of 0 Hz"),
    ],
)
def test_a_first_mistake_is_told_what_to_pass(emg, mistake, remedy):
    with pytest.raises(needlemg.InputError, match=remedy):
        mistake(emg.recording)


@pytest.mark.parametrize("rate_hz", [np.array(20_000), np.array([[20_000.0]]), np.uint16(20_000)])
def test_a_rate_may_be_what_numpy_loads_for_a_scalar(rate_hz):
    assert (
        needlemg.Recording(np.zeros(40_000), rate_hz).seconds == needlemg.Force(np.zeros(40_000), rate_hz).seconds == 2
    )


def test_a_path_that_lacks_its_rate_is_told_how_python_gives_one(tmp_path):
    np.save(tmp_path / "bare.npy", np.zeros(20_000))
    with pytest.raises(needlemg.InputError, match="keywords rate_hz, unit"):
        needlemg.analyze(tmp_path / "bare.npy")
    assert needlemg.analyze(tmp_path / "bare.npy", rate_hz=10_000, unit="uV").seconds == 2


def test_masked_samples_are_lost_samples_and_notes_may_be_numbers():
    recording = needlemg.Recording(np.ma.masked_greater([1, 2, 9, 3], 5), 20_000, notes={"age": 70})
    assert (np.isnan(recording.samples_uv).tolist(), recording.notes) == ([False, False, True, False], {"age": "70"})


@pytest.mark.parametrize(("rate_hz", "warned"), [(100, False), (80, True), (125, True)])
def test_a_force_of_another_length_than_the_recording_is_shown_as_a_warning(analysis, rate_hz, warned):
    shown = repr(analysis.with_contractions(needlemg.Force(np.arange(400), rate_hz)))
    assert ("the thresholds are wrong" in shown) == warned
