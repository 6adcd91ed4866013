"""Studies on disk, their edits, and the server's guard."""

import base64
import json
import os
import secrets
import shutil
from concurrent.futures import ThreadPoolExecutor, wait
from types import SimpleNamespace

import numpy as np
import pytest
from bench.studies_rig import start, take_in
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from desk import but_for_its_history, create_app
from needlemg import InputError, Recording
from needlemg.analysis.editing.actions import Undo
from needlemg.analysis.editing.edits import JudgeUnit, MergeUnits
from needlemg.analysis.editing.log import Request
from needlemg.device.timeline import Scale
from needlemg.diagnosis.training import model_file
from needlemg.screens.bedside import monitor
from needlemg.screens.bedside.clinic import Clinic
from needlemg.screens.bedside.live import Live
from needlemg.screens.shared.acquisition import Epoch
from needlemg.study.study import Study
from needlemg_sim import front_end, synthesize

ORIGIN = "http://127.0.0.1:8720"
TOKEN = "a-long-enough-token"


@pytest.fixture(scope="module")
def template(tmp_path_factory, myopathic_sites):
    clinic = Clinic(tmp_path_factory.mktemp("template") / "studies", model_file.load())
    take_in(clinic, start(clinic, "../<b>P1</b>", 44, "biceps brachii", "left", "=1+1"), myopathic_sites)
    return clinic


@pytest.fixture
def clinic(template, tmp_path):
    return Clinic(shutil.copytree(template.folder, tmp_path / "studies"), model_file.load())


def client_of(clinic, host="127.0.0.1", token=None):
    return TestClient(create_app(Live(clinic, "none", None), host, token), ORIGIN)


@pytest.fixture
def api(clinic):
    client = client_of(clinic)

    def call(path="", **body):
        url = f"/api/studies/{clinic.open_name}{path}"
        return client.post(url, json=body) if body else client.get(url)

    return call


@pytest.fixture
def act(api):
    def call(kind, **fields):
        return api(
            "/actions", id=secrets.token_hex(8), seen=api("/revision").json(), actions=[{"kind": kind, **fields}]
        )

    return call


def test_edits_change_the_finding_as_the_command_line_sees_it_and_undo_restores_it(api, act, clinic, run):
    before = api().json()
    act("move_cursors", site="epoch-001", unit=1, cursors=[400, 600])
    act("judge_unit", site="epoch-002", unit=1, verdict="reject")
    after = api().json()
    assert after["sites"][0]["units"][0]["duration_ms"] == 10
    assert after["diagnosis"]["unit_count"] == before["diagnosis"]["unit_count"] - 1
    printed = run("diagnose", clinic.folder / clinic.open_name, "--json").json
    assert printed.pop("summary")["units"] == after["diagnosis"]["unit_count"]
    assert printed.items() >= after["diagnosis"].items()
    stored = Study.open(clinic.folder / clinic.open_name).analyses["epoch-001"].units[0]
    assert stored.duration_ms == before["sites"][0]["units"][0]["duration_ms"] != 10
    report = api("/report").text
    assert "cursors moved, duration 10.0 ms" in report
    assert "../&lt;b&gt;P1" in report
    act("judge_unit", site="epoch-002", unit=1, verdict="accept")
    assert api().json()["diagnosis"]["unit_count"] == before["diagnosis"]["unit_count"]
    undone = [act("undo", of=before["revision"] + edit).status_code for edit in (3, 2, 1, 1)]
    assert undone == [200, 200, 200, 400]
    assert but_for_its_history(api().json()) == but_for_its_history(before)


