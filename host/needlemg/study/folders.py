"""Finds the studies in a folder, each once, and says which were passed over and why."""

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
    """A sentence for each folder, and for each part of a table, that was passed over."""

    damaged: dict[Path, str] = field(default_factory=dict)
    copies: dict[Path, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        left_out = {**self.damaged, **self.copies}
        return [*(f"{path.name} is left out. {why}" for path, why in left_out.items()), *self.notes]


def is_store(folder: Path) -> bool:
    """A study or a data set, whose recordings are no loose ones."""
    return naming.is_study(folder) or layout.is_data_set(folder)


def folders_in(top: Path) -> Iterator[Path]:
    """Itself and those below it, but not the bin, or what is inside a study or a data set."""
    if not top.is_dir():
        return
    yield top
    if not is_store(top):
        for each in sorted(top.iterdir()):
            if not each.is_symlink() and not each.name.startswith(".") and each.name != naming.BIN:
                yield from folders_in(each)


def studies_in(source: Path) -> list[Path]:
    """The study that it is, or those anywhere in it but the bin."""
    return [folder for folder in folders_in(source) if naming.is_study(folder)]


def distinct(folders: Iterable[Path], skipped: Skipped) -> dict[Path, StudyLog]:
    """The readable ones, the earliest first. Of a study and its copies, the one that is furthest on."""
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
    try:
        return with_imports_noted(Study.open(folder))
    except InputError as error:
        skipped.damaged[folder] = str(error)
        return None


def _rank(folder: Path, log: StudyLog) -> tuple[int, bool, bool]:
    return log.revision, bool(key.Keys().session_of(folder)), bool(naming.NAME.fullmatch(folder.name))
