"""This module detects studies that a data set already holds under codes that the laboratory's key does not know."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

from needlemg.analysis import stored
from needlemg.errors import InputError
from needlemg.study.bids import key, sites
from needlemg.study.study import Study

_OF_THE_SIGNAL = ("seconds", "signal", "interference")  # the fields of an analysis that no edit changes


class UnknownSessions:
    """The sessions of a data set that are not among `known`.

    Such a session is another laboratory's, or was exported under a key that has been lost.
    """

    def __init__(self, folder: Path, known: Collection[str]) -> None:
        sessions = (each for each in folder.glob("sub-*/ses-*") if each.name not in known)
        firsts = (min(session.glob("emg/*_emg.json"), default=None) for session in sessions)
        self._sessions = {_fingerprint_in(sidecar): sidecar.parents[1] for sidecar in firsts if sidecar}

    def check(self, study: Study) -> None:
        """Raise InputError if one of the sessions holds a signal of this study."""
        for analysis in study.analyses.values() if self._sessions else ():
            if session := self._sessions.get(_fingerprint(stored.as_data(analysis))):
                raise InputError(
                    f"{session} already holds the study {study.name}, under a code that is not in "
                    f"{study.folder.parent / key.FILE}. Restore that key, or export to a new folder; "
                    "otherwise its subject would be in the data set twice."
                )


def _fingerprint_in(sidecar: Path) -> str:
    """Return the fingerprint of the analysis in a sidecar.

    Return "" for a file that needlemg did not write or cannot read, which is then assumed to be another laboratory's.
    """
    try:
        return _fingerprint(json.loads(sidecar.read_bytes())[sites.ANALYSIS])
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return ""


def _fingerprint(analysis: dict[str, Any]) -> str:
    return json.dumps([analysis.get(name) for name in _OF_THE_SIGNAL], sort_keys=True)
