"""What `needlemg view` serves: one recording, which takes the actions that a study's site does."""

import threading
from collections.abc import Sequence
from datetime import datetime

from needlemg.analysis.editing.edits_file import SingleFile
from needlemg.analysis.editing.undoing import Reversal
from needlemg.errors import InputError
from needlemg.recording import Force
from needlemg.study.actions.base import Action
from needlemg.study.actions.sites import DiscardSite, SiteEdit
from needlemg.study.study import Request, Study


class Viewer:
    def __init__(self, study: SingleFile, force: Force | None) -> None:
        self.force = force
        self._study = study
        self._lock = threading.Lock()

    def study(self, name: str) -> Study:
        if name != self._study.name:
            raise InputError(f"There is no study {name!r} here.")
        return self._study

    def act(self, name: str, actions: Sequence[Action], request: Request) -> Study:
        if not all(isinstance(each, SiteEdit | Reversal) and not isinstance(each, DiscardSite) for each in actions):
            raise InputError("Only its units can be changed in a recording that is being viewed.")
        with self._lock:
            self.study(name)
            after = self._study.do(actions, datetime.now().astimezone().isoformat(timespec="milliseconds"), request)
            if after is not self._study:
                self._study = after.saved()
            return self._study
