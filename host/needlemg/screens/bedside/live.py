"""Joins the streaming board to the study that is being recorded, and to the examiner's place in that study."""

import contextlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from needlemg.analysis.editing.log import Request
from needlemg.device.timeline import Block
from needlemg.errors import InputError
from needlemg.recording import RATE_HZ
from needlemg.screens.bedside import monitor, site_recording
from needlemg.screens.bedside.answers.state import BedsideState, ClockView, Progress, place_view
from needlemg.screens.bedside.clinic import Clinic
from needlemg.screens.bedside.flow import NOWHERE, ExaminationPlace, Flow
from needlemg.screens.bedside.look_back import LookBack
from needlemg.screens.shared.acquisition import Epoch, Sites
from needlemg.screens.shared.instrument import READINGS_EVERY_S, Instrument
from needlemg.screens.shared.memory import give_back
from needlemg.screens.shared.pedal import Press

_EPOCH_SAMPLES = 5 * RATE_HZ
_JITTER_SAMPLES = 10 * RATE_HZ  # long enough for 50 firings of a slow unit


class Live(Instrument):
    """The instrument of the bedside screen, which saves the board's signal at the present muscle and step."""

    def __init__(self, clinic: Clinic, port: str, sites: Sites | None) -> None:
        super().__init__(port, sites)
        self.clinic = clinic
        self.flow = Flow(clinic)
        self.exporting: Progress | None = None
        self.look_back = LookBack()
        self._streaming = NOWHERE  # where the signal that is arriving belongs
        self._moves = threading.RLock()
        self._foot_switch = ThreadPoolExecutor(1, "needlemg-foot-switch")
        self._warnings: list[str] = []
        self._warned_at = 0.0
        self._clock = ClockView(now="", doubt="")
        self._settled = clinic.recording, self.flow.place
        self._begin()

    @property
    def revision(self) -> int:
        return self.clinic.revision

    def close(self) -> None:
        super().close()
        self._foot_switch.shutdown()
        self.clinic.catalogue.save()

    @property
    def epoch_samples(self) -> int:
        """The number of samples that Keep saves at the present step."""
        return _JITTER_SAMPLES if self._streaming.step == "jitter" else _EPOCH_SAMPLES

    def state(self) -> BedsideState:
        """Return the state for the windows. This waits for no study, so a window always knows where Keep would save."""
        if self._moves.acquire(blocking=False):  # during a move, report the place from before the move
            try:
                self._settled = self.clinic.recording, self.flow.place
            finally:
                self._moves.release()
        revision = self.revision
        state, (study, place) = super().state(), self._settled
        if time.monotonic() - self._warned_at > READINGS_EVERY_S:
            recent = self.acquisition.latest(self.epoch_samples)
            self._warnings = monitor.warnings(recent, at_rest=place.asked == "rest") if recent else []
            self._warned_at = time.monotonic()
            self._clock = ClockView(now=f"{self.clinic.clock.now():%Y-%m-%d %H:%M}", doubt=self.clinic.clock_doubt())
        warnings = self._warnings if state["connected"] else []
        return {
            **state,
            "warnings": warnings,
            "spoiled": bool(set(warnings) - {monitor.TOO_LITTLE}),
            "study": study.name if study else None,
            "place": place_view(place, study),
            "clock": self._clock,
            "revision": revision,
            "exporting": self.exporting,
        }

    @contextlib.contextmanager
    def moving(self, name: str | None = None) -> Iterator[Flow]:
        """Yield the `Flow` under a lock, for any operation that may change the study, the muscle or the step.

        `name` is the study that the caller sees. InputError is raised if that study is not being recorded.
        """
        with self._moves:
            if name is not None:
                self._check_open(name)
            try:
                yield self.flow
            finally:
                self.follow()

    def follow(self) -> None:
        """Begin a new signal if the place has changed. Call this after anything that may change it, such as signing."""
        with self._moves:
            if self.flow.place.where != self._streaming.where:
                self._begin()

    def select_range(self, range_uv: int) -> None:
        super().select_range(range_uv)
        self.flow.select_range(range_uv)

    def present(self, name: str, samples: int) -> tuple[ExaminationPlace, Epoch | None]:
        """Return the present place and its latest signal, read together so that no move comes between them."""
        with self.moving(name):
            self.follow()
            return self._streaming, self.acquisition.latest(samples)

    def keep(self, place: ExaminationPlace, epoch: Epoch | None, request: Request, *, looked_back: bool = False) -> str:
        """Save the signal as a site of the muscle and the step at which it was recorded, and return the site's id."""
        name = self._check_open(place.study)
        if place.step == "muscle":
            raise InputError("Choose a muscle first.")
        if epoch is None:
            raise InputError("There is no signal to keep.")
        study = site_recording.keep(
            self.clinic, name, place.muscle, place.step, epoch, request, looked_back=looked_back
        )
        if not (kept := site_recording.site_kept_by(study, request)):
            raise InputError("Another request had the same id. Try again.")
        self.acquisition.move_needle()
        muscle, site = study.state.find_site(kept)
        self._tell(f"{site.label} is kept in the {muscle.title} of {study.state.details.subject}.", good=True)
        give_back()
        return kept

    def _check_open(self, name: str | None) -> str:
        if name is None:
            raise InputError("Start a study first.")
        if name != self.clinic.open_name:
            raise InputError("That study is not the one being recorded. Check the subject, and try again.")
        return name

    def _begin(self) -> None:
        self._streaming = self.flow.place
        self.acquisition.begin(self._streaming.asked)
        self.acquisition.select_range(self.flow.range_uv)
        self._analysis.reset()
        self._warned_at = 0.0

    def _on_block(self, block: Block, epoch: Epoch) -> None:
        self.look_back.add(self._streaming, epoch)
        super()._on_block(block, epoch)

    def _on_press(self, press: Press) -> None:
        epoch = self.acquisition.latest(self.epoch_samples, press.sample)
        self._foot_switch.submit(self._by_foot, press, self._streaming, epoch)

    def _by_foot(self, press: Press, place: ExaminationPlace, epoch: Epoch | None) -> None:
        try:
            if press.double:
                with self.moving(self._check_open(place.study)) as flow:
                    flow.advance()
            elif self.flow.place.step == "muscle":
                self.flow.offer_next()
            elif place.where != self.flow.place.where:
                raise InputError("The step has just changed. Wait a moment, and try again.")
            else:
                self.keep(place, epoch, Request())
        except Exception as error:  # no request waits on this thread, so the error must be shown as a notice
            self._tell(f"{'' if press.double else 'Not kept. '}{error}")
