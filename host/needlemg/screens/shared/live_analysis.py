"""Sorts the stream into motor units as it arrives, on a thread of its own, and summarises the effort and the units."""

import itertools
import queue
import threading
from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np
from typing_extensions import TypedDict

from needlemg.conditioning import condition, windows
from needlemg.device.timeline import Block
from needlemg.measurement import firing
from needlemg.measurement.effort import MODERATE_UV, STRONG_UV, Effort, activity_uv, effort_of
from needlemg.measurement.interference import measure_interference
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Indices, Recording
from needlemg.sorting.live import LiveSorter


class LiveUnit(TypedDict):
    id: int
    count: int
    rate_hz: float
    template_uv: list[int]


class _Summary(TypedDict):
    effort: Effort
    gauge: float
    enough: bool
    units: list[LiveUnit]


class LiveUnits(_Summary):
    firings: list[tuple[int, int]]  # the sample index and the unit of each firing in the last second


NO_ACTIVITY: LiveUnits = {"effort": "rest", "gauge": 0, "enough": False, "units": [], "firings": []}

# The most blocks that wait for the sorter; on a computer too slow to keep up, further blocks become a gap.
_BACKLOG_BLOCKS = 200
_EPOCH_SAMPLES = 5 * RATE_HZ
_EFFORT_SAMPLES = 3 * RATE_HZ // 2
_SUMMARY_SAMPLES = RATE_HZ // 2
_MARKED_SAMPLES = RATE_HZ  # how far back firings are reported, which is the length of the slowest sweep
_SILENT_SAMPLES = 2 * RATE_HZ  # a unit leaves the list after it has been silent for this long
_TEMPLATE_HALF, _TEMPLATE_FIRINGS = 10 * SAMPLES_PER_MS, 20
_FASTEST_HZ = 50  # a train that fires faster than this is not a voluntary unit
_ENOUGH_FIRINGS = 20  # the fewest firings that give an average that can be measured
_COMPARED_SUMMARIES = 6  # a unit's template is compared with its template this many summaries (3 s) ago
_MIN_COMPARED_FIRINGS = 10
_MIN_CORRELATION, _MAX_SIZE_RATIO = 0.6, 1.7  # the limits within which two templates belong to one unit
# The activity at the effort gauge's two ends and two dividing lines.
_GAUGE_UV = np.log([MODERATE_UV / 5, MODERATE_UV, STRONG_UV, 10 * STRONG_UV])


