"""Every annotation of an EDF+ or BDF+ file is a mark, or is named in a warning."""

import numpy as np
import pytest
from bench import files_of_others as others

from needlemg import InputError, read
from needlemg.recording import DAMAGE_NOTE

CODES = np.random.default_rng(2).integers(-900, 900, 3000)


@pytest.fixture(params=["EDF", "BDF"])
def annotated(request, tmp_path):
    def annotated(lists=b"", *, second=b"", starts=("+0", "+0.1", "+0.2"), kind="+C"):
        """`lists` follow the time-keeping one in the middle record, and `second` is in another annotation signal."""
        records = [[start.encode() + b"\x14\x14\0", b""] for start in starts]
        records[1] = [records[1][0] + lists, second]
        (path := tmp_path / f"a.{request.param}").write_bytes(others.edf(CODES, records, kind=request.param + kind))
        return read(path)

    return annotated


@pytest.mark.parametrize(
    ("lists", "marks"),
    [
        (b"+0.15\x14one\r\ntwo\x14\0+0.2\x14go\x14\0", [(0.15, "one two"), (0.2, "go")]),
        (b"+0.15\x14a\x14b\x14\0", [(0.15, "a"), (0.15, "b")]),
        (b"+0.15\x150.05\x14hold\x14\0", [(0.15, "hold")]),
        (b"-1\x151.1\x14under way\x14\0", [(0, "under way")]),
        ("+0.15\x14relâché – 5 µV\x14\0".encode(), [(0.15, "relâché – 5 µV")]),
        ("+0.15\x14relâché – 5 µV\x14\0".encode("cp1252"), [(0.15, "relâché – 5 µV")]),
        (b"0,15\x14no sign\x14\0+.2\x14no end\0", [(0.15, "no sign"), (0.2, "no end")]),
        (b"+0.1\x14\x14+0.15\x14run on\x14\0", [(0.15, "run on")]),
        (b"+0.15\x14+2\x14\0", [(0.15, "+2")]),
    ],
)
def test_annotations_that_are_marks(annotated, lists, marks):
    for recording in (annotated(lists), annotated(second=lists)):
        np.testing.assert_allclose(recording.samples_uv, CODES, atol=1e-6)
        assert (list(recording.marks), recording.notes) == (marks, {})


@pytest.mark.parametrize("lists", [b"-0.5\x14lost\x14\0", b"+9\x14lost\x14\0", b"+x\x14lost\x14\0", b"lost\0"])
def test_annotations_that_are_named(annotated, lists):
    recording = annotated(lists + b"+0.2\x14go\x14\0")
    assert recording.marks == ((0.2, "go"),)
    assert "lost" in recording.notes[DAMAGE_NOTE]


def test_onsets_count_from_the_first_record(annotated):
    recording = annotated(b"+1.55\x14go\x14\0", starts=("+0.5", "+1.5", "+1.6"), kind="+D")
    assert (recording.marks, recording.seconds) == (((1.05, "go"),), 1.2)


def test_a_gap_that_begins_before_the_recording_ends_where_it_says(annotated):
    assert np.isnan(annotated(b"-0.1\x150.15\x14BAD_ACQ_SKIP\x14\0").samples_uv).sum() == 500


def test_the_times_of_records_are_used_or_named(annotated):
    assert "jump at 0.2 s" in annotated(starts=("+0", "+0.1", "+5")).notes[DAMAGE_NOTE]
    with pytest.raises(InputError, match="record 3 does not give its time"):
        annotated(starts=("+0", "+0.1", "?"), kind="+D")
