"""Where some tracks end and others begin, the needle has jumped, and a unit is less likely to go on."""

from collections.abc import Iterable

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.track import Track


def jump_score(others: Iterable[Track], moment: float) -> float:
    """In favour of a unit's ending at `moment`."""
    near = settings.JUMP_SAMPLES
    spans = [(each.train[0] - moment, each.train[-1] - moment) for each in others]
    ending = sum(start < -2 * near and abs(end) < near for start, end in spans)
    beginning = sum(abs(start) < near and end > near for start, end in spans)
    going_on = sum(start < -near and end > near for start, end in spans)
    return settings.JUMP_SCORE * min(ending, beginning) / (1 + going_on)
