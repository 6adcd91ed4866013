"""Gives the editor of firings access to the sites of the bedside's studies, and passes actions on to a study."""

from collections.abc import Sequence

from needlemg.analysis.editing.actions import Action
from needlemg.analysis.editing.log import Request
from needlemg.analysis.result import Analysis
from needlemg.screens.bedside.live import Live
from needlemg.screens.editor.sources import OpenSite, offering_within
from needlemg.study import saved_edits
from needlemg.study.actions.sites import check_not_discarded
from needlemg.study.log import StudyLog


class SitesInEditor:
    def __init__(self, live: Live) -> None:
        self._live = live

    def log(self, name: str) -> StudyLog:
        return self._live.clinic.study(name).log

    def act(self, name: str, actions: Sequence[Action], request: Request) -> StudyLog:
        study = self._live.clinic.act(name, actions, request)
        self._live.follow()
        return study.log

    def open(self, name: str, site: str) -> OpenSite:
        study = self._live.clinic.study(name)
        check_not_discarded(study.state, site)

        def result() -> Analysis:
            recording = study.recording(site)
            return saved_edits.of_site(study, site, recording).result(recording)

        return OpenSite(
            edited=study.edited_site(site),
            revision=study.log.revision,
            title=f"{study.state.details.subject} · {study.state.site_words(site)}",
            reversals={"undo": None, "redo": None} if study.state.signed else offering_within(study.log, site),
            result=result,
            signed=study.state.signed,
        )
