import csv
import dataclasses
import json
import shutil
from pathlib import Path

import mne
import numpy as np
import pytest

from bids_check import errors_in
from desk import Desk
from needlemg import __version__, read
from needlemg.diagnosis.training import model_file
from needlemg.diagnosis.training.measuring import no_progress
from needlemg.errors import InputError
from needlemg.examination.grades import ALL_NORMAL
from needlemg.formats import files
from needlemg.study import sources
from needlemg.study.agreement import agreement
from needlemg.study.bids.export import export
from needlemg.study.folders import Skipped
from needlemg_sim import synthesize_rest

SECRETS = ("Lovelace", "Dec 1815", "zebra", "giraffe", "okapi", "tapir", "walrus")


@pytest.fixture(scope="module")
def private(tmp_path_factory, myopathic_sites):
    desk = Desk(tmp_path_factory.mktemp("private") / "studies")
    desk.start("Lovelace", 97, "biceps", "left", "zebra")
    notes = {"born": "Dec 1815", "electrode": "concentric giraffe", "level": "okapi", "high-pass filter": "okapi"}
    notes["reading warning"] = "The column Lovelace was not read."
    rest = synthesize_rest("fibrillation", amplitude_uv=150, seed=1).recording
    desk.take_in([dataclasses.replace(myopathic_sites[0], notes=notes, marks=[(1, "zebra")])])
    desk.take_in([dataclasses.replace(rest, notes={})], at_rest=True)
    desk.act("grade", muscle="m1", grades={"fibrillations": "2+", "sharp_waves": "1+"})
    desk.act("comment", muscle="m1", value="tapir")
    desk.post("/muscles", muscle="walrus", side="right")
    desk.act("grade", muscle="m2", grades=ALL_NORMAL)
    desk.act("conclusion", value="zebra")
    return desk.clinic.folder


@pytest.fixture
def own(private, tmp_path):
    return Desk(shutil.copytree(private, tmp_path / "own"))


def cases_in(folder):
    return sources.cases_in(folder, Skipped())


def rows_of(folder):
    return sources.rows_of(folder, Skipped())


def exported(desk, folder, **options):
    return export([desk.clinic.folder], folder, progress=no_progress, **options)


def table(path):
    return list(
        csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter="\t" if path.suffix == ".tsv" else ",")
    )


def test_one_touch_writes_a_valid_data_set_with_the_same_samples_and_nothing_personal(own):
    assert own.act("sign", examiner="Lovelace").is_success
    assert own.act("diagnosis", value="myopathic").is_success
    folder = Path(own.client.post("/api/export", json={}).json()["folder"])
    assert errors_in(folder) == []
    for before, after in zip(cases_in(own.clinic.folder)[0].sites, cases_in(folder)[0].sites, strict=True):
        original, raw = read(before.path), mne.io.read_raw_bdf(after.path, verbose="error")
        assert raw.info["sfreq"] == original.rate_hz
        np.testing.assert_allclose(raw.get_data()[0, : len(original.samples_uv)] * 1e6, original.samples_uv, atol=0.01)
    first, second = table(next(folder.rglob("*_beh.tsv")))
    assert [first[each] for each in ("muscle", "age", "diagnosis", "fibrillations")] == [
        "biceps brachii",
        "89",
        "myopathic",
        "2+",
    ]
    assert (second["muscle"], second["duration"]) == ("n/a", "normal")
    assert {row["trial_type"] for path in folder.rglob("*_events.tsv") for row in table(path)} >= {
        "firing",
        "fibrillation",
    }
    written = b"".join(path.name.encode() + path.read_bytes() for path in folder.rglob("*") if path.is_file()).lower()
    study = cases_in(own.clinic.folder)[0].visit
    for secret in (*SECRETS, "epoch-", "sha256", study, own.get().json()["details"]["created"][:10]):
        assert secret.lower().encode() not in written
    assert json.loads((own.clinic.folder / "export-key.json").read_text())["subjects"] == {
        table(folder / "participants.tsv")[0]["participant_id"]: "lovelace"
    }


