"""The editor shows each contraction, and what each unit does in it, as the result has them."""

import dataclasses

import numpy as np
import pytest
from bench.bedside_rig import press, tap
from fastapi.testclient import TestClient

import needlemg
from desk import create_app
from editing import Editing
from needlemg.analysis.editing.edits_file import SITE
from needlemg.screens import server
from needlemg.screens.editor.viewer import Viewer
from needlemg_sim import synthesize

EDITOR = f"/api/studies/file/editor/{SITE}"
STARTS_S = (0, 3, 6, 9)


def newtons(times_s):
    """Return ramps that rise from 5 N at 100 N/s, between 0.5 and 1.5 s of every three seconds, and fall again."""
    return np.interp(times_s % 3, [0.5, 1.5, 2.5], [5, 105, 5])


FORCE = needlemg.Force(newtons(np.arange(1200) / 100), 100, "N", mvc=200)


@pytest.fixture(scope="module")
def ramps():
    """Unit 1 fires from 0.8 to 2.2 s of each ramp, at 5, 10, 15 and then 20 Hz. Unit 2 fires in the last ramp only."""
    trains_s = {
        1: np.concatenate([start + np.linspace(0.8, 2.2, 7 * at + 1) for at, start in enumerate(STARTS_S, 1)]),
        2: np.arange(10.02, 11, 0.1),
    }
    samples_uv = np.random.default_rng(1).normal(0, 5, 240_000)
    for train_s, unit in zip(trains_s.values(), synthesize("normal", seconds=1, units=2, seed=3).units, strict=True):
        for first in np.rint(train_s * 20_000).astype(int) - len(unit.template_uv) // 2:
            samples_uv[first : first + len(unit.template_uv)] += unit.template_uv
    return needlemg.Recording(samples_uv, 20_000, polarity="true"), trains_s


def client_of(viewer):
    return TestClient(create_app(viewer), base_url="http://127.0.0.1")


@pytest.mark.parametrize("force", [FORCE, None], ids=["from the force", "from the signal"])
def test_the_editor_has_the_contractions_of_the_result(ramps, tmp_path, force):
    recording, trains_s = ramps
    expected = needlemg.analyze(recording, firings=trains_s, force=force)
    file = Editing(tmp_path, recording, trains_s).file
    stored = dataclasses.replace(file, automatic=dataclasses.replace(file.automatic, activity=None, timeline=None))
    client = client_of(Viewer(stored, force))
    assert client.get(f"{EDITOR}/contractions").json() == [vars(each) for each in expected.contractions]
    for at in range(4):
        entries = client.get(f"{EDITOR}/contraction", params={"number": at + 1}).json()
        assert entries == {str(unit.id): vars(unit.contractions[at]) for unit in expected.units}
    assert "no contraction 5" in client.get(f"{EDITOR}/contraction", params={"number": 5}).text


def test_a_silent_signal_has_no_contraction(tmp_path):
    noise = needlemg.Recording(np.random.default_rng(1).normal(0, 3, 40_000), 20_000)
    assert client_of(Viewer(Editing(tmp_path, noise).file, None)).get(f"{EDITOR}/contractions").json() == []


def test_view_takes_the_mvc_and_the_offset_and_exports_what_analyze_writes(ramps, run, tmp_path, monkeypatch):
    samples_uv, path = ramps[0].samples_uv[:120_000], tmp_path / "two.hea"
    codes = np.column_stack([samples_uv, 100 * newtons(np.arange(len(samples_uv)) / 20_000)])
    path.with_suffix(".dat").write_bytes(codes.round().astype("<i2").tobytes())
    path.write_text("two 2 20000\ntwo.dat 16 1/uV 16 0 0 0 0 EMG\ntwo.dat 16 100/N 16 0 0 0 0 Force\n")
    options = ("--channel", "EMG", "--force", "Force", "--mvc", 200, "--force-offset", 4)
    clients = []
    monkeypatch.setattr(server, "serve_editor", lambda viewer, *_: clients.append(client_of(viewer())))
    assert run("view", path, *options).status == 0
    for ending in (".json", ".svg", ".methods.txt"):
        assert run("analyze", path, *options, "--out", out := tmp_path / f"out{ending}").status == 0
        assert clients[0].get(f"{EDITOR}/export", params={"ending": ending}).content == out.read_bytes()
    assert b"a stated resting offset (4 N)" in out.read_bytes()
    assert run("view", path, "--channel", "EMG", "--mvc", 200).failed(2, "Give the force too")


@pytest.mark.browser
def test_keys_and_touch_step_through_the_contractions_and_the_numbers_follow(page, serve, ramps, tmp_path):
    def shown(unit):
        return page.inner_text(f"[data-unit='{unit}'] .in-contraction")

    page.goto(serve(Viewer(Editing(tmp_path, *ramps).file, FORCE)))
    assert "rest before contraction 1 of 4" in press(page)
    assert " · contraction 3 of 4" in press(page, "c", "c", "c")
    tap(page, "#edit-contractionBefore")
    assert " · contraction 2 of 4" in press(page)
    thresholds = "on at 35 N (15.0% MVC) · off at 35 N (15.0% MVC)"
    assert shown(1) == f"Contraction 2: mean 10.0 Hz · plain CV 0.00 · {thresholds}"
    assert shown(2) == "Contraction 2: silent"
    press(page, "ArrowRight", "d")
    assert "on at 45 N (20.0% MVC) · off at 35 N" in shown(1)
    tap(page, "#edit-nextContraction")
    assert " · contraction 4 of 4" in press(page, "c", "c")
    assert page.inner_text("#toast") == "There is no later contraction."
    assert " · contraction 3 of 4" in press(page, "Shift+C")
