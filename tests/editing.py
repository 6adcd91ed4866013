"""A recording that is being edited, with no server."""

import needlemg
from needlemg.analysis.editing.edits_file import SITE, EditsFile
from needlemg.analysis.editing.log import Request
from needlemg.analysis.editing.review import reviewed
from needlemg.analysis.firings_files import EDITS_ENDING


class Editing:
    def __init__(self, folder, recording, firings=None):
        self.file = EditsFile(folder / f"a{EDITS_ENDING}", recording, needlemg.analyze(recording, firings=firings))

    def do(self, kind, **fields):
        """Make the edit, and return its words."""
        self.file = self.file.do([kind(site=SITE, **fields)], "", Request())
        return self.file.log.entries[-1].words

    def attempt(self, kind, **fields):
        """Make the edit unless it is refused, and return whether it was made."""
        try:
            return bool(self.do(kind, **fields))
        except needlemg.InputError:
            return False

    @property
    def analysis(self):
        return reviewed(self.file.automatic, self.file.site.edits).analysis

    @property
    def trains_s(self):
        return self.analysis.all_firings_s
