"""Builds files as other programs write them, for the benchmarks and the tests of the readers.

Each file is built from the description of its format.
"""

import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from needlemg.recording import Floats, Indices


def wav(codes: Indices, *, valid_bits: int = 16, kind: str = "RIFF", rate_hz: int = 20_000) -> bytes:
    order = ">" if kind == "RIFX" else "<"
    data = (np.asarray(codes) << (16 - valid_bits)).astype(f"{order}i2").tobytes()
    layout = struct.pack(f"{order}HHIIHH", 1 if valid_bits == 16 else 0xFFFE, 1, rate_hz, 2 * rate_hz, 2, 16)
    if valid_bits < 16:
        layout += struct.pack("<HHI", 22, valid_bits, 4) + bytes.fromhex("0100000000001000800000aa00389b71")
    chunks = b"fmt " + struct.pack(f"{order}I", len(layout)) + layout + b"data"
    if kind == "RF64":
        sizes = b"ds64" + struct.pack("<IQQQI", 28, 44 + len(chunks) + len(data), len(data), len(codes), 0)
        return b"RF64\xff\xff\xff\xffWAVE" + sizes + chunks + b"\xff" * 4 + data
    body = b"WAVE" + chunks + struct.pack(f"{order}I", len(data)) + data
    return kind.encode() + struct.pack(f"{order}I", len(body)) + body


def mat73(path: Path, variables: Mapping[str, Any]) -> None:
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            text = isinstance(value, str)
            data = np.atleast_2d(np.array([*map(ord, value)], "u2") if text else np.asarray(value, float)).T
            file.create_dataset(name, data=data).attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
    with path.open("r+b") as start:
        start.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def natus(traces: Sequence[Floats], *, kind: str = "LongTrace Data", anatomy: str = "Right Biceps Brachii") -> bytes:
    """Return a Natus text export of `traces`, which are in mV. A line is continued after every seventh sample."""
    text = f"[1 - Test]\n[1.1 - Patient Data]\nFamily Name=Nobody\n[1.2 - Test]\nMaster Anatomy={anatomy}\n"
    for number, trace in enumerate(traces, 1):
        cells = [f"{each:.3f}".replace(".", ",") for each in trace]
        lines = "/\n".join(",".join(cells[at : at + 7]) + "," for at in range(0, len(cells), 7))
        text += f"[1.2.{number} - Data]\nChannel Number=1\nSampling Frequency(kHz)=48,0\nSubsampled(kHz)=19,2\n"
        text += f"{kind}(mV)<{len(cells)}>={lines}\n"
    return text.replace("\n", "\r\n").encode("utf-16")


def smr(
    blocks: Sequence[tuple[int, Indices]],
    firings: Sequence[tuple[int, int]] = (),
    unbroken: Indices | None = None,
    emg_first: bool = False,
) -> bytes:
    """Return a Spike2 file with a waveform "EMG" at 20 kHz and 1 µV a count.

    Each of `blocks` is (first sample, codes), and each of `firings` is (sample, code). `unbroken` holds the codes of a
    second waveform, "Force".
    """

    def text(words: str, size: int) -> bytes:
        return (bytes([len(words)]) + words.encode()).ljust(size, b"\0")

    def channel(title: str, kind: int, first: int, count: int, extra: int) -> bytes:
        fixed = struct.pack("<hiiihhhhhh", 0, -1, first, first, count, extra, 0, 0, 512, 100) + text("", 72)
        fixed += struct.pack("<iih", 1 << 30, 5, 0) + text(title, 10) + struct.pack("<fBb", 20_000, kind, 0)
        return (fixed + struct.pack("<ff", 6.5536, 0) + text("mV", 6) + struct.pack("<h", 1)).ljust(140, b"\0")

    def block(at: int, first: int, last: int, count: int, content: bytes) -> bytes:
        """Return one block of data with its header. A clock tick is 10 µs, so a sample lasts five ticks."""
        return struct.pack("<iiiihh", -1, at + 20 + len(content), 5 * first, 5 * last, 0, count) + content

    data = channels = b""
    waveforms = {"EMG": blocks} if unbroken is None else {"Force": [(0, unbroken)], "EMG": blocks}
    for title, parts in sorted(waveforms.items(), key=lambda each: each[0], reverse=not emg_first):
        channels += channel(title, 1, 1024 + len(data), len(parts), 0)
        for first, codes in parts:
            content = np.asarray(codes, "<i2").tobytes()
            data += block(1024 + len(data), first, first + len(codes) - 1, len(codes), content)
    if firings:
        channels += channel("MUs", 6, 1024 + len(data), 1, 8)
        spikes = b"".join(struct.pack("<ii8x", 5 * at, code) for at, code in firings)
        data += block(1024 + len(data), firings[0][0], firings[-1][0], len(firings), spikes)
    count = len(waveforms) + 1 if firings else len(waveforms)
    header = struct.pack("<h10s8shhhihhhhhid", 6, b"(C) CED 87", b"", 10, 1, 1, 1024, count, 280, 0, 0, 0, 0, 1e-6)
    return (header.ljust(512, b"\0") + channels).ljust(1024, b"\0") + data