def test_merging_a_split_unit_gives_it_back_whole(clinic):
    study = Study.open(clinic.folder / clinic.open_name)
    document = json.loads((study.folder / "epoch-001.json").read_text())
    units = document["units"]
    whole = study.analyses["epoch-001"].units[0]
    late = {
        "firings_s": (whole.firings_s[1::2] + 0.001).tolist(),
        "waveform_uv": np.roll(whole.waveform_uv, -20).tolist(),
    }
    units.append({**units[0], "id": 99, **late})
    units[0]["firings_s"] = whole.firings_s[::2].tolist()
    (study.folder / "epoch-001.json").write_text(json.dumps(document))
    Study.open(study.folder).do([MergeUnits(site="epoch-001", unit=1, other=99)], "", Request()).saved()
    reopened = Study.open(study.folder)
    merged = reopened.reviewed("epoch-001")
    np.testing.assert_allclose(merged.analysis.units[0].firings_s, whole.firings_s)
    assert merged.analysis.units[0].amplitude_uv == pytest.approx(whole.amplitude_uv, rel=0.01)
    assert (len(merged.analysis.units), merged.analysis.edits) == (len(units) - 1, {1: "merged with unit 99"})


@pytest.mark.parametrize(
    "edit",
    [
        {"kind": "judge_unit", "unit": 99, "verdict": "reject"},
        {"kind": "move_cursors", "cursors": [500, 400]},
        {"kind": "move_cursors", "cursors": [0, 9999]},
        {"kind": "merge_units", "other": 1},
        {"kind": "judge_unit", "site": "../x", "verdict": "accept"},
        {"kind": "judge_unit", "verdict": "delete"},
    ],
)
def test_a_wrong_edit_changes_nothing(api, act, edit):
    assert act(**{"site": "epoch-001", "unit": 1, **edit}).status_code == 400
    assert api().json()["edits"] == 0


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_only_the_owner_can_read_a_study(template):
    paths = [template.folder, *template.folder.rglob("*")]
    assert len(paths) == 20
    assert {path.stat().st_mode & 0o077 for path in paths} == {0}


def test_a_damaged_or_newer_study_is_listed_with_its_error(clinic, run):
    path = clinic.folder / clinic.open_name / "study.json"
    path.write_text(path.read_text().replace('"format": 5', '"format": 6', 1))
    assert "newer" in client_of(clinic).get("/api/studies").json()[0]["error"]
    path.write_text("{")
    assert run("diagnose", path.parent).failed(2, "damaged")


def test_earlier_studies_of_the_same_subject_are_on_the_map(clinic, api, myopathic_sites):
    place = api().json()["map"]["subject"]
    for subject, expected in (("someone else", []), ("../<B>p1</b>", [place])):
        take_in(clinic, start(clinic, subject, None, "biceps brachii", "left", ""), myopathic_sites[:1])
        assert [each[1:] for each in api().json()["map"]["earlier"]] == expected


def test_an_import_is_whole_or_refused(api, record_path):
    files = {path.name: base64.b64encode(path.read_bytes()).decode() for path in record_path.parent.iterdir()}
    assert "emg.dat" in api("/import", files={"emg.hea": files["emg.hea"]}).json()["error"]
    assert "plain file name" in api("/import", files={"../emg.hea": ""}).json()["error"]
    assert len(api().json()["sites"]) == 5
    assert api("/import", files=files).status_code == 200
    assert len(api("/sites/epoch-006").json()["firings"]) == 4


def test_simulated_and_real_signals_never_share_a_study(clinic, emg):
    with pytest.raises(InputError, match="cannot share"):
        take_in(clinic, clinic.open_name, [Recording(emg.recording.samples_uv, 20_000)])


@pytest.mark.parametrize(
    "headers",
    [{"host": "evil.example"}, {"host": "127.0.0.1.evil.example:8720"}, {"origin": "http://evil.example"},
     {"origin": "http://127.0.0.1:9999"}, {"origin": "null"}, {"sec-fetch-site": "cross-site"}],
)  # fmt: skip
def test_a_foreign_host_or_origin_is_refused_on_the_socket_too(clinic, headers):
    client = client_of(clinic)
    assert client.get("/api/studies", headers={"origin": ORIGIN}).status_code == 200
    assert client.get("/api/studies", headers=headers).status_code == 403
    with client.websocket_connect("ws://127.0.0.1:8720/live", headers={"origin": ORIGIN}) as socket:
        assert socket.receive_json()["study"] == clinic.open_name
    with pytest.raises(WebSocketDisconnect), client.websocket_connect("ws://127.0.0.1:8720/live", headers=headers):
        pass


