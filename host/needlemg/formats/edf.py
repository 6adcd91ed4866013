"""EDF, EDF+ and BDF, through edfio."""

import itertools
import math
import re
import warnings
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from needlemg.conditioning.stretches import stretches
from needlemg.errors import InputError
from needlemg.formats import marks
from needlemg.formats.options import ReadOptions
from needlemg.recording import DAMAGE_NOTE, Floats, Mark, Recording, check_size

# EDF has no value for a missing sample. MNE-Python marks both gaps and padding with this annotation.
_GAP = "BAD_ACQ_SKIP"
_PADDING = "BAD_ACQ_SKIP padding"
_NOTE = "needlemg 1 "
_FIRING = re.compile(r"MU \d+")
_ESCAPE = "mark: "  # before a mark's name that would be taken for one of those
_HEADER_BYTES = 256
_MICRO = re.compile("^(Âµ|Î¼|\x83Ê|¦Ì|æ|ì)(?=V)")  # in UTF-8 twice, Shift-JIS, GBK, DOS and Greek, read as Latin-1


def read(path: Path, options: ReadOptions) -> Recording:
    name = str(path)
    try:
        with path.open("rb") as file:
            start = file.read(_HEADER_BYTES)
            header = start + file.read(_HEADER_BYTES * int(start[252:256]))
            source = path if (mended := _with_decimal_points(header)) == header else mended + file.read()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # edfio only warns of a cut file; it is refused below
            load = edfio.read_bdf if start.startswith(b"\xff") else edfio.read_edf
            edf = load(source, header_encoding="latin-1")
        if (claimed := int(start[236:244])) > edf.num_data_records:
            raise InputError(f"{path} is cut: it announces {claimed:,} records and holds {edf.num_data_records:,}.")
        signal = edf.signals[options.pick_channel(name, [signal.label for signal in edf.signals])]
        rate_hz = options.rate(name, round(signal.sampling_frequency, 6))
        check_size(name, signal.samples_per_data_record * edf.num_data_records, rate_hz)
        if signal.physical_min == signal.physical_max or signal.digital_min == signal.digital_max:
            raise InputError(f"{path} is not calibrated: the range of {signal.label!r} is empty.")
        scale_uv = options.scale(name, _MICRO.sub("u", signal.physical_dimension))
        samples_uv: Floats = signal.data * scale_uv
        records = claimed if claimed > 0 else edf.num_data_records
        samples_uv = samples_uv[: records * signal.samples_per_data_record]
        if edf.reserved[3:5] == "+D":
            if not _has_annotations(header):
                raise InputError(
                    f"{path} is discontinuous, and its annotation signal, which times its records, is empty."
                )
            samples_uv = _spread(name, samples_uv, _record_starts_s(edf)[:records], rate_hz)
        annotations = edf.annotations if _has_annotations(header) else ()
    except (InputError, OSError):
        raise
    except Exception as error:  # a damaged header fails in many ways
        raise InputError(f"{path} is cut, or is not an EDF or BDF file: {error}.") from error

    stated = {"patient": edf.local_patient_identification, "recording": edf.local_recording_identification}
    notes = {note: text for note, text in stated.items() if set(text.split()) - {"X", "Startdate"}}
    if records < edf.num_data_records:
        notes[DAMAGE_NOTE] = (
            f"The file holds {edf.num_data_records:,} records and announces {records:,}. Only those were read."
        )
    if "needle" in signal.transducer_type.lower():
        notes["electrode"] = signal.transducer_type
    marked = []
    for onset_s, duration_s, text in annotations:
        first = max(0, round(onset_s * rate_hz))
        if text == _GAP:
            samples_uv[first : first + round((duration_s or 0) * rate_hz)] = np.nan
        elif text == _PADDING:
            samples_uv = samples_uv[:first]
        elif note := re.fullmatch(rf"{_NOTE}([^:]+): (.*)", text):
            notes[note[1]] = note[2]
        elif not _FIRING.fullmatch(text) and text and 0 <= onset_s < math.inf:
            marked.append(Mark(onset_s, text.removeprefix(_ESCAPE)))
    low_uv, high_uv = sorted((signal.physical_min * scale_uv, signal.physical_max * scale_uv))
    polarity: Any = notes.pop("polarity", None)
    marked = marked or marks.from_notes(notes, rate_hz)[1]  # earlier releases wrote presses only as a note
    return Recording(
        samples_uv,
        rate_hz,
        name=path.stem,
        polarity=polarity,
        limits_uv=(low_uv, high_uv),
        notes=notes,
        marks=marked,
        other_unit=options.other_unit(signal.physical_dimension),
    )


def _has_annotations(header: bytes) -> bool:
    """False where a signal for them has no room for any."""
    count = int(header[252:256])
    sizes = header[_HEADER_BYTES + 216 * count :]
    return all(int(sizes[8 * at : 8 * at + 8]) for at in range(count))


def _with_decimal_points(header: bytes) -> bytes:
    """In the record's duration and the signals' ranges, where a writer may have used its locale's comma."""
    count = int(header[252:256])
    mended = bytearray(header)
    for field in (slice(244, 252), slice(_HEADER_BYTES + 104 * count, _HEADER_BYTES + 120 * count)):
        mended[field] = header[field].replace(b",", b".")
    return bytes(mended)


def _record_starts_s(edf: Any) -> Floats:
    """When each data record begins. edfio has no public way to these time-keeping annotations."""
    records = edf._timekeeping_signal.digital.reshape(edf.num_data_records, -1)
    return np.array([float(record.tobytes().split(b"\x14")[0]) for record in records])


def _spread(name: str, samples_uv: Floats, starts_s: Floats, rate_hz: float) -> Floats:
    records = samples_uv.reshape(len(starts_s), -1)
    firsts = np.rint((starts_s - starts_s[0]) * rate_hz)
    if not (np.diff(firsts) >= records.shape[1]).all():
        raise InputError(f"The data records of {name} overlap in time.")
    check_size(name, int(firsts[-1]) + records.shape[1], rate_hz)
    spread = np.full(int(firsts[-1]) + records.shape[1], np.nan)
    spread[firsts.astype(np.int64)[:, None] + np.arange(records.shape[1])] = records
    return spread


def write(path: Path, recording: Recording, firings_s: Mapping[int, Floats] | None = None) -> None:
    """EDF+ or BDF+ by the path's extension, with each mark and firing as an annotation."""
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
    reach_uv = math.ceil(1.01 * np.abs(samples_uv).max()) + 1  # headroom, so that no peak reads as clipped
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


def _data_record(rate_hz: float) -> tuple[int, float]:
    """Samples and seconds of a data record: a whole number of samples, in a time that the header can state."""
    per_ms = Fraction(rate_hz / 1000).limit_denominator(100_000)
    # edfio multiplies the duration out for each record's start. If as a float it is a hair too short, a start comes
    # out as 0.45899999, and EDFlib, which cuts off those digits, refuses the file.
    lengths = itertools.count(max(1, 100 // per_ms.denominator))
    repeats = next(n for n in lengths if (ms := per_ms.denominator * n) / 1000 >= Fraction(ms, 1000))
    return per_ms.numerator * repeats, per_ms.denominator * repeats / 1000
