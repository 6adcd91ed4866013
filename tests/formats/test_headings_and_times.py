"""What a heading or a vector of times says of the samples is applied, or else refused; it is never passed over."""

import numpy as np
import pytest
import scipy.io

import needlemg
from needlemg.recording import CLOCK_NOTE

VALUES = np.round(100 * np.sin(np.arange(400.0)), 1)
EVEN_S = np.arange(400) / 10_000
GAPPED_S = EVEN_S + 0.01 * (np.arange(400) >= 200)


@pytest.fixture
def text(tmp_path):
    def text(heading, *columns, **options):
        rows = ("\t".join(map(str, row)) for row in zip(*columns, strict=True))
        (path := tmp_path / "a.txt").write_text("\n".join([heading, *rows]), "utf-8")
        return needlemg.read(path, **options)

    return text


@pytest.fixture
def matlab(tmp_path):
    def matlab(variables, **options):
        scipy.io.savemat(path := tmp_path / "a.mat", {"fs": 10_000, "unit": "uV", **variables})
        return needlemg.read(path, **options)

    return matlab


@pytest.mark.parametrize("label", ["EMG (10^-2 mV)", "EMG (uV/10)", "EMG (uV x10)", "EMG x10 (mV)", "emg_uv_x100"])
def test_a_multiplier_that_is_not_understood_is_a_question(text, label):
    with pytest.raises(needlemg.InputError, match="--unit") as raised:
        text(f"time\t{label}", EVEN_S, VALUES)
    assert label in str(raised.value)
    np.testing.assert_allclose(text(f"time\t{label}", EVEN_S, VALUES, unit="10uV").samples_uv, 10 * VALUES)


@pytest.mark.parametrize(("label", "uv"), [("Grid (2)[uV]", 1), ("X1 (mV)", 1000), ("aux10 (0.1 mV)", 100)])
def test_a_channels_number_is_no_multiplier(text, label, uv):
    np.testing.assert_allclose(text(f"time\t{label}", EVEN_S, VALUES).samples_uv, uv * VALUES)


STEREO = "a.txt   2 channels (stereo)\nSample Rate: 10000 Hz. Sample values on linear scale.\nLength: 400 samples.\n"


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ("Left channel then Right channel on alternate lines.", np.column_stack([VALUES, -VALUES]).ravel()),
        ("Left Channel.", [*VALUES, "Right Channel.", *-VALUES]),
    ],
)
def test_two_channels_in_one_column(text, heading, column):
    np.testing.assert_allclose(text(STEREO + heading, column, unit="uV", channel="right").samples_uv, -VALUES)
    with pytest.raises(needlemg.InputError, match="cannot be parted"):
        text(STEREO + heading, column[:-1], unit="uV", channel=1)


def test_decibels_are_refused(text):
    with pytest.raises(needlemg.InputError, match="in dB"):
        text("Sample Rate: 10000 Hz. Sample values on dB scale.", VALUES, unit="mV")


@pytest.mark.parametrize(
    "heading",
    [
        'ATF\t1.0\n3\t2\n"Mode=Gap Free"\n"Comment="\n"YTop=10"\n"Time (s)"\t"Trace #1 (mV)"',
        "EMG 1 Time Series (s)\tEMG 1 (mV)\n\t10000.0 Hz\n\t0.0001 s",
        "Y_Unit_Label\tmV\nX_Value\tVoltage",
        "Label: EMG 1 Unit: mV Domain Unit: s\nX[s]\tEMG 1",
    ],
)
def test_a_recorders_heading_gives_its_unit_and_no_samples(text, heading):
    recording = text(heading, EVEN_S, VALUES)
    np.testing.assert_allclose(recording.samples_uv, 1000 * VALUES)
    assert recording.rate_hz == 10_000


@pytest.mark.parametrize(
    ("variables", "channel"),
    [
        ({"data": VALUES, "timestamps": GAPPED_S}, "data"),
        ({"data": VALUES, "x": GAPPED_S}, None),
        ({"data": np.column_stack([GAPPED_S, VALUES])}, 2),
        ({"data": np.vstack([GAPPED_S, VALUES])}, None),
        ({"stream": {"time_series": VALUES, "time_stamps": 5000 + GAPPED_S}}, None),
        ({"a": {"emg": -VALUES, "time": EVEN_S}, "b": {"emg": VALUES, "time": GAPPED_S}}, "b.emg"),
        ({"trial": np.array([VALUES[1:], VALUES], object), "time": np.array([EVEN_S[1:], GAPPED_S], object)}, 2),
    ],
)
def test_a_gap_in_matlabs_times_is_a_gap_however_they_are_kept(matlab, variables, channel):
    expected = np.insert(VALUES, 200, np.full(100, np.nan))
    np.testing.assert_array_equal(matlab(variables, channel=channel).samples_uv, expected)


@pytest.mark.parametrize(("other", "words"), [({"time": EVEN_S[:300]}, "300 times"), ({"x": EVEN_S**2}, "rises")])
def test_times_that_cannot_be_used_are_warned_of(matlab, other, words):
    recording = matlab({"data": VALUES, **other}, channel="data")
    np.testing.assert_array_equal(recording.samples_uv, VALUES)
    assert words in " ".join(needlemg.analyze(recording).warnings)


def test_marks_are_not_taken_for_the_record_beside_them(run, record_path, tmp_path):
    run("convert", record_path, tmp_path / "a.hea")
    (tmp_path / "a.eaf").touch()
    assert run("analyze", tmp_path / "a.eaf").failed(2, "holds firings")


@pytest.mark.parametrize(
    ("heading", "first", "step", "start_s"),
    [("time_s", 30, 1e-4, 30), ("time (ms)", -250, 0.1, -0.25), ("time_s", 0, 1e-4, None), ("sample", 1, 1, None)],
)
def test_a_clock_that_does_not_start_at_zero_is_noted(tmp_path, heading, first, step, start_s):
    rows = [f"{first + row * step:.4f},{row % 7 - 3}" for row in range(500)]
    (path := tmp_path / "clock.csv").write_text("\n".join([f"{heading},emg_uv", *rows]))
    noted = needlemg.read(path, rate_hz=10_000).notes.get(CLOCK_NOTE)
    assert (noted and float(noted)) == start_s
