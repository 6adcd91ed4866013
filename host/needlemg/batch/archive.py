"""Analyses every recording in a folder tree, and writes tables of the results.

Each recording's result is saved as soon as it is ready, so a second run resumes where the first one stopped.
"""

import contextlib
import dataclasses
import functools
import hashlib
import itertools
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from needlemg.analysis.firings_files import edits_files_of
from needlemg.analysis.methods_text import methods_paragraph
from needlemg.analysis.pipeline import MEASUREMENT_REVISION
from needlemg.analysis.result import Analysis
from needlemg.batch.mvc_table import Named, mvc_by_recording
from needlemg.batch.one_recording import Settings, Tabulated, of_study_site, tabulated
from needlemg.batch.tidy_tables import tidy_tables
from needlemg.conditioning.pieces import Progress
from needlemg.diagnosis.finding.diagnosis import diagnosis_of
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.words import LABELS
from needlemg.errors import InputError
from needlemg.formats import files, spreadsheet
from needlemg.formats.checksums import paths_of_recording
from needlemg.formats.folders import recordings_in
from needlemg.measurement.features import FEATURES
from needlemg.version import __version__
from needlemg.workers import dispatch
from needlemg.workers.jobs import attempt

COLUMNS = (
    *("kind", "subject", "recording", "finding", "reason", "unit_count", "stability", "seconds", "rate_hz"),
    *("missing_samples", "clipped_samples", "explained", *FEATURES, "warnings", "error"),
    *("effort", "basis", *(f"probability_{label}" for label in LABELS), "turns_per_s", "amplitude_per_turn_uv"),
    *("consistent_with", "answer", "reference", "duration_rule", "simple_duration_ms_mean"),
    *("window_start_s", "window_end_s", "needlemg_version"),
)
_WORK = ".analyses"  # the folder, inside the output folder, that holds each recording's saved result


@dataclass
class Outcome:
    """A summary of one run over an archive, for the command line to report."""

    paths: Sequence[Path] = ()
    resumed: int = 0  # the number of recordings whose results an earlier run had saved
    subjects: int = 0
    edited: int = 0  # the number of recordings with edits
    with_warnings: int = 0  # the number of recordings with warnings
    unused: list[str] = field(default_factory=list)  # warnings about options, edits and MVCs that were not used
    failures: dict[Path, str] = field(default_factory=dict)

    def count(self, name: Named, result: Tabulated) -> None:
        """Add one recording's result to the totals."""
        if result.analysis.edits:
            self.edited += 1
        if result.analysis.warnings:
            self.with_warnings += 1
        self.unused += [f"{name.recording}: {each}" for each in result.unused]


@dataclass(frozen=True)
class Muscle:
    """The recordings of one muscle, which together get one finding."""

    subject: str | None  # None for recordings that lie directly in the archive's top folder, which get no finding
    paths: Sequence[Path]
    reviewed: Mapping[Path, Analysis] = field(default_factory=dict)  # a study's results, with the examiner's edits
    about: Mapping[str, Any] = field(default_factory=dict)  # keywords for `diagnosis_of`


def run(
    folder: Path,
    out: Path,
    model: Model,
    settings: Settings,
    *,
    mvc: float | Path | None = None,
    known: Sequence[Muscle] = (),
    damaged: Mapping[Path, str],
    is_store: Callable[[Path], bool],
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Progress,
) -> Outcome:
    """Analyse the recordings under `folder`, and write results.csv, the tidy tables and methods.txt in `out`.

    `mvc` is one maximal voluntary contraction for all recordings, or the path of a table of them.

    `known` lists the muscles of the studies and data sets in `folder`. `damaged` gives the error for each study or data
    set that cannot be read. `is_store` says whether a folder is a study or a data set. Any other folder of recordings
    is taken to be one muscle.
    """
    groups = _groups(folder, out, known, is_store, mvc if isinstance(mvc, Path) else None)
    if not groups:
        raise InputError(next(iter(damaged.values()), f"There are no recordings in {folder}."))
    names = {
        path: Named(group.subject or folder.resolve().name, path.relative_to(folder).as_posix())
        for group in groups
        for path in group.paths
    }
    outcome = Outcome(paths=list(names))
    if mvc is not None:
        values, outcome.unused = mvc_by_recording(mvc, names)
        settings = dataclasses.replace(settings, mvc={path.absolute(): each for path, each in values.items()})
    reviewed = {path: analysis for group in groups for path, analysis in group.reviewed.items()}
    kept = {path: out / _WORK / f"{_key(path, folder, settings)}.json" for path in names}
    waiting = dict.fromkeys(path for path, result in kept.items() if not result.exists() and path not in reviewed)
    outcome.resumed = len(kept) - len(waiting) - len(reviewed)
    job = functools.partial(attempt, functools.partial(tabulated, settings=settings))
    places = [path.absolute() for path in waiting]
    answers = dispatch.on_cluster(job, places, scheduler) if scheduler else dispatch.on_cores(job, places, jobs)
    done, described = itertools.count(1), []
    files.remove_drafts(out)

    def result_of(path: Path) -> Tabulated | None:
        if path in reviewed:
            return of_study_site(path, reviewed[path], settings)
        if path not in waiting and (recalled := _recalled(kept[path])):
            return recalled
        text, error = next(answers) if path in waiting else job(path)
        if text is None:
            outcome.failures[path] = error  # a failure is not saved, so the next run tries the file again
            return None
        files.write_text(kept[path], text)
        return Tabulated.loads(text)

    # The tables are filled while the workers are still running, so that no core is idle while they are written.
    with (
        contextlib.closing(answers),
        spreadsheet.table(out / "results.csv", COLUMNS) as add,
        tidy_tables(out, settings.channels) as add_tidy,
    ):
        for path, error in damaged.items():
            outcome.failures[path] = error
            add({"kind": "failed", "subject": path.relative_to(folder).as_posix(), "error": error})
        for group in groups:
            subject, paths, analyses = group.subject, group.paths, []
            for path in paths:
                about = {"subject": subject, "recording": names[path].recording}
                if result := result_of(path):
                    analyses += [result.analysis] if subject else []
                    described.append(_without_arrays(result.analysis))
                    outcome.count(names[path], result)
                    add({**_recording_row(result.analysis), **about})
                    add_tidy(names[path], result)
                else:
                    add({"kind": "failed", **about, "error": outcome.failures[path]})
                progress("Analysing", next(done), len(kept))
            if subject:
                outcome.subjects += 1
                add({**_subject_row(analyses, len(paths) - len(analyses), model, group.about), "subject": subject})
    files.write_text(out / "methods.txt", methods_paragraph(described) + "\n")
    return outcome


