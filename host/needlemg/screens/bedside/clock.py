"""Gives studies their dates, and says when the computer's clock cannot be trusted.

A computer with no network and no battery for its clock loses the time when it is switched off.
"""

import contextlib
import json
import time
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import files

EARLIEST = datetime(2026, 12, 1, tzinfo=UTC)  # a clock that shows an earlier date predates this software
_LATEST_YEAR = 2099
_FILE = "clock.json"
_SLACK = timedelta(hours=2)  # allows for a change of time zone or of summer time
_STEPPED_S = 5


class Clock:
    """The system's time, plus the examiner's correction. Setting the system's clock itself would need root."""

    def __init__(self, folder: Path, root: Path = Path("/")) -> None:
        self._path, self._root = folder / _FILE, root
        self._boot = self._system("proc/sys/kernel/random/boot_id")
        # The correction in seconds, and the time at which the computer started by the system's clock.
        self._set: tuple[float, float] | None = None
        self._disproved: set[datetime] = set()  # the dates of studies that lay in the future when the clock was set
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            stored = json.loads(self._path.read_bytes())
            self._disproved = set(map(datetime.fromisoformat, stored.get("disproved", ())))
            if stored["boot"] == self._boot:
                self._set = float(stored["correction_s"]), float(stored["started_s"])

    def now(self) -> datetime:
        return datetime.fromtimestamp(time.time() + (self._correction_s() or 0)).astimezone()

    def since_start(self, moment: datetime) -> bool:
        """Say whether this clock has shown `moment` since the computer started."""
        return -1 <= (self.now() - moment).total_seconds() <= time.monotonic()

    def doubt(self, studies: Iterable[tuple[datetime, str]]) -> str:
        """Return why the clock cannot be trusted, or "" if it can. `studies` has each study's date and subject."""
        if self._correction_s() is not None:
            return ""
        if self.now() < EARLIEST:
            return "The clock is earlier than this software."
        newest = max((each for each in studies if each[0] not in self._disproved), default=None)
        if newest and self.now() < newest[0] - _SLACK:
            return (
                f"The newest study, of {newest[1]}, is dated {newest[0]:%Y-%m-%d %H:%M}, which by the clock is still "
                "to come. If that date is the wrong one, confirm the clock as it is, once."
            )
        if "Raspberry Pi" in self._system("sys/firmware/devicetree/base/model") and not self._kept_time():
            return "The clock has not been set since the instrument was switched on."
        return ""

    @contextlib.contextmanager
    def setting(self, moment: datetime, studies: Iterable[datetime]) -> Iterator[None]:
        """Set the clock to `moment`, unless the `with` block fails. A moment with no time zone is local time.

        Dates in `studies` that are later than `moment` never put the clock in doubt again, even after a restart.
        """
        if not EARLIEST.year <= moment.year <= _LATEST_YEAR or moment.astimezone() < EARLIEST:
            raise InputError(f"The date must be from {EARLIEST:%Y-%m-%d} to {_LATEST_YEAR}-12-31.")
        correction_s, started_s = moment.timestamp() - time.time(), time.time() - time.monotonic()
        stored = {"format": 1, "boot": self._boot, "correction_s": correction_s, "started_s": started_s}
        disproved = {each for each in studies if each > moment.astimezone()}
        text = json.dumps({**stored, "disproved": sorted(each.isoformat() for each in disproved)})
        before = self._set
        try:
            with files.written_after(self._path, text, 0o600):
                self._set = correction_s, started_s
                yield
        except Exception:
            self._set = before
            raise
        self._disproved = disproved

    def _correction_s(self) -> float | None:
        """Return the examiner's correction, or None if there is none.

        The correction lapses once the system's clock jumps, as it does when a network sets it.
        """
        if self._set and abs(time.time() - time.monotonic() - self._set[1]) < _STEPPED_S:
            return self._set[0]
        return None

    def _kept_time(self) -> bool:
        """Say whether a battery or a network has given the system the right time.

        Otherwise a Raspberry Pi resumes from the time of its shutdown, which looks right but is wrong.
        """
        battery_s = self._system("sys/class/rtc/rtc0/since_epoch")
        by_battery = battery_s.isdigit() and int(battery_s) > EARLIEST.timestamp()
        return by_battery or (self._root / "run/systemd/timesync/synchronized").exists()

    def _system(self, name: str) -> str:
        try:
            return (self._root / name).read_text(errors="replace").strip()
        except OSError:
            return ""
