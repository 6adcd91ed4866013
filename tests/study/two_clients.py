"""Two clients, each acting on what it last saw, and a plain model of what they meant.

The model is a dictionary of facts for each study. It knows nothing of actions or revisions, only that a client must
not change a fact that has changed since it looked, that a client who has seen everything must not be refused, and that
Undo can always go back to the beginning.
"""

import contextlib
import functools
import html
import itertools
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from desk import SCALE, Desk
from needlemg.analysis.editing.log import Request
from needlemg.report import group_figures, pdf
from needlemg.screens.bedside import catalogue
from needlemg.study.study import Study
from needlemg_sim import synthesize, synthesize_rest

MUSCLES = ("deltoid", "triceps brachii", "soleus")
NERVES = (("median", "left", "sensory"), ("median", "right", "sensory"), ("median", "left", "motor"))
SAMPLES = 40_000  # the least that can be kept
REMEMBERED = 60  # stretches; the instrument then begins to forget, which the model does not
client_numbers, picks = st.integers(0, 1), st.integers(0, 5)
# Half of the time a client reads the screen before it acts.
who = {"number": client_numbers, "fresh": st.booleans()}


class Kill(BaseException):
    pass


@dataclass
class ModelStudy:
    facts: dict = field(default_factory=dict)
    changed_at: dict = field(default_factory=dict)  # by fact, on the machine's own clock
    locked_at: int = 0  # when it was last signed, amended or put back
    done: list = field(default_factory=list)  # what can be undone: (fact, before, after)
    undone: list = field(default_factory=list)
    signed: bool = False
    as_signed: tuple | None = None  # its facts and `done`
    reports: list = field(default_factory=list)
    place: tuple = ("m1", "slight")


@dataclass
class Client:
    study: str = ""
    view: dict | None = None
    place: tuple = ()  # the study, muscle and step that it believes are being recorded
    looked_at: int = 0
    undo: tuple | None = None
    redo: tuple | None = None
    snapshot: tuple | None = None  # its number, and its stretches
    last_request: tuple | None = None


@dataclass(eq=False)
class Stretch:
    place: tuple
    samples_uv: np.ndarray


@functools.cache
def signal_uv(at_rest):
    made = synthesize_rest("fibrillation", seconds=2, amplitude_uv=200, seed=1) if at_rest else None
    return (made or synthesize("normal", seconds=2, units=2, seed=101)).recording.samples_uv


def pick(items, index):
    return items[index % len(items)] if items else None


