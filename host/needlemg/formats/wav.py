"""WAV files. Only ours state a scale."""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from needlemg.errors import InputError
from needlemg.formats.options import ReadOptions
from needlemg.recording import Recording, check_size

_FORMAT = 1
_PCM_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FULL_SCALE_FROM_UV = 100  # no needle amplifier has counts this large, or a full scale this small


def read(path: Path, options: ReadOptions) -> Recording:
    _refuse_if_cut(path)
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw) as file:
            if file.subtype not in (*_PCM_BITS, "FLOAT", "DOUBLE"):
                raise InputError(f"{path} is compressed ({file.subtype}), which distorts potentials.")
            ours = _our_comment(path, file.comment)
            rate_hz = options.rate(str(path), ours.get("rate_hz", file.samplerate))
            check_size(str(path), file.frames, rate_hz)
            channel = options.pick_channel(str(path), [""] * file.channels)
            if not ours and not options.unit:
                raise InputError(
                    f"{path} does not state its scale. Give it with --unit: the value of full scale, "
                    "such as mV or 2.5mV, or of one count, such as uV or 0.3uV."
                )
            scale_uv = options.scale(str(path), ours.get("unit"))
            bits = _PCM_BITS.get(file.subtype)
            values = np.concatenate([block[:, channel].copy() for block in file.blocks(1 << 16, always_2d=True)])
    except soundfile.SoundFileError as error:
        raise InputError(f"{path} is not a WAV file that can be read.") from error
    if bits and scale_uv < _FULL_SCALE_FROM_UV:
        scale_uv *= 1 << (bits - 1)
    limits_uv = (-scale_uv, scale_uv * (1 - 2.0 ** (1 - bits))) if bits else None
    return Recording(values * scale_uv, rate_hz, name=path.stem, limits_uv=limits_uv)


def _refuse_if_cut(path: Path) -> None:
    """libsndfile reads a cut file without a word."""
    with path.open("rb") as file:
        start = file.read(8)
    if len(start) == 8 and start.startswith(b"RIFF"):
        (claimed,) = struct.unpack_from("<I", start, 4)
        if path.stat().st_size < claimed + 7 < 0x7FFF0000:  # streaming writers put a huge placeholder
            raise InputError(f"{path} is cut: its header announces {claimed + 8:,} bytes.")


def _our_comment(path: Path, comment: str) -> dict[str, Any]:
    if not comment.startswith('{"needlemg": '):
        return {}
    try:
        fields = json.loads(comment)
        if fields["needlemg"] == _FORMAT:
            return {"rate_hz": float(fields["rate_hz"]), "unit": str(fields["unit"])}
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"The comment that holds the scale of {path} is damaged.") from error
    raise InputError(f"{path} was written by a newer needlemg. Update needlemg.")


def write(path: Path, recording: Recording) -> None:
    """Floating point, in mV. The comment has the unit, and the exact rate, since WAV's is a whole number."""
    with (
        path.open("wb") as raw,
        soundfile.SoundFile(raw, "w", round(recording.rate_hz), 1, "FLOAT", format="WAV") as file,
    ):
        file.comment = json.dumps({"needlemg": _FORMAT, "unit": "mV", "rate_hz": recording.rate_hz})
        file.write(recording.samples_uv / 1000)
