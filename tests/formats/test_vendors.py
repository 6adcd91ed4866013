"""The text files of particular programs, and the words that stand beside the numbers of any table."""

import edfio
import numpy as np
import pytest
import scipy.io
from bench import files_of_others as others

from needlemg import InputError, read
from needlemg.formats import read_force
from needlemg.formats.folders import recordings_in
from needlemg.formats.writing import check_destination
from needlemg.recording import CLOCK_NOTE, DAMAGE_NOTE, Mark

UV = np.random.default_rng(1).integers(-900, 900, 600).astype(float)
MV = UV / 1000


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="a.csv"):
        (path := tmp_path / name).write_text(text, "utf-8")
        return path

    return saved


def table(heading, row):
    return heading + "\n" + "".join(row(at) + "\n" for at in range(len(UV)))


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize(("separator", "decimal"), [("\t", "."), ("\t", ","), (",", ".")])
def test_labview_in_segments_with_a_gap_and_a_comment(saved, x_columns, separator, decimal):
    segments = [(2, MV[:200]), (2.01, MV[200:400]), (2.025, MV[400:])]
    dialect = {"x_columns": x_columns, "separator": separator, "decimal": decimal}
    path = saved(others.lvm(segments, comments={150: r"in\2C deeper"}, **dialect), "a.lvm")
    recording = read(path, channel="EMG")
    np.testing.assert_allclose(recording.samples_uv, np.insert(UV, 400, [np.nan] * 100))
    assert (recording.rate_hz, recording.notes) == (20_000, {CLOCK_NOTE: "2.0"})
    assert recording.marks == (Mark(0.0075, "in, deeper"),)
    force = read_force(path, "Force")
    assert (force.unit, force.rate_hz) == ("Newtons", 10_000 if x_columns == "Multi" else 20_000)


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize("channel", ["EMG", "Force"])
def test_labview_segments_that_each_start_at_zero_are_joined_with_a_warning(saved, x_columns, channel):
    path = saved(others.lvm([(0, MV[:200]), (0, MV[200:])], x_columns=x_columns), "a.lvm")
    recording = read(path, channel=channel, unit="mV")
    assert recording.seconds == 0.03
    assert not np.isnan(recording.samples_uv).any()
    assert "began again at 0.01 s" in recording.notes[DAMAGE_NOTE]


@pytest.mark.parametrize(
    ("old", "new"), [("mV", "Volts"), ("0.000050\t0.000050", "0.000100\t0.000100"), ("EMG", "ECG")]
)
def test_labview_segments_that_differ_are_refused(saved, old, new):
    before, _, after = others.lvm([(0, MV[:200]), (0.01, MV[200:])]).rpartition(old)
    with pytest.raises(InputError, match="block"):
        read(saved(before + new + after, "a.lvm"), channel=1)


def test_labviews_interval_is_a_rate_only_as_far_as_its_digits_go(saved):
    text = others.lvm([(0, MV)])
    rounded = saved(text.replace("0.000050", "0.000195"), "a.lvm")
    assert "is rounded" in read(rounded, channel=1).notes[DAMAGE_NOTE]
    assert read(rounded, channel=1, rate_hz=5120).notes == {}
    unset = saved(text.replace("0.000050", "1.000000"), "a.lvm")
    assert read(unset, channel=1, rate_hz=8000).rate_hz == 8000


@pytest.mark.parametrize("timed", [False, True])
def test_discover_has_a_rate_and_a_length_for_each_channel(saved, timed):
    path = saved(others.discover(MV, timed=timed))
    recording, gyro = read(path, channel="Avanti Sensor 2"), read_force(path, 1)
    np.testing.assert_allclose(recording.samples_uv, UV)
    assert (recording.rate_hz, recording.notes) == (2000, {})
    assert (gyro.rate_hz, len(gyro.values), gyro.unit) == (200, 60, "deg/s")


def test_discovers_events_are_marks_at_their_own_times_or_are_named(saved):
    events = [("go", 0.25), ("late", 9), ("timeless", "soon")]
    recording = read(saved(others.discover(MV, timed=True, events=events)), channel="EMG 1")
    np.testing.assert_allclose(recording.samples_uv, UV)
    assert recording.marks == (Mark(0.25, "go"),)
    assert "late at 9 s" in recording.notes[DAMAGE_NOTE]
    assert "timeless" in recording.notes[DAMAGE_NOTE]


