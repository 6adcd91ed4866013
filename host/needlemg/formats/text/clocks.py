"""Converts a table's times of day, such as 10:00:00.00005 with or without a date, to seconds."""

import re

MARK = "clock"

_DAY_S = 86_400
_CLOCK = re.compile(
    r"(?<![\d.:])(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ])?(?:(\d\d?):)?(\d\d?):(\d\d)(?:\.(\d+)|,(\d+)(?=[;\t]|$))?"
    r"(?:Z|[-+]\d\d:\d\d)?(?![\d:])(?! ?[AaPp][Mm])"
)


def to_seconds(lines: list[str], rows: list[int]) -> str:
    """Rewrite each time of day in `lines` as seconds since the first one's whole second.

    Returns an example row with `MARK` in place of its time. If the rows have no times of day, nothing is changed and ""
    is returned.
    """
    tried = [lines[at] for at in rows[len(rows) // 2 :][:3]]
    if not tried or any(
        len(_CLOCK.findall(line)) != 1 or re.search(r"[^\W\deE]", _CLOCK.sub("", line)) for line in tried
    ):
        return ""
    first_s = last_s = None
    days = 0
    for at in rows:
        if (found := _CLOCK.search(lines[at])) and not re.search(r"[^\W\deE]", _CLOCK.sub("", lines[at])):
            whole_s = 3600 * int(found[1] or 0) + 60 * int(found[2]) + int(found[3])
            if last_s is not None and whole_s < last_s - _DAY_S // 2:  # past midnight
                days += 1
            first_s, last_s = whole_s if first_s is None else first_s, whole_s
            seconds = f"{whole_s + days * _DAY_S - first_s}.{found[4] or found[5] or 0}"
            lines[at] = lines[at][: found.start()] + seconds + lines[at][found.end() :]
    return _CLOCK.sub(MARK, tried[0])
