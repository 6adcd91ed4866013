"""The types that hold a signal as a file or the board supplied it, before any processing.

`Recording` holds one channel of EMG, and `Force` holds a channel that was recorded alongside the EMG. This module also
defines the limits on a recording's size, and the names of the notes that a recording can carry.
"""

import contextlib
import math
import numbers
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from needlemg.errors import InputError

RATE_HZ = 20_000  # the sampling rate of the board, and of every signal after conditioning
SAMPLES_PER_MS = RATE_HZ // 1000

MIN_RATE_HZ = 500
MAX_RATE_HZ = 400_000
MAX_SECONDS = 2 * 3600
MAX_SAMPLES = RATE_HZ * MAX_SECONDS
_CHECKED_SAMPLES = 100_000  # the most samples that `quick_checksum` reads

# These are keys of `Recording.notes`.
CORRUPT_NOTE = "corrupt lines"  # the lines of a text file that could not be read, and whose samples are missing
DAMAGE_NOTE = "reading warning"  # any other problem that was met in reading the file, as a sentence
STEP_NOTE = "examination step"  # what the examiner asked of the muscle
START_NOTE = "begins after the signal by"  # the seconds by which a channel that is not EMG starts after the EMG
CLOCK_NOTE = "clock starts at"  # the first sample's time in seconds on the file's clock, unless 0 or unknown
SOFTWARE_NOTE = "written by"  # the software that wrote a converted file, as that file states it
WARNINGS_NOTE = "warnings"  # the warnings that are stored in a converted file
TIME_NOTE = "kept at"  # when a study's site ended, or was imported: ISO 8601, local time with its offset

FRONT_END_NOTE = "front end"  # the board's front end: "needlemg", "amplifier" for the user's own, or UNKNOWN
UNKNOWN = "unknown"
UNKNOWN_SCALE = (
    "The board's amplifier was neither recognised nor stated, so the size of this signal in µV is unknown, and it gets "
    "no finding. Give the board its gain with `needlemg calibrate --gain G`, and record again."
)
FOOT_SWITCH = "foot switch"  # the name of the marks that the foot switch makes

Step = Literal["rest", "slight", "strong", "jitter"]
# The steps at a site, in their order. The jitter step is taken only when the examiner chooses it.
USUAL_STEPS: tuple[Step, ...] = ("rest", "slight", "strong")
STEPS: tuple[Step, ...] = (*USUAL_STEPS, "jitter")

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Spectrum = NDArray[np.complexfloating[Any, Any]]
Polarity = Literal["true", "inverted"]


class Mark(NamedTuple):
    """A named moment in a recording, such as a press of the foot switch."""

    time_s: float
    name: str


@dataclass(frozen=True)
class InputFile:
    """One input of a result, identified by its name and a hash of its content."""

    name: str  # the file's name, without its folder
    sha256: str
    channel: str | None  # the channel that was read, as the user named it


@dataclass(frozen=True)
class ReadFrom:
    """The files that a recording was read from, and the options that it was read with."""

    files: tuple[InputFile, ...]
    options: Mapping[str, Any]
    checksum: int  # the `quick_checksum` of the samples as they were read

    def holds(self, samples_uv: Floats) -> bool:
        """Say whether these are still the samples that were read. A caller may have cut or scaled them since."""
        return self.checksum == quick_checksum(samples_uv)


class FileChannel(NamedTuple):
    """The number and the unit that a channel has for another program that opens the same file."""

    number: int = 1
    uv_per_unit: float = 1  # such as 1000 for a file in mV