@pytest.mark.parametrize("padding", ["0,0", ","])
def test_emgworks_has_a_unit_for_each_channel_and_its_padding_is_no_sample(saved, padding):
    about = "Label: {} Sampling frequency: {} Number of points: {} start: 0.0e+000 Unit: {} Domain Unit: s\n"
    heading = about.format("ACC.X 10", "2.0e+002", 60, "g") + about.format("EMG 10", "2.0e+003", 600, "V")
    text = table(
        heading + '\nX[s],"ACC.X 10",X[s],"EMG 10"',
        lambda at: f"{f'{at / 200},{at % 3}' if at < 60 else padding},{at / 2000},{UV[at] / 1e6}",
    )
    recording, other = read(saved(text), channel=2), read_force(saved(text), 1)
    np.testing.assert_allclose(recording.samples_uv, UV)
    assert (recording.rate_hz, recording.notes) == (2000, {})
    assert (other.rate_hz, len(other.values), other.unit) == (200, 60, "g")
    np.testing.assert_allclose(read(saved(text.upper()), channel=2).samples_uv, UV)
    with pytest.raises(InputError, match="unit as 'g'"):
        read(saved(text), channel=1)
    assert "announces 600" in read(saved("\n".join(text.split("\n")[:-50])), channel=2).notes[DAMAGE_NOTE]


@pytest.mark.parametrize("records", ["0\t3", '2\t3\n"Comment=1, 2"\n"Signals="\t"Im"\t"EMG"'])
def test_an_axon_file(saved, records):
    heading = f'ATF\t1.0\n{records}\n"Time (ms)"\t"Trace #1 (pA)"\t"Trace #1 (mV)"'
    path = saved(table(heading, lambda at: f"{at / 10}\t{at % 4}\t{MV[at]}"), "a.atf")
    recording = read(path, channel="EMG" if "EMG" in records else 2)
    np.testing.assert_allclose(recording.samples_uv, UV)
    assert (recording.rate_hz, recording.notes) == (10_000, {})


@pytest.mark.parametrize("name", ["a.lvm", "a.ATF"])
def test_these_endings_are_found_in_a_folder_and_are_never_written(saved, name):
    path = saved("A header, and then nothing.\n", name)
    assert recordings_in(path.parent) == [path]
    with pytest.raises(InputError, match="cannot write") as raised:
        check_destination(path.with_stem("b"))
    assert path.suffix.lower() not in str(raised.value).partition("End it")[2]


LABCHART = "Interval=\t0.0001 s\nChannelTitle=\tEMG\nUnitName=\tuV"


@pytest.mark.parametrize(
    ("heading", "row", "cell", "name"),
    [
        (LABCHART, "{t}\t{v}{w}", "\t#* needle in", "needle in"),
        (LABCHART, "{v}{w}", "\t#1 needle in", "needle in"),
        ("time_s,emg_uv,Comment", "{t},{v},{w}", "needle in", "needle in"),
        ("time_s,Comment,emg_uv", "{t},{w},{v}", "needle in", "needle in"),
        ("time_s emg_uv", "{t} {v} {w}", "needle in", "needle in"),
        ("time_s,emg_uv", "{w}{t},{v}", "# needle in\n", "needle in"),
        ("Rate: 10 kHz\nemg_uv,Comment", "{v},{w}", "needle in", "needle in"),
        ("time_s,emg_uv,trigger", "{t},{v},{w}", "4", "trigger 4"),
    ],
)
def test_words_beside_a_row_are_a_mark_and_the_row_is_still_a_sample(saved, heading, row, cell, name):
    text = table(heading, lambda at: row.format(t=at / 10_000, v=UV[at], w=cell if at == 301 else ""))
    recording = read(saved(text), channel="emg_uv" if "emg_uv" in heading else None)
    np.testing.assert_allclose(recording.samples_uv, UV)
    assert (recording.marks, recording.notes) == ((Mark(0.0301, name),), {})


