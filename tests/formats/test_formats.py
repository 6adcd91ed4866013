"""Binary formats: the same signal in each, second readers, and files that lie."""

import csv
import json
import struct

import edfio
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
import wfdb

from needlemg import InputError, Recording, __version__, analyze, read
from needlemg.formats import eaf
from needlemg.formats.writing import write

SUFFIXES = [".hea", ".edf", ".BDF", ".wav", ".mat", ".npy", ".csv", ".TSV", ".txt", ".asc"]
TONE_UV = np.rint(400 * np.sin(np.arange(2000) / 7))


def reread(path, rate_hz):
    return read(path, **({"rate_hz": rate_hz, "unit": "uV"} if path.suffix == ".npy" else {}))


@pytest.mark.parametrize("rate_hz", [20_000, 23_437.5, 44_100])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_keeps_the_scale_the_rate_and_the_gaps(tmp_path, suffix, rate_hz):
    samples_uv = np.random.default_rng(0).normal(0, 200, 5003)
    samples_uv[[7, *range(1000, 1500)]] = np.nan
    path = tmp_path / "données [1]" / f"take{suffix}"
    write(path, Recording(samples_uv, rate_hz))
    back = reread(path, rate_hz)
    assert back.rate_hz == rate_hz
    np.testing.assert_allclose(back.samples_uv, samples_uv, atol=0.02)
    with pytest.raises(InputError, match="never overwritten"):
        write(path, back)


@pytest.mark.parametrize("suffix", SUFFIXES[1:7])
def test_the_same_signal_gives_the_same_units_in_every_format(run, record_path, tmp_path, suffix):
    assert run("convert", record_path, tmp_path / f"out{suffix}", "--no-firings").status == 0
    found, expected = analyze(reread(tmp_path / f"out{suffix}", 20_000)), analyze(read(record_path))
    assert (len(found.units), found.clipped_samples) == (len(expected.units), 0)
    for ours, theirs in zip(found.units, expected.units, strict=True):
        np.testing.assert_allclose(ours.firings_s, theirs.firings_s, atol=5e-5)
        assert ours.amplitude_uv == pytest.approx(theirs.amplitude_uv, rel=0.005)


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_a_second_reader_finds_the_signal_and_the_firings_in_edf(run, record_path, tmp_path, suffix):
    pyedflib = pytest.importorskip("pyedflib")
    assert run("convert", record_path, tmp_path / f"out{suffix}").status == 0
    source = read(record_path)
    with pyedflib.EdfReader(str(tmp_path / f"out{suffix}")) as file:
        assert (file.getSampleFrequency(0), file.getPhysicalDimension(0)) == (20_000, "uV")
        np.testing.assert_allclose(file.readSignal(0), source.samples_uv, atol=0.02)
        onsets_s, _, texts = file.readAnnotations()
    np.testing.assert_allclose(onsets_s[texts == "MU 2"], analyze(source).units[1].firings_s, atol=1e-6)


def test_second_readers_agree_on_the_other_formats(tmp_path):
    for suffix in (".hea", ".wav", ".csv"):
        write(tmp_path / f"a{suffix}", Recording(TONE_UV, 10_000))
    np.testing.assert_allclose(wfdb.rdrecord(str(tmp_path / "a")).p_signal[:, 0], TONE_UV)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)[:, 1], TONE_UV)
    with pytest.warns(scipy.io.wavfile.WavFileWarning):
        rate_hz, values_mv = scipy.io.wavfile.read(tmp_path / "a.wav")
    assert rate_hz == 10_000
    np.testing.assert_allclose(values_mv, TONE_UV / 1000, atol=1e-7)


