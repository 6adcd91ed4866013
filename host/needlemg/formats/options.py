"""Combines the rate, unit and channel that the user gives with those that a file states."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from needlemg.errors import InputError
from needlemg.recording import MAX_SECONDS, check_rate, check_size

_UV_PER_UNIT = {
    "nv": 1e-3, "nanovolt": 1e-3,
    "uv": 1.0, "microvolt": 1.0, "microv": 1.0,
    "mv": 1e3, "millivolt": 1e3,
    "v": 1e6, "volt": 1e6,
}  # fmt: skip
_RATE_TOLERANCE = 1e-3
_LISTED_CHANNELS = 400
_LEAST_HELD_SHARE = 0.01  # a file that holds a smaller share of its samples is almost all gap
_SHORT_GAPS_S, _SHORT_GAPS_SAMPLES = 60, 2_000_000  # gaps within both cost little, whatever their share


def uv_per_unit(spelling: str) -> float | None:
    """Return the µV in a unit such as "mV", "microvolts" or "0.5 uV", or None if the unit is not a voltage."""
    plain = spelling.casefold().replace("μ", "u")  # case folding makes the micro sign a Greek mu
    parts = re.fullmatch(r"\s*(\d*\.?\d+(?:e[-+]?\d{1,2})?)?\s*([a-z]+?)(?:(?<=volt)s)?\s*", plain)
    if not parts or parts[2] not in _UV_PER_UNIT:
        return None
    return float(parts[1] or 1) * _UV_PER_UNIT[parts[2]] or None


class OtherRateError(InputError):
    """The rate that was given contradicts the file's."""


@dataclass(frozen=True)
class ReadOptions:
    """The user's options, which supply what a file does not state.

    An option that contradicts the file is an error, unless the options are `shared`.
    """

    rate_hz: float | None = None
    unit: str | None = None
    channel: str | int | None = None
    shared: bool = False  # the options are for many files, and apply only where a file states no value
    amplified: bool = False  # the unit says what a volt stands for, even though it is `shared`
    as_is: bool = False  # the channel is no EMG, so it keeps its own unit, whatever that is
    max_seconds: float = MAX_SECONDS  # for a caller that has a lower limit

    def __post_init__(self) -> None:
        if self.unit is not None and uv_per_unit(self.unit) is None:
            raise InputError(f"Unknown unit {self.unit!r}: choose uV, mV or V, or a multiple such as 0.5uV.")

    def rate(self, name: str, stated_hz: float | None) -> float:
        """Return the sampling rate to use. Raises InputError if there is none, or if the file and the user disagree."""
        if stated_hz is None:
            if self.rate_hz is None:
                raise InputError(f"{name} does not state its sampling rate. Give it with --rate HZ.")
            return self.rate_hz
        if self.rate_hz is not None and not abs(self.rate_hz - stated_hz) <= _RATE_TOLERANCE * stated_hz:
            if self.shared:
                return stated_hz
            raise OtherRateError(f"{name} is sampled at {stated_hz:g} Hz, not {self.rate_hz:g}. Leave out --rate.")
        return stated_hz if self.rate_hz is None else self.rate_hz

    def with_rate(self, name: str, stated_hz: float | None) -> "ReadOptions":
        """Return these options with the file's stated rate, so that a column of times must agree with that rate."""
        return replace(self, rate_hz=self.rate(name, stated_hz), shared=False) if stated_hz else self

    def check_size(self, name: str, samples: int, rate_hz: float, *, held: int | None = None) -> None:
        """Refuse a recording before its samples are allocated. The file holds `held` of them; the rest are gaps."""
        check_size(name, samples, rate_hz)
        check_rate(name, rate_hz, emg=not self.as_is)
        seconds, missing = samples / rate_hz, 0 if held is None else samples - held
        long_gaps = missing > min(_SHORT_GAPS_S * rate_hz, _SHORT_GAPS_SAMPLES)
        if long_gaps and samples - missing < _LEAST_HELD_SHARE * samples:
            raise InputError(
                f"{name} is almost all gap: it spans {seconds:,.0f} s, and holds {(samples - missing) / rate_hz:.3g} s "
                "of samples. Check its times, or save each stretch as a recording of its own."
            )
        if seconds > self.max_seconds:
            raise InputError(
                f"{name} lasts {seconds:,.0f} s, which is longer than the {self.max_seconds:g} s allowed here."
            )

    def scale(self, name: str, stated_unit: str | None) -> float:
        """Return the factor that converts the file's values to µV, or 1 for a channel that is not EMG."""
        if self.as_is:
            return 1.0
        stated = uv_per_unit(stated_unit or "")
        given = uv_per_unit(self.unit or "")
        if stated and given and stated != given and not self.shared:
            raise InputError(f"{name} is in {stated_unit}, not {self.unit}. Leave out --unit.")
        if scale := stated or given:
            return scale
        problem = f"gives its unit as {stated_unit!r}" if stated_unit else "does not state its unit"
        raise InputError(f"{name} {problem}. Give the voltage unit with --unit uV, mV or V.")

    def other_unit(self, stated_unit: str | None) -> str | None:
        """Return the value for `Recording.other_unit`: the stated unit of a channel that is not EMG, or
        None for EMG.
        """
        return (stated_unit or "").strip() if self.as_is else None

    def amplified_scale(self, name: str, stated_unit: str) -> float:
        """Return the factor to µV for a recorder that may store an amplifier's output in volts.

        If the file is in volts, the user's unit says what a volt stands for.
        """
        in_volts = uv_per_unit(stated_unit) == _UV_PER_UNIT["v"]
        return self.scale(name, None if self.unit and in_volts and (self.amplified or not self.shared) else stated_unit)

    def pick_channel(self, name: str, labels: Sequence[str], aliases: Sequence[str] = ()) -> int:
        """Return the position, from 0, of the channel that the user named by its label, its alias or its
        number from 1.
        """
        if not labels:
            raise InputError(f"{name} holds no signal.")
        if (self.channel is None or (self.shared and not self.as_is)) and len(labels) == 1:
            return 0
        wanted = str(self.channel).strip().casefold()
        matches = [at for at, label in enumerate(labels) if label.strip().casefold() == wanted]
        matches = matches or [at for at, alias in enumerate(aliases) if alias.strip().casefold() == wanted]
        if self.channel is not None and len(matches) == 1:
            return matches[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(labels):
            return int(wanted) - 1
        listed = ", ".join(f"{number} {label}".strip() for number, label in enumerate(labels[:_LISTED_CHANNELS], 1))
        problem = f"has {len(labels)} channels" if self.channel is None else f"has no channel {self.channel!r}"
        if self.channel is not None and matches:
            problem = f"has {len(matches)} channels named {self.channel!r}"
        raise InputError(f"{name} {problem}. Choose one with --channel, by number or name: {listed}.")


def pause_warning(joins_s: Sequence[float]) -> str:
    """Return the warning for a file whose stretches of signal were joined at these times."""
    listed = ", ".join(f"{each:.2f}" for each in joins_s[:10])
    return f"Recording stopped and began again at {listed} s; the pauses are not in it."
