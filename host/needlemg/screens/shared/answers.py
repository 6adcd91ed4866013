"""The state of a streaming board, which is sent to every window of the bedside screen and of the scope."""

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from needlemg.screens.shared.live_analysis import LiveUnits


class Notice(TypedDict):
    number: int
    text: str
    good: bool


@with_config(ConfigDict(extra="allow"))  # allowing extra keys lets those of earlier releases through
class InstrumentView(TypedDict):
    connected: bool
    simulated: bool
    pattern: str | None
    message: str
    range_uv: int
    own_front_end: bool  # without needlemg's front end, there is one range and no electrode check
    warnings: list[str]
    heard: LiveUnits  # the live analysis, under the key that it was released with
    notice: Notice
