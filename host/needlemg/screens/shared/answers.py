"""What every window is told about a streaming board, on the bedside screen and on the scope alike."""

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from needlemg.screens.shared.live_analysis import LiveUnits


class Notice(TypedDict):
    number: int
    text: str
    good: bool


@with_config(ConfigDict(extra="allow"))  # which lets the keys of earlier releases through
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
