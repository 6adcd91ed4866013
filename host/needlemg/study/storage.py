"""A study on disk: its WFDB records, the automatic analysis of each, and the list of its actions in study.json.

Only study.json is ever replaced, and it is written last, so a change is whole or absent.
"""

import contextlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from needlemg.analysis import results
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.study import migration
from needlemg.study.log import Entry, Log
from needlemg.study.naming import FILE

FORMAT = 4
OWNER_ONLY_FOLDER, OWNER_ONLY_FILE = 0o700, 0o600
_REMEDY = "Restore it from a backup; the study's recordings can still be read one by one."


@dataclass(frozen=True, eq=False)
class Original:
    """The study.json of an earlier format, which also held the analyses."""

    format: int
    content: bytes
    analyses: Mapping[str, Any] = field(repr=False)


def read_log(folder: Path) -> tuple[Log, Original | None]:
    """Never writes, whatever the format."""
    with reading(folder / FILE):
        document, original = json.loads(content := (folder / FILE).read_bytes()), None
        if document["format"] > FORMAT:
            raise NewerError(
                f"{folder / FILE} is from a newer needlemg (format {document['format']}). Update needlemg."
            )
        if document["format"] < FORMAT:
            log, analyses = migration.as_actions(document, folder)
            original = Original(int(document["format"]), content, analyses)
        else:
            log = Log(tuple(map(Entry.model_validate, document["actions"])))
        if [entry.revision for entry in log.entries] != list(range(1, log.revision + 1)):
            raise ValueError("an action is missing")
        if not log.state.muscles or not log.state.details.created:
            raise ValueError("it has no start or no muscle")
    return log, original


def read_analysis(folder: Path, site: str, original: Original | None) -> Analysis:
    path = folder / (FILE if original else f"{site}.json")
    with reading(path):
        return results.restored(original.analyses[site] if original else json.loads(path.read_bytes()))


def write(folder: Path, log: Log, analyses: Mapping[str, Analysis], original: Original | None) -> None:
    """`analyses` are those that have no file yet. At every moment, some file holds the original."""
    if original:
        files.write_bytes(folder / f"study.format-{original.format}.json", original.content, OWNER_ONLY_FILE)
    for site, analysis in analyses.items():
        files.write_text(folder / f"{site}.json", json.dumps(results.stored(analysis)), OWNER_ONLY_FILE)
    lines = ",\n".join(entry.model_dump_json() for entry in log.entries)
    files.write_text(folder / FILE, f'{{"format": {FORMAT}, "actions": [\n{lines}\n]}}\n', OWNER_ONLY_FILE)


class NewerError(InputError):
    pass


@contextlib.contextmanager
def reading(path: Path, remedy: str = _REMEDY) -> Iterator[None]:
    try:
        yield
    except NewerError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{path} is missing. {remedy}") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise InputError(f"{path} is damaged ({_cause(error)}). {remedy}") from error


def _cause(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{first['loc'][-1] if first['loc'] else 'an action'}: {first['msg'].lower()}"
    if isinstance(error, json.JSONDecodeError):
        return f"it is cut short or not JSON, at line {error.lineno}"
    return f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
