"""Reads and writes WAV files. Only the files that needlemg writes state their scale."""

import io
import json
import re
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile

from needlemg.errors import InputError
from needlemg.formats import wav_cues
from needlemg.formats.options import ReadOptions
from needlemg.recording import DAMAGE_NOTE, FRONT_END_NOTE, SOFTWARE_NOTE, WARNINGS_NOTE, Recording

_FORMAT = 1
_PCM_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_EXTENSIBLE = 0xFFFE
_STREAMED_FROM_BYTES = 0x7FFF0000  # a writer that cannot go back puts a huge placeholder for the size
_MAX_PADDING = 4096  # bytes
_MAX_CHUNKS = 1000
_FULL_SCALE_FROM_UV = 100  # no needle amplifier has counts this large, or a full scale this small


def read(path: Path, options: ReadOptions) -> Recording:
    valid_bits, cut, stale_at = _layout(path)
    try:
        with path.open("rb") as raw, _sound_file(raw, stale_at) as file:
            if file.subtype not in (*_PCM_BITS, "FLOAT", "DOUBLE"):
                raise InputError(f"{path} is compressed ({file.subtype}), which distorts potentials.")
            ours = _our_comment(path, file.comment)
            rate_hz = options.rate(str(path), ours.get("rate_hz", file.samplerate))
            options.check_size(str(path), file.frames, rate_hz)
            channel = options.pick_channel(str(path), [""] * file.channels)
            if not ours and not options.unit and not options.as_is:
                raise InputError(
                    f"{path} does not state its scale. Give it with --unit: the value of full scale, "
                    "such as mV or 2.5mV, or of one count, such as uV or 0.3uV."
                )
            scale_uv = options.scale(str(path), ours.get("unit"))
            bits = _PCM_BITS.get(file.subtype)
            bits = valid_bits if bits and 0 < valid_bits < bits else bits
            values = np.concatenate([block[:, channel].copy() for block in file.blocks(1 << 16, always_2d=True)])
    except soundfile.SoundFileError as error:
        raise InputError(f"{path} is not a WAV file that can be read.") from error
    if bits and not options.as_is and scale_uv < _FULL_SCALE_FROM_UV:
        scale_uv *= 1 << (bits - 1)
    limits_uv = (-scale_uv, scale_uv * (1 - 2.0 ** (1 - bits))) if bits else None
    notes = {DAMAGE_NOTE: f"The file is cut: only its first {len(values):,} samples are there."} if cut else {}
    if stale_at:
        notes[DAMAGE_NOTE] = "The file was not closed: its header announces fewer samples than it holds. All were read."
    if ours.get(DAMAGE_NOTE):
        notes[DAMAGE_NOTE] = f"{ours[DAMAGE_NOTE]} {notes.get(DAMAGE_NOTE, '')}".strip()
    if ours.get("front_end"):
        notes[FRONT_END_NOTE] = ours["front_end"]
    marked = [] if cut or stale_at else wav_cues.read(path, rate_hz)
    return Recording(
        values * scale_uv,
        rate_hz,
        name=path.stem,
        limits_uv=limits_uv,
        notes=notes,
        marks=marked,
        other_unit=options.other_unit(None),
    )


def _sound_file(raw: BinaryIO, stale_at: int) -> Any:
    if stale_at:
        return soundfile.SoundFile(_WithTrueSizes(raw, stale_at))
    return soundfile.SoundFile(raw.fileno(), closefd=False)


class _WithTrueSizes:
    """A file that reads as if its header announced all the samples that it holds. They begin at `samples_at`."""

    def __init__(self, file: BinaryIO, samples_at: int) -> None:
        self._file, self.seek, self.tell = file, file.seek, file.tell
        self._header, size = bytearray(file.read(samples_at)), file.seek(0, io.SEEK_END)
        order = ">" if self._header.startswith(b"RIFX") else "<"
        if self._header.startswith(b"RF64") and b"ds64" in self._header[:-16]:
            struct.pack_into("<QQ", self._header, self._header.index(b"ds64") + 8, size - 8, size - samples_at)
        else:
            struct.pack_into(f"{order}I", self._header, 4, size - 8)
            struct.pack_into(f"{order}I", self._header, samples_at - 4, size - samples_at)
        file.seek(0)

    def read(self, size: int) -> bytes:
        start = self.tell()
        mended = bytes(self._header[start : start + size])
        return mended + self._file.read(size)[len(mended) :]


