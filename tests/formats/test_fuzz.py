"""Whatever happens to a file, the outcome is a recording or an InputError."""

import os

import numpy as np
import pytest
from bench import files_of_others as others

from needlemg import InputError, Recording, read
from needlemg.diagnosis.training.table import read_table
from needlemg.formats import eaf
from needlemg.formats.firings import read as read_firings
from needlemg.formats.folders import recordings_in
from needlemg.formats.writing import write

ROUNDS = int(os.environ.get("NEEDLEMG_FUZZ_ROUNDS", 150))
CODES = np.rint(400 * np.sin(np.arange(320) / 7)).astype(int)
SPLINTERS = [
    *(bytes([each]) for each in b'0019-+.,;:/ \t\n"e#~x\0\xff'),
    b"nan",
    b"1e99",
    b"1e999",
    b"9" * 12,
    b"mV",
    b"\n\n",
]
TEXTS = {
    "timed.csv": "Rate: 20 kHz\ntime (ms),EMG (uV)\n" + "".join(f"{at / 20},{each}\n" for at, each in enumerate(CODES)),
    "short.csv": "t (s);a (mV)\n0;1,5\n0,001;-2,5\n0,002;3\n0,003;1\n",
    "units.txt": "".join(f"{each} uV\n" for each in CODES),
    "line.asc": "".join(f"{each:9.3f}" for each in CODES[:40]),
    "commas.asc": ",".join(f"{each:.1f}" for each in CODES[:40]),
    "natus.txt": others.natus([CODES[:9] / 1000] * 2).decode("utf-16"),
    "a.lvm": others.lvm([(0, CODES[:6]), (1, CODES[:6])], comments={2: "go"}),
    "events.csv": others.discover(CODES[:30], timed=True, events=[("go", 0.01)]),
    "r.hea": "r 2 8000 160\npart.dat 16:1+0 2(3)/uV 12 0 0 0 0 EMG\npart.dat 16 2/mV\n# clips at uv: -5 5\n",
    "joined.hea": "joined/3 1 8000 650\npart 320\n~ 10\npart 320\n",
    "a.eaf": eaf.dumps({1: np.array([0.1, 0.2]), 2: np.array([0.15])}),
    "a.json": '{"format": 1, "units": [{"id": 1, "firings_s": [0.1, 0.2]}]}',
    "table.csv": "subject,label,muscle,path\n"
    + "".join(f"s{n},{'normal' if n < 2 else 'myopathic'},m,{'../' * n}.\n" for n in range(4)),
}


def mutated(content, random):
    content = bytearray(content)
    for _ in range(random.integers(1, 4)):
        at = int(random.integers(max(1, min(len(content), random.choice([100, 600, 10**6])))))
        kind, splinter = random.integers(8), SPLINTERS[random.integers(len(SPLINTERS))]
        if kind == 0:
            del content[at:]
        else:
            content[at : at + [0, len(splinter), random.integers(6)][kind % 3]] = splinter * int(kind != 1)
    return bytes(content)


@pytest.mark.parametrize("name", [*TEXTS, "a.wav", "a.edf", "a.smr"])
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    write(tmp_path / "part.hea", Recording(CODES, 8000))
    write(tmp_path / "a.edf", Recording(CODES, 8000))
    binary = {
        "a.wav": others.wav(CODES, kind="RF64", valid_bits=12),
        "a.edf": (tmp_path / "a.edf").read_bytes(),
        "a.smr": others.smr([(0, CODES)]),
    }
    whole, path, random = binary.get(name) or TEXTS[name].encode(), tmp_path / name, np.random.default_rng(0)
    options = {"unit": "uV", "rate_hz": 20_000} if name.endswith(("asc", "wav", "s.txt")) and name[0] != "n" else {}
    opener = {"a.eaf": read_firings, "a.json": read_firings, "table.csv": read_table}.get(name)
    outcomes, channel = [], 2 if name == "events.csv" else 1
    for content in [whole, *(mutated(whole, random) for _ in range(ROUNDS))]:
        path.write_bytes(content)
        try:
            recordings_in(tmp_path)
            outcomes.append(bool(opener(path) if opener else read(path, channel=channel, **options).seconds))
        except InputError:
            outcomes.append(False)
    assert outcomes[0]
    assert not all(outcomes)