def test_every_shared_record_opens_by_either_file(data):
    headers = sorted(data("").rglob("*.hea"))
    assert len(headers) > 4
    for header in headers:
        assert not np.isnan(read(header).samples_uv).any(), header  # N2001's -32768 is its rail, not a gap
    big_endian = read(data("r00108/R00108.dat"))
    assert (big_endian.seconds, big_endian.samples_uv[0]) == (10, pytest.approx(-170))
    assert read(data("n2001/C01/N2001C01BB51.bin")).samples_uv[1] == pytest.approx(14 / 13.107)
    assert read(data("emgdb") / "emg_myopathy").samples_uv[0] == pytest.approx(-5)
    as_text = read(data("emgdb/emg_healthy.txt"), unit="mV")
    assert as_text.rate_hz == 4000
    expected_uv = read(data("emgdb/emg_healthy.hea")).samples_uv
    expected_uv[[638, 41_463]] = np.nan  # two lines of the text are corrupt
    np.testing.assert_allclose(as_text.samples_uv, expected_uv, atol=0.06)
    assert "line 639, 41464" in " ".join(analyze(as_text).warnings)


def wfdb_record(folder, header, codes=TONE_UV):
    (folder / "r.dat").write_bytes(np.asarray(codes, "<i2").tobytes())
    (folder / "r.hea").write_bytes(header.encode())
    return folder / "r.hea"


@pytest.mark.parametrize("gain", ["2/µV", "2/μV", "2000/mv", "2e6(0)/V", "2/uV 16 0"])
def test_a_wfdb_unit_is_understood_in_any_spelling(tmp_path, gain):
    np.testing.assert_allclose(read(wfdb_record(tmp_path, f"\ufeffr 1 8000\rr.dat 16 {gain}")).samples_uv, TONE_UV / 2)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("r 1\nr.dat 16 1/uV", "--rate"),
        ("r 1 8000\nr.dat 16", "--unit"),
        ("r 1 8000\nr.dat 16 200/mmHg", "--unit"),
        ("r 2 8000\nr.dat 16 1/uV\nr.dat 16 1/uV", "--channel"),
        ("r 1 8000 2001\nr.dat 16 1/uV", "is cut"),
        ("r 1 8000 99999999999999\nr.dat 16 1/uV", "is cut"),
        ("r 1 8000 2000\nr.dat 16 1/uV 16 0 0 1 0", "checksum"),
        ("r 1 8000", "is cut"),
        ("r 1 1e9\nr.dat 16 1/uV", "outside"),
        ("r 1 8000\n../r.dat 16 1/uV", "another folder"),
        ("r 1 8000\nq.dat 16 1/uV", "q.dat"),
        ("r 1 8000\nr.dat 16 1/uV\n# needlemg format: 2", "newer"),
        ("hello", "not a WFDB header"),
    ],
)
def test_a_wfdb_header_that_is_silent_or_wrong_is_refused(tmp_path, header, words):
    with pytest.raises(InputError, match=words):
        read(wfdb_record(tmp_path, header))


def test_a_channel_is_chosen_by_name_or_number_and_options_cannot_contradict_the_file(tmp_path):
    header = "r 2 8000\nr.dat 16 1/uV 16 0 0 0 0 force\nr.dat 16 1/uV 16 0 0 0 0 EMG"
    path = wfdb_record(tmp_path, header, [1, 2, 3, 4])
    assert read(path, channel="emg").samples_uv.tolist() == read(path, channel=2).samples_uv.tolist() == [2, 4]
    for options in ({"channel": 3}, {"channel": 1, "unit": "mV"}, {"channel": 1, "rate_hz": 20_000}):
        with pytest.raises(InputError):
            read(path, **options)


def test_a_discontinuous_edf_has_a_gap(tmp_path):
    signal = edfio.EdfSignal(TONE_UV / 1000, 1000, physical_dimension="mV", physical_range=(-1, 1))
    content = edfio.Edf([signal], annotations=[edfio.EdfAnnotation(0, None, "x")]).to_bytes()
    (tmp_path / "d.edf").write_bytes(content.replace(b"EDF+C", b"EDF+D").replace(b"+1\x14\x14", b"+3\x14\x14"))
    expected = np.insert(TONE_UV, 1000, np.full(2000, np.nan))
    np.testing.assert_allclose(read(tmp_path / "d.edf").samples_uv, expected, atol=0.02)


