"""Layouts that other programs write, and that could pass for something else."""

import struct

import numpy as np
import pytest
from bench import files_of_others as others
from scipy.io import savemat

from needlemg import InputError, Recording, analyze, read
from needlemg.analysis.cautions import about_samples
from needlemg.diagnosis.training.table import read_table
from needlemg.formats.writing import write
from needlemg.measurement.features import FEATURES
from needlemg_sim import synthesize

UV = np.random.default_rng(3).integers(-900, 900, 3000)
AT = np.arange(len(UV))
ACQ = "a.acq\n0.1 msec/sample\n1 channels\nEMG\nuV\n"


def lines(head, row, at=AT):
    return head + "".join(row(n, UV[n]) + "\n" for n in at)


def said(recording):
    return " ".join(about_samples(recording))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (lines("Time (min),EMG (uV)\n", lambda n, v: f"{n / 600_000:.10f},{v}"), {}),
        (lines("t1 (s),Force (N),t2 (s),EMG (uV)\n", lambda n, v: f"{n / 2000},1,{n / 10_000},{v}"), {"channel": 2}),
        (lines("Time,EMG (uV)\n", lambda n, v: f"09:15:{n / 10_000:07.4f},{v}"), {}),
        (lines("Sampling rate: 10,000 Hz\nUnit: uV\n", lambda n, v: f"{v}"), {}),
        (lines("Sampling rate (Hz): 10000.000000\nUnit: uV\n", lambda n, v: f"{v}"), {}),
        (lines("time_s,emg_uv\n", lambda n, v: f"{n // 100 / 100},{v}"), {"rate_hz": 10_000}),
        (lines(f"{ACQ}CH1\t\n3000\t\n", lambda n, v: f"{v}\t"), {"unit": "uV", "rate_hz": 10_000}),
        (lines(f"{ACQ}sec\tCH1\t\n\t3000\t\n", lambda n, v: f"{n / 10_000}\t{v}\t"), {"unit": "uV"}),
    ],
    ids=["minutes", "two times", "clock", "thousands", "unit first", "arrivals", "counts", "counts and times"],
)
def test_text_has_its_own_rate_and_every_sample(tmp_path, text, options):
    (tmp_path / "a.csv").write_text(text)
    recording = read(tmp_path / "a.csv", **options)
    assert recording.rate_hz == pytest.approx(10_000)
    np.testing.assert_allclose(recording.samples_uv, UV)


def test_a_counter_that_wraps_shows_the_gap(tmp_path):
    (tmp_path / "a.txt").write_text(lines("", lambda n, v: f"{n % 256}\t{v}", np.delete(AT, np.s_[600:640])))
    recording = read(tmp_path / "a.txt", channel=2, unit="uV", rate_hz=10_000)
    assert np.flatnonzero(np.isnan(recording.samples_uv)).tolist() == list(range(600, 640))


def test_labchart_text_of_two_blocks_keeps_its_channels_and_tells_of_the_pause(tmp_path):
    head = "Interval=\t0.0001 s\nChannelTitle=\tEMG\tForce\n"
    blocks = [lines(head, lambda n, v: f"{n % 1500 / 10_000}\t{v}\t1", at) for at in np.split(AT, 2)]
    (tmp_path / "a.txt").write_text("".join(blocks))
    recording = read(tmp_path / "a.txt", unit="uV", channel=1)
    np.testing.assert_allclose(recording.samples_uv, UV)
    assert "0.15 s" in said(recording)


def test_labchart_channels_are_apart_and_its_blocks_are_warned_of(tmp_path):
    starts = np.array([[1, 1001], [3001, 4001]])
    about = {"titles": ["EMG  ", "Force"], "samplerate": np.full((2, 2), 10_000.0)}
    savemat(
        tmp_path / "a.mat",
        {"data": np.r_[UV, -UV] / 1e6, "datastart": starts, "dataend": starts + np.array([999, 1999]), **about},
    )
    with pytest.raises(InputError, match="Force"):
        read(tmp_path / "a.mat", unit="V")
    recording = read(tmp_path / "a.mat", unit="V", channel="EMG")
    np.testing.assert_allclose(recording.samples_uv, UV)
    assert "0.10 s" in said(recording)


