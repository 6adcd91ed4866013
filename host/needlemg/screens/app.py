"""Builds the web application of a screen from its routes, its error responses and the files of its page."""

import asyncio
import contextlib
import mimetypes
import secrets
from collections.abc import AsyncIterator
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import ValidationError

from needlemg.analysis.editing.log import StaleError
from needlemg.errors import InputError
from needlemg.screens.bedside.answers.state import BedsideState
from needlemg.screens.bedside.live import Live
from needlemg.screens.bedside.routes import changing, examination, reading
from needlemg.screens.bedside.sites_in_editor import SitesInEditor
from needlemg.screens.editor.routes import add_editor_routes
from needlemg.screens.editor.viewer import Viewer
from needlemg.screens.identity import OwnPagesOnly, identity_of, stamped
from needlemg.screens.released import by_position, state_keys
from needlemg.screens.scope.answers import ScopeState
from needlemg.screens.scope.instrument import Scope
from needlemg.screens.scope.routes import add_scope_routes
from needlemg.screens.shared.complaints import complaint
from needlemg.screens.shared.routes import add_instrument_routes
from needlemg.study.rules import QuestionError

_PAGE = Path(__file__).with_name("page")
# The media type of each of the page's files. Windows' registry may call them plain text, which a browser refuses.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}


def routed(served: Live | Scope | Viewer) -> FastAPI:
    """Return the web application for the bedside screen, the scope or the editor, according to `served`."""

    @contextlib.asynccontextmanager
    async def with_board(_: FastAPI) -> AsyncIterator[None]:
        assert not isinstance(served, Viewer)
        served.start()
        yield
        await asyncio.to_thread(served.close)

    app = FastAPI(lifespan=None if isinstance(served, Viewer) else with_board, openapi_url=None)
    _add_errors(app)
    match served:
        case Viewer():
            add_editor_routes(app, served)
            screen = "editor"
        case Scope():
            add_instrument_routes(app, served, ScopeState, state_keys.OF_SCOPE)
            add_scope_routes(app, served)
            screen = "scope"
        case Live():
            add_editor_routes(app, SitesInEditor(served))
            add_instrument_routes(app, served, BedsideState, state_keys.OF_BEDSIDE)
            for group in (examination, reading, changing, by_position):
                group.add(app, served)
            screen = "bedside"
    run = secrets.token_hex(8)

    def identity() -> str:
        return identity_of(screen, _folder_of(served) or run)

    page = (_PAGE / screen / "index.html").read_text(encoding="utf-8")
    app.add_middleware(OwnPagesOnly, identity)
    app.add_route("/", lambda _: HTMLResponse(stamped(page, identity())))
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    app.mount("/", StaticFiles(directory=_PAGE))
    return app


def _folder_of(served: Live | Scope | Viewer) -> Path | None:
    """Return the folder by which an open page recognises its server after a restart.

    Return None for the editor, since its file, its options or its edits may differ at any start.
    """
    if isinstance(served, Viewer):
        return None
    return (served.folder if isinstance(served, Scope) else served.clinic.folder).absolute()


def _add_errors(app: FastAPI) -> None:
    @app.exception_handler(InputError)
    def bad_input(_: Request, error: InputError) -> JSONResponse:
        return JSONResponse({"error": str(error)}, 400)

    @app.exception_handler(RequestValidationError)
    def bad_request(_: Request, error: RequestValidationError) -> JSONResponse:
        return JSONResponse({"error": complaint(error.errors()[0])}, 400)

    @app.exception_handler(ValidationError)
    def bad_action(_: Request, error: ValidationError) -> JSONResponse:
        return JSONResponse({"error": complaint(error.errors()[0])}, 400)

    @app.exception_handler(StaleError)
    def stale(_: Request, error: StaleError) -> JSONResponse:
        return JSONResponse({"error": str(error), "stale": True}, 409)

    @app.exception_handler(QuestionError)
    def question(_: Request, error: QuestionError) -> JSONResponse:
        return JSONResponse({"error": str(error), "question": True}, 409)

    @app.exception_handler(by_position.ConflictError)
    def conflict(_: Request, error: by_position.ConflictError) -> JSONResponse:
        return JSONResponse({"error": str(error), "current": error.current}, 409)

    @app.exception_handler(OSError)
    def bad_disk(_: Request, error: OSError) -> JSONResponse:
        return JSONResponse({"error": f"Not saved: {error.strerror or error}."}, 507)
