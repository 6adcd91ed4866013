"""Read and write the outer JSON of a model file: its kind, its format and its checksum.

This module imports no estimator, so a file can be checked without them.
"""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from needlemg.errors import InputError
from needlemg.formats import files

FORMAT = 5

_KIND = "needlemg model"
_MAX_BYTES = 64 << 20


def write(path: Path, content: dict[str, Any]) -> None:
    document = {"kind": _KIND, "format": FORMAT, "sha256": _digest(content), "model": content}
    files.write_text(path, json.dumps(document, separators=(",", ":")) + "\n")


def is_model_file(path: Path) -> bool:
    with path.open("rb") as file:
        return _KIND.encode() in file.read(100)


def read(path: Path) -> tuple[int, Any]:
    """Return the file's format and the model's plain data. Raise InputError if the file is damaged or too new."""
    with reading(path):
        if path.stat().st_size > _MAX_BYTES or not is_model_file(path):
            raise InputError(f"{path} is not a needlemg model, or is damaged. Make one with `needlemg train`.")
        document = json.loads(path.read_bytes())
        if document["format"] > FORMAT:
            raise InputError(f"{path} is a model from a newer needlemg (format {document['format']}). Update needlemg.")
        if document["format"] < 1 or document["sha256"] != _digest(document["model"]):
            raise ValueError("its checksum does not match")
        return document["format"], document["model"]


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever a damaged model makes the block raise into an InputError that names the file."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}.") from error
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError) as error:
        raise InputError(f"The model {path} is damaged ({error}). Restore it, or train it again.") from error


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