class TwoClients(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.patches = Path(tempfile.mkdtemp()), contextlib.ExitStack()
        # The report's text is real. Its figures and its PDF take seconds, and other tests look at them.
        for name in ("against_normal", "on_the_map"):
            self.patches.enter_context(mock.patch.object(group_figures, name, lambda _: ()))
        self.patches.enter_context(mock.patch.object(pdf, "render", lambda _: b"%PDF"))
        self.patches.enter_context(mock.patch.object(catalogue, "_fingerprint", lambda _: "one model"))
        self.patches.enter_context(Desk.reusing())
        self.desk, self.clients, self.studies = Desk(self.folder), [Client(), Client()], {}
        self.recording, self.history, self.unkept = None, [], None
        self.clock = itertools.count(1)

    def teardown(self):
        self.patches.close()
        shutil.rmtree(self.folder)

    # What clients do

    @initialize(steps=st.sampled_from([("slight", "rest"), ("rest", "slight")]))
    def first_study(self, steps):
        self.start(0)
        for step in steps:
            self.go(0, True, step)
            self.keep(0, True, True)
        self.look(1, 0)

    @rule(number=client_numbers)
    def start(self, number):
        if len(self.studies) == 3:
            return
        subject = f"S{next(self.clock)}"
        body = {"id": Request().id, "subject": subject, "muscle": MUSCLES[0], "side": "left"}
        name = self.post(self.clients[number], "/api/studies", body).json()["name"]
        self.studies[name] = ModelStudy({("subject",): subject, ("name", "m1"): MUSCLES[0]})
        self.move(name)
        self.read(self.clients[number], name)

    @rule(number=client_numbers, index=picks)
    def look(self, number, index):
        self.read(self.clients[number], pick(list(self.studies), index))

    @rule(number=client_numbers, index=picks)
    def record_into(self, number, index):
        name = pick(list(self.studies), index)
        answer = self.desk.client.post(f"/api/studies/{name}/open")
        assert answer.is_success != self.studies[name].signed
        if answer.is_success:
            self.move(name)
            self.read(self.clients[number], name)

    @rule(**who, step=st.sampled_from(["rest", "slight"]))
    def go(self, number, fresh, step):
        name = self.client(number, fresh).place[0]
        answer = self.desk.client.post(f"/api/studies/{name}/go", json={"step": step})
        assert answer.is_success == (name is not None and name == self.recording)
        if answer.is_success:
            self.move(name, (self.studies[name].place[0], step))

    @rule(**who, muscle=st.sampled_from(MUSCLES))
    def choose(self, number, fresh, muscle):
        name = self.client(number, fresh).place[0]
        self.stream()  # the needle is still in the last muscle
        answer = self.desk.client.post(f"/api/studies/{name}/muscles", json={"muscle": muscle, "side": "left"})
        assert answer.is_success == (name is not None and name == self.recording)
        if answer.is_success:
            study, chosen = self.studies[name], self.state()["place"]["muscle_id"]
            assert study.facts.get(("name", chosen), muscle) == muscle, "another muscle's identity was given to it"
            if ("name", chosen) not in study.facts:
                self.change(study, ("name", chosen), muscle)
            self.move(name, (chosen, "rest"))

    @rule(**who, waits=st.booleans())
    def keep(self, number, fresh, waits):
        client = self.client(number, fresh)
        if waits or self.unkept is None:
            self.stream()
        name, muscle, step = client.place
        body = {"id": Request().id, "muscle_id": muscle, "step": step}
        answer = self.post(client, f"/api/studies/{name}/keep", body)
        self.kept(answer, self.unkept if self.unkept and client.place == self.unkept.place else None)

    @rule(number=client_numbers)
    def look_back(self, number):
        self.stream()
        if self.recording:
            self.clients[number].snapshot = self.desk.client.post("/api/history").json()["snapshot"], list(self.history)

    @rule(number=client_numbers, index=picks, again=st.booleans())
    def keep_from_the_past(self, number, index, again):
        client = self.clients[number]
        if again or not client.snapshot:
            self.look_back(number)
        if not client.snapshot or len(client.snapshot[1]) > REMEMBERED:
            return
        snapshot, stretches = client.snapshot
        start = (index % len(stretches)) * SAMPLES
        stretch = pick(stretches, index)
        body = {"id": Request().id, "snapshot": snapshot, "start": start, "end": start + SAMPLES}
        answer = self.post(client, f"/api/studies/{stretch.place[0]}/keep-stretch", body)
        if "no longer held" not in answer.text:
            self.kept(answer, stretch if stretch.place[0] == self.recording else None)

    @rule(**who, index=picks)
    def write(self, number, fresh, index):
        client, text = self.client(number, fresh), f"Words {next(self.clock)}."
        if muscle := pick([None, *client.view["muscles"]], index):
            self.act(
                client, {"kind": "comment", "muscle": muscle["id"], "value": text}, ("comment", muscle["id"]), text
            )
        else:
            self.act(client, {"kind": "conclusion", "value": text}, ("conclusion",), text)

    @rule(**who, index=picks, grade=st.sampled_from(["0", "2+"]), insists=st.booleans())
    def grade(self, number, fresh, index, grade, insists):
        client = self.client(number, fresh)
        muscle = pick(client.view["muscles"], index)["id"]
        action = {"kind": "grade", "muscle": muscle, "grades": {"fibrillations": grade}}
        self.act(client, action, ("grade", muscle), grade, undoable=True, insists=insists)

    @rule(**who, nerve=st.sampled_from(NERVES), results=st.sampled_from([(), ("normal",), ("reduced", "slowed")]))
    def enter_conduction(self, number, fresh, nerve, results):
        rows = [{"result": each, "segment": "wrist" if each == "slowed" else ""} for each in results]
        action = {"kind": "conduction_results", **dict(zip(("nerve", "side", "fibres"), nerve, strict=True))}
        self.act(self.client(number, fresh), {**action, "results": rows}, ("nerve", *nerve), results or None, True)

    @rule(**who, weeks=st.sampled_from([None, 0, 6]))
    def give_the_weeks(self, number, fresh, weeks):
        self.act(self.client(number, fresh), {"kind": "weeks", "value": weeks}, ("weeks",), weeks, undoable=True)

    @rule(**who, index=picks, verdict=st.sampled_from(["accept", "reject"]))
    def judge(self, number, fresh, index, verdict):
        client = self.client(number, fresh)
        units = [("unit", site["name"], each["id"]) for site in client.view["sites"] for each in site["units"]]
        found = [
            ("discharge", site["name"], each["id"]) for site in client.view["rests"] for each in site["discharges"]
        ]
        if key := pick(found + units, index):
            action = {"kind": f"judge_{key[0]}", "site": key[1], key[0]: key[2], "verdict": verdict}
            self.act(client, action, key, verdict, undoable=True, always=True)

    @rule(**who, index=picks)
    def discard(self, number, fresh, index):
        client = self.client(number, fresh)
        if site := pick(client.view["sites"] + client.view["rests"], index):
            self.act(client, {"kind": "discard_site", "site": site["name"]}, ("discarded", site["name"]), True, True)

    @rule(**who, kind=st.sampled_from(["undo", "undo", "redo"]))
    def reverse(self, number, fresh, kind):
        client = self.client(number, fresh)
        study, meant = self.studies[client.study], getattr(client, kind)
        if not (offered := client.view["in_study"][kind]):
            assert meant is None or client.view["signed"]
            return
        key, before, after, _ = meant
        value = before if kind == "undo" else after
        if self.send(client, {"kind": kind, "of": offered["revision"]}, [key], insists=True):
            source, target = (study.done, study.undone) if kind == "undo" else (study.undone, study.done)
            source.remove(meant)
            target.append(meant)
            study.done.sort(key=lambda each: each[3])
            self.change(study, key, value)

    @rule(number=client_numbers, forward=st.booleans())
    def undo_can_always_go_back(self, number, forward):
        study = self.studies[self.clients[number].study]
        if study.signed:
            return
        steps = len(study.done)
        for kind in ["undo"] * steps + ["redo"] * steps * forward:
            self.reverse(number, True, kind)
        assert len(study.done) == steps * forward, "Undo could not go back to the beginning, or Redo forward again"

    @rule(number=client_numbers, index=picks)
    def discard_and_keep_the_same_signal_again(self, number, index):
        """Chance alone seldom keeps the very stretch that was discarded."""
        self.judge(number, True, index, "reject")
        self.keep(number, True, True)
        client, kept = self.client(number, True), self.unkept
        sites = counted_sites(self.studies[client.study].facts)
        if site := next((each for each in sites if kept and sites[each][2] == digest(kept.samples_uv)), None):
            self.act(client, {"kind": "discard_site", "site": site}, ("discarded", site), True, True)
            self.keep(number, True, False)
            self.undo_can_always_go_back(number, False)

    @rule(**who, mishap=st.sampled_from([None, None, None, OSError(28, "No space left on device"), Kill()]))
    def sign(self, number, fresh, mishap):
        client = self.client(number, fresh)
        study, action = self.studies[client.study], {"kind": "sign", "examiner": "E"}
        if mishap:
            with mock.patch.object(Study, "saved", side_effect=mishap), contextlib.suppress(Kill, BaseExceptionGroup):
                assert not self.send(client, action, [], may_refuse=True)
            client.last_request = None
            self.signed_reports_never_change()
            self.restart()
        elif self.send(client, action, list(study.changed_at)):
            report = self.desk.client.get(f"/api/studies/{client.study}/report").text
            self.check_report(study, report)
            study.reports.append(report)
            study.signed, study.as_signed, study.undone = True, (dict(study.facts), list(study.done)), []
            self.lock(client.study)

    @rule(**who)
    def amend(self, number, fresh):
        client = self.client(number, fresh)
        study = self.studies[client.study]
        if study.signed and self.send(client, {"kind": "amend", "reason": "R"}, [], when_signed=True):
            study.signed, study.locked_at = False, next(self.clock)

    @rule(**who)
    def cancel_the_amendment(self, number, fresh):
        client = self.client(number, fresh)
        study = self.studies[client.study]
        if client.view["amendment"] and self.send(client, {"kind": "cancel_amendment"}, list(study.changed_at)):
            study.facts, study.done, study.undone = dict(study.as_signed[0]), list(study.as_signed[1]), []
            study.signed = True
            if ("name", study.place[0]) not in study.facts:
                study.place = "m1", study.place[1]
            self.lock(client.study)

    @rule(number=client_numbers, index=picks, change=st.sampled_from(["write", "discard", "edit anew", "nerve"]))
    def sign_amend_and_sign(self, number, index, change):
        """Chance alone seldom gets as far."""
        self.judge(number, True, index, "reject")
        self.sign(number, True, None)
        self.amend(number, True)
        if change == "edit anew":
            self.reverse(number, True, "undo")
            self.judge(number, True, index + 1, "reject")
        elif change == "nerve":
            self.enter_conduction(number, True, pick(NERVES, index), ("reduced", "slowed"))
        else:
            getattr(self, change)(number, True, index)
        self.sign(number, True, None)
        self.amend(number, True)

    @rule(number=client_numbers, order=st.permutations(MUSCLES))
    def change_my_mind_and_keep_from_before(self, number, order):
        for muscle in order:
            self.choose(number, True, muscle)
        self.keep_from_the_past(number, -2, True)

    @rule(number=client_numbers)
    def leave_and_come_back(self, number):
        self.choose(number, True, MUSCLES[1])
        self.start(number)
        self.repeat(number)
        self.record_into(number, 0)

    @rule(**who, insists=st.booleans())
    def confirm_and_grade(self, number, fresh, insists):
        self.judge(number, True, 0, "accept")
        self.grade(1 - number if fresh else number, fresh, 0, "0", insists)

    @rule(number=client_numbers)
    def repeat(self, number):
        """A request that was taken comes again. The model stays as it is, so the invariants show any effect."""
        if request := self.clients[number].last_request:
            path, body, first = request
            again = self.desk.client.post(path, json=body)
            assert (again.status_code, again.json()) == (200, first), "a repeated request was answered otherwise"

    @rule()
    def restart(self):
        self.desk.restart(self.folder)
        self.history, self.unkept = [], None

    # What must always hold

    @invariant()
    def every_sample_and_word_is_where_its_author_meant_it(self):
        assert sorted(each.name for each in self.folder.glob("2*")) == sorted(self.studies)
        for name, study in self.studies.items():
            facts, counted = on_disk(self.folder / name)
            assert facts == study.facts, "a sample or a word is not where it was meant"
            assert counted == set(counted_sites(facts)), "one signal is two sites, or none"

    @invariant()
    def the_instrument_says_where_keep_would_go(self):
        assert self.where() == self.place(), "that is not where Keep would go"

    @invariant()
    def signed_reports_never_change(self):
        for name, study in self.studies.items():
            paths = sorted((self.folder / name).glob("report-*.html"), key=lambda path: (len(path.name), path.name))
            on_disk = [path.read_text("utf-8") for path in paths]
            assert on_disk == study.reports, "the signed reports on the disk are not those that were signed"

    # The model's own bookkeeping

    def state(self):
        return self.desk.client.get("/api/state").json()

    def where(self):
        place = self.state()["place"]
        return (place["study"], place["muscle_id"], place["step"]) if place["study"] else (None, None, None)

    def place(self):
        return (self.recording, *self.studies[self.recording].place) if self.recording else (None, None, None)

    def client(self, number, fresh):
        client = self.clients[number]
        if fresh:
            self.read(client, client.study)
        return client

    def read(self, client, name):
        study = self.studies[name]
        client.study, client.view, client.place = (
            name,
            self.desk.client.get(f"/api/studies/{name}").json(),
            self.where(),
        )
        client.looked_at = next(self.clock)
        client.undo, client.redo = pick(study.done, -1), pick(study.undone, -1)
        shown = {("name", each["id"]): each["name"] for each in client.view["muscles"]}
        assert shown == {key: value for key, value in study.facts.items() if key[0] == "name"}
        assert client.view["details"]["conclusion"] == study.facts.get(("conclusion",), "")
        for number, report in enumerate(study.reports, 1):
            assert self.desk.client.get(f"/api/studies/{name}/report?signature={number}").text == report

    def move(self, name, place=None):
        before, self.recording = self.place(), name
        if place:
            self.studies[name].place = place
        if self.place() != before:
            self.unkept = None

    def lock(self, name):
        self.studies[name].locked_at = next(self.clock)
        if self.recording == name:
            self.move(None)

    def stream(self):
        """Two seconds that are like no others. Only the last are held for Keep, as after a pause in the stream."""
        if not self.recording:
            return
        noise_uv = np.random.default_rng(next(self.clock)).normal(0, 2, SAMPLES)
        samples_uv = (
            np.round((signal_uv(self.place()[2] == "rest") + noise_uv) / SCALE.uv_per_count) * SCALE.uv_per_count
        )
        self.desk.live.acquisition._blocks.clear()
        self.desk.stream(samples_uv)
        self.unkept = Stretch(self.place(), samples_uv)
        self.history = [each for each in self.history if each.place[0] == self.recording] + [self.unkept]

    def kept(self, answer, stretch):
        """`stretch` is what the client meant; None if it named a place that is not being recorded."""
        if stretch is None:
            assert not answer.is_success, "a signal was kept where the client did not mean it"
            return
        name, muscle, step = stretch.place
        study, site = self.studies[name], (muscle, step, digest(stretch.samples_uv))
        counted = [signal for _, _, signal in counted_sites(study.facts).values()]
        possible = ("name", muscle) in study.facts and site[2] not in counted
        assert answer.is_success == possible, f"Keep answered {answer.text}"
        if possible:
            self.change(study, ("site", answer.json()["epoch"]), site)

    def post(self, client, path, body):
        answer = self.desk.client.post(path, json=body)
        assert answer.status_code < 500 or answer.status_code == 507
        if answer.is_success and answer.json().get("words", True):
            client.last_request = path, body, answer.json()
        return answer

    def act(self, client, action, key, value, undoable=False, insists=True, always=False):
        """With `always`, it is an action even where the fact is so already."""
        study = self.studies[client.study]
        before = study.facts.get(key)
        asks = bool(conflicts({**study.facts, key: value}) - conflicts(study.facts)) and not insists
        same = before == value and not always and key[0] != "discarded"
        if self.send(client, action, [key], may_refuse=asks, insists=insists, harmless=same) and not same:
            assert not asks, "a grade contradicted a confirmed discharge with no question"
            self.change(study, key, value)
            if undoable:
                study.done.append((key, before, value, next(self.clock)))
                study.undone = []

    def send(self, client, action, keys, may_refuse=False, insists=True, when_signed=False, harmless=False):
        """Whether it was taken. `keys` are the facts that it changes or vouches for."""
        study = self.studies[client.study]
        body = {"id": Request().id, "seen": client.view["revision"], "actions": [action], "confirmed": insists}
        answer = self.post(client, f"/api/studies/{client.study}/actions", body)
        unseen = max([study.locked_at, *(study.changed_at.get(key, 0) for key in keys)]) > client.looked_at
        if answer.is_success:
            assert study.signed == when_signed, "a signed study was changed"
            assert harmless or not unseen, "a client changed or signed what it had not seen"
        elif max([study.locked_at, *study.changed_at.values()]) < client.looked_at and study.signed == when_signed:
            assert may_refuse, f"a client that had seen everything was refused: {answer.text}"
        return answer.is_success

    def change(self, study, key, value):
        study.changed_at[key] = next(self.clock)
        study.facts = {each: own for each, own in {**study.facts, key: value}.items() if own is not None}

    def check_report(self, study, report):
        assert "Not signed" not in report, "a signed report says that it is not"
        assert html.escape(study.facts.get(("conclusion",), "")) in report
        assert bool(conflicts(study.facts)) == ("Conflict:" in report)
        if study.as_signed:
            listed = report.rpartition("Amended by")[2].partition("<h2>")[0].count("<li>")
            facts = study.as_signed[0]
            differing = {key for key in {**facts, **study.facts} if facts.get(key) != study.facts.get(key)}
            assert listed >= len(differing), "an amendment does not list all that it changed"


def digest(samples_uv):
    return hash(np.round(samples_uv / SCALE.uv_per_count).astype(int).tobytes())


def counted_sites(facts):
    """Of the sites that hold one signal and are not discarded, only the first counts."""
    by_signal = {}
    for key in sorted(key for key in facts if key[0] == "site" and ("discarded", key[1]) not in facts):
        by_signal.setdefault(facts[key][2], key)
    return {key[1]: facts[key] for key in by_signal.values()}


def conflicts(facts):
    """The muscles with a confirmed fibrillation and a grade of 0. Every discharge here is a fibrillation."""
    sites = counted_sites(facts)
    confirmed = {key[1] for key, value in facts.items() if key[0] == "discharge" and value == "accept"}
    return {sites[site][0] for site in confirmed & sites.keys() if facts.get(("grade", sites[site][0])) == "0"}


def on_disk(folder):
    """Return a study's facts, and the sites that count in it."""
    return _facts(folder, (folder / "study.json").read_bytes())


@functools.lru_cache(maxsize=8)
def _facts(folder, _):
    study = Study.open(folder)
    facts = {("subject",): study.state.details.subject, ("conclusion",): study.state.details.conclusion}
    for muscle in study.state.muscles:
        facts |= {("name", muscle.id): muscle.name, ("comment", muscle.id): muscle.grades.get("comment")}
        facts["grade", muscle.id] = muscle.grades.get("fibrillations")
        for site in muscle.sites:
            facts["site", site.id] = muscle.id, site.step, digest(study.recording(site.id).samples_uv)
            facts["discarded", site.id] = any(each.kind == "discard_site" for each in site.edits)
            for edit in (each for each in site.edits if each.kind.startswith("judge_")):
                what = edit.kind.removeprefix("judge_")
                facts[what, site.id, getattr(edit, what)] = edit.verdict
    counted = {site.id for _, site in study.state.sites() if not site.discarded}
    for row in study.state.conduction_results:
        key = "nerve", row.nerve, row.side, row.kind
        facts[key] = (*facts.get(key, ()), row.result)
    weeks = {} if study.state.details.weeks is None else {("weeks",): study.state.details.weeks}
    return {key: value for key, value in facts.items() if value} | weeks, counted
