"""Every kind of file, in and out. What is read was not written by needlemg, and what is written is not read by it."""

import csv
import gzip
import json
import re
import shutil
import struct
from pathlib import Path

import matplotlib.image
import numpy as np
import openpyxl
import pyedflib.highlevel
import pypdf
import pytest
import scipy.io
import scipy.io.wavfile
import wfdb
from bench import files_of_others

import needlemg
from needlemg import formats
from needlemg.analysis import exports
from needlemg.errors import InputError
from needlemg.formats import firings, writing

STORED = Path(__file__).parents[1] / "stored"
RATE_HZ = 20_000
CODES = np.rint(300 * np.sin(np.arange(RATE_HZ) / 7) + 100 * np.sin(np.arange(RATE_HZ) / 31)).astype(np.int16)  # µV
TIMES_S = np.arange(len(CODES)) / RATE_HZ


def as_text(separator):
    def write(path):
        heading = f"time_s{separator}EMG (uV)"
        np.savetxt(path, np.c_[TIMES_S, CODES], ["%.5f", "%d"], separator, header=heading, comments="")

    return write


def as_wfdb(path):
    about = {"fmt": ["16"], "adc_gain": [1.0], "baseline": [0], "write_dir": str(path.parent)}
    wfdb.wrsamp(path.stem, RATE_HZ, ["uV"], ["EMG"], d_signal=CODES[:, None], **about)


def as_edf(path):
    header = pyedflib.highlevel.make_signal_header("EMG", "uV", RATE_HZ, -32768, 32767)
    pyedflib.highlevel.write_edf(str(path), [CODES.astype(float)], [header])


def as_biopac(path):
    """The oldest layout: the headers of the graph, the channel, foreign data and the samples' type; then no markers."""
    graph = struct.pack("<hIihhhd", 0, 30, 256, 1, 0, 0, 1000 / RATE_HZ).ljust(256, b"\0")
    channel = struct.pack("<ih40s22x20sidd", 128, 1, b"EMG", b"uV", len(CODES), 1, 0).ljust(128, b"\0")
    path.write_bytes(graph + channel + struct.pack("<4h", 4, 0, 2, 2) + CODES.tobytes() + bytes(64))


def as_axon(path):
    heading = 'ATF\t1.0\n0\t2\n"Time (s)"\t"Trace #1 (uV)"'
    np.savetxt(path, np.c_[TIMES_S, CODES], ["%.5f", "%d"], "\t", header=heading, comments="")


MAKERS = {
    ".hea": as_wfdb,
    ".edf": as_edf,
    ".bdf": as_edf,
    ".wav": lambda path: scipy.io.wavfile.write(path, RATE_HZ, CODES),
    ".mat": lambda path: scipy.io.savemat(path, {"emg_uv": CODES.astype(float), "fs": RATE_HZ}),
    ".npy": lambda path: np.save(path, CODES.astype(float)),
    ".smr": lambda path: path.write_bytes(files_of_others.smr([(0, CODES)])),
    ".acq": as_biopac,
    ".csv": as_text(","),
    ".tsv": as_text("\t"),
    ".txt": as_text("\t"),
    ".asc": as_text(" "),
    ".lvm": lambda path: path.write_text(files_of_others.lvm([(0, CODES / 1000)])),
    ".atf": as_axon,
}
UNSTATED = {".lvm": ["--channel", "EMG"], ".wav": ["--unit", "uV"], ".npy": ["--unit", "uV", "--rate", RATE_HZ]}


@pytest.mark.parametrize("ending", formats.MODULES)
def test_a_recording_is_read(installed, tmp_path, ending):
    MAKERS[ending](tmp_path / f"in{ending}")
    done = installed("convert", f"in{ending}", "out.npy", *UNSTATED.get(ending, []))
    assert "1.00 s at 20000 Hz" in done.out
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), CODES, atol=0.01)
    assert not done.heavy


def of_text(path):
    rows = [re.split("[,\t]", line) for line in path.read_text("utf-8-sig").splitlines()]
    return np.array([row[-1] for row in rows if re.fullmatch(r"[-\d.e]+", row[-1])], float)


