"""The examiner's table, signing and amending, the bin, and the PDF."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest

from desk import Desk, but_for_its_history, pages
from needlemg import InputError, Recording, analyze, read
from needlemg.diagnosis.training import model_file
from needlemg.examination import suggestions
from needlemg.examination.examination import Examination
from needlemg.examination.grades import ALL_NORMAL
from needlemg.examination.muscle import examine
from needlemg.examination.site import sites_of
from needlemg.report.rendering import rendered
from needlemg.screens.bedside.flow import ExaminationPlace
from needlemg.screens.bedside.look_back import LookBack
from needlemg.screens.shared.acquisition import Epoch
from needlemg.study.study import Study
from needlemg_sim import synthesize
from needlemg_sim.synthesis.patients import site_of


def row(desk, at=0):
    return desk.get().json()["muscles"][at]


def test_the_examiners_grades_are_kept_and_shown_apart_from_the_suggestions(desk):
    assert row(desk)["graded"][1] == {"grade": "1 site", "symbol": "1 site?", "suggested": True, "abnormal": True}
    desk.act("grade", muscle="m1", grades=ALL_NORMAL)
    after = row(Desk(desk.clinic.folder))
    assert [each["symbol"] for each in after["graded"]] == [*"N0000NNNNN", "full"]
    assert (after["caution"], after["answer"]) == ("", "myopathic")
    desk.act("grade", muscle="m1", grades={"fibrillations": ""})
    assert row(desk)["graded"][1]["suggested"]


def test_a_muscle_with_no_signal_can_be_graded_and_its_fibrillations_rule_out_normal(desk):
    desk.post("/muscles", muscle="lumbar paraspinal", side="left")
    desk.act("grade", muscle="m3", grades={"fibrillations": "2+", "other_discharges": "myotonic, cramp"})
    desk.post("/muscles", muscle="soleus", side="left")
    assert [row(desk, 2)[key] for key in ("answer", "innervation")] == [
        "abnormal: myopathic or neurogenic",
        "posterior rami, L2 L3 L4 L5 S1",
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"grades": {"fibrillations": "5+"}},
        {"grades": {"size": "normal"}},
        {"grades": {"other_discharges": "none, cramp"}},
        {"muscle": "m9"},
    ],
)
def test_a_wrong_grade_changes_nothing(desk, change):
    assert desk.act("grade", **{"muscle": "m1", "grades": {"duration": "normal"}, **change}).status_code == 400
    assert row(desk)["grades"] == {}


def test_a_corrected_age_reaches_the_finding(desk):
    desk.act("age", value=9)
    desk.act("subject", value="P2")
    study = desk.get().json()
    assert (study["details"]["subject"], study["diagnosis"]["age"], study["known"]) == ("P2", 9, False)
    assert desk.act("age", value="old").json()["error"].startswith("The age must be a whole number")


def test_a_discharge_is_renamed_or_added_and_that_can_be_undone(desk):
    before = desk.get().json()
    desk.act("judge_discharge", site="epoch-006", discharge=0, verdict="accept", name="end_plate")
    desk.act("add_discharge", site="epoch-006", name="myokymic", start_s=1, end_s=2)
    renamed, added = desk.get().json()["rests"][0]["discharges"]
    assert (renamed["kind"], renamed["edit"]) == ("end_plate", "renamed (automatically fibrillation)")
    assert (added["standing"], 1 <= added["times_s"][0] <= 2) == ("confirmed", True)
    assert "added and" in desk.get("/report").text
    assert desk.act("add_discharge", site="epoch-001", name="myokymic").status_code == 400
    assert desk.act("add_discharge", site="epoch-006", name="myokymic", start_s=99).status_code == 400
    desk.undo()
    desk.undo()
    assert but_for_its_history(desk.get().json()) == but_for_its_history(before)


def test_signing_locks_a_study_and_fixes_its_report_and_a_change_is_a_dated_amendment(desk, run, tmp_path):
    folder = desk.clinic.folder / desk.first
    concluded = desk.act("conclusion", value="A myopathy.").json()["revision"]
    assert desk.act("sign", examiner="Examiner A").status_code == 200
    signed = desk.get("/report.pdf").content
    assert "Signed by Examiner A on 20" in pages(signed)[0]
    assert desk.client.get("/api/state").json()["study"] is Desk(desk.clinic.folder).clinic.open_name is None
    for kind, fields in {
        "conclusion": {"value": "x"},
        "grade": {"muscle": "m1", "grades": ALL_NORMAL},
        "subject": {"value": "x"},
        "judge_unit": {"site": "epoch-001", "unit": 1, "verdict": "reject"},
        "discard_site": {"site": "epoch-001"},
        "undo": {"of": concluded},
        "sign": {"examiner": "B"},
    }.items():
        assert "signed and locked" in desk.act(kind, **fields).json()["error"], kind
    assert "signed and locked" in desk.post("/open").json()["error"]
    assert run("diagnose", folder, "--report", tmp_path / "r.pdf").status == 0
    assert (tmp_path / "r.pdf").read_bytes() == signed

    desk.act("amend", reason="A biopsy came back.")
    desk.act("conclusion", value="A myositis.")
    assert "an amendment is under way" in desk.get("/report").text
    desk.act("sign", examiner="Examiner B")
    amended = pages(desk.get("/report.pdf").content)[0]
    assert all(
        each in amended for each in ("Amended by Examiner B on 20", "biopsy", "from “A myopathy.” to “A myositis.”")
    )
    assert (folder / "report-1.pdf").read_bytes() == signed


def test_a_study_in_the_bin_is_not_recorded_into_and_comes_back_whole(desk):
    before = desk.get().json()
    desk.post("/bin")
    assert (desk.client.get("/api/studies").json(), desk.clinic.open_name) == ([], None)
    assert [each["subject"] for each in desk.client.get("/api/bin").json()] == ["=cmd()"]
    assert desk.client.post("/api/studies/%2e%2e/restore").status_code in (400, 404)
    desk.post("/restore")
    assert desk.get().json() == before


def test_a_site_that_was_not_saved_never_comes_back(desk, emg, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Study, "saved", full_disk)
        desk.take_in([emg.recording])
    assert [len(each["time"]) for each in Desk(desk.clinic.folder).get().json()["sites"]] == [19] * 5


def test_each_step_keeps_its_range_through_a_restart(desk):
    desk.post("/go", step="strong")
    assert desk.live.acquisition.range_uv == 10_000
    desk.post("/go", step="slight")
    assert desk.live.acquisition.range_uv == 2500
    desk.client.post("/api/range", json={"range_uv": 10_000})
    assert Desk(desk.clinic.folder).live.acquisition.range_uv == 10_000


def test_a_protocol_leads_from_muscle_to_muscle_and_an_earlier_study_stands_beside_todays(desk, emg):
    desk.act("grade", muscle="m1", grades={"duration": "decreased"})
    desk.client.post("/api/protocols", json={"name": "Arm", "muscles": ["biceps", "supinator"]})
    desk.client.post("/api/studies", json={"subject": "=CMD()", "muscle": "biceps", "side": "left", "protocol": "Arm"})
    desk.take_in([emg.recording])
    desk.post("/next")
    desk.post("/next")
    assert (Desk(desk.clinic.folder).place, row(desk, 1)["name"]) == ((1, "rest"), "supinator")
    assert (row(desk)["earlier"][0]["symbols"][6], row(desk, 1)["earlier"]) == ("↓", [])
    assert "suggested myopathic" in desk.get("/report").text


def test_the_history_holds_two_minutes_and_a_stretch_goes_where_it_was_recorded():
    history, board = LookBack(), SimpleNamespace(scale=SimpleNamespace(zero_count=0, uv_per_count=1))
    for second in range(200):
        history.add(
            ExaminationPlace("A", f"m{second // 150}", "rest"),
            Epoch(board, np.full(20_000, second, np.int16), {}, "s", 20_000 * second, second + 1),
        )
    held = history.snapshot("A")
    assert held.samples_uv()[::20_000].tolist() == list(range(75, 200))
    part = held.stretch(20_000, 60_000)
    assert (part.label.muscle, set(part.epoch.codes), part.epoch.ended_s) == ("m0", {76, 77}, 78)
    assert (part.epoch.first_index, part.epoch.end_index) == (76 * 20_000, 78 * 20_000)
    with pytest.raises(InputError, match="crosses"):
        held.stretch(74 * 20_000, 76 * 20_000)
    history.add(ExaminationPlace("B", "m0", "rest"), Epoch(board, np.ones(5, np.int16), {}))
    assert len(history.snapshot("B").samples_uv()) == 5


@pytest.mark.parametrize(("rate_hz", "pattern"), [(8, "poor activation"), (24, "discrete")])
def test_a_few_units_at_the_strong_step_are_told_by_their_rate(rate_hz, pattern):
    random, samples_uv = np.random.default_rng(0), np.zeros(100_000)
    for unit in synthesize("neurogenic", seconds=1, units=2, seed=3).units:
        for at in np.cumsum(random.normal(1, 0.1, 4 * rate_hz) * 20_000 / rate_hz).astype(int):
            samples_uv[at : at + len(unit.template_uv)] += unit.template_uv
    recording = Recording(samples_uv + random.normal(0, 4, 100_000), 20_000, notes={"examination step": "strong"})
    muscle = examine(sites_of([analyze(recording)], [lambda: recording]), model_file.load(), "biceps")
    assert suggestions.suggested(muscle)["pattern"] == pattern


def test_a_healthy_strong_effort_is_full(data):
    recording = read(data("algiers/H01/H01_RD_001.hea"))
    muscle = examine(sites_of([analyze(recording)], [lambda: recording]), model_file.load(), "deltoid")
    assert suggestions.suggested(muscle) == {"pattern": "full"}


def test_a_crowded_muscle_prints_every_site_on_pages_that_each_say_whose_they_are():
    recordings = [site_of("myopathic", 0, 0, step, 3) for step in ("rest", "slight", "strong")]
    analyses = [analyze(each, rest=each is recordings[0]) for each in recordings]
    accepted = tuple(dataclasses.replace(unit, grade="accepted") for unit in analyses[1].units)
    analyses[1] = dataclasses.replace(analyses[1], units=accepted, warnings=("A warning of a usual length.",) * 3)
    sites = sites_of(analyses * 15, [lambda each=each: each for each in recordings] * 15)
    muscle = examine(sites, model_file.load(), "first dorsal interosseous", "right", grades={"comment": "A comment."})
    words = "Some words of a usual length. " * 15
    texts = pages(rendered(Examination([muscle], "Ωé<b>\U0010fffd", "2027-01-01 10:00", "", words), ".pdf"))
    assert all(f"{site.label} · " in " ".join(texts) for site in sites)
    assert "10:00 · Right first dorsal interosseous" in texts[3]
    assert sum("The model knows" in text for text in texts) == 1
    for number, text in enumerate(texts, 1):
        assert "SIMULATED · Ωé<b>[U+10FFFD] · 2027-01-01 10:00" in text
        assert f"page {number} of {len(texts)}" in text
