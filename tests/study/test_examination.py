"""A study of several muscles: its flow, its summary, its date, and studies of format 1."""

import csv
import dataclasses
import io
import math
import shutil
import sys
from datetime import datetime
from pathlib import Path

import pytest

import needlemg
from desk import Desk, but_for_its_history
from needlemg.analysis.editing.edits import JudgeUnit
from needlemg.formats import files
from needlemg.screens.bedside import clock
from needlemg.screens.shared.pedal import Pedal
from needlemg.study.study import Request, Study
from needlemg_sim import synthesize, synthesize_rest

FORMAT_1 = Path(__file__).parents[1] / "stored" / "1" / "study"


def test_a_discarded_site_counts_for_nothing_keeps_its_name_and_recording_and_comes_back(desk):
    before = desk.get().json()
    first, *others = before["sites"]
    for site in (first, before["rests"][0]):
        desk.act("discard_site", site=site["name"])
    desk = Desk(desk.clinic.folder)
    after = desk.get().json()
    assert [site["label"] for site in after["sites"]] == [site["label"] for site in others]
    assert after["diagnosis"]["unit_count"] < before["diagnosis"]["unit_count"]
    assert "fibrillation?" not in desk.get("/summary.csv").text
    assert "Discarded by the examiner:</b> <bdi>Site 1, Rest 1" in desk.get("/report").text
    assert "no longer there" in desk.act("discard_site", site=first["name"]).json()["error"]
    for site in others:
        desk.act("discard_site", site=site["name"])
    assert desk.get().json()["diagnosis"]["finding"] == "inconclusive"
    assert desk.get("/report").status_code == 200
    for _ in range(2 + len(others)):
        desk.undo()
    assert but_for_its_history(desk.get().json()) == but_for_its_history(before)


def test_the_steps_lead_to_the_next_muscle_and_outlast_a_restart(desk):
    places = []
    for _ in range(5):
        desk.post("/next")
        places.append(desk.place)
    assert places == [(0, "slight"), (0, "strong"), (0, "muscle"), (2, "rest"), (2, "slight")]
    assert Desk(desk.clinic.folder).place == (2, "slight")
    assert desk.get().json()["details"]["muscle"] == "deltoid"
    desk.post("/muscles", muscle="trapezius", side="left")  # the deltoid has nothing, and keeps its position
    assert [each["name"] for each in desk.get().json()["muscles"]][2:] == ["deltoid", "trapezius"]
    assert desk.post("/go", muscle_id="m5").status_code == 400


def test_a_wrongly_named_muscle_keeps_its_recordings(desk):
    assert "already has" in desk.post("/muscles", muscle="@<i>soleus", side="right", correct=True).json()["error"]
    desk.post("/muscles", muscle="deltoid", side="right", correct=True)
    study = desk.get().json()
    assert (study["details"]["muscle"], study["details"]["side"], len(study["sites"])) == ("deltoid", "right", 5)


def test_a_discharge_is_confirmed_or_rejected_and_leaves_a_disease_as_it_is(desk):
    before, cells = desk.get().json(), []
    assert "1 discharge to confirm" in " ".join(before["muscles"][0]["missing"])
    for verdict in ("accept", "reject"):
        desk.act("judge_discharge", site="epoch-006", discharge=0, verdict=verdict)
        after = desk.get().json()
        assert after["diagnosis"]["consistent_with"] == before["diagnosis"]["consistent_with"] == ["myopathic"]
        cells.append(after["muscles"][0]["cells"][1])
    assert [before["muscles"][0]["cells"][1], *cells] == [
        f"{each}\n1 site examined" for each in ("fibrillation? at 1 site", "fibrillation at 1 site", "none")
    ]
    assert len(desk.get("/rests/epoch-006?discharge=0").json()["samples_uv"]) == 100_000
    assert desk.act("judge_discharge", site="epoch-001", discharge=0, verdict="accept").status_code == 400


def test_a_muscle_that_the_model_does_not_know_is_measured_and_gets_no_finding(desk, run):
    known, unknown = (each["cells"] for each in desk.get().json()["muscles"])
    assert (known[-1], unknown[-1]) == ("myopathic\nbut see activity at rest", "no finding")
    folder = desk.clinic.folder / desk.clinic.open_name
    assert [each["finding"] for each in run("diagnose", folder, "--json").json["muscles"]] == [
        "myopathic",
        "inconclusive",
    ]
    assert run("diagnose", folder, "--muscle", "biceps", "--json").json["finding"] == "myopathic"
    desk.act("rename_muscle", muscle="m1", name="unlisted", side="left")
    assert desk.get().json()["muscles"][0]["cells"][3] == known[3].replace(" ↓", "") != "–"