def test_a_sites_files_carry_its_warnings_and_the_version(own, tmp_path):
    exported(own, tmp_path / "set", simulated=True)
    site = cases_in(tmp_path / "set")[0].sites[0]
    sidecar = json.loads(site.path.with_suffix(".json").read_text())
    assert sidecar["SoftwareVersions"] == read(site.path).notes["written by"] == f"needlemg {__version__}"
    assert "read with a warning" in sidecar["Warnings"][0]
    assert list(site.analysis.warnings) == sidecar["Warnings"]


def test_a_sites_export_from_the_editor_is_what_analyze_gives_with_its_study(own, run):
    name = own.clinic.folder / cases_in(own.clinic.folder)[0].visit
    assert own.act("judge_unit", site="epoch-001", unit=2, verdict="reject").is_success
    document = run("analyze", name / "epoch-001.hea", "--firings", name, "--json").json
    assert document == own.get("/editor/epoch-001/export?ending=.json").json()
    assert document["units"][1]["flaw"] == "rejected"
    assert [each["name"] for each in document["provenance"]["inputs"]] == [
        "epoch-001.hea",
        "epoch-001.dat",
        "study.json",
    ]


def test_analyze_says_that_a_studys_discharge_was_rejected(own, run):
    assert own.act("judge_discharge", site="epoch-002", discharge=0, verdict="reject").is_success
    arguments = "analyze", own.folder / "epoch-002.hea", "--firings", own.folder
    assert run(*arguments, "--json").json["edits"] == [{"discharge": 1, "change": "rejected"}]
    printed = run(*arguments).out
    assert ("Discharge 1: rejected." in printed, "examiner to confirm" in printed) == (True, False)


def test_exporting_again_adds_and_follows_a_corrected_code(own, desk, tmp_path):
    folder = tmp_path / "set"
    exported(own, folder)
    (before,) = folder.glob("sub-*")
    assert exported(desk, folder).simulated == 1
    assert exported(own, folder).sites == 2
    assert list(folder.glob("sub-*")) == [before]
    own.act("subject", value="Babbage")
    exported(own, folder)
    assert not before.exists()
    exported(desk, folder, simulated=True)
    assert sorted(row["simulated"] for row in table(folder / "participants.tsv")) == ["no", "yes"]
    assert errors_in(folder) == []


@pytest.mark.parametrize("stop_at", ["_channels.tsv", "participants.tsv"])
def test_an_interrupted_export_leaves_the_set_valid(own, desk, tmp_path, monkeypatch, stop_at):
    exported(own, folder := tmp_path / "set")
    write = files.write_text

    def cut(path, *rest):
        if path.name.endswith(stop_at):
            shutil.copytree(folder, tmp_path / "killed")
            raise KeyboardInterrupt
        write(path, *rest)

    monkeypatch.setattr(files, "write_text", cut)
    with pytest.raises(KeyboardInterrupt):
        exported(desk, folder, simulated=True)
    assert errors_in(tmp_path / "killed") == []
    assert len(cases_in(tmp_path / "killed")) == 2


def test_a_study_in_the_bin_is_not_exported(own, tmp_path):
    assert own.post("/bin").is_success
    assert exported(own, tmp_path / "set").studies == 0


def test_a_folder_of_other_files_is_refused(own):
    with pytest.raises(InputError, match="holds other files"):
        exported(own, own.clinic.folder)


def test_studies_and_their_export_teach_the_same(own, tmp_path, run):
    with pytest.raises(InputError, match="final diagnosis"):
        rows_of(own.clinic.folder)
    own.act("diagnosis", value="myopathic")
    run("export", own.clinic.folder, "--bids", folder := own.clinic.folder / "bids")
    answers = []
    for source in (own.clinic.folder, folder):
        (row,) = rows_of(source)
        assert row.label == "myopathic"
        run("batch", source, "--out", out := tmp_path / f"from-{source.name}")
        (muscle,) = (each for each in table(out / "results.csv") if each["kind"] == "subject")
        answers.append((muscle["duration_ms_mean"], [unit.duration_ms for unit in row.reviewed.units]))
        assert "normal" not in muscle["consistent_with"]
    assert answers[0] == answers[1]
    counts = agreement(cases_in(folder), model_file.load(), no_progress)
    assert (counts["fibrillations"]["both_abnormal"], counts["sharp_waves"]["missed"]) == (1, 1)


