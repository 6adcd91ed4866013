"""Files as other programs write them, built from their formats' descriptions, for the benchmark and the tests."""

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
    """`traces` are in mV. A line is continued after every seventh sample."""
    text = f"[1 - Test]\n[1.1 - Patient Data]\nFamily Name=Nobody\n[1.2 - Test]\nMaster Anatomy={anatomy}\n"
    for number, trace in enumerate(traces, 1):
        cells = [f"{each:.3f}".replace(".", ",") for each in trace]
        lines = "/\n".join(",".join(cells[at : at + 7]) + "," for at in range(0, len(cells), 7))
        text += f"[1.2.{number} - Data]\nChannel Number=1\nSampling Frequency(kHz)=48,0\nSubsampled(kHz)=19,2\n"
        text += f"{kind}(mV)<{len(cells)}>={lines}\n"
    return text.replace("\n", "\r\n").encode("utf-16")


def smr(
    blocks: Sequence[tuple[int, Indices]],
    marks: Sequence[tuple[int, int]] = (),
    unbroken: Indices | None = None,
    emg_first: bool = False,
) -> bytes:
    """A waveform "EMG" at 20 kHz, of 1 µV a count. `blocks` are (first sample, codes); `marks` are (sample, code).

    `unbroken` holds the codes of a waveform "Force".
    """

    def text(words: str, size: int) -> bytes:
        return (bytes([len(words)]) + words.encode()).ljust(size, b"\0")

    def channel(title: str, kind: int, first: int, count: int, extra: int) -> bytes:
        fixed = struct.pack("<hiiihhhhhh", 0, -1, first, first, count, extra, 0, 0, 512, 100) + text("", 72)
        fixed += struct.pack("<iih", 1 << 30, 5, 0) + text(title, 10) + struct.pack("<fBb", 20_000, kind, 0)
        return (fixed + struct.pack("<ff", 6.5536, 0) + text("mV", 6) + struct.pack("<h", 1)).ljust(140, b"\0")

    def block(at: int, first: int, last: int, count: int, content: bytes) -> bytes:
        """A tick is 10 µs, and so a sample is five."""
        return struct.pack("<iiiihh", -1, at + 20 + len(content), 5 * first, 5 * last, 0, count) + content

    data = channels = b""
    waveforms = {"EMG": blocks} if unbroken is None else {"Force": [(0, unbroken)], "EMG": blocks}
    for title, parts in sorted(waveforms.items(), key=lambda each: each[0], reverse=not emg_first):
        channels += channel(title, 1, 1024 + len(data), len(parts), 0)
        for first, codes in parts:
            content = np.asarray(codes, "<i2").tobytes()
            data += block(1024 + len(data), first, first + len(codes) - 1, len(codes), content)
    if marks:
        channels += channel("MUs", 6, 1024 + len(data), 1, 8)
        spikes = b"".join(struct.pack("<ii8x", 5 * at, code) for at, code in marks)
        data += block(1024 + len(data), marks[0][0], marks[-1][0], len(marks), spikes)
    header = struct.pack(
        "<h10s8shhhihhhhhid", 6, b"(C) CED 87", b"", 10, 1, 1, 1024, len(waveforms) + bool(marks), 280, 0, 0, 0, 0, 1e-6
    )
    return (header.ljust(512, b"\0") + channels).ljust(1024, b"\0") + data
