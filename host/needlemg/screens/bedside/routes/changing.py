"""The routes that import recordings into a study, move a study to or from the bin, and export the studies."""

import functools
import threading

from fastapi import FastAPI
from typing_extensions import TypedDict

from needlemg.screens.bedside import bodies, importing, positions
from needlemg.screens.bedside.live import Live
from needlemg.screens.editor.routes import Done, done
from needlemg.study.bids.export import export

_DATA_SET = "bids"  # the name of the export's folder, inside the folder of studies


class ExportDone(TypedDict):
    folder: str
    words: str
    warnings: list[str]


def add(app: FastAPI, live: Live) -> None:
    _add_actions(app, live)
    _add_export(app, live)


def _add_actions(app: FastAPI, live: Live) -> None:
    clinic = live.clinic

    @app.post("/api/studies/{name}/import")
    def take_in(name: str, body: bodies.Upload) -> Done:
        muscle = positions.muscle_meant(live.flow, clinic.study(name), body.muscle_id, body.muscle)
        options = body.model_dump(include={"rate_hz", "unit", "channel"})
        source, request = functools.partial(importing.recordings_from, body.files, options), body.request
        study = importing.take_in(
            clinic, name, muscle, source, at_rest=body.at_rest, request=request, ask=not body.confirmed
        )
        return done(study.log, request)

    @app.post("/api/studies/{name}/bin")
    def to_bin(name: str) -> None:
        clinic.to_bin(name)
        live.follow()

    @app.post("/api/studies/{name}/restore")
    def restore(name: str) -> None:
        clinic.restore(name)


def _add_export(app: FastAPI, live: Live) -> None:
    one_at_a_time = threading.Lock()

    def progress(_: str, finished: int, total: int) -> None:
        live.exporting = {"done": finished, "total": total}

    @app.post("/api/export")
    def export_all(body: bodies.Export) -> ExportDone:
        folder = (live.clinic.folder / _DATA_SET).absolute()
        with one_at_a_time:
            try:
                progress("", 0, 0)
                made = export([live.clinic.folder], folder, simulated=body.simulated, progress=progress)
            except OSError as error:
                unfinished = "The data set is unfinished, so export again before you give it out"
                raise OSError(error.errno, f"{error.strerror or error}. {unfinished}") from error
            finally:
                live.exporting = None
        where = f" They are in {folder}." if made.studies else ""
        return {"folder": str(folder), "words": made.words + where, "warnings": made.warnings}
