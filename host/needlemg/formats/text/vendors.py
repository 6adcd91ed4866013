"""Describes the text files of particular programs, with one `Vendor` for each.

A `Place` says where in the header a program states a value for each channel. Every pattern is searched for in the lines
above the samples, ignoring case, with `^` and `$` matching at the ends of each line.
"""

import re
from dataclasses import dataclass

from needlemg.formats.text.cells import cells_of

_FLAGS = re.MULTILINE | re.IGNORECASE


def search(pattern: str, header: str) -> re.Match[str] | None:
    """Search the header for a pattern. An empty pattern matches nothing."""
    return re.search(pattern, header, _FLAGS) if pattern else None


@dataclass(frozen=True)
class OverColumns:
    """A line whose cells stand over their columns. Where `spans` is set, a cell also serves the empty ones after it."""

    line: str
    spans: bool = False

    def values(self, header: str, separator: str, channels: list[int]) -> list[str]:
        cells = cells_of(found[0], separator) if (found := search(self.line, header)) else []
        cells += [""] * (max(channels, default=0) + 1 - len(cells))
        if self.spans:
            return [next(filter(None, cells[at::-1]), "") for at in channels]
        return [cells[at] for at in channels]


@dataclass(frozen=True)
class AfterTag:
    """A line with a tag, and then a cell for each channel."""

    tag: str

    def values(self, header: str, separator: str, channels: list[int]) -> list[str]:
        found = search(rf'^"?{self.tag}.*', header)
        return cells_of(found[0].rstrip(f"{separator} "), separator)[1:] if found else []


@dataclass(frozen=True)
class LineEach:
    """A line for each channel, in which the pattern's group is the value."""

    pattern: str

    def values(self, header: str, separator: str, channels: list[int]) -> list[str]:
        return re.findall(self.pattern, header, _FLAGS)


@dataclass(frozen=True)
class TwoLinesEach:
    """Two lines for each channel, below a line whose group counts the channels. `which` is 0 for the first of each."""

    count: str
    which: int

    def values(self, header: str, separator: str, channels: list[int]) -> list[str]:
        if not (found := search(self.count, header)):
            return []
        lines = header[found.end() :].split("\n")[1:]
        return [line.strip(" \t,;") for line in lines[self.which : 2 * int(found[1]) : 2]]


Place = OverColumns | AfterTag | LineEach | TwoLinesEach


@dataclass(frozen=True)
class Vendor:
    """How one program's files are recognised, and where they state each thing. The rest is found as in any table."""

    name: str
    signature: str = ""

    # The table
    headings: str = ""  # the line that heads the columns, and so shows the separator and how many there are
    below_headings: str = ""  # the lines between the headings and the samples
    counts_below: str = ""  # a line below which each column's number of samples stands, as if it were a sample
    times: str = ""  # the heading of a column of times; no other column is then taken for one
    time_unit: str = ""  # a pattern whose group is the unit of a first column that has no name
    ragged: bool = False  # whether a channel's cells may run out before the last row
    block_settings: str = ""  # a line of the settings that are written again before each block of samples

    # Each channel
    names: Place | None = None
    aliases: Place | None = None  # a second name by which it can be chosen
    units: Place | None = None
    rates_hz: Place | None = None
    intervals_s: Place | None = None
    starts_s: Place | None = None
    counts: Place | None = None
    times_first: bool = False  # whether a column of times gives the rate more exactly than the setting does
    amplified: bool = False  # whether volts are an amplifier's output, and so no unit of EMG
    unset_interval_s: float | None = None  # the interval that the program writes when none was set

    # Words beside the samples
    comments: str = ""  # the heading of the column of comments, which is the last column
    events: str = ""  # the line that heads a table of events, to the right of the samples
    event_names: tuple[str, ...] = ()  # the headings of that table's columns that name an event
    escape: str = ""  # a pattern whose group is an escaped character's code, in hexadecimal


def _tagged(tag: str) -> OverColumns:
    return OverColumns(rf'^"?{tag}\b.*')


_ROW_OF_RATES = r'^[ \t,;"]*\d[\d.,]* ?Hz\b.*'
_CHANNEL_COUNT = r"^(\d{1,4}) channels?[ \t,;]*$"

ANY_OTHER = Vendor("any other program")
VENDORS = (
    # National Instruments, "Specification for the LabVIEW Measurement File (.lvm)".
    Vendor(
        "LabVIEW",
        signature=r'^"?X_Value\b',
        headings=r'^"?X_Value\b.*',
        times=r"X_Value",
        ragged=True,
        block_settings=(
            r'"?(LabVIEW Measurement|Channels|Samples|Notes|Date|Time|Test_\w+|UUT_\w+|[XY]_[DU]\w+|X0|Delta_X|X_Value'
            r"|\*\*\*\w+)\b"
        ),
        units=_tagged("Y_Unit_Label"),
        intervals_s=_tagged("Delta_X"),
        starts_s=_tagged("X0"),
        unset_interval_s=1,
        comments="Comment",
        escape=r"\\(0[9AD]|2C|5C)",
    ),
    Vendor(
        "Delsys Trigno Discover",
        signature=r'Trigno Discover|Time Series \(s\)|^"?sensor mode:',
        headings=rf"^.*(?=\n{_ROW_OF_RATES})",
        below_headings=r'[ \t,;"]*\d[\d.,Ee+-]* ?(Hz|s)\b',
        times=r".*Time Series.*|Time \(s\)",
        ragged=True,
        aliases=OverColumns(r'^.*(?=\n"?sensor mode:)', spans=True),
        rates_hz=OverColumns(_ROW_OF_RATES),
        events=r"^.*\bName\b.*\bTime \(s\).*",
        event_names=("Name", "Label"),
    ),
    Vendor(
        "Delsys EMGworks",
        signature=r" Domain Unit:",
        headings=r'^"?X ?\[s\].*',
        times=r"X ?\[s\].*|Time\W+s\W*",
        ragged=True,
        units=LineEach(r" Unit: ?(.{0,20}?) Domain Unit:"),
        rates_hz=LineEach(r"Sampling frequency: (\S+)"),
        times_first=True,
        counts=LineEach(r"Number of points: (\d+)"),
    ),
    # Molecular Devices, "Axon Text File (ATF) format". Each sweep is a column.
    Vendor(
        "Axon",
        signature=r'^"?ATF\W+\d',
        headings=r'^("?Time\b[^=\n]*|"(?!ATF"|\d)[^"=\n]*"[\t,] ?"[^=\n]*)$',
        aliases=AfterTag("Signals="),
        comments="Comments?",
    ),
    Vendor(
        "AcqKnowledge",
        signature=rf"/sample.*\n(?:.*\n){{0,3}}{_CHANNEL_COUNT}",
        counts_below=r"(?-i:CH)",
        time_unit=r"^(\w+)[\t,; ]+CH\d",
        names=TwoLinesEach(_CHANNEL_COUNT, 0),
        units=TwoLinesEach(_CHANNEL_COUNT, 1),
        amplified=True,
    ),
    Vendor(
        "LabChart",
        signature=r'^"?ChannelTitle=',
        names=AfterTag("ChannelTitle="),
        units=AfterTag("UnitName="),
    ),
)


def recognise(header: str) -> Vendor:
    """Return the first vendor whose signature is in the header, or `ANY_OTHER`."""
    return next((vendor for vendor in VENDORS if search(vendor.signature, header)), ANY_OTHER)
