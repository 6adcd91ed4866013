"""The server's routes, with no board and no browser."""

import contextlib
import functools
import io
import secrets
from types import SimpleNamespace
from typing import ClassVar

import numpy as np
import pypdf
from bench import studies_rig
from starlette.testclient import TestClient

from needlemg.device.timeline import Block, Scale
from needlemg.diagnosis.training import model_file
from needlemg.screens.app import routed
from needlemg.screens.bedside.clinic import Clinic
from needlemg.screens.bedside.live import Live
from needlemg.screens.shared.acquisition import Epoch
from needlemg.screens.shared.guard import Guard

SCALE = Scale(rate_hz=20_000, range_uv=2500, uv_per_count=1.25, zero_count=2048, calibration="nominal")
BOARD = SimpleNamespace(
    scale=SCALE, ranges_uv=(2500, 10_000), simulated=True, machine="desk", serial="0", firmware="0", sampling="single"
)
model = functools.cache(model_file.load)


def create_app(served, host="127.0.0.1", token=None):
    """As a server has it once it is prepared."""
    return Guard(routed(served), host, token)


def pages(content):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def but_for_its_history(view):
    return {key: value for key, value in view.items() if key != "revision" and not key.startswith("in_")}


class Desk:
    """Routes take long to build, so it takes over those of a desk whose test has ended, if there is one."""

    _spare: ClassVar = []
    _in_use: ClassVar = []

    def __init__(self, folder):
        if self._spare:
            self.clinic, self.live, self.app = self._spare.pop()
            self.restart(folder)
        else:
            self.clinic = Clinic(folder, model())
            self.live = Live(self.clinic, "none", None)
            self.app = create_app(self.live)
        self._in_use.append(self)
        self.client = TestClient(self.app, "http://127.0.0.1")
        self.first = self.clinic.open_name

    @classmethod
    @contextlib.contextmanager
    def reusing(cls):
        """The desks that are made within it are spare after it. They lose their attributes, so a late use fails."""
        before = len(cls._in_use)
        try:
            yield
        finally:
            while len(cls._in_use) > before:
                desk = cls._in_use.pop()
                cls._spare.append((desk.clinic, desk.live, desk.app))
                vars(desk).clear()

    def restart(self, folder):
        """The same routes, with all memory lost."""
        for each, arguments in ((self.clinic, (folder, model())), (self.live, (self.clinic, "none", None))):
            vars(each).clear()
            each.__init__(*arguments)
        return self

    @property
    def name(self):
        return self.clinic.open_name or self.first

    @property
    def folder(self):
        return self.clinic.folder / self.name

    def start(self, *details):
        self.first = studies_rig.start(self.clinic, *details)
        self.live.follow()
        return self.first

    def take_in(self, recordings, muscle="m1", at_rest=False):
        studies_rig.take_in(self.clinic, self.name, recordings, muscle, at_rest)

    def stream(self, samples_uv):
        """As though a board had just sent them. The simulator is left out, since it keeps to real time."""
        acquisition, codes = self.live.acquisition, np.round(samples_uv / SCALE.uv_per_count).astype(np.int16) + 2048
        if not acquisition.board:
            acquisition.board, acquisition._stream_name, self._sent = BOARD, secrets.token_hex(8), 0
        block = Block(self._sent, codes, SCALE)
        acquisition._blocks.append(block)
        self.live._on_block(block, Epoch(BOARD, codes, {}, acquisition._stream_name, self._sent))
        self._sent += len(codes)

    def get(self, path=""):
        return self.client.get(f"/api/studies/{self.name}{path}")

    def post(self, path, **body):
        return self.client.post(f"/api/studies/{self.name}{path}", json=body)

    def act(self, kind, *, study=None, seen=None, id=None, confirmed=False, **fields):
        """By default on the desk's own study, as one who has seen it as it is."""
        study = study or self.name
        seen = self.clinic.study(study).log.revision if seen is None else seen
        body = {"id": id or secrets.token_hex(8), "seen": seen, "confirmed": confirmed}
        return self.client.post(f"/api/studies/{study}/actions", json={**body, "actions": [{"kind": kind, **fields}]})

    def undo(self):
        """Take back what Undo offers in the present muscle."""
        return self.act("undo", of=self.get().json()["in_muscle"]["undo"]["revision"])

    @property
    def place(self):
        place = self.client.get("/api/state").json()["place"]
        return place["muscle"], place["step"]
