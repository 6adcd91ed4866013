"""Reads signals and firings from Spike2 .smr files, through neo."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.options import ReadOptions
from needlemg.formats.trains import Firings
from needlemg.recording import START_NOTE, FileChannel, Floats, Recording, clock_note

_KEYBOARD = "keyboard"  # the marker channel that every file has
_NO_TICK_S = 1e-16


def read(path: Path, options: ReadOptions) -> Recording:
    """Read one waveform channel. A pause in the sampling becomes a gap."""
    with _opened(path) as file:
        channels = file.header["signal_channels"]
        stream = options.pick_channel(str(path), channels["name"].tolist())  # ungrouped, each is its own stream
        channel = channels[stream]
        rate_hz = options.rate(str(path), round(float(channel["sampling_rate"]), 6))
        scale_uv = options.amplified_scale(str(path), str(channel["units"]))
        # neo has no public way to the blocks.
        blocks, dtype = file._all_data_blocks[int(channel["id"])], np.dtype(channel["dtype"])
        starts_s = (blocks["start_time"].astype(np.int64) - blocks["start_time"][0]) * file._time_factor
        firsts, sizes = (
            np.rint(starts_s * float(channel["sampling_rate"])).astype(np.int64).tolist(),
            blocks["size"].tolist(),
        )
        if any(first + size > later for first, size, later in zip(firsts, sizes, firsts[1:], strict=False)):
            raise InputError(f"The blocks of {path} overlap in time.")
        options.check_size(str(path), firsts[-1] + sizes[-1], rate_hz, held=sum(sizes))
        values = np.full(firsts[-1] + sizes[-1], np.nan)
        for at, first, size in zip(blocks["pos"].tolist(), firsts, sizes, strict=True):
            values[first : first + size] = file._memmap[at : at + size * dtype.itemsize].view(dtype)
        fastest = file._all_data_blocks[int(channels["id"][channels["sampling_rate"].argmax()])]
        start_s = (int(blocks["start_time"][0]) - int(fastest["start_time"][0])) * file._time_factor
        clock = clock_note(int(blocks["start_time"][0]) * file._time_factor)
    gain_uv, offset_uv = float(channel["gain"]) * scale_uv, float(channel["offset"]) * scale_uv
    low_uv, high_uv = sorted((-32768 * gain_uv + offset_uv, 32767 * gain_uv + offset_uv))
    limits_uv = (low_uv, high_uv) if channel["dtype"] == "int16" else None
    return Recording(
        values * gain_uv + offset_uv,
        rate_hz,
        name=path.stem,
        limits_uv=limits_uv,
        notes=clock | ({START_NOTE: f"{start_s:.9g}"} if options.as_is else {}),
        other_unit=options.other_unit(str(channel["units"])),
        file_channel=FileChannel(uv_per_unit=scale_uv),
    )


def read_firings(path: Path, channel: str | None = None) -> Firings:
    """Return the units in the named channel, or else in the WaveMark channels, or else in the event channels.

    Times are in seconds from the first sample of the fastest waveform, as they are in an analysis of that waveform.
    """
    with _opened(path) as file:
        trains, events = list(_wavemarks(file)), list(_events(file))
        rates_hz = file.header["signal_channels"]["sampling_rate"]
        start_s = float(file.get_signal_t_start(0, 0, int(rates_hz.argmax()))) if len(rates_hz) else 0.0
    notes = []
    if channel or not trains:
        trains += events
    elif unused := list(dict.fromkeys(name for name, _, _ in events)):
        notes.append(f"The WaveMark channels were used, and not the event channels: {', '.join(unused)}.")
    names = list(dict.fromkeys(name for name, _, _ in trains))
    if channel and names:
        chosen = names[ReadOptions(channel=channel).pick_channel(str(path), names)]
        trains = [each for each in trains if each[0] == chosen]
    # Code 0 is for spikes that fit no template, unless the channel uses no other.
    coded = {name for name, code, _ in trains if code}
    if unassigned := sum(len(times_s) for name, code, times_s in trains if name in coded and not code):
        notes.append(f"{unassigned} spikes of code 0, which fit no template, were left out.")
    trains = [(name, code, times_s) for name, code, times_s in trains if code or name not in coded]
    if not trains:
        raise InputError(f"{path} has no annotated units: no WaveMark or event channel holds any.")
    codes = [code for _, code, _ in trains]
    numbers = codes if all(codes) and len(set(codes)) == len(codes) else range(1, len(codes) + 1)
    trains_s = {number: np.sort(times_s) - start_s for number, (_, _, times_s) in zip(numbers, trains, strict=True)}
    return Firings(trains_s, tuple(notes))


def _wavemarks(file: Any) -> Iterator[tuple[str, int, Floats]]:
    """Yield the channel's name, the code and the times of each WaveMark unit."""
    for at, unit in enumerate(file.header["spike_channels"]):
        ticks = np.unique(file.get_spike_timestamps(0, 0, at))
        if len(ticks):
            yield (
                str(unit["name"]),
                int(str(unit["id"]).rpartition("#")[2]),
                file.rescale_spike_timestamp(ticks, "float64"),
            )


def _events(file: Any) -> Iterator[tuple[str, int, Floats]]:
    for at, channel in enumerate(file.header["event_channels"]):
        ticks, _, labels = file.get_event_timestamps(0, 0, at)
        codes = np.array([int(each) & 0xFF if str(each).isdecimal() else 0 for each in labels] or [0] * len(ticks))
        for code in np.unique(codes).tolist() if str(channel["name"]).lower() != _KEYBOARD else ():
            yield (
                str(channel["name"]),
                code,
                file.rescale_event_timestamp(np.unique(ticks[codes == code]), "float64", at),
            )


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from neo.rawio.spike2rawio import Spike2RawIO

    class InOneSegment(Spike2RawIO):
        """A reader that keeps neo from cutting a file at its pauses, which fails unless all channels pause together.

        neo measures pauses by the length of a clock tick. While it parses, this class makes a tick so brief that neo
        finds no pause.
        """

        def __setattr__(self, name: str, value: object) -> None:
            super().__setattr__(name, _NO_TICK_S if name == "_time_factor" else value)

        def parse_header(self) -> None:
            super().parse_header()
            super().__setattr__("_time_factor", self._global_info["us_per_time"] * self._global_info["dtime_base"])

    try:
        file = InOneSegment(str(path), try_signal_grouping=False)
        file.parse_header()
        yield file
    except (InputError, OSError):
        raise
    except Exception as error:  # a damaged file fails in many ways
        raise InputError(f"{path} is cut, or is not a 32-bit Spike2 file: {error!r}.") from error
