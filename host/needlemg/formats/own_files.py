"""Turns a failure to read a study or an edits file into a clear error, when the file is missing, damaged or too new."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

from pydantic import ValidationError

from needlemg.errors import InputError


class UnreadableError(InputError):
    """An error that already names the file, the cause and the remedy, so that `reading` passes it on unchanged."""


def check_format(path: Path, stated: int, newest: int) -> None:
    if stated > newest:
        raise UnreadableError(f"{path} is from a newer needlemg (format {stated}). Update needlemg.")


@contextlib.contextmanager
def reading(path: Path, remedy: str) -> Iterator[None]:
    """Turn whatever goes wrong in the block into an InputError that names the file, the cause and the remedy."""
    try:
        yield
    except UnreadableError:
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
