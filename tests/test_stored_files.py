"""Files written in each format, from synthetic signals. They must open in every later release: never rewrite them."""

import dataclasses
import shutil
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import needlemg
from desk import Desk
from needlemg.analysis import stored
from needlemg.analysis.editing import edits_file
from needlemg.diagnosis.training import model_file
from needlemg.diagnosis.training.measuring import no_progress
from needlemg.report.rendering import rendered
from needlemg.screens.bedside import protocols
from needlemg.study.actions import AnyAction
from needlemg.study.bids.export import export
from needlemg.study.folders import Skipped
from needlemg.study.outcome import outcome_of
from needlemg.study.sources import cases_in
from needlemg.study.study import Study
from needlemg_sim import synthesize

STORED = Path(__file__).parent / "stored" / "1"


def test_a_recording():
    recording = needlemg.read(STORED / "study" / "epoch-001.hea")
    assert (recording.rate_hz, recording.seconds, recording.polarity) == (20_000, 2, "true")
    assert np.isnan(recording.samples_uv).sum() == 128
    assert recording.limits_uv == pytest.approx((-2500, 2500), abs=1.3)


def test_a_study_with_its_edits():
    outcome = outcome_of(Study.open(STORED / "study"), model_file.load())
    assert outcome.study.state.details.subject == "Stored 1"
    (muscle,) = outcome.muscles.values()
    assert [(unit.id, unit.flaw) for unit in muscle.sites[0].analysis.units] == [(1, ""), (2, "rejected")]
    assert muscle.sites[0].analysis.units[0].duration_ms == 10
    assert "merged with unit 3" in rendered(outcome.examination(), ".html").decode()


def test_a_model():
    model = model_file.load(STORED / "model.json")
    assert (
        model.classifier.panel.vote(model.features).tolist() == model.labels == ["myopathic"] * 3 + ["neurogenic"] * 3
    )


def test_a_boards_calibration(needlemg_simulator):
    simulator = needlemg_simulator()
    (simulator._folder / "needlemg_calibration.json").write_bytes((STORED / "calibration.json").read_bytes())
    with needlemg.open_board(simulator.port) as board:
        board._link._send(b"\x03")  # so that the next host restarts the firmware, which reads the file
    with needlemg.open_board(simulator.port) as board:
        assert (board.scale.uv_per_count, board.scale.zero_count, board.scale.calibration) == (1.2, 2050, "measured")


def test_an_amplifiers_gain(needlemg_simulator):
    simulator = needlemg_simulator(amplifier_gain=1000)
    shutil.copy(STORED.parent / "4" / "amplifier.json", simulator._folder / "needlemg_amplifier.json")
    with needlemg.open_board(simulator.port) as board:
        board._link._send(b"\x03")
    with needlemg.open_board(simulator.port) as board:
        assert (board.scale.range_uv, board.scale.gain, board.scale.calibration) == (1500, 1000, "measured")


def test_a_model_of_format_1_gives_a_finding_and_says_when_the_measurements_have_moved(myopathic_sites):
    result = needlemg.diagnose(map(needlemg.analyze, myopathic_sites), STORED / "model.json")
    assert max(result.probabilities, key=result.probabilities.get) == result.votes["discriminant"] == "myopathic"
    older = dataclasses.replace(result.grounds.model, method="pursuit", duration_rule="1995", measurement_revision=2)
    assert "another version of needlemg" in " ".join(needlemg.diagnose([], older).warnings)
    strong = needlemg.analyze(synthesize("normal", seconds=2, effort=0.7).recording)
    assert "knows only slight effort" in needlemg.diagnose(strong, STORED / "model.json").reason


def test_a_study_stored_without_its_patterns_has_its_effort_measured():
    assert [each.effort for each in Study.open(STORED / "study").analyses.values()] == ["slight"]


def test_a_model_of_format_2(myopathic_sites):
    result = needlemg.diagnose(map(needlemg.analyze, myopathic_sites), STORED.parent / "2" / "model.json")
    assert result.grounds.model.description == "Synthetic"
    assert result.basis == ["units", "interference"]
    assert max(result.probabilities, key=result.probabilities.get) == "myopathic"


