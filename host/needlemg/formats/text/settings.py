"""Finds the sampling rate and the unit in the lines above a table."""

import csv
import itertools
import re
from collections.abc import Iterable, Sequence

from needlemg.errors import InputError
from needlemg.formats import labels
from needlemg.recording import MAX_RATE_HZ, MIN_RATE_HZ

_NUMBER = r"(?P<number>\d{1,3}(?:[ '\u2019_]\d{3})+(?:[.,]\d+)?|\d[\d.,]*(?:e[-+]?\d+)?)"
_RATE_UNIT = r"k?(?:hz|s(?:a|amples?)?/s(?:ec(?:ond)?)?|sps)"
_RATE = re.compile(
    rf"(?:sampl\w*[ _-]?(?:rate|freq\w*?)|\bfs\b|^\W*rate)(?:[\W_]*(?:in )?(?P<before>{_RATE_UNIT}))?\W*{_NUMBER}"
    rf"(?:\W*(?P<after>{_RATE_UNIT})\b|\W*$)",
    re.IGNORECASE,
)
_RATE_ALONE = re.compile(rf"(?P<before>)[\s,;]*{_NUMBER} (?P<after>Hz)[\s,;]*")
_INTERVALS = (
    re.compile(rf"^\W*{_NUMBER}\s*(?P<after>\w+)/sample", re.IGNORECASE),
    re.compile(
        rf"^\W*(?:sampl\w*[ _-]?(?:interval|period)|interval|delta[ _]?t|dt)(?:\W+(?P<before>[a-zμ]+))?\W+{_NUMBER}"
        r"\W*(?P<after>[a-zμ]+)?\W*$",
        re.IGNORECASE,
    ),
)
_UNIT = re.compile(r"^\W*units?\s*[:=,;\t]\s*([^\s,;\"]+)[\s,;\"]*$", re.IGNORECASE)
_UNAPPLIED = re.compile(
    r"\W*(?P<name>(?:amplifier |adc )?gain|scale|scal(?:e|ing)[ _]?factor|multiplier|conversion[ _]factor|lsb"
    r"|resolution|polarity|muscle|[mμun]?v ?(?:/|per) ?(?:bit|count|lsb)|(?:down-?sampl\w*|decimation)(?: factor)?)"
    r"(?: ?[(\[][^)\]]*[)\]])?\s*[:=,;\t]\s*(?P<value>[^\s,;]+(?:,\d+)?)",
    re.IGNORECASE,
)


def unapplied(preamble: Sequence[str]) -> list[str]:
    """Return the lines that state something which could change the result, and which no rule says how to apply."""
    found = (match for line in preamble if (match := _UNAPPLIED.match(line)))
    return [match.string.strip(" \t,;") for match in found if not re.fullmatch(r"1([.,]0*)?", match["value"])]


def unit(preamble: Sequence[str]) -> str | None:
    """Return the unit that the lines state, or None if they state none or disagree."""
    stated = [match[1] for line in preamble if (match := _UNIT.search(line))]
    for names, values in itertools.pairwise(
        csv.reader(line for line in preamble if len(line) < 300 and "\0" not in line)
    ):
        if "units" in names and len(names) == len(values) > 2:  # a row of names over a row of values, as Noraxon has
            stated.append(values[names.index("units")])
    return stated[0] if len(set(stated)) == 1 else None


def rate_hz(preamble: Iterable[str]) -> float | None:
    """Return the sampling rate that the lines state, or None if they state none or disagree."""
    found = _rates_hz(preamble)
    return found.pop() if len(found) == 1 else None


def check_block(name: str, preamble: Sequence[str], later: Sequence[str]) -> None:
    """Raise InputError if `later`, the settings of a later block, state another rate, range or unit than the first
    block's.
    """
    scales = {line for line in later if line.lower().startswith(("range", "unit"))}
    if _rates_hz(later) - _rates_hz(preamble) or scales - set(preamble):
        raise InputError(f"{name} has blocks with different rates or ranges. Export each block to a file of its own.")


def _rates_hz(lines: Iterable[str]) -> set[float]:
    found = set()
    for line in (each for each in lines if len(each) < 300):
        rates_hz: list[float] = []
        if match := _RATE.search(line) or _RATE_ALONE.fullmatch(line):
            thousands = (match["after"] or match["before"] or "").lower().startswith("k")
            rates_hz = [each * (1000 if thousands else 1) for each in _readings(match["number"])]
        elif match := next(filter(None, (each.search(line) for each in _INTERVALS)), None):
            seconds = labels.seconds_per_unit(match["after"] or match.groupdict().get("before") or "")
            rates_hz = [round(1 / each / seconds, 6) for each in _readings(match["number"]) if each and seconds]
        # A number such as 20,000 has two readings, but at most one of them is a possible rate.
        found |= {each for each in rates_hz if MIN_RATE_HZ <= each <= MAX_RATE_HZ}
    return found


def _readings(number: str) -> list[float]:
    """Return each value that a written number may have, with either a point or a comma as its decimal mark."""
    number, readings = re.sub(r"[ '\u2019_]", "", number).rstrip(".,"), []
    for decimal, group in (".,", ",."):
        whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
        if re.fullmatch(rf"(?:{whole})(?:[{decimal}]\d+)?(?:[eE][-+]?\d+)?", number):
            readings.append(float(number.replace(group, "").replace(decimal, ".")))
    return readings
