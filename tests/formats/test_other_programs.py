"""What clinics and laboratories really export, and what other programs make of ours."""

import json
import types

import edfio
import numpy as np
import pytest
import wfdb
from bench import files_of_others as others

from needlemg import InputError, Recording, analyze, read
from needlemg.analysis import cautions
from needlemg.formats import eaf
from needlemg.formats.firings import read as read_firings
from needlemg.formats.folders import recordings_in
from needlemg.formats.writing import write

CODES = np.rint(400 * np.sin(np.arange(2000) / 7) + np.random.default_rng(0).normal(0, 20, 2000)).astype(int)


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def warnings(recording):
    return " ".join(cautions.about_samples(recording))


@pytest.mark.parametrize("clipped", [False, True])
def test_a_gap_in_a_full_scale_wfdb_record_is_missing_and_not_clipped(tmp_path, clipped):
    samples_uv = np.clip(CODES, -300, 300).astype(float) if clipped else CODES.astype(float)
    samples_uv[700:900] = samples_uv[1500] = np.nan
    wfdb.wrsamp("r", 20_000, ["uV"], ["EMG"], samples_uv[:, None], fmt=["16"], write_dir=str(tmp_path))
    np.testing.assert_allclose(read(tmp_path / "r.hea").samples_uv, samples_uv, atol=0.02)


def test_a_skewed_signal_is_moved_into_place_and_its_checksum_is_of_the_stored_samples(tmp_path):
    saved(tmp_path / "r.dat", CODES.astype("<i2").tobytes())
    header = saved(tmp_path / "r.hea", f"r 1 8000 2000\nr.dat 16:3 1/uV 16 0 0 {CODES.sum() % 65536} 0 EMG")
    np.testing.assert_array_equal(read(header).samples_uv, [*CODES[3:], np.nan, np.nan, np.nan])


def test_segments_are_joined_with_their_own_gains_and_gaps_and_count_as_one_recording(tmp_path):
    saved(tmp_path / "layout.hea", "layout 2 8000 0\n~ 0 1/uV 16 0 0 0 0 force\n~ 0 1/uV 16 0 0 0 0 EMG")
    for name, gain, label, codes in (
        ("a", 1, "EMG", CODES[:500]),
        ("b", 2, "EMG", 2 * CODES[500:]),
        ("c", 1, "force", [1] * 9),
    ):
        saved(tmp_path / f"{name}.dat", np.array(codes, "<i2").tobytes())
        saved(tmp_path / f"{name}.hea", f"{name} 1 8000 {len(codes)}\n{name}.dat 16 {gain}/uV 16 0 0 0 0 {label}")
    header = saved(tmp_path / "r.hea", "r/5 2 8000 2039\nlayout 0\na 500\n~ 30\nc 9\nb 1500")
    np.testing.assert_array_equal(read(header, channel="EMG").samples_uv, np.insert(1.0 * CODES, 500, [np.nan] * 39))
    assert recordings_in(tmp_path) == [header]
    with pytest.raises(InputError, match="segment a"):
        read(saved(header, "r/1 1 8000\na 499"))


def test_a_board_recording_is_right_for_a_reader_that_ignores_the_baseline(run, record_path, tmp_path):
    run("record", "--port", f"sim:{record_path}", "--seconds", 0.2, "--out", tmp_path / "r")
    recording = read(tmp_path / "r.hea")
    np.testing.assert_allclose(np.fromfile(tmp_path / "r.dat", "<i2") * (5000 / 4096), recording.samples_uv, atol=1e-6)
    assert recording.limits_uv == pytest.approx((-2500, 2500), abs=1.3)


def test_a_count_of_a_wav_is_one_step_of_its_valid_bits(tmp_path):
    recording = read(saved(tmp_path / "a.wav", others.wav(CODES, valid_bits=12)), unit="1uV")
    assert (recording.samples_uv.tolist(), recording.limits_uv) == (CODES.tolist(), (-2048, 2047))


@pytest.mark.parametrize("kind", ["RIFF", "RIFX", "RF64"])
def test_a_wav_that_ends_early_gives_its_samples_and_a_warning(tmp_path, kind):
    content = others.wav(CODES, kind=kind)
    assert not warnings(read(saved(tmp_path / "a.wav", content), unit="1uV"))
    recording = read(saved(tmp_path / "a.wav", content[:-1000]), unit="1uV")
    assert recording.samples_uv.tolist() == CODES[:1500].tolist()
    assert "only its first 1,500 samples" in warnings(recording)


@pytest.mark.parametrize("micro", [b"\xb5V ", b"\xc2\xb5V", b"\x83\xcaV", b"\xe6V "])
def test_an_edf_header_in_another_locale(tmp_path, micro):
    signal = edfio.EdfSignal(1.0 * CODES, 4000, physical_dimension="uV", physical_range=(-3276.8, 3276.7))
    content = edfio.Edf([signal], data_record_duration=0.5).to_bytes()
    header = content[:236] + content[236:512].replace(b".", b",").replace(b"uV ", micro)
    recording = read(saved(tmp_path / "a.edf", header + content[512:]))
    assert recording.rate_hz == 4000
    np.testing.assert_allclose(recording.samples_uv, CODES, atol=0.06)


