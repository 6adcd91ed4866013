"""A folder of studies: one server holds it, a start does not read it all, and one study's trouble is its own."""

import dataclasses
import json
import shutil
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from bench import bedside_rig

from desk import Desk
from needlemg.examination.grades import ALL_NORMAL
from needlemg.screens.bedside import catalogue
from needlemg.screens.bedside.folder_lock import locked_folder
from needlemg.study import storage

DAMAGE = {
    "cut": lambda path: path.write_bytes(path.read_bytes()[:200]),
    "deleted": lambda path: path.unlink(),
    "a number for a subject": lambda path: path.write_text(
        path.read_text().replace('"subject":"=cmd()"', '"subject":1')
    ),
    "a lost line": lambda path: path.write_text("".join(path.read_text().splitlines(True)[::2])),
    "a lost analysis": lambda path: path.with_name("epoch-002.json").unlink(),
}


def graded_study(desk, subject):
    desk.start(subject)
    desk.act("grade", muscle="m1", grades=ALL_NORMAL)
    return desk.name


def test_a_second_server_is_refused_by_name_and_a_killed_one_holds_nothing(tmp_path):
    with bedside_rig.server("/dev/needlemg-absent", tmp_path) as (url, first):
        command = [sys.executable, "-m", "needlemg", "serve", "--listen", "127.0.0.1:0", "--studies", tmp_path]
        second = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert (second.returncode, second.stdout) == (1, "")
        assert f"{tmp_path} are held by a needlemg server at {url} (process {first.pid})" in second.stderr

        with pytest.raises(urllib.error.HTTPError, match="413") as too_much:  # and not a reset
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{url}api/studies/x/import", b" " * (65 << 20)
            )
        assert "Import fewer files" in json.load(too_much.value)["error"]
        first.kill()
        first.wait()
    with locked_folder(tmp_path):
        assert (tmp_path / ".server").exists()


def test_a_start_reads_only_the_studies_that_have_changed(desk, monkeypatch):
    first = desk.name
    for number in range(3):
        graded_study(desk, f"P{number}")
    before = desk.client.get("/api/studies").json()
    read, real = [], storage.read_log
    monkeypatch.setattr(storage, "read_log", lambda folder: read.append(folder.name) or real(folder))
    restarted = Desk(desk.clinic.folder)
    assert (restarted.client.get("/api/studies").json(), restarted.get().status_code) == (before, 200)
    assert read == [desk.name]

    desk.act("subject", study=first, value="Corrected")
    assert restarted.client.get("/api/search?words=corrected").json()["studies"][0]["answer"] == "myopathic"
    (desk.clinic.folder / "catalogue.json").write_text("{")
    assert len(Desk(desk.clinic.folder).client.get("/api/studies").json()) == 4


def test_findings_are_worked_out_again_for_another_model(desk):
    desk.client.get("/api/studies")
    other = dataclasses.replace(desk.clinic.model, description="Another")
    kept, dropped = (catalogue.Catalogue(desk.clinic.folder, each).known() for each in (desk.clinic.model, other))
    assert (len(kept), dropped) == (1, [])


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_study_harms_no_other_and_is_named_wherever_it_is_skipped(desk, damage, run, tmp_path):
    broken, sound = desk.name, graded_study(desk, "Sound")
    DAMAGE[damage](desk.clinic.folder / broken / "study.json")
    (desk.clinic.folder / "catalogue.json").unlink()
    desk = Desk(desk.clinic.folder)
    listed = {each["name"]: each for each in desk.client.get("/api/studies").json()}
    assert (desk.get().status_code, listed[sound]["answer"]) == (200, "graded normal")
    if damage == "a lost analysis":  # the screen opens what is left, but nothing is learnt or given out from it
        assert listed[broken]["lost_sites"] == 1
    else:
        assert broken in listed[broken]["error"]
        assert desk.client.get(f"/api/studies/{broken}").status_code == 400
    exported = run("export", desk.clinic.folder, "--bids", tmp_path / "set", "--simulated")
    assert (exported.status, "Studies exported: 1." in exported.out, broken in exported.err) == (0, True, True)
    assert broken in desk.client.post("/api/export", json={"simulated": True}).json()["warnings"][0]
    for command in (["batch", "--out", tmp_path / "out"], ["reference", "--out", tmp_path / "r.csv"], ["evaluate"]):
        assert broken in run(*command, desk.clinic.folder).err
    assert desk.client.post(f"/api/studies/{broken}/bin").is_success


def test_a_study_of_format_3_with_a_number_for_a_subject_is_damaged(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored/3/study", folder := tmp_path / "20261223-202941-0000")
    document = json.loads((folder / "study.json").read_text())
    (folder / "study.json").write_text(json.dumps({**document, "details": {**document["details"], "subject": 1}}))
    desk = Desk(tmp_path)
    graded_study(desk, "Sound")
    assert "subject: input should be a valid string" in desk.client.get("/api/studies").json()[0]["error"]
    assert folder.name in desk.get().json()["remarks"][0]


def test_an_empty_study_hides_no_earlier_grades_and_a_search_finds_comments(tmp_path):
    desk = Desk(tmp_path)
    first = graded_study(desk, "P")
    desk.act("comment", muscle="m1", value="Tremor at rest")
    desk.start("P")
    desk.start("P")
    assert desk.get().json()["muscles"][0]["earlier"][0]["symbols"][0] == "N"
    assert [each["name"] for each in desk.client.get("/api/search?words=TREMOR p").json()["studies"]] == [first]