def of_wav(path):
    """Only needlemg reads the scale that the file notes, so this goes by the largest sample."""
    samples = scipy.io.wavfile.read(path)[1].astype(float)
    return samples * CODES.max() / samples.max()


SAMPLES_OF = {
    ".hea": lambda path: wfdb.rdrecord(path.with_suffix("")).p_signal[:, 0],
    **dict.fromkeys((".edf", ".bdf"), lambda path: pyedflib.highlevel.read_edf(str(path))[0][0]),
    ".wav": of_wav,
    ".mat": lambda path: max(scipy.io.loadmat(path, squeeze_me=True).values(), key=np.size),
    ".npy": np.load,
    **dict.fromkeys((".csv", ".tsv", ".txt", ".asc"), of_text),
}


def can_be_written(ending):
    try:
        writing.check_destination(Path(f"absent{ending}"))
    except InputError:
        return False
    return True


@pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")
@pytest.mark.parametrize("ending", list(filter(can_be_written, formats.MODULES)))
def test_a_recording_is_written(installed, tmp_path, ending):
    as_wfdb(tmp_path / "in.hea")
    assert not installed("convert", "in.hea", f"out{ending}", "--no-firings").heavy
    np.testing.assert_allclose(SAMPLES_OF[ending](tmp_path / f"out{ending}"), CODES, atol=0.1)


FIRINGS = [(140, 1), (640, 2), (2140, 1), (2700, 2), (4100, 1)]  # a sample and a unit


FIRINGS_TABLE = [("unit", "time_s"), *((unit, sample / RATE_HZ) for sample, unit in FIRINGS)]
GRADES_TABLE = [("muscle", "side", "fibrillations"), ("triceps", "left", "2+"), ("deltoid", "left", "0")]
REFUSED_TABLES = (".xls", ".ods")


def save_table(path, rows):
    if path.suffix == ".xlsx":
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        workbook.save(path)
    else:
        separator = "," if path.suffix == ".csv" else "\t"
        path.write_text("\n".join(separator.join(map(str, row)) for row in rows))


def firings_as_emglab(path):
    events = "".join(f"{sample / RATE_HZ} {unit} 1\n" for sample, unit in FIRINGS)
    header = "<emglab_spike_header><time></time><unit></unit><chan></chan></emglab_spike_header>"
    body = f"<emglab_version>0.01</emglab_version>{header}<emglab_spike_events>\n{events}</emglab_spike_events>"
    path.write_text(f'<?xml version="1.0"?>\n<emglab_annotation_file>{body}</emglab_annotation_file>')


UNITS = [{"id": unit, "firings_s": [at / RATE_HZ for at, own in FIRINGS if own == unit]} for unit in (1, 2)]
FIRINGS_MAKERS = {
    ".json": lambda path: path.write_text(json.dumps({"units": UNITS})),
    ".eaf": firings_as_emglab,
    ".smr": lambda path: path.write_bytes(files_of_others.smr([(0, CODES)], FIRINGS)),
    ".mat": lambda path: scipy.io.savemat(path, {"needlemg_decomposition": 1, "units": UNITS}),
    ".ann": lambda path: save_table(path, [(time_s, unit) for unit, time_s in FIRINGS_TABLE[1:]]),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".asc", ".xlsx"), lambda path: save_table(path, FIRINGS_TABLE)),
}


@pytest.mark.parametrize("ending", sorted({*FIRINGS_MAKERS, *firings.TABLES} - {*REFUSED_TABLES}))
def test_firings_are_read(installed, tmp_path, ending):
    FIRINGS_MAKERS[ending](tmp_path / f"in{ending}")
    FIRINGS_MAKERS[".json"](tmp_path / "true.json")
    done = installed("compare", f"in{ending}", "true.json", "--json")
    assert (done.json["hits"], done.json["accuracy"], done.heavy) == (len(FIRINGS), 1, set())
    assert [unit["offset_ms"] for unit in done.json["units"]] == pytest.approx([0, 0], abs=0.001)


