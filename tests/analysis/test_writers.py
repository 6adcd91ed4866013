"""What every exported file must carry, whoever asks for it: its warnings, its version, and the editor's edits."""

import csv
import dataclasses
import gzip
import hashlib
import html
import io
import json
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.io
from fastapi.testclient import TestClient
from PIL import Image
from pypdf import PdfReader

import needlemg
from desk import create_app
from needlemg.analysis.editing.edits import JudgeUnit
from needlemg.analysis.editing.edits_file import SITE, EditsFile
from needlemg.analysis.editing.log import Request
from needlemg.analysis.exports import WRITERS
from needlemg.formats.plausibility import about_samples
from needlemg.formats.writing import write
from needlemg.screens.editor.viewer import Viewer

NO_GAIN = "neither recognised nor stated"
REJECTED, MOVED, CURSORS = 1, 2, [380, 512]


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def from_json(content):
    document = json.loads(content)
    counted = {each["id"] for each in document["units"] if each["flaw"] != "rejected"}
    return " ".join(document["warnings"]), document["provenance"]["version"], counted


def from_table(content):
    rows = rows_of(content)
    counted = {int(name.split("_")[1]) for name in rows[0] if name.startswith("unit_")}
    counted = counted or {int(row.get("id") or row["unit"]) for row in rows if row.get("flaw") != "rejected"}
    return rows[0]["warnings"], rows[0]["needlemg_version"], counted


def from_eaf(content):
    root = ElementTree.fromstring(content)
    text = root.findtext(".//{*}infotext")
    return text, text, {int(each) for each in root.findtext("{*}emglab_spike_events").split()[1::3]}


def from_matlab(content):
    variables = scipy.io.loadmat(io.BytesIO(content), simplify_cells=True)
    counted = {int(each["id"]) for each in variables["units"] if str(each["flaw"]) != "rejected"}
    return str(variables["warnings"]), variables["needlemg_version"], counted


def from_openhdemg(content):
    document = json.loads(gzip.decompress(content))
    extras = json.loads(document["EXTRAS"])
    rows = [dict(zip(extras["columns"], row, strict=True)) for row in extras["data"]]
    assert len(json.loads(document["MUPULSES"])) == len(rows)
    return rows[0]["warnings"], rows[0]["needlemg_version"], {row["needlemg_unit"] for row in rows}


def from_remarks(text):
    return text, text, {1, 2, 3} - {int(each) for each in re.findall(r"Unit (\d): rejected", text)}


def from_page(content):
    rows = re.findall(r"<tr><td>(\d+)</td>(.*?)</tr>", text := html.unescape(content.decode()))
    return text, text, {int(number) for number, cells in rows if "rejected" not in cells}


# Each gives the text that holds the warnings, the text that holds the version, and the units that a reader would use.
READERS = {
    ".json": from_json,
    ".csv": from_table,
    ".contractions.csv": from_table,
    ".firings.csv": from_table,
    ".templates.csv": from_table,
    ".eaf": from_eaf,
    ".mat": from_matlab,
    ".openhdemg.json": from_openhdemg,
    ".png": lambda content: from_remarks(Image.open(io.BytesIO(content)).text["Description"]),
    ".svg": lambda content: from_remarks(
        " ".join(each.text for each in ElementTree.XML(content).iterfind(".//{*}text"))
    ),
    ".pdf": lambda content: from_remarks(" ".join(PdfReader(io.BytesIO(content)).pages[0].extract_text().split())),
    ".methods.txt": lambda content: from_remarks(content.decode()),
    ".html": from_page,
}


@dataclasses.dataclass
class Edited:
    record: object
    edits: object
    client: TestClient

    def export(self, ending):
        return self.client.get(f"/api/studies/file/editor/{SITE}/export", params={"ending": ending}).content


@pytest.fixture(scope="module")
def edited(emg, tmp_path_factory):
    """A recording of unknown gain, in which the editor has rejected one unit and moved another's cursors."""
    record = tmp_path_factory.mktemp("edited") / "take.hea"
    write(record, dataclasses.replace(emg.recording, notes={"front end": "unknown"}, marks=[(1.5, "lift")]))
    recording, edits = needlemg.read(record), record.with_name("take.hea.edits.jsonl")
    given = {number: unit.firings_s[unit.firings_s < 3.9] for number, unit in enumerate(emg.units, 1)}
    viewer = Viewer(EditsFile(edits, recording, needlemg.analyze(recording, firings=given)), None)
    client = TestClient(create_app(viewer), base_url="http://127.0.0.1")
    actions = [
        {"kind": "judge_unit", "site": SITE, "unit": REJECTED, "verdict": "reject"},
        {"kind": "move_cursors", "site": SITE, "unit": MOVED, "cursors": CURSORS},
    ]
    answer = client.post("/api/studies/file/actions", json={"id": "the request", "seen": 2, "actions": actions})
    assert answer.json()["words"] == ["Rejected unit 1.", "Moved the cursors of unit 2."]
    return Edited(record, edits, client)


