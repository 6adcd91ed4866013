"""A request that fails changes nothing, whichever of its writes it is that fails."""

import base64
import builtins
import contextlib
import errno
import io
import itertools
import os
import shutil
from datetime import datetime, timedelta

import pytest

import needlemg
from desk import Desk
from needlemg.analysis.editing import edits_file
from needlemg.analysis.editing.edits import JudgeUnit
from needlemg.analysis.editing.log import Request
from needlemg.formats.writing import write
from needlemg.report import rendering
from needlemg.screens.bedside import catalogue
from needlemg_sim import synthesize_rest

GRADES = [{"kind": "grade", "muscle": "m1", "grades": {key: "1+"}} for key in ("fibrillations", "fasciculations")]
CONDUCTION = [
    {
        "kind": "conduction_results",
        "nerve": "sural",
        "side": "left",
        "fibres": "sensory",
        "results": [{"result": "absent"}],
    },
    {"kind": "weeks", "value": 2},
]
CACHE = "catalogue.json"


@contextlib.contextmanager
def failing(folder, nth):
    """The nth call that makes, opens for writing, flushes or renames a file fails. Gives the names of the calls."""
    calls = []

    def guard(owner, name, writes):
        real = getattr(owner, name)

        def guarded(target, *others, **options):
            if writes(target, *others, **options):
                calls.append(name)
                if len(calls) == nth:
                    raise OSError(errno.ENOSPC, "No space left on device")
            return real(target, *others, **options)

        patch.setattr(owner, name, guarded)

    def ours(path, *_, **__):
        return str(path).startswith(str(folder))

    with pytest.MonkeyPatch.context() as patch:
        for owner in (io, builtins):
            guard(owner, "open", lambda path, mode="r", *_, **__: ours(path) and set(mode) & set("wxa+"))
        guard(os, "open", lambda path, flags, *_, **__: ours(path) and flags & os.O_CREAT)
        guard(os, "mkdir", lambda path, *_, **__: ours(path) and not os.path.exists(path))
        guard(os, "replace", ours)
        guard(os, "fsync", lambda _: True)
        yield calls


@pytest.fixture(scope="module")
def resting():
    return synthesize_rest("fibrillation", seconds=2, amplitude_uv=150, seed=1).recording


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """A study in the bin, an earlier one, and one that is being recorded, at the last step of a protocol's muscle."""
    with Desk.reusing():
        desk = Desk(tmp_path_factory.mktemp("prepared") / "studies")
        binned = desk.start("BINNED")
        desk.post("/bin")
        earlier = desk.start("EARLIER")
        desk.start("P", 40, "deltoid", "right")
        desk.act("grade", muscle="m1", grades={"polyphasia": "normal"})
        desk.post("/offer", protocol="Myopathy")
        desk.post("/go", step="strong")
        return desk.clinic.folder, binned, earlier


def requests(desk, binned, earlier, resting, scratch):
    """By name, what gives each request's path and body."""
    own = f"/api/studies/{desk.name}"

    def acting(*actions):
        return f"{own}/actions", {"id": "a request", "seen": desk.get().json()["revision"], "actions": actions}

    def keeping():
        desk.post("/go", step="rest")
        desk.stream(resting.samples_uv)
        return f"{own}/keep", {}

    def looking_back():
        keeping()
        snapshot = desk.client.post("/api/history").json()["snapshot"]
        return f"{own}/keep-stretch", {"snapshot": snapshot, "start": 0, "end": len(resting.samples_uv)}

    def importing():
        if not (scratch / "a.hea").exists():
            write(scratch / "a.hea", resting)
        files = {path.name: base64.b64encode(path.read_bytes()).decode() for path in scratch.glob("a.*")}
        return f"{own}/import", {"files": files, "at_rest": True}

    started = {"subject": "NEW", "muscle": "soleus", "side": "left", "step": "rest", "protocol": "Polyneuropathy"}
    protocol = {"name": "Mine", "muscles": ["soleus"], "studies": [{"nerve": "sural", "kind": "sensory"}]}
    return {
        "start": lambda: ("/api/studies", {"id": "a request", **started}),
        "open": lambda: (f"/api/studies/{earlier}/open", None),
        "go": lambda: (f"{own}/go", {"step": "rest"}),
        "next": lambda: (f"{own}/next", None),
        "offer": lambda: (f"{own}/offer", {"protocol": "Polyneuropathy"}),
        "choose": lambda: (f"{own}/muscles", {"muscle": "soleus", "side": "left"}),
        "rename": lambda: (f"{own}/muscles", {"muscle": "soleus", "side": "left", "correct": True}),
        "keep": keeping,
        "keep a stretch": looking_back,
        "import": importing,
        "actions": lambda: acting(*GRADES),
        "conduction": lambda: acting(*CONDUCTION),
        "sign": lambda: acting({"kind": "sign", "examiner": "E"}),
        "bin": lambda: (f"{own}/bin", None),
        "restore": lambda: (f"/api/studies/{binned}/restore", None),
        "protocols": lambda: ("/api/protocols", protocol),
        "clock": lambda: ("/api/clock", {"now": f"{datetime.now() + timedelta(days=9):%Y-%m-%dT%H:%M}"}),
    }


