"""Works out from the name of a column or a variable what it holds, and in which unit."""

import re

from needlemg.formats.options import uv_per_unit

_SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanosecond", "nanoseconds"), 1e-9),
}
# These words alone may also head a signal, so they name times only in a column that rises.
_SECONDS_PER_LONG_UNIT = {
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("day", "days"), 86_400.0),
}
SECONDS_IN_TIME_UNITS = sorted({*_SECONDS_PER_UNIT.values(), *_SECONDS_PER_LONG_UNIT.values()})
_TIME_WORDS = {"t", "time", "times", "timestamp", "timestamps", "zeit", "temps", "tiempo", "tempo", "tid", "tijd"}
_SEPARATORS = re.compile(r"""[\s_/()\[\]{}<>,:;="']+""")

_MULTIPLIED = re.compile(
    r"(?<![a-z])x\s*(10+|0[.,]\d+)(?!\d)|[×*]\s*\d|\d\s*[×*]|(?<![^\W_])10+\s*x\b|10\s*[\^⁻]|v\s*/\s*\d|\bdb",
    re.IGNORECASE,
)
# Beside a unit, these say that the numbers are not simply the signal in that unit.
_RESCALING = {
    *("tenth", "tenths", "hundredth", "hundredths", "thousandth", "thousandths", "tens", "hundreds", "thousands"),
    *("kilo", "deci", "centi", "rms", "log", "squared", "envelope", "rectified", "normalized", "normalised", "per"),
}
_OTHER_UNITS = {"N", "Nm", "N.m", "N.mm", "kg", "%", "mm", "deg"}
_QUANTITY_UNITS = re.compile(
    r"k?N|N[ .·*-]?[cm]?m|kgf?|lbf?|[gG]|% ?(MV[CF])?|[cm]m|deg|°C?|rad|k?Pa|\S+/s(ec|\^?2|²)?"
)
_QUANTITIES = {"force", "torque", "load", "angle", "pressure", "temperature", "displacement", "mvc", "target", "kraft"}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def _words(label: str) -> list[str]:
    plain = re.sub(r"(?<![^\W_])(m|u|n|milli|micro)[ _](v|volts?|s)\b", r"\1\2", label.casefold().replace("μ", "u"))
    return [word for word in _SEPARATORS.split(plain) if word]


def voltage_unit(label: str) -> str | None:
    """Return the voltage unit in a label such as "EMG (mV)", "emg_uv" or "EMG [0.1 mV]", or None.

    A bare "v" gives None, since it may be only a name.
    """
    words = _words(label)
    units = [at for at, word in enumerate(words) if uv_per_unit(word)]
    if len(words) > 1 and units[:1] == [0] and words[0] == "v":
        units.pop(0)  # "V (mV)"
    if len(units) != 1 or label.strip() == "v" or "div" in words:
        return None
    factor = re.search(r"[(\[]\s*[x×]?\s*(\d[\d.,e+-]*)\s*[^\s\d()\[\]]+\s*[)\]]", label)
    spelling = factor[1].replace(",", ".") + words[units[0]].lstrip("0123456789.") if factor else words[units[0]]
    return spelling if uv_per_unit(spelling) else None


def stated_unit(label: str) -> str | None:
    """Return a label's voltage unit, as `voltage_unit` does.

    If the label has a multiplier that is not understood, return the whole label, so that the user is asked for
    `--unit`.
    """
    unit, rest = voltage_unit(label), label
    for group in _BRACKETED.findall(label):
        if uv_per_unit(group.strip().lstrip("x×").replace(",", ".")):
            rest = rest.replace(group, "")
        elif any(map(uv_per_unit, words := _words(group))) and (re.search(r"[\d/²]", group) or _unknown(words)):
            return label
    return label if _MULTIPLIED.search(rest) or (unit and _RESCALING.intersection(_words(rest))) else unit


def _unknown(words: list[str]) -> bool:
    """Say whether an unknown word stands beside a unit in its brackets."""
    return len([word for word in words if word not in ("in", "unit", "units")]) > 1


def other_unit(label: str) -> str | None:
    """Return the unit of a channel that need not be a voltage: the text in its last brackets, or else
    its voltage unit.
    """
    return next(reversed(_BRACKETED.findall(label)), None) or voltage_unit(label)


def is_another_quantity(unit: str) -> bool:
    """Say whether a stated unit is unrelated to voltage. "uV/10" and "dB" count as related."""
    return bool(unit) and not any(map(uv_per_unit, _words(unit))) and not _MULTIPLIED.search(unit)


def is_quantity(label: str) -> bool:
    """Return whether the label names something measured, such as a force or a speed, and so no time or count."""
    words = _words(label)
    in_unit = any(_QUANTITY_UNITS.fullmatch(group.strip()) for group in _BRACKETED.findall(label))
    return _TIME_WORDS.isdisjoint(words) and (
        in_unit or not (is_time(label, rising=True) or _QUANTITIES.isdisjoint(words))
    )


def without_unit(label: str) -> str:
    """Return a label without its unit, such as "EMG1" for "EMG1 (mV)" or for "EMG1 V"."""
    name = re.split(r"\s*[(\[]", label)[0]
    head, _, last = name.rpartition(" ")
    return head if head and name == label and (uv_per_unit(last) or last in _OTHER_UNITS) else name


def seconds_per_unit(label: str) -> float | None:
    words = _words(label)
    return next(
        (units[word] for units in (_SECONDS_PER_UNIT, _SECONDS_PER_LONG_UNIT) for word in words if word in units), None
    )


def is_time(label: str, *, rising: bool = False) -> bool:
    """Say whether a label names a column of times. Minutes, hours and days count only if the values are `rising`."""
    known = {*_SECONDS_PER_UNIT, *_TIME_WORDS, *(_SECONDS_PER_LONG_UNIT if rising else ())}
    return not known.isdisjoint(_words(label)) and voltage_unit(label) is None


def unknown_time_unit(label: str) -> str | None:
    """Return the word in a label's brackets if the label names no unit of time, and otherwise None."""
    found = re.search(r"[(\[]\s*([^\W\d]+)\s*[)\]]", label)
    return found[1] if found and not seconds_per_unit(label) else None
