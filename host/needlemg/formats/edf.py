"""Reads and writes EDF, EDF+ and BDF files, through edfio."""

import contextlib
import itertools
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import edfio
import numpy as np

from needlemg.conditioning.stretches import stretches
from needlemg.errors import InputError
from needlemg.formats import edf_annotations, marks
from needlemg.formats.edf_annotations import Annotation
from needlemg.formats.options import ReadOptions
from needlemg.recording import DAMAGE_NOTE, Floats, Mark, Recording

# EDF has no value for a missing sample. MNE-Python marks both gaps and padding with this annotation.
_GAP = "BAD_ACQ_SKIP"
_PADDING = "BAD_ACQ_SKIP padding"
_NOTE = "needlemg 1 "
_FIRING = re.compile(r"MU \d+")
_ESCAPE = "mark: "  # put before a mark's name that would be taken for a gap, a note or a firing
_HEADER_BYTES = 256
_BDF = b"\xff"  # the first byte of a BDF file
_ANNOTATIONS = (b"EDF Annotations", b"BDF Annotations")
# The micro sign in UTF-8 (two forms), Shift-JIS, GBK, DOS and Greek, when read as Latin-1.
_MICRO = re.compile("^(Âµ|Î¼|\x83Ê|¦Ì|æ|ì)(?=V)")


class _Header(NamedTuple):
    content: bytes  # the header, with any decimal commas changed to points
    is_mended: bool  # whether the file has decimal commas
    sizes: list[int]  # of each signal in a data record, in bytes
    annotating: list[int]  # which signals hold annotations
    announced: int  # the number of data records that the header states; -1 while a recording goes on
    held: int

    @property
    def records(self) -> int:
        return self.announced if self.announced > 0 else self.held


def read(path: Path, options: ReadOptions) -> Recording:
    """Read one signal. The header and the annotations are checked before any sample is loaded."""
    name = str(path)
    with _refusing(path):
        header = _header(path)
        about = _opened(header, header.content)
        position = options.pick_channel(name, [signal.label for signal in about.signals])
        signal = about.signals[position]
        rate_hz = options.rate(name, round(signal.sampling_frequency, 6))
        count = signal.samples_per_data_record * header.records
        options.check_size(name, count, rate_hz)
        if signal.physical_min == signal.physical_max or signal.digital_min == signal.digital_max:
            raise InputError(f"{path} is not calibrated: the range of {signal.label!r} is empty.")
        scale_uv = options.scale(name, _MICRO.sub("u", signal.physical_dimension))
        annotations = edf_annotations.parse(_annotation_signals(path, header))
        starts_s, firsts = np.array(annotations.record_starts_s, float), None
        if about.reserved[3:5] == "+D":
            firsts = _first_samples(name, starts_s, signal.samples_per_data_record, rate_hz)
            options.check_size(name, int(firsts[-1]) + signal.samples_per_data_record, rate_hz, held=count)
        source = header.content + path.read_bytes()[len(header.content) :] if header.is_mended else path
        samples_uv: Floats = _opened(header, source).signals[position].data[:count] * scale_uv
    told = [*_about_records(header), *(_about_starts(starts_s, about.data_record_duration) if firsts is None else ())]
    if firsts is not None:
        samples_uv = _spread(samples_uv, firsts)

    stated = {"patient": about.local_patient_identification, "recording": about.local_recording_identification}
    notes = {note: text for note, text in stated.items() if set(text.split()) - {"X", "Startdate"}}
    if "needle" in signal.transducer_type.lower():
        notes["electrode"] = signal.transducer_type
    start_s = next(iter(annotations.record_starts_s), None) or 0
    timed = annotations.timed
    has_firings = any(_FIRING.fullmatch(each.text) for each in timed)
    if has_firings and not notes and signal.label == "EMG" and _has_our_range(signal, samples_uv / scale_uv):
        # `convert` wrote these firings, so they are not marks.
        timed = [each for each in timed if not _FIRING.fullmatch(each.text)]
    samples_uv, own_notes, marked = _annotated(samples_uv, rate_hz, timed, start_s)
    notes |= own_notes
    marked, outside = marks.within(marked, len(samples_uv) / rate_hz)
    if annotations.malformed:
        told.append(f"These annotations are malformed, and were left out: {marks.listed(annotations.malformed)}.")
    if warning := " ".join(filter(None, [notes.get(DAMAGE_NOTE), *told, outside])):
        notes[DAMAGE_NOTE] = warning
    low_uv, high_uv = sorted((signal.physical_min * scale_uv, signal.physical_max * scale_uv))
    polarity: Any = notes.pop("polarity", None)
    return Recording(
        samples_uv,
        rate_hz,
        name=path.stem,
        polarity=polarity,
        limits_uv=(low_uv, high_uv),
        notes=notes,
        marks=marked or marks.from_notes(notes, rate_hz)[1],  # earlier releases wrote presses only as a note
        other_unit=options.other_unit(signal.physical_dimension),
    )