def test_another_address_needs_the_token(clinic):
    client = client_of(clinic, "0.0.0.0", TOKEN)  # only the setting: nothing listens
    assert [client.get(path).status_code for path in ("/", "/api/studies", "/?token=wrong")] == [401] * 3
    with pytest.raises(WebSocketDisconnect), client.websocket_connect("ws://127.0.0.1:8720/live"):
        pass
    assert client.get(f"/?token={TOKEN}").status_code == 200
    assert client.get("/api/studies").status_code == 200


def test_requests_have_size_limits(clinic):
    client = client_of(clinic)
    study = {"subject": "a", "muscle": "b", "side": "left"}
    assert client.post("/api/studies", json={**study, "notes": "x" * 40_000}).status_code == 413
    assert client.post("/api/studies", content=iter([b"{}"])).status_code == 413
    assert "subject" in client.post("/api/studies", json={**study, "subject": "x" * 65}).json()["error"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: x, []),
        (lambda x: 0.01 * x, ["Too little"]),
        (lambda x: x + 100 * np.sin(np.arange(len(x)) * np.pi / 200), ["Mains hum"]),
        (lambda x: np.where(x > 50, 3000, x), ["Clipping"]),
        (lambda x: synthesize(seconds=1, effort=1, units=70).recording.samples_uv, []),
        (lambda x: np.where(np.arange(len(x)) // 128 == 9, np.nan, x), ["128 samples lost"]),
    ],
)
def test_the_live_warnings(emg, change, words):
    samples_uv = change(emg.recording.samples_uv)
    codes = np.where(np.isnan(samples_uv), -32768, front_end.convert(np.nan_to_num(samples_uv), 600).astype(int))
    scale = Scale(20_000, 2500, 5000 / 4096, 2048, "nominal")
    found = monitor.warnings(Epoch(SimpleNamespace(scale=scale, ranges_uv=(2500, 10_000)), codes, {}))
    assert [warning[: len(start)] for warning, start in zip(found, words, strict=True)] == words


def test_an_edit_that_cannot_be_saved_is_never_shown(api, act, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    before = api().json()
    monkeypatch.setattr("needlemg.formats.files.write_text", full_disk)
    assert "No space" in act("judge_unit", site="epoch-001", unit=1, verdict="reject").json()["error"]
    assert api().json() == before


def test_the_study_in_memory_is_the_study_on_disk(api, act, clinic, emg):
    take_in(clinic, clinic.open_name, [emg.recording])
    act("merge_units", site="epoch-006", unit=1, other=2)
    restarted = client_of(Clinic(clinic.folder, clinic.model))
    assert restarted.get(f"/api/studies/{clinic.open_name}").json() == api().json()
    study = Study.open(clinic.folder / clinic.open_name)  # as another process would
    study.do([Undo(of=study.log.revision)], "", Request()).saved()
    assert api().json()["edits"] == 0


def test_a_reader_that_waited_for_a_change_does_not_load_the_study_again(clinic, monkeypatch):
    loads, real, reading = [], Study.open, []
    monkeypatch.setattr(Study, "open", lambda folder: loads.append(folder) or real(folder))

    def slowly(study):
        saved = study.do([JudgeUnit(site="epoch-001", unit=1, verdict="reject")], "", Request()).saved()
        reading.append(window.submit(clinic.study, clinic.open_name))
        assert not wait(reading, timeout=0.2).done
        return saved

    with ThreadPoolExecutor(1) as window:
        changed = clinic.change(clinic.open_name, slowly)
        assert (reading[0].result(), loads) == (changed, [])
