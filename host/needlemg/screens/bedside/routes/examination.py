"""The routes that start a study, move between its muscles and steps, and keep its signal."""

from fastapi import FastAPI
from fastapi.responses import Response
from typing_extensions import TypedDict

from needlemg.errors import InputError
from needlemg.screens.bedside import bodies, positions, protocols, site_recording
from needlemg.screens.bedside.answers import lists
from needlemg.screens.bedside.flow import ExaminationPlace, Stage
from needlemg.screens.bedside.live import Live
from needlemg.screens.bedside.look_back import MAX_STRETCH_S
from needlemg.study.actions.details import Start
from needlemg.study.actions.muscles import AddMuscle


class Started(TypedDict):
    name: str


class Kept(TypedDict):
    epoch: str  # the site's id


class SegmentView(TypedDict):
    start: int
    muscle: str
    step: Stage


class SnapshotView(TypedDict):
    snapshot: int
    study: str | None
    parts: list[SegmentView]
    shortest_s: float  # `shortest_s` and `longest_s` limit the length of a stretch that can be kept
    longest_s: float


def add(app: FastAPI, live: Live) -> None:
    _add_moves(app, live)
    _add_lists(app, live)
    _add_keeping(app, live)


def _check_intent(live: Live, name: str, place: ExaminationPlace, intent: bodies.Intent | None) -> None:
    if intent is None:
        return
    meant = positions.muscle_meant(live.flow, live.clinic.study(name), intent.muscle_id, intent.muscle)
    if meant != place.muscle or intent.step not in (None, place.step):
        raise InputError("The muscle or the step has just changed. Check them, and try again.")


def _add_moves(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    @app.post("/api/studies")
    def start(body: bodies.NewStudy) -> Started:
        about = Start(
            subject=body.subject,
            age=body.age,
            notes=body.notes,
            referral=body.referral,
            created=clinic.now(),
            simulated=body.simulated,
        )
        request = body.request
        with live.moving() as flow:
            if name := clinic.started_by(request):
                return {"name": name}
            name = flow.start(about, AddMuscle(name=body.muscle, side=body.side), request, body.step, body.protocol)
        return {"name": name}

    @app.post("/api/clock")
    def set_clock(body: bodies.Moment) -> None:
        clinic.set_clock(body.now)

    @app.post("/api/studies/{name}/open")
    def record_into(name: str) -> None:
        with live.moving():
            clinic.open(name)

    @app.post("/api/studies/{name}/go")
    def go(name: str, body: bodies.Move) -> None:
        with live.moving(name) as flow:
            flow.go(body.step, positions.muscle_meant(flow, clinic.study(name), body.muscle_id, body.muscle))

    @app.post("/api/studies/{name}/next")
    def advance(name: str, body: bodies.Intent | None = None) -> None:
        with live.moving(name) as flow:
            _check_intent(live, name, flow.place, body)
            flow.advance()

    @app.post("/api/studies/{name}/offer")
    def offer(name: str, body: bodies.Offer) -> None:
        with live.moving(name) as flow:
            if body.protocol is not None:
                flow.follow(body.protocol)
            elif body.region:
                flow.offer_region(body.region)
            elif body.side:
                flow.offer_side(body.side)
            else:
                flow.offer_next()

    @app.post("/api/studies/{name}/muscles")
    def choose(name: str, body: bodies.Choice) -> None:
        with live.moving(name) as flow:
            flow.choose(body.muscle, body.side, renaming=body.correct)


def _add_lists(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    @app.get("/api/muscles")
    def muscles() -> list[lists.KnownMuscle]:
        return lists.muscles(clinic.model)

    @app.get("/api/protocols")
    def saved(*, shipped: bool = False) -> list[lists.ProtocolView]:
        listed = (protocols.offered if shipped else protocols.saved)(clinic.folder)
        return [lists.protocol_view(name, protocol) for name, protocol in listed.items()]

    @app.post("/api/protocols")
    def save(body: bodies.Protocol) -> None:
        studies = [protocols.planned_study(each.nerve, each.kind) for each in body.studies]
        protocols.save(clinic.folder, body.name, body.muscles, studies)
        clinic.touch()


def _add_keeping(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    @app.post("/api/studies/{name}/keep")
    def keep(name: str, body: bodies.Intent | None = None) -> Kept:
        request = (body or bodies.Intent()).request
        if kept := site_recording.site_kept_by(clinic.study(name), request):
            return {"epoch": kept}
        place, epoch = live.present(name, live.epoch_samples)
        _check_intent(live, name, place, body)
        return {"epoch": live.keep(place, epoch, request)}

    @app.post("/api/history")
    def look_back() -> SnapshotView:
        study = clinic.recording
        snapshot = live.look_back.snapshot(study.name if study else None)
        titles = {each.id: each.title for each in study.state.muscles} if study else {}
        parts: list[SegmentView] = [
            {"start": start, "muscle": titles.get(segment.label.muscle, ""), "step": segment.label.step}
            for start, segment in zip(snapshot.starts(), snapshot.segments, strict=False)
        ]
        return {
            "snapshot": snapshot.number,
            "study": study.name if study else None,
            "parts": parts,
            "shortest_s": site_recording.MIN_SECONDS,
            "longest_s": MAX_STRETCH_S,
        }

    @app.get("/api/history/{number}", response_class=Response)
    def history(number: int) -> Response:
        return Response(live.look_back.recalled(number).samples_uv().tobytes(), media_type="application/octet-stream")

    @app.post("/api/studies/{name}/keep-stretch")
    def keep_stretch(name: str, body: bodies.SnapshotRange) -> Kept:
        request = body.request
        if kept := site_recording.site_kept_by(clinic.study(name), request):
            return {"epoch": kept}
        segment = live.look_back.recalled(body.snapshot).stretch(body.start, body.end)
        if segment.label.study != name:
            raise InputError("That signal is from another study.")
        return {"epoch": live.keep(segment.label, segment.epoch, request, looked_back=True)}
