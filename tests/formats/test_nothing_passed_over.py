"""After one change to a file, the samples are the same or a message names the change. Limits come before allocation."""

import tracemalloc

import numpy as np
import pytest
from bench import files_of_others as others
from bench import refusals
from hypothesis import given, settings
from hypothesis import strategies as st

from needlemg import InputError, read
from needlemg.formats import read_among_many, text
from needlemg.recording import CORRUPT_NOTE

UV = np.random.default_rng(4).integers(-900, 900, 200).astype(float)
MV = UV / 1000
ROWS = [f"{at / 10_000:.4f}\t{value}" for at, value in enumerate(MV)]
FILES = {  # the text, its separator, and the heading of its EMG
    "plain": ("time (s)\tEMG (mV)\n" + "\n".join(ROWS) + "\n", "\t", "EMG (mV)"),
    "untimed": ("Rate: 10 kHz\nEMG (mV);Other (mV)\n" + "".join(f"{each};1\n" for each in MV), ";", "EMG (mV)"),
    "LabChart": ("Interval=\t0.0001 s\nChannelTitle=\tEMG\nUnitName=\tmV\n" + "\n".join(ROWS) + "\n", "\t", "EMG"),
    "Axon": ('ATF\t1.0\n0\t2\n"Time (s)"\t"EMG (mV)"\n' + "\n".join(ROWS) + "\n", "\t", "EMG (mV)"),
    "LabVIEW": (others.lvm([(0, MV)]), "\t", "EMG"),
    "LabVIEW with times": (others.lvm([(0, MV)], x_columns="Multi"), "\t", "EMG"),
    "Discover 1": (others.discover(MV, timed=False), ", ", "EMG 1 (mV)"),
    "Discover 2": (others.discover(MV, timed=True), ", ", "EMG 1 (mV)"),
}
WORDS = st.sampled_from(["Biceps", "needle 2", "Kanal_A", "Größe", "x", "Comment", "state"])
ANY_FILE, ANY_ROW = st.sampled_from(list(FILES)), st.integers(0, len(UV) - 1)
quick = settings(max_examples=60, derandomize=True, deadline=None)


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changed")

    def outcome(content, channel=None, name="a.txt"):
        """Return whether the samples are the same, and all that was said, marks included."""
        (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        try:
            recording = read(path, channel=channel)
        except InputError as error:
            return False, str(error)
        same = len(recording.samples_uv) % len(UV) == 0 and np.allclose(recording.samples_uv.reshape(-1, len(UV)), UV)
        lines = [f"line {each}" for each in recording.notes.get(CORRUPT_NOTE, "").split(", ") if each]
        return same, " ".join([*lines, *recording.notes.values(), *(mark.name for mark in recording.marks)])

    return outcome


@pytest.mark.parametrize("kind", FILES)
def test_an_unchanged_file_gets_no_message(outcome, kind):
    assert outcome(FILES[kind][0], FILES[kind][2]) == (True, "")


@quick
@given(ANY_FILE, WORDS, st.sampled_from(["", " (mV)", " [mV]", " (kg)", " (mV x10)"]))
def test_a_renamed_heading(outcome, kind, word, unit):
    content, _, heading = FILES[kind]
    same, said = outcome(content.replace(heading, word + unit), word + unit)
    assert same or word in said


@quick
@given(ANY_FILE, WORDS, st.sampled_from(["7", "0.5", "seen"]), st.none() | ANY_ROW)
def test_an_added_column(outcome, kind, word, cell, only_row):
    content, separator, heading = FILES[kind]
    lines = content.splitlines()
    at = max(at for at, line in enumerate(lines) if heading in line)
    lines[at] += separator + word
    for row in range(len(UV)):
        lines[row - len(UV)] += separator + (cell if only_row in (None, row) else "")
    same, said = outcome("\n".join(lines), heading)
    assert same or word in said or f"line {len(lines) - len(UV) + (only_row or 0) + 1}" in said
    assert cell != "seen" or "seen" in said or word in said


@quick
@given(ANY_FILE, ANY_ROW, st.sampled_from(["  {} ", '"{}"', "{}000", "{:e}", "{:+}", "{}?", "~{}", "{} mV", "({})"]))
def test_a_respelt_or_padded_value(outcome, kind, row, form):
    content, separator, heading = FILES[kind]
    lines = content.splitlines()
    cells = lines[at := len(lines) - len(UV) + row].split(separator)
    column = next(n for n, cell in enumerate(cells) if cell in (str(MV[row]), f"{MV[row]:.6f}"))
    cells[column] = form.format(MV[row])
    lines[at] = separator.join(cells)
    same, said = outcome("\n".join(lines), heading)
    assert same or f"line {at + 1}" in said


@quick
@given(
    st.sampled_from([b"+0.15", b"-3", b"+99", b"0.15", b"+0,15", b"+1e-1", b"", b"+0.1.5", b"+0.15\x15", b"+0.1\x15x"]),
    st.binary(max_size=4),
    st.sampled_from([b"\x14\0", b"\x14", b"\0", b"\x14\x14\0"]),
)
def test_an_altered_annotation(outcome, timing, splinter, end):
    records = [[b"+0\x14\x14\0" + timing + b"\x14" + splinter + b"needle" + end], [b"+0.1\x14\x14\0"]]
    same, said = outcome(others.edf(np.tile(UV, 10), records), name="a.edf")
    assert same
    assert "needle" in said


_SMALL = ("40,000 rows", "counter", "pause", "segment", "GiB", "NumPy", "is cut", "7.3", "MB of zeros")


@pytest.mark.parametrize(
    "case", [case for case in refusals.CASES if any(each in case.title for each in _SMALL)], ids=lambda case: case.title
)
def test_a_refusal_allocates_little(tmp_path, case):
    case.write(path := tmp_path / case.file)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=case.words):
            exec(case.statement, {"path": path, "read": read})
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
        for each in tmp_path.iterdir():
            each.unlink()


