"""The routes that read studies. None of them changes a study, or which study is being recorded."""

from typing import Annotated

from fastapi import FastAPI, Query
from fastapi.responses import HTMLResponse, Response

from needlemg.examination import summary
from needlemg.screens.bedside import positions
from needlemg.screens.bedside.answers import jitter, lists, sites
from needlemg.screens.bedside.answers.study import HistoryLine, StudyView, history, study_view
from needlemg.screens.bedside.live import Live
from needlemg.study import reports

_LISTED = 30  # the most studies that a search returns


def add(app: FastAPI, live: Live) -> None:
    _add_lists(app, live)
    _add_study(app, live)
    _add_reports(app, live)


def _add_lists(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    @app.get("/api/search")
    def search(words: Annotated[str, Query(max_length=200)] = "", *, binned: bool = False) -> lists.FoundStudies:
        if binned:
            return lists.binned(clinic.folder, words.split(), _LISTED)
        return lists.found(clinic.catalogue, words.split(), _LISTED)

    @app.get("/api/studies")
    def every_study() -> list[lists.ListedStudy | lists.DamagedStudy]:
        return lists.found(clinic.catalogue, [], None)["studies"]

    @app.get("/api/bin")
    def every_binned_study() -> list[lists.ListedStudy | lists.DamagedStudy]:
        return lists.binned(clinic.folder, [], None)["studies"]


def _add_study(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    @app.get("/api/studies/{name}")
    def study(name: str, muscle_id: str | None = None, muscle: int | None = None) -> StudyView:
        outcome = clinic.outcome(name)
        chosen = positions.muscle_meant(live.flow, outcome.study, muscle_id, muscle)
        return study_view(outcome, chosen, *clinic.earlier(outcome.study), now=clinic.now())

    @app.get("/api/studies/{name}/actions")
    def what_was_done(name: str) -> list[HistoryLine]:
        return history(clinic.study(name).log)

    @app.get("/api/studies/{name}/sites/{epoch}")
    def site(name: str, epoch: str) -> sites.WorkingSignal:
        return sites.working_signal(sites.site_in(clinic.outcome(name), epoch))

    @app.get("/api/studies/{name}/rests/{epoch}")
    def rest(name: str, epoch: str, discharge: int | None = None) -> sites.RestingSignal:
        return sites.resting_signal(sites.site_in(clinic.outcome(name), epoch), discharge)

    @app.get("/api/studies/{name}/jitter/{epoch}")
    def sweeps(name: str, epoch: str) -> list[list[list[float]]]:
        return jitter.sweeps(sites.site_in(clinic.outcome(name), epoch))

    @app.get("/api/studies/{name}/sites/{epoch}/samples", response_class=Response)
    def samples(name: str, epoch: str) -> Response:
        return Response(
            sites.samples(sites.site_in(clinic.outcome(name), epoch)), media_type="application/octet-stream"
        )


def _add_reports(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    def report_of(name: str, suffix: str, signature: int | None) -> bytes:
        outcome = clinic.outcome(name)
        if signature is not None:
            return reports.signed_report(outcome.study, signature, suffix)
        return reports.report_of(outcome, clinic.earlier(outcome.study)[0], suffix)

    @app.get("/api/studies/{name}/report", response_class=HTMLResponse)
    def report(name: str, signature: int | None = None) -> HTMLResponse:
        return HTMLResponse(report_of(name, ".html", signature))

    @app.get("/api/studies/{name}/report.pdf", response_class=Response)
    def pdf(name: str, signature: int | None = None) -> Response:
        return Response(report_of(name, ".pdf", signature), media_type="application/pdf")

    @app.get("/api/studies/{name}/summary.csv", response_class=Response)
    def table(name: str) -> Response:
        return Response(summary.as_csv(clinic.outcome(name).examination()), media_type="text/csv")

    @app.get("/api/studies/{name}/conduction.csv", response_class=Response)
    def conduction_table(name: str) -> Response:
        return Response(summary.conduction_as_csv(clinic.outcome(name).examination()), media_type="text/csv")