@contextlib.contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, OSError):
        raise
    except Exception as error:  # a damaged header fails in many ways
        raise InputError(f"{path} is cut, or is not an EDF or BDF file: {error}.") from error


def _header(path: Path) -> _Header:
    with path.open("rb") as file:
        start = file.read(_HEADER_BYTES)
        count = int(start[252:256])
        stored = start + file.read(_HEADER_BYTES * max(count, 0))
    sample_bytes, fields = 3 if start.startswith(_BDF) else 2, stored[_HEADER_BYTES:]
    sizes = [sample_bytes * int(fields[216 * count + 8 * at :][:8]) for at in range(count)]
    if min(sizes) < 0:
        raise ValueError("a signal has a negative number of samples")
    annotating = [at for at in range(count) if fields[16 * at : 16 * at + 16].strip() in _ANNOTATIONS and sizes[at]]
    announced, held = int(start[236:244]), (path.stat().st_size - len(stored)) // sum(sizes)
    if announced > held:
        raise InputError(f"{path} is cut: it announces {announced:,} records and holds {held:,}.")
    mended = _with_decimal_points(stored)
    return _Header(mended, mended != stored, sizes, annotating, announced, held)


def _opened(header: _Header, source: Path | bytes) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # edfio warns of the number of records, which has been checked
        load = edfio.read_bdf if header.content.startswith(_BDF) else edfio.read_edf
        return load(source, header_encoding="latin-1")


def _annotation_signals(path: Path, header: _Header) -> Iterator[list[bytes]]:
    """Yield the bytes of each data record's annotation signals, without reading the samples between them."""
    offsets = list(itertools.accumulate(header.sizes, initial=0))
    with path.open("rb", buffering=0) as file:
        for record in range(header.records if header.annotating else 0):
            signals = []
            for at in header.annotating:
                file.seek(len(header.content) + record * offsets[-1] + offsets[at])
                signals.append(file.read(header.sizes[at]))
            yield signals


def _about_records(header: _Header) -> Iterator[str]:
    if header.records < header.held:
        yield f"The file holds {header.held:,} records and announces {header.records:,}. Only those were read."


def _about_starts(starts_s: Floats, record_s: float) -> Iterator[str]:
    """Yield a warning if a file calls itself continuous but the start times of its records jump."""
    jumps = np.flatnonzero(np.abs(np.diff(starts_s) - record_s) > record_s / 2)
    if len(jumps):
        yield (
            f"The file calls itself continuous, but the times of its records jump at {(jumps[0] + 1) * record_s:g} s. "
            "The records were put end to end."
        )


def _annotated(
    samples_uv: Floats, rate_hz: float, annotations: list[Annotation], start_s: float
) -> tuple[Floats, dict[str, str], list[Mark]]:
    """Return the samples with their gaps and without their padding, needlemg's own notes, and the marks."""
    notes, marked = {}, []
    for onset_s, duration_s, text in annotations:
        at_s = round(onset_s - start_s, 12)
        first = round(at_s * rate_hz)
        if text == _GAP and duration_s:
            samples_uv[max(0, first) : max(0, first + round(duration_s * rate_hz))] = np.nan
        elif text == _PADDING:
            samples_uv = samples_uv[: max(0, first)]
        elif note := re.fullmatch(rf"{_NOTE}([^:]+): ?(.*)", text):
            notes[note[1]] = note[2]
        else:
            name = text.removeprefix(_ESCAPE)
            marked.append(Mark(0 if at_s < 0 < at_s + duration_s else at_s, name))
    return samples_uv, notes, marked


def _with_decimal_points(header: bytes) -> bytes:
    """Return the header with points for any decimal commas in the record's duration and the signals' ranges."""
    count = int(header[252:256])
    mended = bytearray(header)
    for field in (slice(244, 252), slice(_HEADER_BYTES + 104 * count, _HEADER_BYTES + 120 * count)):
        mended[field] = header[field].replace(b",", b".")
    return bytes(mended)


