"""A study's nerve conduction and its weeks, in the report, the CSV files and the BIDS export."""

import csv
import dataclasses
import json

import pytest

from bids_check import errors_in
from desk import Desk, pages
from needlemg.diagnosis.training.measuring import no_progress
from needlemg.examination.conduction import ConductionResult
from needlemg.examination.grades import ALL_NORMAL
from needlemg.examination.typed_conduction import read_conduction
from needlemg.examination.typed_table import read_table
from needlemg.study.bids.export import export

ROWS = [
    ConductionResult("median", "right", "sensory", "reduced", "", 4.125, 6),
    ConductionResult("median", "right", "sensory", "slowed", "wrist", 4.125, 6),
    ConductionResult("ulnar", "right", "motor", "normal", "", None, 9.5),
]


def enter(desk, rows):
    first = rows[0]
    results = [{"result": each.result, "segment": each.segment} for each in rows]
    named = {"nerve": first.nerve, "side": first.side, "fibres": first.kind, "results": results}
    assert desk.act("conduction_results", **named, latency_ms=first.latency_ms, amplitude=first.amplitude).is_success


@pytest.fixture
def alone(tmp_path):
    """A study of nerve conduction, with no muscle."""
    desk = Desk(tmp_path / "studies")
    desk.start("Lovelace", 97)
    enter(desk, ROWS[:2])
    enter(desk, ROWS[2:])
    assert desk.act("weeks", value=12).is_success
    return desk


@pytest.fixture
def with_a_muscle(alone):
    assert alone.post("/muscles", muscle="deltoid", side="right").is_success
    muscle = alone.clinic.study(alone.name).state.named("deltoid", "right")
    assert alone.act("grade", muscle=muscle.id, grades=ALL_NORMAL).is_success
    return alone


def first_page(desk):
    return pages(desk.get("/report.pdf").content)[0]


def test_the_first_page_has_a_row_for_each_study_and_only_the_numbers_that_were_given(with_a_muscle):
    page = first_page(with_a_muscle)
    assert (
        "Nerve Side Result Latency Amplitude Median sensory right reduced and slowed at the wrist 4.125 ms 6 µV" in page
    )
    assert "Ulnar motor right normal – 9.5 mV Measured on another machine" in page
    assert "Symptoms for: 12 weeks" in page
    assert page.index("Median sensory") < page.index("Right deltoid") < page.index("The examiner's conclusion")


def test_only_an_abnormal_result_stands_out(alone):
    html = alone.get("/report").text
    assert '<td class="bold toned abnormal">reduced and slowed at the wrist</td>' in html
    assert "<td>normal</td>" in html


def test_a_report_of_conduction_alone_says_so_and_has_no_needle_table(alone):
    alone.act("conduction", value="The hand was warmed.")
    page = first_page(alone)
    assert all(each in page for each in ("No muscle was examined with the needle.", "The hand was warmed."))
    assert not any(each in page for each in ("Fibs", "Not examined", "Cautions", "Needle EMG report"))


@pytest.mark.parametrize("study", ["alone", "with_a_muscle"])
def test_diagnose_writes_the_conduction_table_beside_the_summary_and_both_read_back(run, request, tmp_path, study):
    said = run("diagnose", request.getfixturevalue(study).folder, "--csv", tmp_path / "table.csv").out
    assert all(each in said for each in ("right ulnar motor: normal", "table.conduction.csv"))
    assert read_conduction(tmp_path / "table.conduction.csv") == (ROWS, [])
    table = read_table(tmp_path / "table.csv", beside_conduction=True)
    assert (table.age, table.weeks, table.notes) == (97, 12, [])
    assert "not used. Give their own table too, with --conduction" in read_table(tmp_path / "table.csv").notes[0]
    row, *_ = csv.DictReader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines())
    assert (
        row["conduction_results"] == "right median sensory: reduced and slowed at the wrist; right ulnar motor: normal"
    )


