"""Holds the firings that were read from a file, together with the reader's notes about them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from needlemg.errors import InputError
from needlemg.recording import Floats, InputFile


@dataclass(frozen=True, eq=False)
class Firings(Mapping[int, Floats]):
    """Each unit's times in seconds, by the unit's number."""

    trains_s: dict[int, Floats]
    notes: tuple[str, ...] = ()  # sentences about what was left out, mended or interpreted
    assumption: str = ""  # a sentence about how the times were read, for the error if they then fit no signal
    ours: bool = False  # needlemg found or saved them, so they are exact and on the recording's clock
    uncertainty_s: Mapping[int, Floats] = field(default_factory=dict)  # how far each time may be from its potential
    edited: bool = False  # they come from a result that has edits, which firings alone cannot carry
    file: InputFile | None = None  # the file that the firings were read from
    window_s: tuple[float, float] | None = None  # the window outside which no firing was sought

    def __getitem__(self, unit: int) -> Floats:
        return self.trains_s[unit]

    def __iter__(self) -> Iterator[int]:
        return iter(self.trains_s)

    def __len__(self) -> int:
        return len(self.trains_s)

    def between(self, start_s: float, end_s: float) -> dict[int, Floats]:
        """Return each unit's times from `start_s` until before `end_s`. A unit that has none there is left out."""
        inside = {unit: own[(own >= start_s) & (own < end_s)] for unit, own in self.items()}
        return {unit: own for unit, own in inside.items() if len(own)}


def own_firings(trains_s: Mapping[int, Floats], rejected: Collection[int], *, edited: bool) -> Firings:
    """Return needlemg's own trains without those that an examiner rejected, and with a note that names them."""
    notes = [f"Unit {unit} was rejected in the editor, and is left out." for unit in rejected]
    return Firings(
        {unit: own for unit, own in trains_s.items() if unit not in rejected}, tuple(notes), ours=True, edited=edited
    )


def of_channels(
    name: str, trains_s: Mapping[tuple[str, int], Floats], channel: str | None
) -> tuple[dict[int, Floats], list[str]]:
    """Return the trains by unit, and notes. `trains_s` is by channel and unit, since each channel numbers its own.

    With several channels and none chosen, unit 3 of channel 2 becomes unit 2003.
    """
    channels = sorted({each for each, _ in trains_s}, key=lambda each: (len(each), each))
    if channel is not None:
        chosen = [each for each in channels if each.casefold() == channel.strip().casefold()]
        if not chosen:
            raise InputError(f"{name} has no firings on channel {channel!r}, only on {', '.join(channels)}.")
        trains_s = {key: times_s for key, times_s in trains_s.items() if key[0] in chosen}
    if channel is not None or len(channels) < 2:
        return {unit: trains_s[each, unit] for each, unit in sorted(trains_s, key=lambda key: key[1])}, []
    numbered = all(each.isdecimal() and len(each) < 6 for each in channels)
    numbers = {each: int(each) if numbered else at for at, each in enumerate(channels, 1)}
    step = 10 ** max(3, len(str(max(unit for _, unit in trains_s))))
    by_unit = {step * numbers[each] + unit: times_s for (each, unit), times_s in trains_s.items()}
    note = (
        f"The firings are of the channels {', '.join(channels)}, and all were used: unit 1 of channel {channels[-1]} "
        f"is unit {step * numbers[channels[-1]] + 1}. Choose one with --channel."
    )
    return dict(sorted(by_unit.items())), [note]