def test_a_state_on_every_row_is_marked_where_it_changes_even_after_a_gap(saved):
    text = table("time_s,emg_uv,state", lambda at: f"{at / 1e4},{UV[at]},rest" if at < 300 else f"{1 + at / 1e4},1,go")
    assert read(saved(text)).marks == (Mark(0, "rest"), Mark(1.03, "go"))


def test_the_comments_of_labcharts_matlab_export_are_marks(tmp_path):
    blocks = {"datastart": [[1, 201]], "dataend": [[200, 600]], "samplerate": [[1e4, 1e4]], "tickrate": [2e4, 2e4]}
    comments = {"com": [[-1, 2, 100, 1, 2]], "comtext": ["a ", "go"]}
    scipy.io.savemat(tmp_path / "a.mat", {"data": UV, "titles": ["EMG"], **blocks, **comments})
    assert read(tmp_path / "a.mat", unit="uV").marks == (Mark(0.025, "go"),)


@pytest.mark.parametrize("label", ["Force (N)", "force", "Speed (mm/s)", "ramp"])
def test_a_force_that_only_rises_is_a_channel(saved, label):
    path = saved(table(f"time_s,{label},emg_uv", lambda at: f"{at / 10_000},{at / 50},{UV[at]}"))
    np.testing.assert_allclose(read(path).samples_uv, UV)
    np.testing.assert_allclose(read_force(path, label).values, np.arange(600) / 50)


def test_a_force_that_only_rises_gives_no_rate(saved):
    with pytest.raises(InputError, match="does not state its sampling rate"):
        read(saved(table("Force,emg_uv", lambda at: f"{at / 1000},{UV[at]}")))


def test_two_files_end_to_end_with_no_times_are_warned_of(saved):
    recording = read(saved(2 * table("emg_uv", lambda at: f"{UV[at]}")), rate_hz=10_000)
    assert "repeated at line 602" in recording.notes[DAMAGE_NOTE]


def test_a_stated_rate_that_the_times_contradict_is_refused(saved):
    with pytest.raises(InputError, match="20000 Hz, which its times contradict"):
        read(saved(table("Rate: 20 kHz\ntime_s,emg_uv", lambda at: f"{at / 10_000},{UV[at]}")))


def test_a_rising_force_takes_no_other_channels_number(tmp_path):
    rows = "".join(f"{at / 10_000},{at},{at % 7},{10 + at % 5}\n" for at in range(300))
    (tmp_path / "a.csv").write_text("time_s,force (N),one_uv,two_uv\n" + rows + "# end of file\n")
    recording = read(tmp_path / "a.csv", channel=2)
    assert (recording.samples_uv[0], recording.marks) == (10, ())
    assert "302" in recording.notes[DAMAGE_NOTE]


def test_a_sample_that_a_decimal_comma_pushes_under_the_notes_is_damage(tmp_path):
    rows = [f"{at / 10_000},{at % 7}.5,{at % 5}.5" for at in range(300)]
    rows[100] = "0.01,-65,13,106.68"
    (tmp_path / "a.csv").write_text("\n".join(["time_s,a_uv,b_uv,note", *rows]))
    assert np.isnan(read(tmp_path / "a.csv", channel=2).samples_uv[100])


@pytest.mark.parametrize(
    "line", ["Scale factor: 0.25", "uV/bit = 0.25", "Gain,1000", "Polarity: negative up", "Gain: 1"]
)
def test_a_setting_that_is_not_applied_is_named(tmp_path, line):
    (tmp_path / "a.txt").write_text(f"Rate: 20 kHz\n{line}\nEMG (uV)\n" + "\n".join(map(str, UV)))
    assert (line in read(tmp_path / "a.txt").notes.get(DAMAGE_NOTE, "")) == (line != "Gain: 1")


def test_another_programs_annotations_that_are_named_like_our_firings_are_marks(tmp_path):
    signal = edfio.EdfSignal(UV, 600, label="EMG", physical_dimension="uV", physical_range=(-5000, 5000))
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(0.5, None, "MU 1")]).write(tmp_path / "a.edf")
    assert read(tmp_path / "a.edf").marks == (Mark(0.5, "MU 1"),)
