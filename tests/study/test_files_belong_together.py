"""A site, a signed report, an edits file and an export each know what they belong to, and say when it has changed."""

import dataclasses
import shutil
from pathlib import Path

import pytest

import needlemg
from desk import Desk
from needlemg.analysis.editing import edits_file
from needlemg.cli.edits_location import default_edits, held
from needlemg.diagnosis.training.measuring import no_progress
from needlemg.study import reports
from needlemg.study.bids.export import export
from needlemg.study.study import Study

STORED = Path(__file__).parents[1] / "stored" / "4"


@pytest.fixture(scope="module")
def kept(tmp_path_factory, myopathic_sites):
    desk = Desk(tmp_path_factory.mktemp("kept") / "studies")
    desk.start("S", 40, "biceps")
    desk.take_in([dataclasses.replace(each, notes={}) for each in myopathic_sites[:2]])
    return desk.clinic.folder


@pytest.fixture
def own(kept, tmp_path):
    return Desk(shutil.copytree(kept, tmp_path / "own"))


def test_a_site_whose_samples_were_replaced_is_not_edited_drawn_or_exported_until_it_is_discarded(own, tmp_path):
    first_s = Study.open(own.folder).reviewed("epoch-001").analysis.units[0].firings_s[1]
    for ending in (".hea", ".dat"):
        other = (own.folder / f"epoch-002{ending}").read_bytes()
        replaced = other.replace(b"epoch-002", b"epoch-001") if ending == ".hea" else other
        (own.folder / f"epoch-001{ending}").write_bytes(replaced)
    edit = own.act("delete_firing", site="epoch-001", unit=1, at_s=first_s)
    exported = export([own.clinic.folder], tmp_path / "set", progress=no_progress)
    for said in (edit.text, own.get("/report").text, *exported.warnings):
        assert "epoch-001.dat is no longer the signal that was kept" in said
    assert exported.studies == 0
    assert own.act("discard_site", site="epoch-001").is_success
    assert own.get("/report").is_success


def test_a_signed_report_that_has_changed_is_not_served(own):
    assert own.act("sign", examiner="A").is_success
    signed = (own.folder / "report-1.html").read_bytes()
    assert own.get("/report").content == signed
    (own.folder / "report-1.html").write_bytes(signed.replace(b"biceps", b"triceps"))
    (own.folder / "report-1.pdf").write_bytes(b"")
    for route in ("/report", "/report.pdf"):
        assert (
            "no longer the report that was signed"
            in Desk(own.clinic.folder).client.get(f"/api/studies/{own.folder.name}{route}").json()["error"]
        )


def test_a_report_that_an_earlier_release_signed_must_be_whole(tmp_path):
    study = Study.open(shutil.copytree(STORED / "study", tmp_path / "study"))
    (study.folder / "report-1.pdf").write_bytes(reports.signed_report(study, 1, ".pdf")[:-1000])
    with pytest.raises(needlemg.InputError, match="no longer the report that was signed"):
        reports.signed_report(study, 1, ".pdf")


def test_an_export_whose_key_was_lost_does_not_take_its_subjects_twice(own, tmp_path):
    export([own.clinic.folder], tmp_path / "set", progress=no_progress)
    before = sorted((tmp_path / "set").rglob("*"))
    (own.clinic.folder / "export-key.json").unlink()
    with pytest.raises(needlemg.InputError, match="Restore that key"):
        export([own.clinic.folder], tmp_path / "set", progress=no_progress)
    assert sorted((tmp_path / "set").rglob("*")) == before


def test_another_folder_of_studies_can_still_join_the_same_export(own, myopathic_sites, tmp_path):
    export([own.clinic.folder], tmp_path / "set", progress=no_progress)
    other = Desk(tmp_path / "other")
    other.start("T", 50, "biceps")
    other.take_in([dataclasses.replace(myopathic_sites[2], notes={})])
    export([other.clinic.folder], tmp_path / "set", progress=no_progress)
    assert len(list((tmp_path / "set").glob("sub-*"))) == 2


def test_the_editors_undo_offers_only_the_edits_of_its_own_site(own):
    own.act("judge_unit", site="epoch-001", unit=1, verdict="reject")
    own.act("grade", muscle="m1", grades={"fibrillations": "1+"})
    offered = [own.get(f"/editor/{site}").json()["reversals"]["undo"] for site in ("epoch-001", "epoch-002")]
    assert (offered[0]["words"], offered[1]) == ("Rejected unit 1.", None)


def test_a_discarded_site_is_neither_shown_in_the_editor_nor_edited(own):
    own.act("discard_site", site="epoch-002")
    for answer in (own.get("/editor/epoch-002"), own.act("judge_unit", site="epoch-002", unit=1, verdict="reject")):
        assert "discarded in another window" in answer.json()["error"]


def test_a_second_editor_of_one_edits_file_is_refused(run, record_path, tmp_path):
    with held(edits := tmp_path / "a.edits.jsonl"):
        ran = run("view", record_path, "--edits", edits, "--listen", "127.0.0.1:0")
    assert ran.failed(1, "Another `needlemg view`")


def test_a_record_has_the_same_edits_by_any_of_its_names(record_path):
    names = record_path, record_path.with_suffix(".dat"), record_path.with_suffix("")
    assert {default_edits(each, None).name for each in names} == {"emg.hea.edits.jsonl"}


def test_edits_in_a_folder_that_cannot_be_written_go_on_in_a_copy(tmp_path, monkeypatch, capsys):
    (tmp_path / "archive").mkdir()
    (tmp_path / "archive" / "a.edf.edits.jsonl").write_text("its edits")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.access", lambda *_: False)
    assert default_edits(Path("archive/a.edf"), None).resolve() == tmp_path / "a.edf.edits.jsonl"
    assert (tmp_path / "a.edf.edits.jsonl").read_text() == "its edits"
    assert "in a copy" in capsys.readouterr().err


def test_a_damaged_line_of_an_edits_file_is_named_and_the_advice_keeps_the_edits_before_it(tmp_path):
    whole = (STORED / "recording.edits.jsonl").read_bytes()
    (path := tmp_path / "a.edits.jsonl").write_bytes(whole + b'{"revision": 9, "ti\n')
    lines = whole.count(b"\n")
    with pytest.raises(needlemg.InputError, match=f"Line {lines + 1} of .* keep the {lines - 1} edits before it"):
        edits_file.read(path)