def test_a_study_of_format_2():
    examination = outcome_of(Study.open(STORED.parent / "2" / "study"), model_file.load()).examination()
    first, second = examination.muscles
    assert (first.title, len(first.sites), second.title) == ("left deltoid", 1, "right tibialis anterior")
    assert [(each.kind, each.standing) for each in second.rests[0].discharges] == [("complex_repetitive", "confirmed")]
    assert examination.conclusion == "Stored words."


def test_a_study_of_format_3_with_its_grades_signature_and_export(tmp_path):
    studies = shutil.copytree(STORED.parent / "3", tmp_path / "studies")
    study = Study.open(studies / "study")
    assert (study.state.signed, study.state.signatures[0].examiner, study.state.details.diagnosis) == (
        True,
        "Stored",
        "myopathic",
    )
    (before,) = cases_in(studies / "bids", Skipped())
    assert (before.muscle, before.grades, len(before.sites)) == ("deltoid", {"fibrillations": "1+"}, 1)
    export([study.folder], studies / "bids", simulated=True, progress=no_progress)
    assert [(each.subject, each.visit) for each in cases_in(studies / "bids", Skipped())] == [
        (before.subject, before.visit)
    ]


def test_a_model_of_format_3_and_normal_values_of_format_1(myopathic_sites):
    stored = STORED.parent / "3"
    analyses = [needlemg.analyze(each) for each in myopathic_sites]
    result = needlemg.diagnose(analyses, stored / "model.json", muscle="soleus", reference=stored / "reference.csv")
    assert result.consistent_with[0] == "myopathic"
    assert "laboratory's own" in result.reference["words"]


def test_a_study_of_format_3_under_amendment_opens_whole_and_its_signed_report_stays(tmp_path):
    desk = Desk(shutil.copytree(STORED.parent / "3" / "amended", tmp_path / "studies"))
    stored = {path.name: path.read_bytes() for path in desk.folder.iterdir()}
    assert desk.place == (1, "strong")
    assert desk.client.get("/api/protocols").json() == [{"name": "Arm", "muscles": ["deltoid", "triceps brachii"]}]

    def check(view):
        assert (view["details"]["conclusion"], view["details"]["notes"], view["edits"]) == ("Second.", "A note", 6)
        assert [each["grades"] for each in view["muscles"]] == [{"duration": "normal", "comment": "A comment."}, {}]
        ((rejected, moved),) = (site["units"] for site in view["sites"])
        assert (rejected["excluded"], moved["duration_ms"]) == ("rejected", 10)
        assert [(each["kind"], each["standing"], each["edit"]) for each in view["rests"][0]["discharges"]] == [
            ("end_plate", "confirmed", "renamed (automatically fibrillation)"),
            ("myokymic", "rejected", "added"),
        ]
        assert desk.get("/report.pdf?signature=1").content == stored["report-1.pdf"]

    check(view := desk.get("?muscle=0").json())
    assert {path.name: path.read_bytes() for path in desk.folder.iterdir()} == stored
    assert view["amendment"]["changes"][:2] == [
        "Conclusion: from “First.” to “Second.”",
        "Right deltoid, edits in the review: from “5” to “6”",
    ]
    assert "did not keep what it replaced" in desk.act("cancel_amendment").json()["error"]
    assert desk.act("sign", examiner="B", confirmed=True).is_success
    check(Desk(desk.clinic.folder).client.get(f"/api/studies/{desk.name}?muscle=0").json())
    assert (desk.folder / "study.format-3.json").read_bytes() == stored["study.json"]
    assert "from “First.” to “Second.”" in desk.get("/report").text


@pytest.mark.parametrize("version", "1234")
def test_an_older_study_says_the_same_once_it_is_saved_and_its_file_is_kept(version, tmp_path):
    before = Study.open(shutil.copytree(STORED.parent / version / "study", tmp_path / "study"))
    after = Study.open(before.saved().folder)
    assert (after.state, after.original) == (before.state, None)
    assert {each.provenance.sorted_by for each in after.analyses.values()} == {"0.1.0"}
    assert all(stored.as_data(after.analyses[name]) == stored.as_data(each) for name, each in before.analyses.items())
    kept = tmp_path / "study" / f"study.format-{version}.json"
    assert kept.read_bytes() == (STORED.parent / version / "study" / "study.json").read_bytes()