def edf(
    codes: Indices, annotations: Sequence[Sequence[bytes]], *, kind: str = "EDF+C", records: int | None = None
) -> bytes:
    """Return an EDF or BDF file with a signal "EMG" at 10 kHz and 1 µV a count, in records of 0.1 s.

    `annotations` holds, for each record, the bytes of each annotation signal. `records` is the number of records that
    the header announces.
    """

    def cells(width: int, *values: object) -> bytes:
        return "".join(str(value).ljust(width) for value in values).encode()

    width, extra, room = 3 if kind.startswith("BDF") else 2, len(annotations[0]), 60
    count, reach = 1 + extra, 1 << (8 * width - 1)
    header = (b"\xffBIOSEMI" if width == 3 else cells(8, 0)) + cells(80, "X X X X", "Startdate X X X X")
    header += cells(8, "01.01.85", "00.00.00", 256 * (count + 1)) + cells(44, kind)
    header += cells(8, records or len(annotations), 0.1) + cells(4, count)
    header += cells(16, "EMG", *[f"{kind[:3]} Annotations"] * extra) + cells(80, *[""] * count)
    header += cells(8, "uV", *[""] * extra) + 2 * cells(8, *[-reach] * count, *[reach - 1] * count)
    header += cells(80, *[""] * count) + cells(8, 1000, *[room] * extra) + cells(32, *[""] * count)
    samples = np.asarray(codes, "<i4").view("u1").reshape(-1, 1000, 4)[:, :, :width]
    return header + b"".join(
        part.tobytes() + b"".join(each.ljust(room * width, b"\0") for each in signals)
        for part, signals in zip(samples, annotations, strict=True)
    )


def lvm(
    segments: Sequence[tuple[float, Floats]],
    *,
    x_columns: str = "No",
    separator: str = "\t",
    decimal: str = ".",
    comments: Mapping[int, str] | None = None,
) -> str:
    """Return a LabVIEW file with the channels "EMG", in mV at 20 kHz, and "Force", in N.

    The force has half the EMG's rate if it has its own column of times. Each of `segments` is (start in seconds, EMG).
    `comments` are keyed by their row in the first segment.
    """
    multi = x_columns == "Multi"

    def line(*cells: object) -> str:
        texts = (f"{each:.6f}".replace(".", decimal) if isinstance(each, float) else str(each) for each in cells)
        return separator.join(texts) + "\n"

    def setting(tag: str, emg: object, force: object) -> str:
        return line(tag, emg, "", force, "") if multi else line(tag, emg, force, "")

    text = line("LabVIEW Measurement", "") + line("Writer_Version", 2) + line("Decimal_Separator", decimal)
    text += line("Multi_Headings", "Yes") + line("X_Columns", x_columns) + line("***End_of_Header***", "")
    for number, (start_s, values) in enumerate(segments):
        text += line("", "") + line("Channels", 2, "") + setting("Samples", len(values), len(values))
        text += setting("Y_Unit_Label", "mV", "Newtons") + setting("X_Dimension", "Time", "Time")
        text += setting("X0", float(start_s), float(start_s)) + setting("Delta_X", 5e-5, 1e-4 if multi else 5e-5)
        text += line("***End_of_Header***", "", "")
        text += line("X_Value", "EMG", *(["X_Value"] if multi else []), "Force", "Comment")
        for row, value in enumerate(values):
            force: list[object] = [start_s + row / 10_000, float(row % 9)] if multi else [float(row % 9)]
            force = ["", ""] if multi and row >= len(values) // 2 else force
            comment = [comments[row]] if comments and not number and row in comments else []
            text += line("" if x_columns == "No" else start_s + row / 20_000, float(value), *force, *comment)
    return text


def discover(emg_mv: Floats, *, timed: bool, events: Sequence[tuple[str, object]] = ()) -> str:
    """Return a Delsys Trigno Discover export with a gyroscope at 200 Hz, followed by EMG at 2 kHz.

    `timed` selects version 2, in which each channel has a column of times.
    """
    channels = [("GYRO X", "deg/s", 200, np.arange(len(emg_mv) // 10) % 5), ("EMG 1", "mV", 2000, emg_mv)]

    def line(pairs: Sequence[tuple[object, object]], *more: object) -> str:
        return ", ".join(map(str, [*(cell for pair in pairs for cell in (pair if timed else pair[1:])), *more])) + "\n"

    text = f"Application:, Trigno Discover ({'2.1.0' if timed else '1.7.0'})\nCollection Length (seconds):, 3\n"
    for cells in (("Avanti Sensor 1 (11)", "Avanti Sensor 2 (22)"), ("sensor mode: 65", "sensor mode: 40")):
        text += line([(each, "") if timed else ("", each) for each in cells])
    text += line([(f"{name} Time Series (s)", f"{name} ({unit})") for name, unit, _, _ in channels])
    text += line([("", f"{rate_hz} Hz") for _, _, rate_hz, _ in channels])
    if timed:
        periods = [("", f"{1 / rate_hz} s") for _, _, rate_hz, _ in channels]
        text += line(periods, "", "Type", "Name", "Label", "Time (s)", "", "Pair")
    for row in range(len(emg_mv)):
        pairs = [(row / hz, values[row]) if row < len(values) else ("", "") for _, _, hz, values in channels]
        name, at_s = events[row] if row < len(events) else ("", "")
        text += line(pairs, *(["", "General", name, name, at_s, "", ""] if name else []))
    return text