def test_batch_finds_an_export_anywhere_and_goes_on_past_a_damaged_study(own, tmp_path, run):
    exported(own, tmp_path / "all/theirs/bids")
    (damaged := tmp_path / "all/ours/2026-01-01").mkdir(parents=True)
    (damaged / "study.json").write_text("{")
    assert "study.json" in run("batch", tmp_path / "all", "--out", tmp_path / "out").err
    rows = table(tmp_path / "out/results.csv")
    assert [row["kind"] for row in rows] == ["failed", "recording", "recording", "subject"]
    assert rows[0]["subject"] == "ours/2026-01-01"


def test_evaluate_scores_the_suggestions_before_any_diagnosis_is_known(own, run):
    ran = run("evaluate", own.clinic.folder, "--json")
    assert ran.json["suggestions"]["fibrillations"]["both_abnormal"] == 1
    assert "Only the suggestions were scored" in ran.err
    assert "false alarms" in run("evaluate", own.clinic.folder).out


def test_a_patients_muscle_that_was_graded_normal_is_no_example_of_the_disease(own):
    own.act("diagnosis", value="neurogenic")
    own.act("grade", muscle="m1", grades=ALL_NORMAL)
    with pytest.raises(InputError, match="holds no study"):
        rows_of(own.clinic.folder)


def written(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file() and path.name[0] != "."}


def test_exporting_again_writes_only_what_changed_and_tells_its_progress(own, tmp_path):
    first, folder, steps = own.name, tmp_path / "set", []
    own.start("Other")
    own.act("grade", muscle="m1", grades=ALL_NORMAL)
    exported(own, folder)
    before = written(folder)
    own.act("conclusion", study=first, value="No part of an export.")
    done = export([own.clinic.folder], folder, progress=lambda _, *step: steps.append(step))
    assert (done.unchanged, written(folder), steps) == (2, before, [(1, 2), (2, 2)])
    own.act("grade", muscle="m1", grades={"duration": "increased"})
    assert exported(own, folder).unchanged == 1
    assert {path.parent.name for path, time in written(folder).items() if before[path] != time} == {"beh"}
    own.act("judge_unit", study=first, site="epoch-001", unit=1, verdict="reject")
    assert exported(own, folder).unchanged == 1
    next(folder.rglob("*.bdf")).unlink()
    assert (exported(own, folder).unchanged, len(list(folder.rglob("*.bdf")))) == (1, 2)


def test_a_later_study_with_no_diagnosis_leaves_the_subjects(own, tmp_path):
    own.act("diagnosis", value="myopathic")
    first = own.name
    own.start("Lovelace")
    own.act("grade", muscle="m1", grades=ALL_NORMAL)
    for source in (own.clinic.folder, own.folder):
        export([source], tmp_path / "set", progress=no_progress)
        assert [row["diagnosis"] for row in table(tmp_path / "set/participants.tsv")] == ["myopathic"]
    own.act("diagnosis", study=first, value="")
    exported(own, tmp_path / "set")
    assert [row["diagnosis"] for row in table(tmp_path / "set/participants.tsv")] == ["n/a"]


def test_a_study_that_is_binned_after_an_export_is_taken_out_and_counted(own, tmp_path, run):
    exported(own, folder := tmp_path / "set")
    own.post("/bin")
    assert "being binned, empty or copies: 1." in run("export", own.clinic.folder, "--bids", folder).out
    assert (list(folder.glob("sub-*")), table(folder / "participants.tsv")) == ([], [])


def test_a_copied_folder_is_exported_and_learnt_from_once(own, tmp_path):
    shutil.copytree(own.folder, own.folder.with_name(f"{own.name} - Copy"))
    shutil.copytree(own.folder, own.clinic.folder / "backup" / own.name)
    done = exported(own, tmp_path / "set")
    assert (done.studies, len(list((tmp_path / "set").glob("sub-*/ses-*"))), len(done.warnings)) == (1, 1, 2)
    assert all("is a copy of" in each for each in done.warnings)
    assert len(cases_in(own.clinic.folder)) == 2  # its two muscles
