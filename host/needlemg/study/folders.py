"""This module finds the studies in a folder, each once, and records which were skipped and why."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from needlemg.errors import InputError
from needlemg.study import naming, storage
from needlemg.study.bids import key, layout
from needlemg.study.log import StudyLog
from needlemg.study.new_sites import with_imports_noted
from needlemg.study.study import Study


@dataclass
class Skipped:
    """A sentence for each folder, and for each part of a table, that was skipped."""

    damaged: dict[Path, str] = field(default_factory=dict)
    copies: dict[Path, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        left_out = {**self.damaged, **self.copies}
        return [*(f"{path.name} is left out. {why}" for path, why in left_out.items()), *self.notes]


def is_store(folder: Path) -> bool:
    """Return whether the folder is a study or a data set, whose recordings must not be read as separate files."""
    return naming.is_study(folder) or layout.is_data_set(folder)


def folders_in(top: Path) -> Iterator[Path]:
    """Yield `top` and the folders below it.

    Hidden folders, links, the bin, and the folders inside a study or a data set are left out.
    """
    if not top.is_dir():
        return
    yield top
    if not is_store(top):
        for each in sorted(top.iterdir()):
            if not each.is_symlink() and not each.name.startswith(".") and each.name != naming.BIN:
                yield from folders_in(each)


def studies_in(source: Path) -> list[Path]:
    """Return the studies anywhere in `source` except in the bin, or `source` itself if it is a study."""
    return [folder for folder in folders_in(source) if naming.is_study(folder)]


def distinct(folders: Iterable[Path], skipped: Skipped) -> dict[Path, StudyLog]:
    """Return the log of each readable study by its folder, the earliest study first.

    Of a study and its copies, only the one with the most actions is returned. The other copies, and the damaged
    studies, are recorded in `skipped`.
    """
    by_start: dict[str, dict[Path, StudyLog]] = {}
    for folder in folders:
        try:
            log, _ = storage.read_log(folder)
        except InputError as error:
            skipped.damaged[folder] = str(error)
        else:
            by_start.setdefault(log.entries[0].request, {})[folder] = log
    chosen = {}
    for alike in by_start.values():
        best = next(iter(alike)) if len(alike) == 1 else max(alike, key=lambda each: _rank(each, alike[each]))
        chosen[best] = alike.pop(best)
        skipped.copies |= dict.fromkeys(alike, f"It is a copy of the study {best}.")
    return dict(sorted(chosen.items(), key=lambda item: item[1].state.details.created))


def opened(folder: Path, skipped: Skipped) -> Study | None:
    """Open the study in the folder. If the study is damaged, record that in `skipped` and return None."""
    try:
        return with_imports_noted(Study.open(folder))
    except InputError as error:
        skipped.damaged[folder] = str(error)
        return None


def _rank(folder: Path, log: StudyLog) -> tuple[int, bool, bool]:
    return log.revision, bool(key.Keys().session_of(folder)), bool(naming.NAME.fullmatch(folder.name))
