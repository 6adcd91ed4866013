"""Represents one needle site with its edits, whether a study or an edits file holds them."""

import dataclasses
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from needlemg.analysis.editing.edits import SiteEdit
from needlemg.analysis.editing.traces import Traces
from needlemg.analysis.result import Analysis
from needlemg.recording import Recording

_KEPT_TRACES = 2
_traces: dict[Analysis, Traces] = {}  # by a site's automatic analysis
_traces_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class EditedSite:
    automatic: Analysis
    edits: tuple[SiteEdit, ...]  # the edits that are in effect, in order
    edits_ever: Sequence[SiteEdit]  # includes the edits that were undone, so that their units' numbers are never reused
    recording: Callable[[], Recording]  # a function, since it may read the disk and most edits do not need it

    def traces(self) -> Traces:
        """Return the signal as the analysis saw it. The last few are kept, since an editor asks again and again."""
        with _traces_lock:
            if self.automatic not in _traces:
                with_recording = dataclasses.replace(self.automatic, recording=self.recording())
                _traces[self.automatic] = Traces(with_recording.prepared())
                if len(_traces) > _KEPT_TRACES:
                    del _traces[next(iter(_traces))]
            return _traces[self.automatic]
