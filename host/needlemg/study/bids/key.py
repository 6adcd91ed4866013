"""This module keeps the key that links a data set's random codes to the laboratory's own subjects and studies.

The key stays beside the studies, and is not part of the data set.
"""

import json
import secrets
from pathlib import Path
from typing import Any

from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.study.storage import OWNER_ONLY_FILE

FILE = "export-key.json"
_FORMAT = 1
_PREFIXES = {"subjects": "sub-", "sessions": "ses-"}
_NEW = json.dumps({"format": _FORMAT, "subjects": {}, "sessions": {}})


class Keys:
    """The keys of all the folders of studies that are asked about. Each key is read only once."""

    def __init__(self) -> None:
        self._known: dict[Path, dict[str, Any]] = {}

    def labels_for(self, study: Path, subject: str) -> tuple[str, str]:
        """Return the subject's code and the session's code.

        New codes are random, and are saved before they are used.
        """
        study = study.resolve()
        key, labels, new = self._key(study.parent), [], False
        for name, own in (("subjects", subject), ("sessions", study.name)):
            if not (label := _label_of(own, key[name])):
                label, new = f"{_PREFIXES[name]}{secrets.token_hex(5)}", True
                key[name][label] = own
            labels.append(label)
        if new:
            files.write_text(study.parent / FILE, json.dumps(key, indent=1) + "\n", OWNER_ONLY_FILE)
        return labels[0], labels[1]

    def session_of(self, study: Path) -> str | None:
        """Return the study's code as a session, or None if the study was never exported."""
        study = study.resolve()
        return _label_of(study.name, self._key(study.parent)["sessions"])

    def sessions(self) -> set[str]:
        """Return every session's code in the keys that have been read."""
        return {label for key in self._known.values() for label in key["sessions"]}

    def _key(self, studies: Path) -> dict[str, Any]:
        if studies not in self._known:
            self._known[studies] = _read(studies / FILE)
        return self._known[studies]


def _label_of(own: str, known: dict[str, str]) -> str | None:
    return next((new for new, old in known.items() if old == own), None)


def _read(path: Path) -> dict[str, Any]:
    try:
        key = json.loads(path.read_bytes() if path.exists() else _NEW)
        if key["format"] > _FORMAT:
            raise InputError(f"{path} is from a newer needlemg (format {key['format']}). Update needlemg.")
        for name, prefix in _PREFIXES.items():
            if not all(label.removeprefix(prefix).isalnum() for label, _ in key[name].items()):
                raise ValueError(name)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it, or subjects would get second codes.") from error
    return key