@pytest.mark.parametrize("ending", WRITERS)
def test_every_writer_carries_the_warnings_the_version_and_the_rejection(edited, run, tmp_path, ending):
    out = tmp_path / f"out{ending}"
    assert run("analyze", edited.record, "--firings", edited.edits, "--out", out).status == 0
    warnings, version, counted = READERS[ending](out.read_bytes())
    assert NO_GAIN in warnings
    assert needlemg.__version__ in version
    assert counted == {2, 3}
    dated = 128 if ending == ".mat" else 0  # the bytes of MATLAB's header
    assert edited.export(ending)[dated:] == out.read_bytes()[dated:]


def test_python_the_terminal_and_the_json_give_the_editors_numbers(edited, run):
    analysis = needlemg.analyze(edited.record, firings=edited.edits)
    document = run("analyze", edited.record, "--firings", edited.edits, "--json").json
    assert analysis.to_json() == document == json.loads(edited.export(".json"))
    assert document["units"][1]["duration_ms"] == pytest.approx((CURSORS[1] - CURSORS[0]) / 20)
    assert document["marks"] == [{"time_s": 1.5, "name": "lift"}]
    assert [(each["unit"], each["change"].split()[0]) for each in document["edits"]] == [
        (1, "rejected"),
        (2, "cursors"),
    ]
    assert list(analysis.firings_s) == [2, 3]
    assert "Unit 1: rejected" in run("analyze", edited.record, "--firings", edited.edits).out


