"""A recording as its source gave it."""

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

RATE_HZ = 20_000  # of the board, and of every signal after conditioning
SAMPLES_PER_MS = RATE_HZ // 1000

MIN_RATE_HZ = 500
MAX_RATE_HZ = 400_000
MAX_SECONDS = 2 * 3600
MAX_SAMPLES = RATE_HZ * MAX_SECONDS
_CHECKED_SAMPLES = 100_000

CORRUPT_NOTE = "corrupt lines"  # of a text file, whose samples are missing
DAMAGE_NOTE = "reading warning"  # anything else that a reader must tell, as a sentence
STEP_NOTE = "examination step"  # what the examiner asked of the muscle
START_NOTE = "begins after the signal by"  # seconds, of a channel that is no EMG
CLOCK_NOTE = "clock starts at"  # seconds at the first sample, on the file's own clock; absent if 0 or unknown
SOFTWARE_NOTE = "written by"  # this and the next are what a converted file says of itself
WARNINGS_NOTE = "warnings"
TIME_NOTE = "kept at"  # when a study's site ended, or was imported: ISO 8601, local time with its offset

FRONT_END_NOTE = "front end"  # of a board: "needlemg", "amplifier" for somebody's own, or UNKNOWN
UNKNOWN = "unknown"
UNKNOWN_SCALE = (
    "The board's amplifier was neither recognised nor stated, so the size of this signal in µV is unknown, and it gets "
    "no finding. Give the board its gain with `needlemg calibrate --gain G`, and record again."
)
FOOT_SWITCH = "foot switch"  # the name of its marks

Step = Literal["rest", "slight", "strong", "jitter"]
USUAL_STEPS: tuple[Step, ...] = ("rest", "slight", "strong")  # in order; the examiner goes to the other by choice
STEPS: tuple[Step, ...] = (*USUAL_STEPS, "jitter")

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Spectrum = NDArray[np.complexfloating[Any, Any]]
Polarity = Literal["true", "inverted"]


class Mark(NamedTuple):
    time_s: float
    name: str


@dataclass(frozen=True)
class InputFile:
    name: str  # without its folder
    sha256: str
    channel: str | None  # as it was asked for


@dataclass(frozen=True)
class ReadFrom:
    """The files that a recording was read from, and the options that it was read with."""

    files: tuple[InputFile, ...]
    options: Mapping[str, Any]
    checksum: int  # of the samples as they were read

    def holds(self, samples_uv: Floats) -> bool:
        """Whether these are still the samples that were read, which a caller may have cut or scaled since."""
        return self.checksum == quick_checksum(samples_uv)


class FileChannel(NamedTuple):
    """How another program that opens the same file sees the channel."""

    number: int = 1
    uv_per_unit: float = 1  # such as 1000 for a file in mV


@dataclass(frozen=True, eq=False)
class Recording:
    """One channel in µV, at its own rate and with the sign that it was stored with. NaN is a lost sample."""

    samples_uv: Floats
    rate_hz: float
    name: str = field(default="recording", kw_only=True)
    polarity: Polarity | None = field(default=None, kw_only=True)  # None: judge it from the signal
    limits_uv: tuple[float, float] | None = field(default=None, kw_only=True)  # where the converter clips
    notes: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # muscle, electrode, simulated...
    marks: Sequence[Mark] = field(default=(), kw_only=True)  # in order of time
    # Of a channel that is no EMG, such as a force. Its samples are then in this unit, and its rate may be low.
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
        """As any format's header can hold it."""
        unit = "uV" if self.other_unit is None else self.other_unit.replace("µ", "u").replace("μ", "u")
        return re.sub(r"[^A-Za-z0-9%/^*.-]", "_", unit) or "unknown"

    @property
    def seconds(self) -> float:
        return len(self.samples_uv) / self.rate_hz


@dataclass(frozen=True, eq=False)
class Force:
    """Any channel beside a recording, at its own rate and in its own unit. NaN is a lost sample."""

    values: Floats
    rate_hz: float
    unit: str = ""  # empty if it is not known
    name: str = "force"
    start_s: float = 0  # of its first sample, from the recording's
    files: tuple[InputFile, ...] = field(default=(), kw_only=True, repr=False)  # that it was read from
    mvc: float | None = field(default=None, kw_only=True)  # this and the next are as `analyze` was given them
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
        """Its unit as a table names it."""
        return self.unit or "unknown unit"

    def amount(self, value: float) -> str:
        """Return a reading with its unit, for a sentence."""
        return f"{value:.4g} {self.unit}".strip()

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def seconds(self) -> float:
        return self.start_s + len(self.values) / self.rate_hz

    def at(self, times_s: Floats) -> Floats:
        """NaN more than a sample beyond its ends."""
        places = (times_s - self.start_s) * self.rate_hz
        reached = np.clip(places, 0, len(self.values) - 1)  # so that the cost does not grow with the force's length
        first, last = int(reached.min(initial=len(self.values) - 1)), math.ceil(reached.max(initial=0))
        first = min(first, last)
        values = np.interp(places, np.arange(first, last + 1), self.values[first : last + 1])
        return np.where((places >= -1) & (places <= len(self.values)), values, np.nan)


def quick_checksum(samples: Floats) -> int:
    """Return a checksum of the samples' count and of a spread of them, which is quick at any length."""
    spread = samples[:: len(samples) // _CHECKED_SAMPLES + 1]
    return zlib.crc32(np.r_[len(samples), spread].tobytes())


def _as_number(value: object, rule: str) -> float:
    """An array of one element, as `loadmat` gives for a scalar, is a number too."""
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
    """Return the note for a file whose own clock reads `start_s` at the first sample, or none if that is 0."""
    return {CLOCK_NOTE: repr(float(start_s))} if start_s and np.isfinite(start_s) else {}


def check_rate(name: str, rate_hz: float, *, emg: bool = True) -> None:
    least_hz = MIN_RATE_HZ if emg else 1
    if not least_hz <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"{name}: a rate of {rate_hz:g} Hz is outside {least_hz} to {MAX_RATE_HZ:,} Hz. "
            "Check the file, or give the rate in Hz with --rate."
        )


def check_size(name: str, samples: int, rate_hz: float) -> None:
    """Refuse an empty or outsized recording; readers call this before they load one."""
    if samples <= 0:
        raise InputError(f"{name} holds no samples.")
    check_rate(name, rate_hz, emg=not 1 <= rate_hz <= MAX_RATE_HZ)  # a Recording itself refuses one too slow for EMG
    if samples > MAX_SAMPLES or samples / rate_hz > MAX_SECONDS:
        raise InputError(
            f"{name} has {samples:,} samples ({samples / rate_hz:.0f} s); the limits are "
            f"{MAX_SAMPLES:,} samples and {MAX_SECONDS} s. Cut it into shorter recordings."
        )