@pytest.mark.parametrize("period_us", [30, 41, 51, 57, 73])
def test_pyedflib_opens_our_edf_at_an_uneven_rate(tmp_path, period_us):
    pyedflib = pytest.importorskip("pyedflib")
    write(tmp_path / "a.edf", Recording(np.tile(CODES, 50), 1e6 / period_us))
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as file:
        assert file.getSampleFrequency(0) == pytest.approx(1e6 / period_us)


def test_matlab_7_3(tmp_path):
    others.mat73(tmp_path / "a.mat", {"rec/data": CODES / 1000, "rec/Fs": 8000, "rec/units": "mV", "rec/gain": 500})
    recording = read(tmp_path / "a.mat")
    assert recording.rate_hz == 8000
    np.testing.assert_allclose(recording.samples_uv, CODES)
    assert "`rec.gain` was not applied" in warnings(recording)


def test_spike2_with_a_pause_and_its_marked_units(run, tmp_path):
    marks = [(140, 1), (300, 0), (640, 2), (1140, 1)]
    path = saved(tmp_path / "a.smr", others.smr([(40, CODES[:800]), (940, CODES[800:])], marks))
    recording = read(path)
    assert recording.rate_hz == 20_000
    np.testing.assert_allclose(recording.samples_uv, np.insert(1.0 * CODES, 800, [np.nan] * 100), atol=1e-3)
    assert {unit: each.round(6).tolist() for unit, each in read_firings(path).items()} == {1: [0.005, 0.055], 2: [0.03]}
    saved(tmp_path / "b.json", json.dumps({"units": [{"id": 7, "firings_s": [0.005, 0.055]}]}))
    assert run("compare", path, tmp_path / "b.json", "--json").json["hits"] == 2
    with pytest.raises(InputError, match="Spike2"):
        read(saved(path, path.read_bytes()[:2000]))


def test_biopac_takes_its_rate_and_unit_from_the_channel_and_tells_of_a_pause(tmp_path, monkeypatch):
    """bioread writes no files, so what it has read is stood in for."""
    with pytest.raises(InputError, match="AcqKnowledge"):
        read(saved(tmp_path / "a.acq", b"\0" * 5000))
    channel = types.SimpleNamespace(
        name="EMG", units="Volts", samples_per_second=10_000, point_count=2000, data=CODES / 1000
    )
    marks = [types.SimpleNamespace(type_code="apnd", sample_index=at) for at in (1000, 2**32 - 1)]
    datafile = types.SimpleNamespace(channels=[channel], event_markers=marks, samples_per_second=20_000)
    for method in ("read", "read_headers"):
        monkeypatch.setattr(f"bioread.reader.Reader.{method}", lambda *_: types.SimpleNamespace(datafile=datafile))
    recording = read(tmp_path / "a.acq", unit="mV")  # a volt from the amplifier stands for a millivolt
    np.testing.assert_allclose(recording.samples_uv, CODES)
    assert (recording.rate_hz, "began again at 0.05 s" in warnings(recording)) == (10_000, True)
    assert "2147" not in warnings(recording)  # the second marker lies beyond the end


def test_a_natus_export(tmp_path):
    path = saved(tmp_path / "a.txt", others.natus([CODES[:960] / 1000, CODES[960:] / 1000]))
    recording = read(path)
    assert (recording.rate_hz, recording.notes) == (19_200, {"muscle": "Biceps Brachii", "side": "right"})
    np.testing.assert_allclose(recording.samples_uv, CODES)
    assert recordings_in(tmp_path) == [path]
    assert "2 sweeps" in warnings(read(saved(path, others.natus([CODES / 1000] * 2, kind="Sweep  Data"))))
    with pytest.raises(InputError, match="announces 2,000 samples"):
        read(saved(path, others.natus([CODES / 1000])[:-400]))


@pytest.mark.parametrize(
    ("style", "joint", "scale"),
    [
        ("11.4f", "", 1),
        ("11.4f", "", 100),
        ("9.2f", "", 1000),
        (".1f", ",", 1),
        ("d", "\t", 1),
        ("4d", "", 1),
        (".3e", " ", 1),
    ],
)
def test_samples_along_one_line_even_where_they_touch(tmp_path, style, joint, scale):
    expected = scale * (np.abs(CODES) if style == "9.2f" else CODES)
    path = saved(tmp_path / "a.asc", joint.join(format(each, style) for each in expected))
    assert read(path, rate_hz=20_000, unit="uV").samples_uv.tolist() == expected.tolist()
    assert recordings_in(tmp_path) == [path]


