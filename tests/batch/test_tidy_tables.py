"""`batch` on an experiment: its force, its MVCs, the edits beside its recordings, and the tables that come of them."""

import shutil

import pandas
import pytest
from edfio import Edf, EdfSignal

import needlemg
from needlemg.analysis.editing.edits import JudgeUnit
from needlemg.analysis.editing.edits_file import SITE, EditsFile
from needlemg.analysis.editing.log import Request
from needlemg.cli.edits_location import default_edits, edits_of_signal
from needlemg.formats.writing import write
from needlemg_sim import synthesize_ramps

TABLES = ("units.csv", "contractions.csv", "firings.csv")


@pytest.fixture(scope="module")
def ramps():
    """Two ramps, in which two units come in at 4 and 28 N."""
    return synthesize_ramps(2, ramp_s=3, rest_s=1, units=2, offset_n=5, seed=1)


@pytest.fixture
def folder(ramps, tmp_path):
    emg = EdfSignal(ramps.recording.samples_uv, 20_000, label="EMG", physical_dimension="uV")
    weaker = EdfSignal(ramps.recording.samples_uv / 2, 20_000, label="Far", physical_dimension="uV")
    force = EdfSignal(ramps.force.values, 200, label="Force", physical_dimension="N")
    for subject in ("S1", "S2"):
        (tmp_path / "in" / subject).mkdir(parents=True)
        Edf([emg, weaker, force]).write(tmp_path / "in" / subject / "a.edf")
    return tmp_path / "in"


@pytest.fixture
def batch(run, folder):
    def batch(*options, source=folder):
        ran = run("batch", source, "--channel", "EMG", "--out", folder.parent / "out", "--jobs", 1, *options)
        return ran, *(pandas.read_csv(path) for name in TABLES if (path := folder.parent / "out" / name).exists())

    return batch


def reject_unit_1(path, channel="EMG", name="EMG"):
    recording = needlemg.read(path, channel=channel)
    edits = EditsFile(path.with_name(f"{path.name}.{name}.edits.jsonl"), recording, needlemg.analyze(recording))
    edits.do([JudgeUnit(site=SITE, unit=1, verdict="reject")], "", Request())
    return edits.path


def test_the_three_tables_join_on_subject_recording_and_unit(batch):
    _, units, contractions, firings = batch("--force", "Force")
    keys = ["subject", "recording", "unit"]
    assert units[keys].values.tolist() == [[each, f"{each}/a.edf", unit] for each in ("S1", "S2") for unit in (1, 2)]
    counts = units.set_index(keys).firings.to_dict()
    assert contractions.groupby(keys).firings.sum().to_dict() == firings.groupby(keys).size().to_dict() == counts
    assert sorted(units.recruitment_force) == pytest.approx([9, 9, 33, 33], abs=0.7)


def test_each_subject_takes_its_own_mvc_from_a_table_that_may_lie_among_the_recordings(batch, folder):
    (table := folder / "mvc.csv").write_text(
        "Participant;MVC (N);recording\nS1;100;\nS2;100;\nS2;400,0;a.edf\n1;2;\n3;4;\n"
    )
    ran, _, contractions, _ = batch("--force", "Force", "--mvc", table)
    assert contractions.groupby("subject").peak_percent_mvc.mean().tolist() == pytest.approx([40, 10], abs=0.3)
    assert "'S2' in mvc.csv was used for no recording" in ran.err.replace('"', "'")
    assert ("0 failed" in ran.out, "not converted" in ran.err) == (True, True)


def test_a_subject_with_no_mvc_is_named_and_has_no_percentages(batch, tmp_path):
    (table := tmp_path / "mvc.csv").write_text("subject,recording,mvc\nS1,,100\nS2,,100\nS2,a.edf,NA\n")
    ran, units, _, _ = batch("--force", "Force", "--mvc", table)
    assert units.recruitment_percent_mvc.isna().tolist() == [False, False, True, True]
    assert ("S2/a.edf" in ran.err, "has none for this recording" in units.warnings[3]) == (True, True)


def test_one_mvc_for_several_subjects_gets_a_warning(batch):
    assert "One MVC was used for all 2 subjects" in batch("--force", "Force", "--mvc", 100)[0].err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("subject,mvc\nS1,100\nS1,120\n", "already has another MVC"),
        ("subject,mvc\nS1,-3\n", "must be from"),
        ("subject,mvc\nX9,100\n", "No row"),
        ("subject,force\nS1,100\n", "expected a header"),
        ("mvc\n100\n", "subject"),
    ],
)
def test_a_table_of_mvcs_that_cannot_be_used_is_refused(batch, tmp_path, text, words):
    (table := tmp_path / "mvc.csv").write_text(text)
    assert batch("--force", "Force", "--mvc", table)[0].failed(2, words)


