"""Reads and writes NumPy .npy arrays, which state neither a rate nor a unit."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from needlemg.errors import InputError
from needlemg.formats.options import ReadOptions
from needlemg.recording import Recording


def read(path: Path, options: ReadOptions) -> Recording:
    try:
        values = np.lib.format.open_memmap(path, mode="r")
    except Exception as error:  # a damaged header fails in many ways
        raise InputError(f"{path} is cut, or is not a NumPy array of numbers: {error}.") from error
    channels = channels_of(values)
    if not channels:
        raise InputError(f"{path} must hold real numbers in one or two dimensions, not {values.shape}.")
    if options.rate_hz is None and options.unit is None and not options.as_is:
        raise InputError(f"{path} states neither its rate nor its unit. Give --rate HZ and --unit uV, mV or V.")
    chosen = channels[options.pick_channel(str(path), [""] * len(channels))]
    rate_hz = options.rate(str(path), None)
    options.check_size(str(path), len(chosen), rate_hz)
    scale_uv = options.scale(str(path), None)
    return Recording(
        chosen.astype(np.float64) * scale_uv,
        rate_hz,
        name=path.stem,
        other_unit=options.other_unit(None),
    )


def channels_of(values: NDArray[Any]) -> list[NDArray[Any]]:
    """Return the channels of a vector or a matrix, whose longer side is taken for time.

    Any other array has no channels.
    """
    values = np.squeeze(values)
    if values.dtype.kind not in "iuf" or values.ndim not in (1, 2) or not values.size:
        return []
    values = np.atleast_2d(values)
    return list(values if values.shape[0] <= values.shape[1] else values.T)


def write(path: Path, recording: Recording) -> None:
    with path.open("wb") as file:
        np.save(file, recording.samples_uv)
