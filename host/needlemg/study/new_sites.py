"""This module adds sites to a study, and deals with what a crash in the middle of adding them leaves behind."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from needlemg.analysis.editing.log import Request
from needlemg.analysis.pipeline import analyze
from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.model import Model
from needlemg.errors import InputError
from needlemg.examination.site import labels
from needlemg.formats import files
from needlemg.measurement.effort import step_of
from needlemg.recording import STEP_NOTE, STEPS, Step
from needlemg.study.actions.sites import SITE_ID, AddSites, ImportCutShort, NewSite, Origin
from needlemg.study.log import locked
from needlemg.study.same_signal import Span, fingerprint
from needlemg.study.storage import OWNER_ONLY_FILE, OWNER_ONLY_FOLDER
from needlemg.study.study import Study

MAX_SITES = 400
IMPORTING = ".import-"  # the prefix of a folder that is in the study only while an import runs
# This note holds the number in the muscle's id, so that a recording left by a crash can be returned to its muscle.
_MUSCLE_NOTE = "muscle in study"
_ORIGIN_NOTE = "came into study"


@dataclass(frozen=True)
class Incoming:
    """A recording that is about to be added to a study."""

    name: str  # what to call the recording in a message
    simulated: bool
    write: Callable[[Path, dict[str, str]], None]  # writes the recording at the given path, with the given notes


@dataclass(frozen=True)
class Destination:
    """The muscle and the step that new sites belong to, and where their recordings came from."""

    muscle: str
    step: Step | None  # None means that the muscle was working, and that the measured effort decides the step
    origin: Origin


def add(
    study: Study, incoming: Sequence[Incoming], to: Destination, model: Model, time: str, request: Request
) -> Study:
    """Write and analyse each incoming recording, and return the saved study. After an error, none of them is kept."""
    if study.log.made_by(request.id):
        return study
    _check_room(study, incoming)
    notes = {
        _MUSCLE_NOTE: study.state.muscle(to.muscle).id.removeprefix("m"),
        STEP_NOTE: to.step or "contraction",
        _ORIGIN_NOTE: to.origin,
    }
    taken = [*study.site_ids_ever(), *(path.stem for path in study.folder.iterdir())]
    last = max((int(found[1]) for name in taken if (found := re.fullmatch(SITE_ID, name))), default=0)
    names = {f"epoch-{number:03d}": each for number, each in enumerate(incoming, last + 1)}
    try:
        for site, each in names.items():
            each.write(study.folder / site, notes)
            for path in study.folder.glob(f"{site}.*"):
                path.chmod(OWNER_ONLY_FILE)
        files.sync_folder(study.folder)
        return _taken_in(study, {site: each.name for site, each in names.items()}, to, model, time, request).saved()
    except Exception:  # otherwise a site that was reported as not saved would be recovered later
        _remove(study, list(names))
        raise


@contextlib.contextmanager
def importing(study: Study, muscle: str) -> Iterator[Path]:
    """Provide a temporary folder for the uploads of an import.

    The folder exists only while the import is unfinished, so a folder that is left over reveals a crash.
    """
    if study.state.signed:
        raise locked(study.state)
    scratch = study.folder / f"{IMPORTING}{study.state.muscle(muscle).id}-{study.log.revision}"
    scratch.mkdir(OWNER_ONLY_FOLDER, exist_ok=True)
    files.sync_folder(study.folder)
    try:
        yield scratch
    finally:
        files.remove_folder(scratch, ignore_errors=True)


def with_imports_noted(study: Study, time: str = "") -> Study:
    """Return the study with a note of each import that a crash cut short. Nothing is written."""
    revision = study.log.revision
    for scratch in sorted(study.folder.glob(f"{IMPORTING}*-{revision}")):
        with contextlib.suppress(InputError):
            study = study.do([ImportCutShort(muscle=scratch.name.split("-")[1])], time, Request())
    return study


def recovered(study: Study, model: Model, time: str = "") -> Study:
    """Return the study with each site that a crash left on disk but not yet in the log.

    Imported recordings are not recovered, and nothing is written.
    """
    study = with_imports_noted(study, time)
    for site in _unlisted(study):
        with contextlib.suppress(InputError):  # the study is signed, or the crash came before its first sample
            notes = study.recording(site).notes
            if notes.get(_ORIGIN_NOTE) != "imported":
                to = Destination(f"m{notes.get(_MUSCLE_NOTE, '1')}", None, "recovered")
                study = _taken_in(study, {site: site}, to, model, time, Request())
    return study


def tidy(study: Study) -> None:
    """Remove the copies that an unfinished import made.

    Call this function only when no import is running and `study` is saved.
    """
    scratches = list(study.folder.glob(f"{IMPORTING}*"))
    for site in _unlisted(study) if scratches else ():
        if f"{_ORIGIN_NOTE}: imported" in (study.folder / f"{site}.hea").read_text("utf-8", "replace"):
            _remove(study, [site])
    for scratch in scratches:
        files.remove_folder(scratch, ignore_errors=True)
    files.remove_drafts(study.folder)


def kept_spans(study: Study) -> dict[str, Span]:
    """Return the span of the board's stream that each site holds, for the sites from a board that are not discarded."""
    sites = (site for _, site in study.state.sites() if not site.discarded)
    return {site.id: span for site in sites if (span := _span_of(study, site.id))}