@pytest.mark.parametrize(
    ("head", "rows", "words"),
    [
        ("", "No number stands alone, not even 2.\n", "no table"),
        ("EMG\n", "1\n-2\n", "--unit"),
        ("EMG (uV)\n", "1\n-2\n", "--rate"),
        ("a (uV),b (uV)\n", "1.5,2\n-2,1\n", "--channel"),
        ("Rate: 500 Hz\nEMG (uV)\n", "1\n-2\n", "300 s"),
    ],
)
def test_a_large_text_is_refused_from_an_extract(tmp_path, monkeypatch, head, rows, words):
    refusals.repeated(head, rows, 3 * text.SCREENED_FROM_BYTES)(path := tmp_path / "a.txt")
    monkeypatch.setattr(text, "decode", None)  # which would read it all
    with pytest.raises(InputError, match=words):
        read_among_many(path, max_seconds=300)


@pytest.mark.parametrize("first", ["inf", "-Infinity", "407.5*", "407.5 approx", "~407", "about 407"])
def test_a_damaged_first_sample_of_a_single_column_is_no_heading(outcome, first):
    assert "line 3" in outcome(f"Rate: 10 kHz\nemg_uv\n{first}\n" + "\n".join(map(str, UV)))[1]


@pytest.mark.parametrize(
    ("heading", "form", "joint"),
    [("EMG (uV)", "{}", ";"), ("EMG", "{} µV", "\n"), ("A title\n" * 700 + "EMG (uV)", "{}", "\n")],
    ids=["along a line", "characters of two bytes", "long titles"],
)
def test_the_extract_refuses_no_odd_layout(tmp_path, monkeypatch, heading, form, joint):
    monkeypatch.setattr(text, "SCREENED_FROM_BYTES", 200_000)
    (path := tmp_path / "a.txt").write_text(f"{heading}\n" + joint.join(map(form.format, np.tile(UV, 180))), "utf-8")
    np.testing.assert_allclose(read(path, rate_hz=10_000).samples_uv, np.tile(UV, 180))


@pytest.mark.parametrize("kind", ["No", "Multi"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_extract_refuses_no_file_that_can_be_read(tmp_path, monkeypatch, kind, encoding):
    monkeypatch.setattr(text, "SCREENED_FROM_BYTES", 200_000)
    segments = [(at / 100, MV) for at in range(60)]
    (path := tmp_path / "a.lvm").write_text(others.lvm(segments, x_columns=kind), encoding)
    np.testing.assert_allclose(read(path, channel="EMG").samples_uv, np.tile(UV, 60))