def test_a_damaged_or_cut_value_in_a_line_of_fixed_width_is_missing(tmp_path):
    cells = [f"{each:11.4f}" for each in CODES]
    cells[40] = "*" * 11
    recording = read(saved(tmp_path / "a.asc", "".join(cells)[:-2]), rate_hz=20_000, unit="uV")
    np.testing.assert_array_equal(recording.samples_uv, [*CODES[:40], np.nan, *CODES[41:-1], np.nan])
    assert "value 41" in warnings(recording)


@pytest.mark.parametrize("decimals", [5, 3])
def test_a_few_damaged_lines_are_missing_samples_and_many_are_refused(tmp_path, decimals):
    lines, expected = [f"{at / 20_000:.{decimals}f}  {each:.1f}" for at, each in enumerate(CODES)], 1.0 * CODES
    for at, damage in ((26, "0.00130-42.0"), (72, "0.00360/27.0"), (1999, "0.09995")):
        lines[at], expected[at] = damage, np.nan
    recording = read(saved(tmp_path / "a.txt", "\n".join(lines)), unit="uV")
    np.testing.assert_array_equal(recording.samples_uv, expected)
    assert "line 27, 73, 2000" in warnings(recording)
    lines[100:1000:20] = ["oops"] * 45
    with pytest.raises(InputError, match="line 27"):
        read(saved(tmp_path / "a.txt", "\n".join(lines)), unit="uV")


def test_two_lines_run_together_are_two_missing_samples_or_with_no_times_a_refusal(tmp_path):
    timed = "".join(f"{at / 20:.2f};{each:.1f}" + "\n" * (at != 50) for at, each in enumerate(CODES))
    assert np.flatnonzero(np.isnan(read(saved(tmp_path / "a.txt", timed), unit="uV").samples_uv)).tolist() == [50, 51]
    untimed = "".join(f"{each:.1f}" + "\n" * (at != 50) for at, each in enumerate(CODES))
    with pytest.raises(InputError, match=r"line 51.*two samples"):
        read(saved(tmp_path / "a.txt", untimed), unit="uV", rate_hz=20_000)


def test_a_damaged_first_row_is_a_missing_sample_and_no_heading(tmp_path):
    text = "Run 2, 3.5\ntime (ms),EMG (uV)\nabout " + "".join(
        f"{at / 20:.2f},{each:.1f}\n" for at, each in enumerate(CODES)
    )
    np.testing.assert_array_equal(read(saved(tmp_path / "a.csv", text)).samples_uv, [np.nan, *CODES[1:]])


def test_numbers_that_carry_their_units(tmp_path):
    text = "".join(f"{at / 20:.2f} ms,{each / 1000:.3f} mV\n" for at, each in enumerate(CODES))
    recording = read(saved(tmp_path / "a.csv", f"```\n{text}```\n"))
    assert recording.rate_hz == 20_000
    np.testing.assert_allclose(recording.samples_uv, CODES)


def test_options_for_a_folder_serve_the_files_that_do_not_say(run, emg, tmp_path):
    write(tmp_path / "in" / "own.edf", Recording(emg.recording.samples_uv[::2], 10_000))
    saved(tmp_path / "in" / "bare.asc", "".join(f"{each / 1000:11.5f}" for each in emg.recording.samples_uv))
    assert (
        "0 failed"
        in run("batch", tmp_path / "in", "--out", tmp_path / "out", "--rate", 20_000, "--unit", "mV", "--jobs", 1).out
    )
    assert (tmp_path / "out" / "results.csv").read_text().count(",4.0,") == 2


def test_each_channel_of_an_annotation_has_its_own_units(tmp_path):
    text = eaf.dumps({1: np.array([0.1, 0.2, 0.3])}).replace("0.200000 1 1", "0.200000 1 2")
    path = saved(tmp_path / "a.eaf", text)
    assert {unit: each.tolist() for unit, each in eaf.read(path).items()} == {1001: [0.1, 0.3], 2001: [0.2]}
    assert {unit: each.tolist() for unit, each in eaf.read(path, "2").items()} == {1: [0.2]}


def test_our_annotation_has_templates_that_lie_on_the_recording(run, emg, tmp_path):
    from xml.etree import ElementTree

    stored = Recording(-emg.recording.samples_uv[::2], 10_000)
    write(tmp_path / "a.hea", stored)
    run("analyze", tmp_path / "a.hea", "--out", tmp_path / "a.eaf")
    template = {
        each.tag.rpartition("}")[2]: each.text for each in ElementTree.parse(tmp_path / "a.eaf").find(".//{*}I1")
    }
    assert (template["unit"], template["rate"], template["gain"], template["units"]) == ("1", "10000", "1", "uV")
    samples_uv, index = np.array(template["data"].split(), float), int(template["index"])
    starts = np.rint(analyze(stored).units[0].firings_s[1:-1] * 10_000).astype(int) - index
    assert np.corrcoef(samples_uv, stored.samples_uv[starts[:, None] + np.arange(len(samples_uv))].mean(0))[0, 1] > 0.95