def test_diagnose_writes_nothing_if_the_conduction_table_would_replace_a_file(run, alone, tmp_path):
    (tmp_path / "table.conduction.csv").write_text("mine")
    ran = run("diagnose", alone.folder, "--csv", tmp_path / "table.csv", "--report", tmp_path / "report.html")
    assert (ran.status, (tmp_path / "table.conduction.csv").read_text()) == (2, "mine")
    assert sorted(each.name for each in tmp_path.glob("*.*")) == ["table.conduction.csv"]


def test_the_json_of_a_study_has_its_conduction(run, alone):
    found = run("diagnose", alone.folder, "--json").json
    assert (found["conduction_results"], found["weeks"]) == (list(map(dataclasses.asdict, ROWS)), 12)


@pytest.mark.parametrize("study", ["alone", "with_a_muscle"])
def test_the_export_is_valid_and_its_conduction_reads_back_with_nothing_personal(request, tmp_path, study):
    desk = request.getfixturevalue(study)
    desk.act("conduction", value="zebra")
    desk.act("diagnosis", value="normal")
    assert export([desk.folder], tmp_path / "bids", progress=no_progress).studies == 1
    assert errors_in(tmp_path / "bids") == []
    (table,) = (tmp_path / "bids").rglob("*_task-conduction_beh.tsv")
    assert read_conduction(table).results == ROWS
    row, *_ = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    assert (row["weeks"], row["age"], row["amplitude_unit"]) == ("12.0", "89", "uV")
    assert row.keys() <= json.loads(table.with_suffix(".json").read_text()).keys()
    assert "89\tnormal" in (tmp_path / "bids/participants.tsv").read_text()
    written = "".join(path.read_text() for path in (tmp_path / "bids").rglob("*") if path.is_file()).lower()
    assert not any(secret in written for secret in ("lovelace", "zebra"))


def test_the_exported_grades_read_back_with_the_weeks(with_a_muscle, tmp_path):
    export([with_a_muscle.folder], tmp_path / "bids", progress=no_progress)
    table = read_table(next((tmp_path / "bids").rglob("*_task-examination_beh.tsv")))
    assert ([each.title for each in table.muscles], table.weeks, table.notes) == (["right deltoid"], 12, [])


def test_a_changed_result_is_exported_again_and_an_unchanged_study_is_not(alone, tmp_path):
    def unchanged():
        return export([alone.folder], tmp_path / "bids", progress=no_progress).unchanged

    assert (unchanged(), unchanged()) == (0, 1)
    enter(alone, [absent := dataclasses.replace(ROWS[2], result="absent", amplitude=None)])
    assert unchanged() == 0
    assert read_conduction(next((tmp_path / "bids").rglob("*_beh.tsv"))).results[-1] == absent


def test_a_muscle_with_no_signal_is_said_to_be_judged_against_no_normal_values(with_a_muscle):
    rows = csv.DictReader(with_a_muscle.get("/summary.csv").content.decode("utf-8-sig").splitlines())
    assert {row["normal_values_used"] for row in rows} == {""}


def test_a_study_and_its_two_csv_files_are_localized_alike(with_a_muscle, run, tmp_path):
    folder, table = tmp_path / "studies" / with_a_muscle.name, tmp_path / "table.csv"
    assert run("diagnose", folder, "--csv", table).status == 0
    of_the_study = run("localize", folder, "--json").json
    assert of_the_study["lesions"][0]["site"] == "median nerve, at the wrist"
    assert run("localize", table, "--conduction", tmp_path / "table.conduction.csv", "--json").json == of_the_study
    assert run("localize", folder, "--conduction", tmp_path / "table.conduction.csv").failed(2, "results of its own")


def test_the_report_names_a_graded_muscle_that_the_localizer_left_out(tmp_path):
    desk = Desk(tmp_path / "studies")
    desk.start("Lovelace", 40, "deltoid", "right")
    assert desk.post("/muscles", muscle="platysma", side="right").is_success
    for muscle in desk.clinic.study(desk.name).state.muscles:
        assert desk.act("grade", muscle=muscle.id, grades=ALL_NORMAL).is_success
    assert "the anatomy does not list them: right platysma" in desk.get("/report").text
