"""What an edit may need to know of the site that it changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from needlemg.analysis.editing.traces import Traces
from needlemg.analysis.result import Analysis
from needlemg.recording import Recording
from needlemg.study.actions.sites import SiteEdit
from needlemg.study.state import NeedleSite


@dataclass(frozen=True, eq=False)
class EditedSite:
    state: NeedleSite
    automatic: Analysis
    edits_ever: Sequence[SiteEdit]  # with those that were undone, whose numbers are never given again
    recording: Callable[[], Recording]  # this and the next read the disk, which most edits do not need
    traces: Callable[[], Traces]