class LiveAnalysis:
    def __init__(self) -> None:
        self.latest = NO_ACTIVITY  # replaced whole, so that any thread may read it
        self._turn = 0
        self._unit_ids = itertools.count(1)
        self._blocks: queue.Queue[Block | None] = queue.Queue(_BACKLOG_BLOCKS)
        self._thread = threading.Thread(target=self._run, name="needlemg-live-analysis", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._blocks.put(None)
        self._thread.join()

    def offer(self, block: Block) -> None:
        """Queue a block for analysis, or drop it if the queue is full, since the stream must never wait."""
        if not self._blocks.full():
            self._blocks.put(block)

    def reset(self) -> None:
        """Start afresh, since the signal so far belongs to another step, muscle or subject."""
        self._turn += 1
        self.latest = NO_ACTIVITY

    def _run(self) -> None:
        stream, turn = None, self._turn
        while (block := self._blocks.get()) is not None:
            if turn != self._turn:
                stream, turn = None, self._turn
            if stream is None or not 0 <= block.first_index - stream.next_index <= _EPOCH_SAMPLES:
                stream = Stream(block.first_index, self._unit_ids)
            try:
                taken = stream.take(block.first_index, block.samples_uv)
                self.latest = taken if turn == self._turn else NO_ACTIVITY
            except Exception:  # the trace and Keep do not need this analysis, and must survive its failure
                stream, self.latest = None, NO_ACTIVITY


class Stream:
    """The running analysis of one unbroken stream."""

    def __init__(self, first_index: int, unit_ids: Iterator[int]) -> None:
        """Start at sample `first_index`.

        Each stream's sorter numbers its units from 1, so a unit takes its id from `unit_ids`, which all streams share.
        """
        self.next_index = self._first_index = self._summarised_at = self._steady_since = first_index
        self._sorter = LiveSorter(RATE_HZ)
        self._ids: defaultdict[int, int] = defaultdict(lambda: next(unit_ids))  # each unit's id, by the sorter's number
        self._parts_uv: list[Floats] = []
        self._trains: dict[int, list[int]] = {}  # each unit's firings in the last 5 s, as sample indices
        self._counts: dict[int, int] = {}
        self._templates_uv: dict[int, deque[Floats]] = {}  # each unit's templates in the last few summaries
        self._latest = NO_ACTIVITY

    def take(self, first_index: int, samples_uv: Floats) -> LiveUnits:
        samples_uv = np.concatenate([np.full(first_index - self.next_index, np.nan), samples_uv])
        self.next_index += len(samples_uv)
        self._parts_uv.append(samples_uv)
        if firings := self._sorter.feed(samples_uv):
            for each in firings:
                unit = self._ids[each.unit]
                self._trains.setdefault(unit, []).append(self._first_index + round(each.time_s * RATE_HZ))
                self._counts[unit] = self._counts.get(unit, 0) + 1
            since = self.next_index - _MARKED_SAMPLES
            marks = sorted((at, unit) for unit, train in self._trains.items() for at in train if at > since)
            self._latest = {**self._latest, "firings": marks}
        if self.next_index - self._summarised_at >= _SUMMARY_SAMPLES:
            self._summarised_at = self.next_index
            self._latest = {**self._latest, **self._summary()}
        return self._latest

    def _summary(self) -> _Summary:
        recent_uv = np.concatenate(self._parts_uv)[-_EPOCH_SAMPLES:]
        self._parts_uv, start = [recent_uv], self.next_index - len(recent_uv)
        self._trains = {
            unit: kept for unit, train in self._trains.items() if (kept := [at for at in train if at >= start])
        }
        self._counts = {unit: self._counts[unit] for unit in self._trains}
        pattern = measure_interference(condition(Recording(recent_uv[-_EFFORT_SAMPLES:], RATE_HZ, polarity="true")))
        effort: Effort = effort_of(pattern, 0)
        # Slight and moderate may alternate at their border. Rest, or a change to or from strong, spoils an epoch.
        if effort == "rest":
            self._steady_since = self.next_index
        elif (effort == "strong") != (self._latest["effort"] == "strong"):
            self._steady_since = self.next_index - _SUMMARY_SAMPLES
        firing_now = {
            unit: train
            for unit, train in self._trains.items()
            if self.next_index - train[-1] < _SILENT_SAMPLES
            and firing.rate(np.array(train) / RATE_HZ)[0] <= _FASTEST_HZ
        }
        units = [self._unit(unit, np.array(firing_now[unit]) - start, recent_uv) for unit in sorted(firing_now)]
        units = self._without_changed(units)
        averaged = any(len(train) >= _ENOUGH_FIRINGS for train in firing_now.values())
        return {
            "effort": effort,
            "gauge": round(float(np.interp(np.log(activity_uv(pattern)), _GAUGE_UV, range(4))) / 3, 2)
            if pattern
            else 0,
            "enough": self.next_index - self._steady_since >= _EPOCH_SAMPLES - _SUMMARY_SAMPLES
            and (averaged or effort != "slight"),
            "units": units,
        }

    def _without_changed(self, units: list[LiveUnit]) -> list[LiveUnit]:
        """Return the units without any whose template has changed abruptly, and retire the ids of those.

        When the needle moves, the sorter may continue a train with another unit. That unit then gets a new id.
        """
        self._templates_uv = {unit: own for unit, own in self._templates_uv.items() if unit in self._trains}
        changed = set()
        for unit in (each for each in units if len(self._trains[each["id"]]) >= _MIN_COMPARED_FIRINGS):
            templates_uv = self._templates_uv.setdefault(unit["id"], deque(maxlen=_COMPARED_SUMMARIES + 1))
            templates_uv.append(np.array(unit["template_uv"], float))
            if not _alike(templates_uv[0], templates_uv[-1]):
                changed.add(unit["id"])
        for number, unit_id in list(self._ids.items()):
            if unit_id in changed:
                del self._ids[number], self._trains[unit_id]
        return [each for each in units if each["id"] not in changed]

    def _unit(self, unit: int, train: Indices, recent_uv: Floats) -> LiveUnit:
        sweeps_uv = windows.cut(recent_uv, train[-_TEMPLATE_FIRINGS:] - _TEMPLATE_HALF, 2 * _TEMPLATE_HALF)[:, ::2]
        sweeps_uv = np.nan_to_num(sweeps_uv - sweeps_uv.mean(axis=1, keepdims=True))
        return {
            "id": unit,
            "count": self._counts[unit],
            "rate_hz": round(firing.rate(train / RATE_HZ)[0], 1),
            "template_uv": np.median(sweeps_uv, axis=0).round().astype(int).tolist(),
        }


def _alike(one_uv: Floats, other_uv: Floats) -> bool:
    smaller, larger = sorted((np.ptp(one_uv), np.ptp(other_uv)))
    norms = np.linalg.norm(one_uv) * np.linalg.norm(other_uv)
    return bool(larger <= _MAX_SIZE_RATIO * smaller and one_uv @ other_uv >= _MIN_CORRELATION * norms)
