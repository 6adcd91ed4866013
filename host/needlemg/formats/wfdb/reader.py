"""Reads WFDB records. Plain 16-bit samples are read directly, and the wfdb package decodes the other formats."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from needlemg.conditioning.stretches import mask_of, stretches
from needlemg.errors import InputError
from needlemg.formats import marks
from needlemg.formats.options import ReadOptions
from needlemg.formats.wfdb import segments
from needlemg.formats.wfdb.header import Header, SignalLine, read_header
from needlemg.formats.wfdb.writer import FORMAT, FORMAT_NOTE, LIMITS_NOTE
from needlemg.recording import FileChannel, Indices, Mask, Recording

# format: (bytes a sample on disk, or 0 if compressed; bits a sample)
_FORMATS = {
    8: (1, 32), 16: (2, 16), 24: (3, 24), 32: (4, 32), 61: (2, 16), 80: (1, 8), 160: (2, 16),
    212: (3 / 2, 12), 310: (4 / 3, 10), 311: (4 / 3, 10), 508: (0, 8), 516: (0, 16), 524: (0, 24),
}  # fmt: skip
_PLAIN = {16: "<i2", 61: ">i2"}  # nothing to decode, and wfdb takes longer to import than an analysis does to run
_DEFAULT_UNIT = "mV"  # the unit of a gain that names none, by the format's specification
_DEFAULT_GAIN = 200  # counts a unit, which other readers assume where the header states none
_AT_THE_RAIL, _NEAR_THE_RAIL, _FAR_FROM_THE_RAIL = 0.97, 0.7, 0.3  # shares of the way to the rail
_RAILED_SHARE = 0.1  # the reserved code is a rail if this share of its runs look clipped
_PILE_UP = 10
_LEAP_SAMPLES = 20  # no amplifier leaps to its rail, stays this long and leaps back


def read(path: Path, options: ReadOptions) -> Recording:
    header = read_header(path)
    if header.segments:
        return segments.join(path, header, options, _one_segment)
    return _one_segment(path, header, options)


def _one_segment(path: Path, header: Header, options: ReadOptions) -> Recording:
    name = str(path)
    notes = dict(header.notes)
    version = notes.pop(FORMAT_NOTE, None)
    if version not in (None, str(FORMAT)):
        raise InputError(f"{path} was written by a newer needlemg (format {version}). Update needlemg.")
    position = options.pick_channel(name, [signal.label for signal in header.signals])
    line = header.signals[position]
    if line.format not in _FORMATS:
        raise InputError(f"{path} uses WFDB signal format {line.format}, which needlemg cannot read.")
    if line.bits > 32 or not np.isfinite(line.gain):
        raise InputError(f"{path} states an impossible gain or resolution.")
    if not line.gain and not options.unit and not options.as_is:
        raise InputError(f"{path} states no gain. Give the size of one count with --unit, such as 0.5uV.")
    unit = line.unit or (None if options.unit else _DEFAULT_UNIT)
    uv_per_count = options.scale(name, unit) / line.gain if line.gain else options.scale(name, None)
    rate_hz = options.rate(name, header.rate_hz and header.rate_hz * line.per_frame)
    codes = _codes(path, header, line, rate_hz, options)
    if line.checksum is not None and header.frames and (int(codes.sum(dtype=np.int64)) - line.checksum) % 65536:
        raise InputError(f"The samples of {path} do not match its checksum: the record is damaged.")

    reserved = _reserved_code(line)
    half_range = 1 << (line.bits - 1) if line.bits else -reserved
    rails = np.array([line.zero - half_range, line.zero + half_range - 1])
    missing = codes == reserved if version else _gaps(codes, reserved, by_the_book=line.bits > 0)
    values_uv = np.subtract(codes, line.baseline, dtype=np.float64)
    values_uv *= uv_per_count
    values_uv[missing] = np.nan
    # A skewed signal was stored late. Its checksum is of the samples as stored, and its last ones never came.
    skew = min(line.skew * line.per_frame, len(values_uv))
    low_uv, high_uv = sorted((rails - line.baseline) * uv_per_count)
    if LIMITS_NOTE in notes:
        low_uv, high_uv = _stated_limits(path, notes.pop(LIMITS_NOTE))
    polarity = notes.pop("polarity", None)
    notes, marked = marks.from_notes(notes, rate_hz)
    return Recording(
        np.concatenate([values_uv[skew:], np.full(skew, np.nan)]) if skew else values_uv,
        rate_hz,
        name=path.stem,
        polarity="true" if polarity == "true" else "inverted" if polarity == "inverted" else None,
        limits_uv=(float(low_uv), float(high_uv)),
        notes=notes,
        marks=marked,
        other_unit=options.other_unit(line.unit),
        file_channel=FileChannel(position + 1, uv_per_count * (line.gain or _DEFAULT_GAIN)),
    )


def _gaps(codes: Indices, reserved: int, *, by_the_book: bool) -> Mask:
    """Return a mask of the samples that are missing, as opposed to clipped.

    WFDB reserves its lowest code for a missing sample, but some recorders use that code as their negative rail. A
    clipped signal runs into the rail and out again, whereas a gap begins and ends anywhere. A header that is
    `by_the_book` states its resolution, and so comes from a program that knows WFDB. More evidence is then needed to
    take its gaps for clipping.
    """
    runs = stretches(codes == reserved)
    beside = codes.take(runs + np.array([-1, 0]), mode="clip")
    beside = np.where(beside == reserved, 0, beside) / reserved  # as shares of the way to the rail
    at_it, short_of_it = (np.count_nonzero(codes == reserved + each) for each in (1, 2))
    if at_it > _PILE_UP * (short_of_it + 1):  # the signal clips one code above the reserved code
        return codes == reserved
    railed = beside.min(axis=1) > _AT_THE_RAIL if by_the_book else beside.max(axis=1) > _NEAR_THE_RAIL
    if not len(runs) or railed.mean() < _RAILED_SHARE:
        return codes == reserved
    leaps = (beside.max(axis=1) < _FAR_FROM_THE_RAIL) & (np.diff(runs)[:, 0] >= _LEAP_SAMPLES)
    return mask_of(runs[leaps], len(codes))


def _reserved_code(line: SignalLine) -> int:
    return -(1 << (_FORMATS[line.format][1] - 1))


def _stated_limits(path: Path, text: str) -> tuple[float, float]:
    try:
        low_uv, high_uv = map(float, text.split())
    except ValueError as error:
        raise InputError(f"{path}: the comment `{LIMITS_NOTE}` must hold two numbers.") from error
    return low_uv, high_uv


def _signal_file(path: Path, line: SignalLine) -> Path:
    if set(line.file) & set("/\\:\0"):
        raise InputError(f"{path} names a signal file in another folder. Keep it beside the header.")
    if (exact := path.parent / line.file).is_file():
        return exact
    for sibling in path.parent.iterdir():
        if sibling.name.casefold() == line.file.casefold() and sibling.is_file():
            return sibling
    raise InputError(f"{path} needs its signal file, {line.file}, beside it.")


def _codes(path: Path, header: Header, line: SignalLine, rate_hz: float, options: ReadOptions) -> Indices:
    file = _signal_file(path, line)
    group = [signal for signal in header.signals if signal.file == line.file]
    frames = header.frames
    if frame_bytes := _FORMATS[line.format][0] * sum(signal.per_frame for signal in group):
        held = max(0, int((file.stat().st_size - line.offset) / frame_bytes + 1e-6))
        if frames and held < frames:
            raise InputError(f"{file} is cut: its header announces {frames:,} samples and it holds {held:,}.")
        frames = frames or held
    options.check_size(str(file), (frames or 0) * line.per_frame, rate_hz)

    position = next(at for at, signal in enumerate(group) if signal is line)
    if line.format in _PLAIN and all(signal.per_frame == 1 and signal.format == line.format for signal in group):
        codes = np.fromfile(file, _PLAIN[line.format], (frames or 0) * len(group), offset=line.offset)
        return codes[position :: len(group)].astype(np.int16)

    import wfdb

    # wfdb reads only plain names and treats brackets in a path as a pattern, so it gets a tidy copy.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        lines = [
            f"r {len(group)} 1000 {frames}",
            *(f"r.dat {s.format}x{s.per_frame}+{s.offset} 1/uV 0 0 {s.first}" for s in group),
        ]
        Path(folder, "r.hea").write_text("\n".join(lines) + "\n")
        try:
            Path(folder, "r.dat").symlink_to(file.resolve())
        except OSError:
            shutil.copyfile(file, Path(folder, "r.dat"))
        try:
            record = wfdb.rdrecord(f"{folder}/r", channels=[position], smooth_frames=False)
        except Exception as error:  # wfdb raises many kinds
            raise InputError(f"Cannot decode {file}: {error}.") from error
    # At a gain of 1 the physical values are the codes; wfdb's digital mode fails on big-endian files.
    return np.nan_to_num(record.e_p_signal[0], nan=_reserved_code(line)).astype(np.int64)