def test_a_second_run_takes_up_a_new_edit_and_a_deleted_one(batch, folder):
    batch()
    edits = reject_unit_1(folder / "S1" / "a.edf")
    ran, units, contractions, firings = batch()
    assert ("1 from an earlier run" in ran.out, "edits were used in 1" in ran.out) == (True, True)
    assert (units.flaw == "rejected").tolist() == [True, False, False, False]
    assert [set(each[each.subject == "S1"].unit) for each in (contractions, firings)] == [{2}, {2}]
    assert "edited by hand in 1 of the 2" in (folder.parent / "out" / "methods.txt").read_text("utf-8")
    edits.unlink()
    assert "rejected" not in set(batch()[1].flaw)


def test_edits_are_known_by_their_signal_and_those_of_another_channel_are_named(batch, folder):
    reject_unit_1(folder / "S1" / "a.edf", name="1")
    reject_unit_1(folder / "S2" / "a.edf", channel="Far", name="Far")
    ran, units, _, _ = batch()
    assert (units.flaw == "rejected").tolist() == [True, False, False, False]
    assert "S2/a.edf: The edits in a.edf.Far.edits.jsonl were not used" in ran.err


@pytest.mark.parametrize("fault", ["is damaged", "hold edits of the same signal"])
def test_a_recording_whose_edits_are_in_doubt_fails_and_is_not_taken_unedited(batch, folder, fault):
    edits = reject_unit_1(folder / "S1" / "a.edf")
    if fault == "is damaged":
        edits.write_text(edits.read_text() + "{\n")
    else:
        shutil.copy(edits, edits.with_name("a.edf.1.edits.jsonl"))
    ran, units, _, _ = batch()
    assert (fault in ran.err, set(units.subject)) == (True, {"S2"})


def test_several_channels_give_each_unit_once_with_its_amplitude_on_each(batch):
    units = batch("--channel", "Far")[1]
    assert list(units.channel) == ["EMG"] * 4
    assert list(units.amplitude_on_Far_uv / units.amplitude_on_EMG_uv) == pytest.approx([0.5] * 4, abs=0.03)


def test_a_recording_with_no_force_keeps_its_units_and_says_so(batch, folder, ramps):
    write(folder / "S2" / "b.hea", ramps.recording)
    ran, units, _, _ = batch("--force", "Force")
    own = units[units.recording == "S2/b.hea"]
    assert (len(own), own.recruitment_force.isna().all()) == (2, True)
    assert all("Its force could not be read" in each for each in (ran.err, *own.warnings))


def test_the_recordings_of_one_subjects_folder_take_its_name(batch, folder):
    assert {each for table in batch(source=folder / "S1")[1:] for each in table.subject} == {"S1"}


def test_a_window_applies_to_every_recording(batch):
    firings = batch("--start", 4.5)[3]
    assert (firings.time_s.min() > 5, set(firings.contraction)) == (True, {1})


def test_the_unit_that_is_given_serves_an_amplifiers_volts(run, data, tmp_path):
    options = ("--channel", "SMU", "--unit", "mV", "--force", "Force", "--jobs", 1)
    run("batch", data("ramp/Ramp_Piece.smr").parent, *options, "--out", tmp_path)
    largest = pandas.read_csv(tmp_path / "units.csv").iloc[0]
    assert (largest.amplitude_uv, "stand for --unit mV" in largest.warnings) == (pytest.approx(1175, rel=0.05), True)


def test_the_editor_finds_a_channels_edits_under_its_other_name(folder):
    edits = reject_unit_1(path := folder / "S1" / "a.edf")
    assert default_edits(path, "1", edits_of_signal(path, needlemg.read(path, channel=1))) == edits
    assert edits_of_signal(path, needlemg.read(path, channel=2)) is None


def test_a_subjects_mvc_serves_the_folders_of_its_visits(batch, folder, tmp_path):
    (folder / "NA").mkdir()
    for visit, subject in (("pre", "S1"), ("post", "S2")):
        (folder / subject).rename(folder / "NA" / visit)
    (table := tmp_path / "mvc.csv").write_text("subject,mvc\nNA,100\nNA/post,200\n")
    peaks = batch("--force", "Force", "--mvc", table)[2].groupby("subject").peak_percent_mvc.mean()
    assert peaks.to_dict() == pytest.approx({"NA/pre": 40, "NA/post": 20}, abs=0.3)