def test_every_kind_of_action_is_in_a_stored_study():
    studies = [Study.open(each.parent) for each in STORED.parent.glob("[4-9]/*/study.json")]
    kinds = {each.model_fields["kind"].default for each in get_args(get_args(AnyAction)[0])}
    assert {entry.action.kind for study in studies for entry in study.log.entries} == kinds


def test_a_study_of_format_5_with_a_rejected_pair_of_fibres():
    (unit, *_) = Study.open(STORED.parent / "5" / "jitter-study").reviewed("epoch-001").analysis.units
    assert [(pair.jitter_us, pair.verdict) for pair in unit.pairs] == [(60.7, "reject")]


def test_a_study_of_format_4():
    study = Study.open(STORED.parent / "4" / "study")
    first, second = outcome_of(study, model_file.load()).examination().muscles
    assert (first.title, first.grades, first.discarded) == (
        "left deltoid",
        {"fibrillations": "1+", "comment": "C."},
        ["Site 2"],
    )
    assert [unit.duration_ms for unit in first.sites[0].analysis.units] == [10]
    assert [(each.kind, each.standing) for each in second.rests[0].discharges] == [
        ("fibrillation", "rejected"),
        ("myokymic", "confirmed"),
    ]
    assert "Deleted a firing" in " ".join(entry.words for entry in study.log.entries)
    assert (study.state.signed, study.state.details.subject, study.state.details.conclusion) == (
        True,
        "Stored 4",
        "Words.",
    )


def test_a_model_of_format_4_and_normal_values_of_format_2(myopathic_sites):
    stored = STORED.parent / "4"
    analyses = [needlemg.analyze(each) for each in myopathic_sites]
    result = needlemg.diagnose(analyses, stored / "model.json", muscle="soleus", reference=stored / "reference.csv")
    assert result.consistent_with[0] == "myopathic"
    assert "laboratory's own" in result.reference["words"]


def test_a_study_of_format_5_with_nerve_conduction():
    examination = outcome_of(Study.open(STORED.parent / "5" / "study"), model_file.load()).examination()
    assert [dataclasses.astuple(row) for row in examination.conduction_results] == [
        ("median", "right", "sensory", "reduced", "", 4.8, 6, 31),
        ("median", "right", "sensory", "slowed", "wrist", 4.8, 6, 31),
        ("median", "left", "sensory", "normal", "", None, None, None),
    ]
    assert (examination.weeks, examination.conduction) == (2.5, "F waves were normal.")
    assert examination.planned_studies == ["right median motor conduction"]


def test_protocols_of_format_2():
    hand = protocols.saved(STORED.parent / "5")["Hand"]
    assert hand.muscles == ("abductor pollicis brevis",)
    assert [(each.nerve, each.kind) for each in hand.studies] == [("median", "sensory"), ("median", "motor")]


def test_a_model_of_format_5(myopathic_sites):
    result = needlemg.diagnose(map(needlemg.analyze, myopathic_sites), STORED.parent / "5" / "model.json")
    assert result.consistent_with[0] == "myopathic"
    assert result.grounds.model.classifier.parts("")["units"].spread


def test_the_editors_file():
    (unit,) = edits_file.read(STORED.parent / "4" / "recording.edits.jsonl").analysis.units
    assert np.abs(unit.firings_s - 0.7).min() < 1e-6


@pytest.mark.parametrize("release", ["3", "4"])
def test_a_report_that_an_earlier_release_signed_is_given_byte_for_byte(release, run, tmp_path):
    stored = STORED.parent / release / "study"
    folder = shutil.copytree(stored, tmp_path / "study")
    for name in ("report-1.pdf", "report-1.html"):
        given = tmp_path / f"given-{name}"
        assert run("diagnose", folder, "--report", given).status == 0
        assert given.read_bytes() == (folder / name).read_bytes() == (stored / name).read_bytes()
