"""`needlemg track` from files to files, on synthetic recordings with known firings and on real ones."""

import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from bench import cases
from bench import tracking as bench
from scipy import signal

import needlemg
from editing import Editing
from needlemg.analysis.editing.edits import JudgeUnit
from needlemg.formats.writing import write


@pytest.fixture
def halves(emg, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, half_uv in zip("ab", np.split(emg.recording.samples_uv, 2), strict=True):
        write(tmp_path / f"{name}.hea", needlemg.Recording(half_uv, 20_000))
    return "a.hea", "b.hea"


def test_the_ids_are_those_of_analyze_and_each_pair_is_one_true_unit(run, halves, emg):
    def true_units(path, start_s):
        found = {
            unit["id"]: np.add(unit["firings_s"], start_s) for unit in run("analyze", path, "--json").json["units"]
        }
        return {each.other: each.reference for each in needlemg.compare(cases.truth_of(emg), found).units}

    first, second = true_units("a.hea", 0), true_units("b.hea", 2)
    followed = [unit["ids"] for unit in run("track", *halves, "--json").json["units"] if unit["difference"]]
    true_pairs = {(first[one], second[other]) for one, other in followed}
    assert true_pairs - {(None, None)} == {(0, 0), (1, 1), (2, 2)}  # the truth leaves out distant units


def test_python_gives_what_the_command_prints(run, halves):
    printed = run("track", *halves, "--json").json
    assert needlemg.track(*halves).to_json() == printed
    assert needlemg.track([needlemg.read("a.hea"), needlemg.analyze("b.hea")]).to_json()["units"] == printed["units"]


def test_the_table_joins_the_units_of_batch(run, halves, tmp_path):
    assert run("track", *halves, "--out", "tracked.csv").status == run("batch", ".", "--out", "out").status == 0

    def keys(path):
        rows = csv.DictReader((tmp_path / path).read_text("utf-8-sig").splitlines())
        return sorted((row["recording"], row["unit"]) for row in rows)

    assert keys("tracked.csv") == keys("out/units.csv") != []


def test_every_file_has_the_warnings_and_the_version_and_names_stay_text(run, emg, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save(name := "=$a^$&.npy", emg.recording.samples_uv)
    outs = [word for ending in ("json", "csv", "svg", "png") for word in ("--out", f"x.{ending}")]
    assert "hold the same signal" in run("track", name, name, "--rate", 20_000, "--unit", "uV", *outs).err
    for ending in ("json", "csv", "svg", "png"):
        content = (tmp_path / f"x.{ending}").read_bytes()
        assert (b"hold the same signal" in content, needlemg.__version__.encode() in content) == (True, True)
    assert f"Recording 1: {name}" in [each.text for each in ElementTree.parse("x.svg").iter()]
    assert f",'{name}," in (tmp_path / "x.csv").read_text("utf-8-sig")


def test_saved_edits_are_used_and_named(run, halves, tmp_path):
    Editing(tmp_path, needlemg.read("a.hea")).do(JudgeUnit, unit=1, verdict="reject")
    (tmp_path / "a.edits.jsonl").rename("a.hea.edits.jsonl")
    printed = run("track", *halves, "--json").json
    assert 1 not in [unit["ids"][0] for unit in printed["units"]]
    assert [each["edits"] for each in printed["recordings"]] == [["a.hea.edits.jsonl"], []]
    assert "The edits in a.hea.edits.jsonl were used" in printed["warnings"][0]


def test_windows_of_one_recording_are_the_same_signal_only_where_they_overlap(emg):
    early, late, most = (needlemg.analyze(emg.recording, start_s=a, end_s=b) for a, b in ((0, 2), (2, 4), (1, 4)))
    shared = [each for each in needlemg.track(early, late, most).warnings if "same signal" in each]
    assert [each[:18] for each in shared] == ["Recordings 1 and 3", "Recordings 2 and 3"]


def test_units_are_followed_into_a_recording_with_a_lower_rate(emg):
    coarse = needlemg.Recording(signal.resample_poly(emg.recording.samples_uv, 1, 5), 4000)
    counts = bench.scored(*bench.halves(emg.recording, cases.truth_of(emg), coarse))
    assert (counts["followed"], counts["wrong"]) == (3, 0)


def test_recordings_without_units_give_a_result_that_says_so(emg):
    noise = needlemg.Recording(np.random.default_rng(0).normal(0, 3, 40_000), 20_000)
    tracking = needlemg.track(emg.recording, noise, needlemg.analyze(noise, rest=True))
    assert {unit.reason for unit in tracking.units} == {"no other recording has a unit"}
    assert all(words in " ".join(tracking.warnings) for words in ("no motor units to follow", "muscle at rest"))
    assert json.dumps(tracking.to_json(), allow_nan=False)
    assert needlemg.track(noise, noise).plot().texts[0].get_text().startswith("0 motor units followed")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.hea"], "two or more"),
        (["a.hea", "absent.hea"], "absent.hea"),
        (["a.hea", "b.hea", "--out", "pairs.txt"], ".csv"),
        (["a.hea", "b.hea", "--out", "mine.csv"], "exists"),
    ],
)
def test_bad_input_is_refused_and_no_file_is_overwritten(run, halves, tmp_path, arguments, words):
    (tmp_path / "mine.csv").write_text("mine")
    assert run("track", *arguments).failed(2, words)
    assert (tmp_path / "mine.csv").read_text() == "mine"


def test_a_mistake_in_python_is_told_what_to_pass(emg):
    with pytest.raises(needlemg.InputError, match=r"Recording\(samples_uv, rate_hz\)"):
        needlemg.track(emg.recording.samples_uv, emg.recording.samples_uv)
    with pytest.raises(needlemg.InputError, match="channel serves only a path"):
        needlemg.track(emg.recording, emg.recording, channel=2)


def test_the_marked_units_of_r00108_are_followed_between_its_halves_and_not_into_another_person(data):
    first, second = bench.halves(*cases.r00108(data("."), "as recorded"))
    followed = [unit.ids for unit in needlemg.track(first.analysis, second.analysis).units if unit.difference]
    marked = [(first.true_ids.get(one), second.true_ids.get(other)) for one, other in followed]
    assert sorted(each for each in marked if any(each)) == [(unit, unit) for unit in range(1, 9)]
    strangers = needlemg.track(first.analysis, data("n2001/A03/N2001A03BB51.hea"))
    assert {unit.difference for unit in strangers.units} == {None}
