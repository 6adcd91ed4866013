"""Saves the board's signal in a study, as a needle site."""

import dataclasses
import time
from pathlib import Path

from needlemg.analysis.editing.log import Request
from needlemg.device.recorder import board_writer
from needlemg.device.timeline import MISSING_CODE
from needlemg.errors import InputError
from needlemg.recording import RATE_HZ, TIME_NOTE, Step
from needlemg.screens.bedside.clinic import Clinic
from needlemg.screens.shared.acquisition import Epoch
from needlemg.study import new_sites
from needlemg.study.actions.sites import AddSites
from needlemg.study.same_signal import Span
from needlemg.study.study import Study

MIN_SECONDS = 2
_MIN_SAMPLES = MIN_SECONDS * RATE_HZ


def keep(
    clinic: Clinic, name: str, muscle: str, step: Step, epoch: Epoch, request: Request, *, looked_back: bool
) -> Study:
    """Save the signal as a new site of a muscle, and return the study.

    A stretch from Look back is saved whole. From the latest signal, any part that an earlier site holds is left off.
    """

    def kept(study: Study) -> Study:
        if study.log.made_by(request.id):
            return study
        signal = epoch if looked_back else _not_yet_kept(study, epoch)
        if _received(signal) < _MIN_SAMPLES:
            raise InputError(
                f"That stretch has under {MIN_SECONDS} s of signal. Zoom out, or choose one with fewer lost samples."
                if looked_back
                else f"Under {MIN_SECONDS} s of signal so far. Wait a moment, and try again."
            )
        notes = {**signal.notes, **_span(signal).notes, TIME_NOTE: clinic.now(time.monotonic() - signal.ended_s)}

        def write(path: Path, in_study: dict[str, str]) -> None:
            with board_writer(signal.board, path, notes | in_study) as writer:
                writer.append(signal.codes)

        incoming = new_sites.Incoming("Some of that signal", signal.board.simulated, write)
        to = new_sites.Destination(muscle, step, "looked back" if looked_back else "kept")
        return new_sites.add(study, [incoming], to, clinic.model, clinic.now(), request)

    return clinic.change(name, kept)


def site_kept_by(study: Study, request: Request) -> str | None:
    """Return the id of the site that this request has already saved, if there is one."""
    actions = (entry.action for entry in study.log.made_by(request.id))
    return next((action.sites[0].id for action in actions if isinstance(action, AddSites)), None)


def _span(epoch: Epoch) -> Span:
    return Span(epoch.stream, epoch.first_index, epoch.end_index)


def _received(epoch: Epoch) -> int:
    return int((epoch.codes != MISSING_CODE).sum())


def _not_yet_kept(study: Study, epoch: Epoch) -> Epoch:
    ends = {site: span.end for site, span in new_sites.kept_spans(study).items() if span.overlaps(_span(epoch))}
    if not ends:
        return epoch
    last = max(ends, key=ends.__getitem__)
    rest = dataclasses.replace(epoch, codes=epoch.codes[ends[last] - epoch.first_index :], first_index=ends[last])
    if _received(rest) < _MIN_SAMPLES:
        raise InputError(f"That signal is already kept, as {study.state.site_words(last)}. Wait 2 s for a new one.")
    return rest