def _first_samples(name: str, starts_s: Floats, record_samples: int, rate_hz: float) -> Floats:
    """Return where each data record of a discontinuous file begins."""
    if not len(starts_s):
        raise InputError(f"{name} is discontinuous, and its annotation signal, which times its records, is empty.")
    if (untimed := np.isnan(starts_s)).any():
        raise InputError(f"{name} is discontinuous, and its data record {untimed.argmax() + 1} does not give its time.")
    firsts: Floats = np.rint((starts_s - starts_s[0]) * rate_hz)
    if not (np.diff(firsts) >= record_samples).all():
        raise InputError(f"The data records of {name} overlap in time.")
    return firsts


def _spread(samples_uv: Floats, firsts: Floats) -> Floats:
    records = samples_uv.reshape(len(firsts), -1)
    spread = np.full(int(firsts[-1]) + records.shape[1], np.nan)
    spread[firsts.astype(np.int64)[:, None] + np.arange(records.shape[1])] = records
    return spread


def write(path: Path, recording: Recording, firings_s: Mapping[int, Floats] | None = None) -> None:
    """Write EDF+ or BDF+, according to the path's extension. Each mark and each firing becomes an annotation."""
    rate_hz = recording.rate_hz
    record_samples, record_s = _data_record(rate_hz)
    count = len(recording.samples_uv)
    padding = -count % record_samples
    annotations = [
        edfio.EdfAnnotation(start / rate_hz, (end - start) / rate_hz, _GAP)
        for start, end in stretches(np.isnan(recording.samples_uv)).tolist()
    ]
    if padding:
        annotations.append(edfio.EdfAnnotation(count / rate_hz, padding / rate_hz, _PADDING))
    for note, text in {**recording.notes, "polarity": recording.polarity}.items():
        if text:
            annotations.append(edfio.EdfAnnotation(0, None, "".join(filter(str.isprintable, f"{_NOTE}{note}: {text}"))))
    for at_s, name in recording.marks:
        name = "".join(filter(str.isprintable, name)) or "mark"
        reserved = name.startswith((_GAP, _NOTE, _ESCAPE)) or _FIRING.fullmatch(name)
        annotations.append(edfio.EdfAnnotation(round(at_s, 6), None, _ESCAPE + name if reserved else name))
    for unit, times_s in (firings_s or {}).items():
        annotations += [edfio.EdfAnnotation(round(float(at_s), 6), None, f"MU {unit}") for at_s in times_s]

    samples_uv = np.pad(np.nan_to_num(recording.samples_uv), (0, padding))
    reach_uv = _reach(samples_uv)
    is_bdf = path.suffix.lower() == ".bdf"
    signal_type: Any = edfio.BdfSignal if is_bdf else edfio.EdfSignal
    file_type: Any = edfio.Bdf if is_bdf else edfio.Edf
    signal = signal_type(
        samples_uv,
        record_samples / record_s,
        label="EMG" if recording.other_unit is None else "channel",
        physical_dimension=recording.plain_unit[:8],
        physical_range=(-reach_uv, reach_uv),
    )
    file_type([signal], data_record_duration=record_s, annotations=annotations).write(path)


def _reach(samples: Floats) -> int:
    """Return the range that a written file states. It has headroom, so that no peak reads as clipped."""
    return math.ceil(1.01 * max(np.nanmax(samples), -np.nanmin(samples))) + 1


def _has_our_range(signal: Any, samples: Floats) -> bool:
    """Say whether the signal's range is the one that `write` would give these samples, which identifies needlemg's
    files.
    """
    return signal.physical_min == -signal.physical_max and abs(signal.physical_max - _reach(samples)) <= 1


def _data_record(rate_hz: float) -> tuple[int, float]:
    """Return the samples and the seconds of a data record.

    The number of samples must be whole, and the header must be able to state the duration.
    """
    per_ms = Fraction(rate_hz / 1000).limit_denominator(100_000)
    # edfio multiplies the duration out for each record's start. If as a float it is a hair too short, a start comes
    # out as 0.45899999, and EDFlib, which cuts off those digits, refuses the file.
    lengths = itertools.count(max(1, 100 // per_ms.denominator))
    repeats = next(n for n in lengths if (ms := per_ms.denominator * n) / 1000 >= Fraction(ms, 1000))
    return per_ms.numerator * repeats, per_ms.denominator * repeats / 1000