def test_a_wav_needs_its_scale_as_a_count_or_as_full_scale(tmp_path):
    scipy.io.wavfile.write(tmp_path / "a.wav", 8000, np.stack([TONE_UV, 0 * TONE_UV], 1).astype(np.int16))
    with pytest.raises(InputError, match="--unit"):
        read(tmp_path / "a.wav", channel=1)
    np.testing.assert_allclose(read(tmp_path / "a.wav", channel=1, unit="0.5uV").samples_uv, TONE_UV / 2)
    np.testing.assert_allclose(read(tmp_path / "a.wav", channel=1, unit="32.768mV").samples_uv, TONE_UV)


def test_matlab_variables_are_found_inside_structures(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"rec": {"data": TONE_UV / 1000, "Fs": 8000, "units": "mV"}})
    scipy.io.savemat(tmp_path / "b.mat", {"t": np.arange(2000) / 8000, "emg_uV": TONE_UV})
    for name in ("a.mat", "b.mat"):
        assert read(tmp_path / name).rate_hz == 8000
        np.testing.assert_allclose(read(tmp_path / name).samples_uv, TONE_UV)


@pytest.mark.parametrize("keep", [0, 0.02, 0.6])
@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".wav", ".mat", ".npy"])
def test_an_empty_or_cut_file_is_refused(run, tmp_path, suffix, keep):
    keep /= 100 if suffix == ".wav" else 1  # into its header; a WAV with some samples left is read, with a warning
    write(path := tmp_path / f"a{suffix}", Recording(TONE_UV, 8000))
    path.write_bytes(path.read_bytes()[: int(keep * path.stat().st_size)])
    assert run("analyze", path, "--rate", 8000, "--unit", "mV" if suffix == ".wav" else "uV").failed(2, path.name)


def test_a_header_that_claims_a_huge_array_or_holds_a_pickle_is_refused(tmp_path):
    header = b"{'descr': '<f8', 'fortran_order': False, 'shape': (99999999999,)}\n"
    (tmp_path / "a.npy").write_bytes(b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header)
    np.save(tmp_path / "b.npy", np.array([{}], object))
    for name in ("a.npy", "b.npy"):
        with pytest.raises(InputError, match="NumPy"):
            read(tmp_path / name, rate_hz=8000, unit="uV")


@pytest.mark.parametrize("suffix", [".hea", ".edf"])
def test_identifying_fields_are_kept_unless_left_out(run, tmp_path, suffix):
    source = wfdb_record(tmp_path, "r 1 8000\nr.dat 16 1/uV\n#name: Patient 4711\n#muscle: deltoid")
    impersonal = {"muscle": "deltoid", "written by": f"needlemg {__version__}"}
    run("convert", source, tmp_path / f"kept{suffix}")
    run("convert", source, tmp_path / f"clean{suffix}", "--anonymize")
    assert read(tmp_path / f"kept{suffix}").notes == {"name": "Patient 4711", **impersonal}
    assert read(tmp_path / f"clean{suffix}").notes == impersonal
    assert b"4711" not in (tmp_path / f"clean{suffix}").read_bytes()


def test_units_go_to_csv_json_and_eaf_and_a_name_stays_text(run, emg, tmp_path):
    write(source := tmp_path / "=SUM(A1).mat", emg.recording)
    outs = [word for suffix in ("csv", "json", "eaf") for word in ("--out", tmp_path / f"units.{suffix}")]
    printed = run("analyze", source, "--json", *outs).json
    assert json.loads((tmp_path / "units.json").read_text()) == printed
    rows = list(csv.DictReader((tmp_path / "units.csv").read_text("utf-8-sig").splitlines()))
    assert [row["recording"] for row in rows] == ["'=SUM(A1)"] * 4
    assert [float(row["size_index"]) for row in rows] == [unit["size_index"] for unit in printed["units"]]
    assert eaf.read(tmp_path / "units.eaf")[3].tolist() == printed["units"][2]["firings_s"]
    assert run("compare", tmp_path / "units.eaf", tmp_path / "units.json", "--json").json["accuracy"] == 1
    assert run("analyze", source, *outs).failed(2, "exists")