@pytest.mark.parametrize(
    "variables",
    [
        {"rec_Ch1": {"title": "EMG", "interval": 1e-4, "units": "mV", "values": UV[:, None] / 1000}},
        {"data": UV[:, None] / 1000, "isi": 0.1, "isi_units": "ms", "units": ["mV"], "labels": ["EMG"]},
    ],
    ids=["Spike2", "AcqKnowledge"],
)
def test_an_export_gives_its_rate_and_unit(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables)
    recording = read(tmp_path / "a.mat")
    assert recording.rate_hz == 10_000
    np.testing.assert_allclose(recording.samples_uv, UV)


@pytest.mark.parametrize("size", [0, 400])
def test_a_wav_whose_size_was_not_brought_up_to_date_is_read_whole(tmp_path, size):
    content = bytearray(others.wav(UV))
    struct.pack_into("<I", content, at := content.index(b"data") + 4, size)
    struct.pack_into("<I", content, 4, at - 4 + size)
    (tmp_path / "a.wav").write_bytes(content)
    np.testing.assert_allclose((recording := read(tmp_path / "a.wav", unit="uV")).samples_uv, UV)
    assert said(recording)


def test_edf_records_beyond_those_announced_are_warned_of(tmp_path):
    write(path := tmp_path / "a.edf", Recording(UV.astype(float), 10_000))
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"2".ljust(8) + content[244:])
    assert "record" in said(read(path))


@pytest.mark.parametrize("held", [False, True])
def test_a_filled_dropout_is_no_signal(held):
    samples_uv = synthesize(seconds=2, units=2, seed=1).recording.samples_uv.copy()
    assert not any("flat" in each for each in analyze(Recording(samples_uv, 20_000)).warnings)
    samples_uv[10_000:14_000] = samples_uv[9999] * held
    assert any("flat" in each for each in analyze(Recording(samples_uv, 20_000)).warnings)


def test_a_point_that_may_group_thousands_is_never_a_decimal_mark_beside_decimal_commas(tmp_path):
    cells = ["1.250" if name == "amplitude_uv_mean" else "4,5" for name in FEATURES]
    (tmp_path / "a.csv").write_text(";".join(["subject", "label", *FEATURES]) + "\nS;normal;" + ";".join(cells))
    with pytest.raises(InputError, match=r"row 2: amplitude_uv_mean .* thousands"):
        read_table(tmp_path / "a.csv")


@pytest.mark.parametrize("emg_first", [False, True])
def test_a_spike2_pause_belongs_to_the_channel_that_has_it(tmp_path, emg_first):
    path = tmp_path / "a.smr"
    path.write_bytes(others.smr([(0, UV[:800]), (900, UV[900:])], unbroken=-UV, emg_first=emg_first))
    with_gap = np.where((AT >= 800) & (AT < 900), np.nan, UV)
    np.testing.assert_allclose(read(path, channel="EMG").samples_uv, with_gap, atol=1e-3)
    np.testing.assert_allclose(read(path, channel="Force").samples_uv, -UV, atol=1e-3)


def test_an_edf_with_no_room_for_annotations_is_read_unless_it_needs_their_times(tmp_path):
    def cells(width, *values):
        return "".join(str(value).ljust(width) for value in values)

    header = cells(8, 0) + cells(80, "X X X X", "Startdate X X X X") + cells(8, "01.01.85", "00.00.00", 768)
    header += cells(44, "EDF+C") + cells(8, 3, 0.1) + cells(4, 2) + cells(16, "EMG", "EDF Annotations")
    header += cells(80, "", "") + cells(8, "uV", "") + 2 * cells(8, -32768, -32768, 32767, 32767)
    header += cells(80, "", "") + cells(8, 1000, 0) + cells(32, "", "")
    (path := tmp_path / "a.edf").write_bytes(header.encode() + UV.astype("<i2").tobytes())
    np.testing.assert_allclose(read(path).samples_uv, UV, atol=1e-6)
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    with pytest.raises(InputError, match="annotation signal"):
        read(path)