def _without_arrays(analysis: Analysis) -> Analysis:
    """Return the analysis without its large arrays, which the methods paragraph does not need.

    This saves memory, since one analysis is kept for every recording of the archive.
    """
    nothing = np.zeros(0)
    units = tuple(dataclasses.replace(unit, firings_s=nothing, waveform_uv=nothing) for unit in analysis.units)
    return dataclasses.replace(analysis, units=units, activity=None)


def _groups(
    folder: Path, out: Path, known: Sequence[Muscle], is_store: Callable[[Path], bool], table: Path | None
) -> list[Muscle]:
    """Return each muscle's recordings. `table` is the table of MVCs, which is skipped if it lies among them."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    if out.resolve() == folder.resolve():
        raise InputError("Give --out a folder of its own, so that results never mix with recordings.")

    def unreadable(error: OSError) -> None:
        raise InputError(f"Cannot list {error.filename}: {error.strerror}.")

    groups = list(known)
    for home, names, _ in os.walk(folder, onerror=unreadable):
        names[:] = sorted(name for name in names if name[0] != "." and Path(home, name).resolve() != out.resolve())
        if is_store(Path(home)):
            names.clear()
        elif found := [each for each in recordings_in(Path(home)) if not table or each.resolve() != table.resolve()]:
            groups.append(Muscle(Path(home).relative_to(folder).as_posix() if Path(home) != folder else None, found))
    return groups


def _key(path: Path, folder: Path, settings: Settings) -> str:
    """Return the name under which a recording's result is saved.

    The name changes when the recording's files, its edits, the options or the program change, so that a result that is
    out of date is not used.
    """
    inputs = [*paths_of_recording(path), *edits_files_of(path)]
    states = [(each.name, each.stat().st_size, each.stat().st_mtime_ns) for each in inputs]
    identity = [path.relative_to(folder).as_posix(), states, settings.of(path), __version__, MEASUREMENT_REVISION]
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]


def _recalled(result: Path) -> Tabulated | None:
    """Return the result that an earlier run saved, or None if its file is damaged."""
    try:
        return Tabulated.loads(result.read_bytes())
    except (ValueError, KeyError, TypeError):
        return None


def _recording_row(analysis: Analysis) -> dict[str, Any]:
    document = analysis.to_json()
    about = {"unit_count": len(analysis.units), "warnings": " ".join(analysis.warnings)}
    about |= {f"window_{name}": each for name, each in (document["window"] or {}).items()}
    about |= {name: document[name] for name in ("explained", "effort")}
    return {
        "kind": "recording",
        "needlemg_version": __version__,
        **document["recording"],
        **document["interference"],
        **about,
    }


def _subject_row(analyses: list[Analysis], failed: int, model: Model, about: Mapping[str, Any]) -> dict[str, Any]:
    diagnosis = diagnosis_of(analyses, model, **about)
    warnings = [*([f"{failed} of its recordings could not be read."] if failed else []), *diagnosis.warnings]
    chances = {f"probability_{label}": round(each, 4) for label, each in (diagnosis.probabilities or {}).items()}
    joined = {"warnings": " ".join(warnings), "basis": " ".join(diagnosis.basis)}
    joined |= {"consistent_with": " ".join(diagnosis.consistent_with), "reference": diagnosis.reference["words"]}
    return {
        "kind": "subject",
        "needlemg_version": __version__,
        **diagnosis.to_json(),
        **diagnosis.features,
        **diagnosis.added_features,
        **chances,
        **joined,
    }