def test_users_text_stays_text_in_the_table_and_the_report(desk):
    desk.act("conclusion", value='+1, "<script>"\nmore')
    rows = list(csv.DictReader(io.StringIO(desk.get("/summary.csv").content.decode("utf-8-sig"))))
    assert [(each["subject"], each["muscle"]) for each in rows] == [
        ("'=cmd()", "biceps brachii"),
        ("'=cmd()", "'@<i>soleus"),
    ]
    assert rows[0]["examiners_conclusion"] == '\'+1, "<script>"\nmore'
    report = desk.get("/report").text
    assert "&lt;script&gt;" in report
    assert not any(text in report for text in ("<script", "<i>soleus", "epoch-0"))


def test_a_record_left_by_a_crash_goes_to_its_own_muscle_and_step(desk, monkeypatch):
    desk.post("/go", muscle_id="m2", step="rest")
    desk.stream(synthesize_rest().recording.samples_uv)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Study, "saved", lambda _: sys.exit())
        desk.live.keep(*desk.live.present(desk.name, 100_000), Request())
    (desk.folder / "epoch-099.hea").touch()  # and one that never began
    desk = Desk(desk.clinic.folder)
    muscles = desk.clinic.outcome(desk.name).muscles.values()
    assert [[site.label for site in each.rests] for each in muscles] == [["Rest 1"], ["Rest 1"]]
    assert desk.get("/actions").json()[-1]["words"] == "Recovered after a crash Rest 1 in the right @<i>soleus."


@pytest.mark.parametrize("writes_done", range(4))
def test_a_migration_cut_short_at_any_write_loses_nothing(tmp_path, monkeypatch, writes_done):
    folder = shutil.copytree(FORMAT_1, tmp_path / "study")
    original, allowed, replace = (folder / "study.json").read_bytes(), iter(range(writes_done)), files.os.replace
    study = Study.open(folder)
    assert sorted(each.name for each in folder.iterdir()) == sorted(each.name for each in FORMAT_1.iterdir())
    edited = study.do([JudgeUnit(site="epoch-001", unit=1, verdict="reject")], "", Request())
    with monkeypatch.context() as patch:
        patch.setattr(files.os, "replace", lambda *paths: (next(allowed), replace(*paths)))
        try:
            edited.saved()
        except (StopIteration, RuntimeError):
            assert writes_done < 3
    assert original in [each.read_bytes() for each in folder.glob("study*.json")]
    assert Study.open(folder).state == (edited if writes_done == 3 else study).state


def test_one_press_and_two_are_told_apart_by_the_samples_between_them():
    pedal = Pedal()
    assert list(pedal.take([1000], 5000)) == []
    assert list(pedal.take([7000, 40_000], 41_000)) == [(1000, True)]
    assert list(pedal.take([60_000], 60_000)) == [(40_000, False)]
    assert list(pedal.take([], math.inf)) == [(60_000, False)]


def test_a_clock_that_cannot_be_right_is_doubted_until_it_is_set(tmp_path, monkeypatch):
    monkeypatch.setattr(clock.time, "time", lambda: 1e6 + clock.time.monotonic())
    desk = Desk(tmp_path)
    assert "earlier than this software" in desk.client.get("/api/state").json()["clock"]["doubt"]
    desk.start("P", None, "deltoid", "left", "")
    assert "the clock was in doubt" in desk.get("/report").text
    assert desk.client.post("/api/clock", json={"now": "2001-01-01T10:00"}).status_code == 400
    desk.client.post("/api/clock", json={"now": "2031-05-06T10:30:40"})
    restarted = Desk(tmp_path)
    about = restarted.get().json()["details"]
    assert (restarted.clinic.clock_doubt(), about["created"][:13], about["date_doubted"]) == (
        "",
        "2031-05-06T10",
        False,
    )
    monkeypatch.setattr(clock.time, "time", lambda: 2e9 + clock.time.monotonic() % 1e6)  # as a network would set it
    assert restarted.clinic.clock.now().year == 2033
    assert "newest study" in restarted.clinic.clock.doubt([(datetime(2040, 1, 1).astimezone(), "P")])


def test_a_raspberry_pi_is_doubted_until_a_network_has_set_it(tmp_path, monkeypatch):
    monkeypatch.setattr(clock.time, "time", lambda: 2e9)
    doubts = []
    for name in ("sys/firmware/devicetree/base/model", "run/systemd/timesync/synchronized"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("Raspberry Pi 4 Model B\0")
        doubts.append(bool(clock.Clock(tmp_path, tmp_path).doubt([])))
    assert doubts == [True, False]


@pytest.mark.parametrize("effort", [{"effort": 0.5}, {"units": 3}], ids=["moderate", "slight"])
def test_the_units_of_a_strong_step_are_not_counted_whatever_the_effort_measures(effort):
    recording = synthesize("neurogenic", seconds=4, seed=3, **effort).recording
    asked = dataclasses.replace(recording, notes={"examination step": "strong"})
    counts = [needlemg.diagnose(needlemg.analyze(each)).unit_count for each in (recording, asked)]
    assert counts[0] > counts[1] == 0
