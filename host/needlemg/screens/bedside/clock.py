"""The date of a study. A computer with no network and no battery for its clock loses the time when switched off."""

import contextlib
import json
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import files

EARLIEST = datetime(2026, 12, 1, tzinfo=UTC)  # this software is no older
_LATEST_YEAR = 2099
_FILE = "clock.json"
_SLACK = timedelta(hours=2)  # for a change of time zone or of summer time
_STEPPED_S = 5


class Clock:
    """The system's time, plus the examiner's correction. Setting the system's own would need root."""

    def __init__(self, folder: Path, root: Path = Path("/")) -> None:
        self._path, self._root = folder / _FILE, root
        self._boot = self._system("proc/sys/kernel/random/boot_id")
        self._set: tuple[float, float] | None = None  # the correction, and the system's idea of when it started
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads(self._path.read_bytes())
            if stored["boot"] == self._boot:
                self._set = float(stored["correction_s"]), float(stored["started_s"])

    def now(self) -> datetime:
        return datetime.fromtimestamp(time.time() + (self._correction_s() or 0)).astimezone()

    def since_start(self, moment: datetime) -> bool:
        """Whether this clock showed `moment` since the computer started."""
        return -1 <= (self.now() - moment).total_seconds() <= time.monotonic()

    def doubt(self, newest_study: datetime | None) -> str:
        """Why the clock cannot be trusted; empty if it can."""
        if self._correction_s() is not None:
            return ""
        if self.now() < EARLIEST:
            return "The clock is earlier than this software."
        if newest_study and self.now() < newest_study - _SLACK:
            return "The clock is earlier than the newest study."
        if "Raspberry Pi" in self._system("sys/firmware/devicetree/base/model") and not self._kept_time():
            return "The clock has not been set since the instrument was switched on."
        return ""

    def set(self, moment: datetime) -> None:
        """A moment with no time zone is local time."""
        if not EARLIEST.year <= moment.year <= _LATEST_YEAR or moment.astimezone() < EARLIEST:
            raise InputError(f"The date must be from {EARLIEST:%Y-%m-%d} to {_LATEST_YEAR}-12-31.")
        correction_s, started_s = moment.timestamp() - time.time(), time.time() - time.monotonic()
        stored = {"format": 1, "boot": self._boot, "correction_s": correction_s, "started_s": started_s}
        files.write_text(self._path, json.dumps(stored), 0o600)
        self._set = correction_s, started_s

    def _correction_s(self) -> float | None:
        """It lapses once the system's clock jumps, as when a network sets it."""
        if self._set and abs(time.time() - time.monotonic() - self._set[1]) < _STEPPED_S:
            return self._set[0]
        return None

    def _kept_time(self) -> bool:
        """A Pi resumes from the time of its shutdown, which looks right and is not."""
        battery_s = self._system("sys/class/rtc/rtc0/since_epoch")
        by_battery = battery_s.isdigit() and int(battery_s) > EARLIEST.timestamp()
        return by_battery or (self._root / "run/systemd/timesync/synchronized").exists()

    def _system(self, name: str) -> str:
        try:
            return (self._root / name).read_text(errors="replace").strip()
        except OSError:
            return ""
