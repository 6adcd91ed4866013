"""Gives the editor of firings the one recording that `needlemg view` opened, with its edits file."""

import threading
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from needlemg.analysis.editing.actions import Action
from needlemg.analysis.editing.edits_file import EditsFile, check_site
from needlemg.analysis.editing.log import Log, Request
from needlemg.errors import InputError
from needlemg.recording import Force
from needlemg.screens.editor.sources import OpenSite, offering_within

_NAME = "file"  # used in the routes in place of a study's name


class Viewer:
    def __init__(self, file: EditsFile, force: Force | None) -> None:
        self._file, self._force = file, force
        self._lock = threading.Lock()

    def log(self, name: str) -> Log[Any]:
        return self._named(name).log

    def act(self, name: str, actions: Sequence[Action], request: Request) -> Log[Any]:
        with self._lock:
            now = datetime.now().astimezone().isoformat(timespec="milliseconds")
            self._file = self._named(name).do(actions, now, request)
            return self._file.log

    def open(self, name: str, site: str) -> OpenSite:
        file = self._named(name)
        check_site(site)
        return OpenSite(
            edited=file.site,
            revision=file.log.revision,
            title=file.recording.name,
            reversals=offering_within(file.log, site),
            result=file.result,
            force=self._force,
        )

    def _named(self, name: str) -> EditsFile:
        if name != _NAME:
            raise InputError(f"There is no study {name!r} here.")
        return self._file
