"""What the name of a column or a variable says about it."""

import re

from needlemg.formats.options import uv_per_unit

_SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "microsecond", "microseconds"), 1e-6),
}
_TIME_WORDS = {"t", "time", "times", "timestamp", "zeit", "temps", "tiempo", "tempo", "tid", "tijd"}
_SEPARATORS = re.compile(r"""[\s_/()\[\]{}<>,:;="']+""")


def _words(label: str) -> list[str]:
    plain = re.sub(r"(?<![^\W_])(m|u|n|milli|micro)[ _](v|volts?|s)\b", r"\1\2", label.casefold().replace("μ", "u"))
    return [word for word in _SEPARATORS.split(plain) if word]


def voltage_unit(label: str) -> str | None:
    """The unit in "EMG (mV)", "emg_uv" or "EMG [0.1 mV]". None for a bare "v", which may just be a name."""
    words = _words(label)
    units = [at for at, word in enumerate(words) if uv_per_unit(word)]
    if len(words) > 1 and units[:1] == [0] and words[0] == "v":
        units.pop(0)  # "V (mV)"
    if len(units) != 1 or label.strip() == "v" or "div" in words:
        return None
    factor = re.search(r"[(\[]\s*[x×]?\s*(\d[\d.,e+-]*)\s*[^\s\d]+\s*[)\]]", label)
    spelling = factor[1].replace(",", ".") + words[units[0]].lstrip("0123456789.") if factor else words[units[0]]
    return spelling if uv_per_unit(spelling) else None


def seconds_per_unit(label: str) -> float | None:
    return next((_SECONDS_PER_UNIT[word] for word in _words(label) if word in _SECONDS_PER_UNIT), None)


def is_time(label: str) -> bool:
    named = seconds_per_unit(label) is not None or not _TIME_WORDS.isdisjoint(_words(label))
    return named and voltage_unit(label) is None