def test_the_provenance_names_each_file_by_its_hash(edited, run):
    document = run("analyze", edited.record, "--firings", edited.edits, "--channel", "1", "--json").json
    inputs = [each for each in document["provenance"]["inputs"] if each["name"] != "firings"]  # given from memory
    paths = edited.record, edited.record.with_suffix(".dat"), edited.edits
    assert [(each["name"], each["sha256"]) for each in inputs] == [
        (path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in paths
    ]
    assert document["provenance"]["inputs"][0]["channel"] == "1"
    assert document["provenance"]["options"]["edits"] == edited.edits.name


def test_samples_that_were_changed_after_reading_do_not_claim_the_file(edited):
    recording = needlemg.read(edited.record)
    halved = dataclasses.replace(recording, samples_uv=recording.samples_uv[:20_000] / 2)
    (only,) = needlemg.analyze(halved).provenance.inputs
    assert only.sha256 == hashlib.sha256(halved.samples_uv.tobytes()).hexdigest()


@pytest.mark.parametrize("ending", [".json", ".mat", ".eaf", ".firings.csv"])
def test_a_rejected_unit_does_not_come_back_with_an_export(edited, tmp_path, ending):
    (out := tmp_path / f"out{ending}").write_bytes(edited.export(ending))
    comparison = needlemg.compare(edited.edits, out)
    assert ([each.other for each in comparison.units], comparison.accuracy) == ([2, 3], 1)
    assert all("rejected" in each for each in comparison.warnings)


def test_edits_of_another_signal_give_only_their_firings_and_say_so(edited):
    doubled = needlemg.Recording(2 * needlemg.read(edited.record).samples_uv, 20_000)
    analysis = needlemg.analyze(doubled, firings=edited.edits)
    assert [unit.id for unit in analysis.units] == [2, 3]
    assert not analysis.edits
    assert "made on another signal" in analysis.warnings[0]


@pytest.mark.parametrize("ending", [".json", ".mat", None])
def test_firings_from_an_edited_result_say_that_its_cursors_are_not_used(edited, tmp_path, ending):
    given = needlemg.analyze(edited.record, firings=edited.edits)
    if ending:
        (given := tmp_path / f"out{ending}").write_bytes(edited.export(ending))
    assert "without the editor's cursors" in " ".join(needlemg.analyze(edited.record, firings=given).warnings)


def test_a_second_round_of_edits_does_not_call_the_first_automatic(edited, tmp_path):
    first = needlemg.analyze(edited.record, firings=edited.edits)
    second = EditsFile(tmp_path / "b.edits.jsonl", first.recording, first)
    second = second.do([JudgeUnit(site=SITE, unit=REJECTED, verdict="accept")], "", Request())
    assert second.result().edits[REJECTED] == f"{first.edits[REJECTED]}; accepted (before that rejected)"


def test_edits_that_lie_beside_a_recording_and_are_not_used_are_named(edited, run):
    assert f"The edits in {edited.edits} were not used" in run("analyze", edited.record).err
    assert "were not used" not in run("analyze", edited.record, "--firings", edited.edits).err


@pytest.mark.parametrize("ending", [".edf", ".wav", ".mat"])
def test_a_converted_file_still_says_that_samples_reached_the_converters_limits(run, tmp_path, ending):
    samples_uv = np.tile([0.0, 30, -20, 10], 5000)
    samples_uv[[100, 900, 1700]] = 999, 1000, -1000
    write(tmp_path / "a.hea", needlemg.Recording(samples_uv, 20_000, limits_uv=(-1000, 1000)))
    assert run("convert", tmp_path / "a.hea", tmp_path / f"b{ending}", "--no-firings", "--anonymize").status == 0
    assert "3 samples were clipped in the original file." in about_samples(needlemg.read(tmp_path / f"b{ending}"))


def test_batch_puts_the_warnings_and_the_version_beside_each_unit(edited, run, tmp_path):
    shutil.copytree(edited.record.parent, tmp_path / "archive")
    assert run("batch", tmp_path / "archive", "--out", tmp_path / "out").status == 0
    for table in ("units.csv", "results.csv"):
        rows = rows_of((tmp_path / "out" / table).read_bytes())
        assert {(NO_GAIN in row["warnings"], row["needlemg_version"]) for row in rows} == {(True, needlemg.__version__)}


@pytest.mark.parametrize("ending", [".hea", ".edf", ".bdf", ".wav", ".mat"])
def test_an_anonymous_copy_has_the_version_and_the_warnings_and_no_name(emg, run, tmp_path, ending):
    notes = {"front end": "unknown", "reading warning": "The column Surname was not read."}
    write(source := tmp_path / "Surname.hea", dataclasses.replace(emg.recording, notes=notes))
    out = tmp_path / f"copy{ending}"
    assert run("convert", source, out, "--anonymize", "--no-firings").status == 0
    content = out.read_bytes()
    assert all(
        each.encode() in content for each in (f"needlemg {needlemg.__version__}", NO_GAIN, "read with a warning")
    )
    assert b"Surname" not in content
    warnings = " ".join(about_samples(needlemg.read(out)))
    assert (NO_GAIN in warnings, "read with a warning" in warnings) == (True, True)


def as_emglab_loads(content):
    """Return each unit's channel, firings and template. `emgunit.m` gives template i, over its gain, to unit i."""
    root = ElementTree.fromstring(content)
    events = np.array(root.findtext("{*}emglab_spike_events").split(), float).reshape(-1, 3)
    items = list(root.find(".//{*}template"))
    assert {each.findtext("{*}chan") for each in items} == {f"{channel:g}" for channel in events[:, 2]}
    templates = [
        np.array(each.findtext("{*}data").split(), float) / float(items[0].findtext("{*}gain")) for each in items
    ]
    units = np.unique(events[:, 1]).astype(int)
    return [(int(events[0, 2]), events[events[:, 1] == unit, 0], templates[unit - 1]) for unit in units]


@pytest.mark.parametrize(("unit", "gain"), [("uV", 2), ("mV", 2000)])
@pytest.mark.parametrize("numbers", [(2, 3, 6), (0, 1, 2003)])
def test_emglab_gets_each_units_own_template_on_the_scale_of_its_signal(emg, tmp_path, unit, gain, numbers):
    codes = np.column_stack([np.zeros(len(emg.recording.samples_uv)), -2 * emg.recording.samples_uv]).astype("<i2")
    (tmp_path / "two.dat").write_bytes(codes.tobytes())
    (tmp_path / "two.hea").write_text("two 2 20000\n" + f"two.dat 16 {gain}/{unit}\n" * 2)
    given = {number: own.firings_s[own.firings_s < 3.9] for number, own in zip(numbers, emg.units, strict=True)}
    analysis = needlemg.analyze(needlemg.read(tmp_path / "two.hea", channel=2), firings=given)
    loaded = as_emglab_loads(WRITERS[".eaf"](analysis))
    assert len(loaded) == 3
    for channel, times_s, template in loaded:
        signal, half = codes[:, channel - 1] / gain, len(template) // 2  # as `emgsignal.m` scales it
        spike = np.median([signal[at - 60 : at + 61] for at in np.rint(times_s[1:] * 20_000).astype(int)], axis=0)
        assert np.abs(template[half - 60 : half + 61] - spike).max() < 0.2 * np.ptp(spike)


def test_an_edits_file_that_was_never_written_is_explained(edited, run, tmp_path):
    ran = run("analyze", edited.record, "--firings", tmp_path / "take.hea.edits.jsonl")
    assert ran.failed(2, "only once you have made an edit")