def _span_of(study: Study, site: str) -> Span | None:
    with contextlib.suppress(InputError):  # a lost site may have lost its recording too
        return Span.in_notes((study.analyses.get(site) or study.recording(site)).notes)
    return None


def _unlisted(study: Study) -> list[str]:
    on_disk = {header.stem for header in study.folder.glob("epoch-*.hea") if re.fullmatch(SITE_ID, header.stem)}
    return sorted(on_disk - study.site_ids_ever())


def _remove(study: Study, sites: Sequence[str]) -> None:
    for site in sites:
        for path in study.folder.glob(f"{site}.*"):
            files.remove(path)


def _check_room(study: Study, incoming: Sequence[Incoming]) -> None:
    state, count = study.state, len(list(study.state.sites()))
    if state.signed:
        raise locked(state)
    if len({*(each.simulated for each in incoming), *([state.simulated] if count or state.simulated else [])}) > 1:
        raise InputError("Simulated and real signals cannot share a study. Start a new one.")
    if count + len(incoming) > MAX_SITES:
        raise InputError(f"A study holds at most {MAX_SITES} needle sites. Start a new one.")


def _taken_in(study: Study, names: dict[str, str], to: Destination, model: Model, time: str, request: Request) -> Study:
    """Analyse recordings that are already on disk, and return the study with a site for each.

    `names` maps each new site's id to the name by which the user knows the recording.
    """
    muscle, options = study.state.muscle(to.muscle), model.analyze_options
    earlier = [study.analyses[site.id] for site in muscle.sites if site.id not in study.lost]
    if earlier:  # a mean must not mix two rules of duration, so a muscle keeps the rule that it began with
        options["duration_rule"] = earlier[0].duration_rule
    twins = _twins(study, names, by_samples=to.origin == "imported")
    analyses = {site: _analysed(study, site, name, options) for site, name in names.items()}
    at_rest = [
        study.analyses[each.id].rest if each.id in study.analyses else each.step == "rest" for each in muscle.sites
    ]
    new_labels = labels(map(bool, [*at_rest, *(each.rest for each in analyses.values())]))[len(muscle.sites) :]
    sites = tuple(
        NewSite(id=site, label=label, step=_step(analysis), same_signal_as=twins[site])
        for label, (site, analysis) in zip(new_labels, analyses.items(), strict=True)
    )
    simulated = any(each.notes.get("simulated") == "yes" for each in analyses.values())
    action = AddSites(muscle=muscle.id, sites=sites, origin=to.origin, simulated=simulated)
    return study.with_analyses(analyses).do([action], time, request)


def _analysed(study: Study, site: str, name: str, options: dict[str, Any]) -> Analysis:
    try:
        return analyze(study.recording(site), **options).without_contractions().detached()
    except InputError as error:
        raise InputError(str(error).replace(site, name)) from error


def _step(analysis: Analysis) -> Step:
    return next((step for step in STEPS if step == analysis.notes.get(STEP_NOTE)), step_of(analysis.effort))


def _twins(study: Study, names: dict[str, str], by_samples: bool) -> dict[str, tuple[str, ...]]:
    """Return, for each new recording, the discarded sites that hold the same signal.

    Raise InputError if a site that is not discarded, or another new recording, holds that signal. A board's signal is
    recognized by its position in the stream, since a replay may give the same samples twice.
    """
    sites = {site.id: site for _, site in study.state.sites()}
    spans = {site: _span_of(study, site) for site in sites}
    prints = {}
    for site in sites if by_samples else ():
        with contextlib.suppress(InputError):  # a lost recording is no reason to refuse another
            prints[site] = fingerprint(study.recording(site))
    twins = {}
    for new, name in names.items():
        recording = study.recording(new)
        span, own = Span.in_notes(recording.notes), fingerprint(recording)
        twins[new] = tuple(each for each in spans if prints.get(each) == own or (span and span.overlaps(spans[each])))
        for twin in twins[new]:
            if twin in names:
                raise InputError(f"{name} and {names[twin]} are the same signal. Import only one of them.")
            if not sites[twin].discarded:
                remedy = "" if by_samples else " Choose a stretch beside it, or discard that site first."
                raise InputError(f"{name} is already in the study, as {study.state.site_words(twin)}.{remedy}")
        spans[new], prints[new] = span, own
    return twins