@pytest.mark.parametrize("ending", REFUSED_TABLES)
def test_another_kind_of_spreadsheet_is_refused_with_a_remedy(installed, tmp_path, ending):
    (tmp_path / f"in{ending}").write_bytes(bytes(600))
    assert ".xlsx" in installed("compare", f"in{ending}", f"in{ending}", status=2).err


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".xlsx"])
def test_a_table_of_grades_is_read(installed, tmp_path, ending):
    save_table(tmp_path / f"in{ending}", GRADES_TABLE)
    done = installed("localize", f"in{ending}", "--json")
    assert (done.json["lesions"][0]["side"], done.heavy) == ("left", set())
    assert "triceps" in done.json["lesions"][0]["words"]


def test_the_editors_file_is_read(analysing):
    edits = STORED / "4" / "recording.edits.jsonl"
    automatic = json.loads(edits.read_text().splitlines()[0])["analysis"]["units"]
    found = analysing("compare", edits, edits, "--json").json
    assert found["hits"] == pytest.approx(sum(len(unit["firings_s"]) for unit in automatic), abs=2)


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def largest_template_uv(path):
    return np.ptp([float(row["unit_1_uv"]) for row in rows_of(path)])


def first_firing_s(analysis):
    return analysis.units[0].firings_s[0]


def has_a_picture(path):
    return matplotlib.image.imread(path).std() > 0.05


# By ending: a value from the file, and the same from the analysis
RESULTS = {
    ".json": (lambda path: json.loads(path.read_text())["units"][0]["firings_s"][0], first_firing_s),
    ".csv": (lambda path: float(rows_of(path)[0]["amplitude_uv"]), lambda found: found.units[0].amplitude_uv),
    ".contractions.csv": (lambda path: float(rows_of(path)[0]["first_firing_s"]), first_firing_s),
    ".firings.csv": (
        lambda path: next(float(row["time_s"]) for row in rows_of(path) if row["unit"] == "1"),
        first_firing_s,
    ),
    ".templates.csv": (largest_template_uv, lambda found: np.ptp(found.units[0].waveform_uv)),
    ".eaf": (lambda path: float(re.search(r"^([\d.]+) 1 1$", path.read_text(), re.MULTILINE)[1]), first_firing_s),
    ".mat": (lambda path: scipy.io.loadmat(path, simplify_cells=True)["units"][0]["firings_s"][0], first_firing_s),
    ".openhdemg.json": (
        lambda path: json.loads(json.loads(gzip.decompress(path.read_bytes()))["MUPULSES"])[0][0],
        lambda found: round(first_firing_s(found) * RATE_HZ),
    ),
    ".methods.txt": (lambda path: "sampled at 20,000 Hz" in path.read_text("utf-8"), lambda _: True),
    ".svg": (lambda path: path.read_text("utf-8").count(">CV "), lambda found: len(found.units)),
    ".pdf": (lambda path: pypdf.PdfReader(path).pages[0].extract_text().count("CV 0"), lambda found: len(found.units)),
    ".png": (has_a_picture, lambda _: True),
    ".html": (lambda path: path.read_text("utf-8").count("<tr><td>"), lambda found: len(found.units)),
}


@pytest.fixture(scope="module")
def analysis(record_path):
    return needlemg.analyze(needlemg.read(record_path))


@pytest.mark.parametrize("ending", exports.WRITERS)
def test_an_analysis_is_written(analysing, record_path, analysis, tmp_path, ending):
    of_file, of_analysis = RESULTS[ending]
    done = analysing("analyze", record_path, "--out", f"out{ending}")
    assert of_file(tmp_path / f"out{ending}") == pytest.approx(of_analysis(analysis), rel=1e-3)
    assert done.heavy == {"numba", *(["matplotlib"] if ending in (".png", ".svg", ".pdf", ".html") else [])}


def test_a_study_gives_a_pdf_and_a_table(analysing, tmp_path):
    """The demo's test has the report in HTML."""
    shutil.copytree(STORED / "2" / "study", tmp_path / "study")
    muscles = analysing("diagnose", "study", "--json", "--report", "report.pdf", "--csv", "table.csv").json["muscles"]
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages)
    names = [row["muscle"] for row in rows_of(tmp_path / "table.csv")]
    assert len(names) == len(muscles) == 2
    assert all(name.lower() in text.lower() for name in names)
    assert f"needlemg {needlemg.__version__}" in text
