"""Holds a moment of the stream, with the minute before it, for a window to use while the stream goes on."""

import secrets
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from needlemg.device.meter import Meter, Reading
from needlemg.device.timeline import Block
from needlemg.errors import InputError
from needlemg.recording import RATE_HZ
from needlemg.screens.shared.acquisition import Epoch
from needlemg.screens.shared.history import Segment

_MINUTE_SAMPLES = 60 * RATE_HZ
_HELD_MOMENTS = 8  # the most moments that are held at once; each takes 2.4 MB


@dataclass(frozen=True, eq=False)
class Moment:
    minute: list[Epoch]  # the last 60 s of signal, oldest first, with an epoch for each stream
    name: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def latest(self) -> Epoch:
        return self.minute[-1]

    def reading(self) -> Reading:
        """Return the readings of the second that ends at this moment."""
        meter, epoch = Meter(), self.latest
        meter.add(Block(epoch.first_index, epoch.codes, epoch.board.scale))
        reading = meter.read()
        assert reading
        return reading


def moment_in(segments: Sequence[Segment[None]], end_index: int | None = None) -> Moment:
    """Return the moment at sample `end_index`, in the latest stream that has that sample.

    The default is the present.
    """
    if not segments:
        raise InputError("There is no signal to look back at yet.")
    earlier = list(segments)
    if end_index is not None:
        while earlier and not earlier[-1].epoch.first_index < end_index <= earlier[-1].epoch.end_index:
            earlier.pop()
        if not earlier:
            raise InputError("That signal is too old to hold.")
        epoch = earlier[-1].epoch
        earlier[-1] = earlier[-1].with_codes(epoch.codes[: end_index - epoch.first_index], end_index - epoch.end_index)
    minute, room = list[Epoch](), _MINUTE_SAMPLES
    while earlier and room:
        segment = earlier.pop()
        minute.insert(0, segment.with_codes(segment.epoch.codes[-room:].copy(), 0).epoch)
        room -= len(minute[0].codes)
    return Moment(minute)


class HeldMoments:
    def __init__(self) -> None:
        self._moments: deque[Moment] = deque(maxlen=_HELD_MOMENTS)
        self._lock = threading.Lock()

    def add(self, moment: Moment) -> None:
        with self._lock:
            self._moments.append(moment)

    def named(self, name: str) -> Moment:
        with self._lock:
            for moment in self._moments:
                if moment.name == name:
                    return moment
        raise InputError("The scope no longer has the signal of that moment. Release Hold, and hold again.")
