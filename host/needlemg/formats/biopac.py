"""Reads Biopac AcqKnowledge .acq files, through bioread."""

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import marks
from needlemg.formats.options import ReadOptions, pause_warning
from needlemg.recording import DAMAGE_NOTE, Mark, Recording

_APPEND = "apnd"  # the marker that AcqKnowledge puts wherever recording began again


def read(path: Path, options: ReadOptions) -> Recording:
    from bioread.reader import Reader

    with path.open("rb") as file, _refusing(path):
        reader = Reader.read_headers(file)
        _raise_first(reader)
        position = options.pick_channel(str(path), [each.name for each in reader.datafile.channels])
        channel = reader.datafile.channels[position]
        rate_hz = options.rate(str(path), round(channel.samples_per_second, 6))
        options.check_size(str(path), channel.point_count, rate_hz)
        scale_uv = options.amplified_scale(str(path), channel.units)
        file.seek(0)
        reader = Reader.read(file, [position])
        _raise_first(reader)
        samples_uv = np.asarray(reader.datafile.channels[position].data, np.float64) * scale_uv
        events = [
            (each.sample_index / reader.datafile.samples_per_second, each)
            for each in reader.datafile.event_markers or ()
        ]
    seconds = len(samples_uv) / rate_hz
    joins_s = [at_s for at_s, each in events if each.type_code == _APPEND and 0 < at_s < seconds]
    named = [Mark(at_s, marks.on_one_line(each.text) or "mark") for at_s, each in events if each.type_code != _APPEND]
    marked, outside = marks.within(named, seconds)
    warning = f"{pause_warning(joins_s) if joins_s else ''} {outside}".strip()
    return Recording(
        samples_uv,
        rate_hz,
        name=path.stem,
        notes={DAMAGE_NOTE: warning} if warning else {},
        marks=marked,
        other_unit=options.other_unit(channel.units),
    )


def _raise_first(reader: object) -> None:
    """Raise the first error that bioread met.

    bioread only lists its errors, and leaves zeros for the samples that it could not read.
    """
    for error in getattr(reader, "read_errors", ()):
        raise ValueError(str(error))


@contextlib.contextmanager
def _refusing(path: Path) -> Iterator[None]:
    disabled = logging.root.manager.disable
    logging.disable(logging.CRITICAL)  # bioread logs each error through several handlers of its own
    try:
        yield
    except (InputError, OSError):
        raise
    except Exception as error:  # a damaged file fails in many ways
        raise InputError(f"{path} is cut, or is not an AcqKnowledge file: {error}.") from error
    finally:
        logging.disable(disabled)