def _are_samples(file: BinaryIO, order: str, end: int, left: int) -> bool:
    """Say whether the `left` bytes after the announced `end` of the samples are more samples, and not a chunk or
    padding.
    """
    for start in (end + end % 2, end):  # some writers forget the byte that makes a chunk's size even
        file.seek(start)
        following = file.read(min(left, _MAX_PADDING))
        kind, size = struct.unpack(f"{order}4sI", following[:8].ljust(8, b"\0"))
        chunk = re.fullmatch(rb"[A-Za-z_][\w ]{3}", kind) and (size <= left or kind == b"LIST")
        if chunk or following.startswith((b"ID3", b"TAG")) or (left < _MAX_PADDING and not any(following)):
            return False
    return True


def _layout(path: Path) -> tuple[int, bool, int]:
    """Return three facts that libsndfile does not give.

    They are the number of valid bits in a sample, whether the samples end early, and the offset of the samples if there
    are more than the header announces (otherwise 0).
    """
    bits, long_size = 0, None
    with path.open("rb") as file:
        order = ">" if file.read(12).startswith(b"RIFX") else "<"
        for _ in range(_MAX_CHUNKS):
            start = file.tell() + 8
            kind, size = struct.unpack(f"{order}4sI", file.read(8).ljust(8, b"\0"))
            body = file.read(20).ljust(20, b"\0")
            if kind == b"ds64":
                (long_size,) = struct.unpack_from("<Q", body, 8)
            elif kind == b"fmt ":
                tag, bits, valid_bits = struct.unpack_from(f"{order}H12xH2xH", body)
                bits = valid_bits or bits if tag == _EXTENSIBLE else bits
            elif kind == b"data":
                size = size if long_size is None else long_size
                left = path.stat().st_size - start - size
                cut = left < 0 and (size < _STREAMED_FROM_BYTES or long_size is not None)
                return bits, cut, start if left > 1 and _are_samples(file, order, start + size, left) else 0
            file.seek(start + size + size % 2)
    return bits, False, 0


def _our_comment(path: Path, comment: str) -> dict[str, Any]:
    if not comment.startswith('{"needlemg": '):
        return {}
    try:
        fields = json.loads(comment)
        if fields["needlemg"] == _FORMAT:
            return {
                "rate_hz": float(fields["rate_hz"]),
                "unit": str(fields["unit"]),
                "front_end": str(fields.get("front_end", "")),
                DAMAGE_NOTE: str(fields.get(DAMAGE_NOTE, "")),
            }
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"The comment that holds the scale of {path} is damaged.") from error
    raise InputError(f"{path} was written by a newer needlemg. Update needlemg.")


def write(path: Path, recording: Recording) -> None:
    """Write floating-point samples in mV.

    The file's comment holds the unit and the exact rate, since WAV stores only a whole rate.
    """
    with (
        path.open("wb") as raw,
        soundfile.SoundFile(raw, "w", round(recording.rate_hz), 1, "FLOAT", format="WAV") as file,
    ):
        about = {"needlemg": _FORMAT, "unit": "mV", "rate_hz": recording.rate_hz}
        about |= {
            name: recording.notes[name]
            for name in (SOFTWARE_NOTE, WARNINGS_NOTE, DAMAGE_NOTE)
            if name in recording.notes
        }
        file.comment = json.dumps({**about, "front_end": recording.notes.get(FRONT_END_NOTE, "")})
        file.write(recording.samples_uv / 1000)
    if recording.marks:
        wav_cues.append(path, recording.marks, recording.rate_hz)