@dataclass(frozen=True, eq=False)
class Recording:
    """One channel of EMG, in µV, at its original sampling rate and with the sign that it was stored with.

    `needlemg.read(path)` makes a recording from a file, and `Recording(samples_uv, rate_hz)` makes one from an array.
    Pass the recording to `needlemg.analyze`.

    `samples_uv` has one dimension, and NaN stands for a lost sample. `rate_hz` must be between 500 and 400,000. A
    recording may last up to two hours and hold up to 144 million samples. The constructor raises InputError for
    anything else, and for an empty array or an infinite value.

    The other fields are optional keywords. `name` identifies the recording in results and messages. `polarity` is
    "true" or "inverted", and None means that it is judged from the signal. `limits_uv` gives the lowest and the highest
    voltage that the converter can record, beyond which the signal is clipped. `notes` holds facts as text, such as the
    muscle and the electrode. `marks` lists the recording's events, each as a time in seconds and a name.
    """

    samples_uv: Floats
    rate_hz: float
    name: str = field(default="recording", kw_only=True)
    polarity: Polarity | None = field(default=None, kw_only=True)
    limits_uv: tuple[float, float] | None = field(default=None, kw_only=True)
    notes: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    marks: Sequence[Mark] = field(default=(), kw_only=True)  # sorted by time
    # The unit of a channel that is not EMG, such as a force. Its samples are in this unit, and its rate may be low.
    other_unit: str | None = field(default=None, kw_only=True)
    read_from: ReadFrom | None = field(default=None, kw_only=True, repr=False)
    file_channel: FileChannel = field(default=FileChannel(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        samples_uv = _as_floats(self.samples_uv, "Recording takes an array of µV. For a file, use needlemg.read(path).")
        if samples_uv.ndim != 1:
            raise InputError(f"{self.name}: the samples must be one channel, not of shape {samples_uv.shape}.")
        object.__setattr__(self, "rate_hz", _as_number(self.rate_hz, f"{self.name}: the rate must be a number of Hz"))
        check_rate(self.name, self.rate_hz, emg=self.other_unit is None)
        check_size(self.name, len(samples_uv), self.rate_hz)
        if np.isinf(samples_uv).any():
            raise InputError(f"{self.name} holds infinite values. Mark a lost sample with NaN.")
        if self.polarity not in (None, "true", "inverted"):
            raise InputError(f"Unknown polarity {self.polarity!r}: choose true or inverted.")
        object.__setattr__(self, "samples_uv", samples_uv)
        object.__setattr__(self, "notes", {str(name): str(text) for name, text in self.notes.items()})
        object.__setattr__(self, "marks", tuple(sorted(Mark(float(at_s), name) for at_s, name in self.marks)))

    @property
    def plain_unit(self) -> str:
        """The unit of the samples, spelled with only the characters that every file format's header can hold."""
        unit = "uV" if self.other_unit is None else self.other_unit.replace("µ", "u").replace("μ", "u")
        return re.sub(r"[^A-Za-z0-9%/^*.-]", "_", unit) or "unknown"

    @property
    def seconds(self) -> float:
        return len(self.samples_uv) / self.rate_hz


@dataclass(frozen=True, eq=False)
class Force:
    """A force, or any other channel that was recorded alongside the EMG, at its own rate and in its own unit.

    `needlemg.read_force(path, channel)` reads a force from a file, and `Force(values, rate_hz, unit="N")` makes one
    from an array. Pass it to `needlemg.analyze` as `force`, to get the force at which each motor unit starts and stops
    firing.

    `values` has one dimension, and NaN stands for a lost sample. `rate_hz` must be between 1 and 400,000, and need not
    be the EMG's rate. `start_s` is the time of the force's first sample, counted from the recording's first sample.
    `mvc` is the maximal voluntary contraction and `offset` is the reading at rest, both in the force's unit. The
    constructor raises InputError for a value that cannot be used.
    """

    values: Floats
    rate_hz: float
    unit: str = ""  # empty if the unit is not known
    name: str = "force"
    start_s: float = 0
    files: tuple[InputFile, ...] = field(default=(), kw_only=True, repr=False)  # the files that it was read from
    mvc: float | None = field(default=None, kw_only=True)  # `analyze` stores its `mvc` and `force_offset` in these
    offset: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        values = _as_floats(self.values, "Force takes an array. For a file, use needlemg.read_force(path, channel).")
        if values.ndim != 1:
            raise InputError(f"{self.name}: the values must be one channel, not of shape {values.shape}.")
        if np.isnan(values).all():
            raise InputError(f"{self.name} holds no values.")
        if np.isinf(values).any():
            raise InputError(f"{self.name} holds infinite values. Mark a lost sample with NaN.")
        start_s = _as_number(self.start_s, f"{self.name}: start_s must be a number of seconds")
        if not np.isfinite(start_s):
            raise InputError(f"{self.name}: start_s must be a number of seconds, not {start_s}.")
        if self.mvc is not None and not (isinstance(self.mvc, numbers.Real) and 0 < self.mvc < math.inf):
            raise InputError(f"The MVC must be a number above 0, in the force's own unit, not {self.mvc!r}.")
        if self.offset is not None and not (isinstance(self.offset, numbers.Real) and math.isfinite(self.offset)):
            raise InputError(f"The force's offset must be a number, in the force's own unit, not {self.offset!r}.")
        for name in ("mvc", "offset"):
            object.__setattr__(self, name, None if (value := getattr(self, name)) is None else float(value))
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "start_s", start_s)
        object.__setattr__(self, "rate_hz", _as_number(self.rate_hz, f"{self.name}: the rate must be a number of Hz"))
        check_rate(self.name, self.rate_hz, emg=False)

    @property
    def unit_name(self) -> str:
        """The unit as a table's heading shows it, which is "unknown unit" if none was given."""
        return self.unit or "unknown unit"

    def amount(self, value: float) -> str:
        """Return a reading with its unit, for a sentence."""
        return f"{value:.4g} {self.unit}".strip()

    @property
    def title(self) -> str:
        """The force's name, followed by its unit in brackets if the unit is known."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def seconds(self) -> float:
        """The time at which the force ends, counted from the recording's first sample."""
        return self.start_s + len(self.values) / self.rate_hz

    def at(self, times_s: Floats) -> Floats:
        """Return the force at these times, by linear interpolation.

        More than one sample beyond either end, it is NaN.
        """
        places = (times_s - self.start_s) * self.rate_hz
        reached = np.clip(places, 0, len(self.values) - 1)  # so that the cost does not grow with the force's length
        first, last = int(reached.min(initial=len(self.values) - 1)), math.ceil(reached.max(initial=0))
        first = min(first, last)
        values = np.interp(places, np.arange(first, last + 1), self.values[first : last + 1])
        return np.where((places >= -1) & (places <= len(self.values)), values, np.nan)


def quick_checksum(samples: Floats) -> int:
    """Return a checksum of the number of samples and of an evenly spaced selection, which is quick at any length."""
    spread = samples[:: len(samples) // _CHECKED_SAMPLES + 1]
    return zlib.crc32(np.r_[len(samples), spread].tobytes())


def _as_number(value: object, rule: str) -> float:
    """Return the value as a float, or raise InputError with `rule` as its message.

    An array of one element counts as a number, because that is how `loadmat` returns a scalar.
    """
    number = np.asarray(value)
    if number.size == 1 and number.dtype.kind not in "USc":
        with contextlib.suppress(TypeError, ValueError):
            return float(number.item())
    raise InputError(f"{rule}, not {value!r}.")


def _as_floats(values: object, remedy: str) -> Floats:
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(np.float64), np.nan)
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(remedy) from error


def clock_note(start_s: float) -> dict[str, str]:
    """Return the note for a file whose clock reads `start_s` at the first sample. The dict is empty if that is 0."""
    return {CLOCK_NOTE: repr(float(start_s))} if start_s and np.isfinite(start_s) else {}


def check_rate(name: str, rate_hz: float, *, emg: bool = True) -> None:
    """Raise InputError if the sampling rate is out of range. A channel that is not EMG may be as slow as 1 Hz."""
    least_hz = MIN_RATE_HZ if emg else 1
    if not least_hz <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"{name}: a rate of {rate_hz:g} Hz is outside {least_hz} to {MAX_RATE_HZ:,} Hz. "
            "Check the file, or give the rate in Hz with --rate."
        )


def check_size(name: str, samples: int, rate_hz: float) -> None:
    """Raise InputError if a recording would be empty or too large. Readers call this before they load the samples."""
    if samples <= 0:
        raise InputError(f"{name} holds no samples.")
    # A slow channel passes here, since it may be a force. `Recording` itself refuses a rate that is too low for EMG.
    check_rate(name, rate_hz, emg=not 1 <= rate_hz <= MAX_RATE_HZ)
    if samples > MAX_SAMPLES or samples / rate_hz > MAX_SECONDS:
        raise InputError(
            f"{name} has {samples:,} samples ({samples / rate_hz:.0f} s); the limits are "
            f"{MAX_SAMPLES:,} samples and {MAX_SECONDS} s. Cut it into shorter recordings."
        )