def on_disk(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != CACHE}


def shown(desk):
    """What a window would show, but for the names and times that differ from one run to the next."""
    place = desk.client.get("/api/state").json()["place"]
    studies = desk.client.get("/api/search").json()["studies"]
    done = {
        each["subject"]: [line["kind"] for line in desk.client.get(f"/api/studies/{each['name']}/actions").json()]
        for each in studies
    }
    days_ahead = round((desk.clinic.clock.now().timestamp() - datetime.now().timestamp()) / 86_400)
    return {**place, "study": bool(place["study"])}, done, desk.client.get("/api/protocols").json(), days_ahead


@pytest.mark.parametrize("name", requests(type("NoDesk", (), {"name": ""}), *[None] * 4))
def test_a_request_is_done_whole_or_changes_nothing_whichever_write_fails(
    name, prepared, resting, tmp_path, monkeypatch
):
    monkeypatch.setattr(catalogue, "_fingerprint", lambda _: "one model")
    monkeypatch.setattr(rendering, "rendered_together", lambda _, endings: dict.fromkeys(endings, b"a report"))
    desk, refusals = Desk(tmp_path / "none"), 0
    for nth in itertools.count():  # with 0, none fails
        folder = shutil.copytree(prepared[0], tmp_path / f"studies {nth}")
        path, body = requests(desk.restart(folder), *prepared[1:], resting, tmp_path)[name]()
        if nth == 0:
            before = shown(desk)
        files = on_disk(folder)
        with failing(folder, nth) as calls:
            answer = desk.client.post(path, json=body)
        if nth > len(calls):
            break
        if nth == 0:
            assert answer.is_success, answer.text
            assert (whole := shown(desk)) != before
        elif answer.is_success:
            assert shown(desk) == whole, f"write {nth} failed, and the request was half done"
            assert calls[nth - 1] == "replace" or shown(desk.restart(folder)) == whole
        else:
            refusals += 1
            assert "No space left" in answer.json()["error"]
            assert (shown(desk), on_disk(folder)) == (before, files), f"write {nth} failed, and left a change"
    assert refusals


def test_an_export_that_fails_says_that_it_is_unfinished_and_the_next_finishes_it(prepared, tmp_path):
    desk = Desk(shutil.copytree(prepared[0], tmp_path / "studies"))
    with failing(tmp_path, 12):
        assert "unfinished" in desk.client.post("/api/export", json={}).json()["error"]
    assert "Studies exported: 1." in desk.client.post("/api/export", json={}).json()["words"]
    assert len(list(tmp_path.glob("studies/bids/sub-*/ses-*"))) == 1


@pytest.mark.parametrize("earlier", [0, 1], ids=["the first edits", "later edits"])
def test_three_edits_of_a_viewed_recording_are_all_saved_or_none_on_a_nearly_full_disk(emg, tmp_path, earlier):
    resource = pytest.importorskip("resource")
    file = edits_file.EditsFile(tmp_path / "edits", emg.recording, needlemg.analyze(emg.recording))
    edits = [JudgeUnit(site=edits_file.SITE, unit=unit, verdict="reject") for unit in (1, 1, 2, 3)]
    file = file.do(edits[:earlier], "", Request())
    before, limits = on_disk(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(file.content) + 300, limits[1]))  # room for one edit and a half
    try:
        with pytest.raises(OSError, match="too large"):
            file.do(edits[1:], "", Request())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert on_disk(tmp_path) == before
    with failing(tmp_path, 2), pytest.raises(OSError, match="No space"):
        file.do(edits[1:], "", Request())
    assert on_disk(tmp_path) == before
    assert len(file.do(edits[1:], "", Request()).log.entries) == earlier + 3
